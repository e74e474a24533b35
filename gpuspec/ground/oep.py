"""The optimised effective potential: the local exchange that minimises the HF energy.

Its equation is the least-squares condition on Σ_ia n_i <a| v - K |i>² / (ε_a - ε_i). Here v is
Slater's average of K, which has the right tail, plus a correction in the splines. The highest
orbital's condition <v> = <K> fixes the constant, and a weak penalty on the correction's slope
settles it where no orbital can see it.
"""

import math

import numpy as np

from gpuspec import progress
from gpuspec.angular.coefficients import coupled, three_j
from gpuspec.backend.arrays import Floats
from gpuspec.backend.namespace import HOST
from gpuspec.errors import ConvergenceError
from gpuspec.ground.mean_field import Discretisation, MeanField
from gpuspec.ground.methods import HF
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.scf import Pulay, occupy, solve_scf
from gpuspec.radial.eigenstates import box_states
from gpuspec.radial.fields import multipole_field
from gpuspec.radial.splines import Splines, unpack

PENALTY = 1e-8
HIGHEST_WEIGHT = 10
"""Of the highest orbital's condition among the equations."""
MIXING = 0.6
TOLERANCE = 1e-8
"""On the change of the potential where the electrons are, in Ha, per unit of nuclear charge."""
DENSITY_ROUNDING = 1e-16
"""Electrons per bohr. A radial density below it is rounding."""


def _weighted_exchange(splines: Splines, orbitals: tuple[Orbital, ...], waves: Floats) -> Floats:
    """[panel, point] Σ_i n_i u_i (K u_i), with K counted positive."""
    total = np.zeros(splines.r.shape)
    for i, one in enumerate(orbitals):
        for j, two in enumerate(orbitals[: i + 1]):
            pair = waves[i] * waves[j]
            weight = one.occupation * two.occupation
            if i == j:
                weight /= 2
            for k in coupled(one.l, two.l):
                field = multipole_field(splines, pair, k)
                total += weight * three_j(one.l, k, two.l) ** 2 * pair * field
    return total


def _hartree_and_slater(space: Discretisation, orbitals: tuple[Orbital, ...]) -> Floats:
    """[panel, point]. Where the density is rounding, Slater's average goes over into -v_H/N."""
    splines = space.splines
    waves = splines.functions(np.array([o.coefficients for o in orbitals]))
    density = np.tensordot([o.occupation for o in orbitals], waves**2, 1)
    hartree = multipole_field(splines, density)
    exchange = _weighted_exchange(splines, orbitals, waves)
    floor = DENSITY_ROUNDING * np.minimum(splines.r, 1) ** 4
    slater = -(exchange + floor * hartree / space.atom.electrons) / (density + floor)
    return hartree + slater


def _penalty_rows(splines: Splines, decay: float) -> Floats:
    """Rows P with |P c|² = PENALTY ∫ w [f'² + (κ² r f/4)²], for f = Σ c B and w = 1 + (κr)⁴."""
    weight = 1 + (splines.r * decay) ** 4
    form = unpack(HOST, splines.bands(weight, left_slope=True, right_slope=True))
    form += splines.matrix(weight * (splines.r * decay**2 / 4) ** 2)
    return math.sqrt(PENALTY) * np.linalg.cholesky(form).T


def _correction(
    hartree_fock: MeanField, screening: Floats, orbitals: tuple[Orbital, ...], start: Floats
) -> tuple[Floats, float]:
    """What to add to `start`, and the electrons' interaction energy."""
    space = hartree_fock.space
    splines = space.splines
    fock, energy = hartree_fock.potentials(orbitals, {(None, o.l) for o in orbitals})
    present = splines.matrix(screening)
    trial = splines.matrix(start)
    highest = int(np.argmax([o.energy for o in orbitals]))

    rows, targets = [], []
    for (_, l), nonlocal_field in fock.items():
        occupied = [i for i, o in enumerate(orbitals) if o.l == l]
        levels, vectors = box_states(space.core(l) + present, splines.overlap, space.floor)
        empty = slice(len(occupied), None)
        for i in occupied:
            orbital = orbitals[i]
            gaps = levels[empty, None] - orbital.energy
            bras = vectors[empty] * np.sqrt(orbital.occupation / gaps)
            if i == highest:
                bras = np.vstack([bras, HIGHEST_WEIGHT * orbital.coefficients])
            wave = splines.functions(orbital.coefficients)
            rows.append(bras @ splines.matrix(wave))
            targets.append(bras @ (nonlocal_field - trial) @ orbital.coefficients)

    rows.append(_penalty_rows(splines, orbitals[highest].decay))
    targets.append(np.zeros(splines.size))
    coefficients = np.linalg.lstsq(np.vstack(rows), np.concatenate(targets))[0]
    return splines.functions(coefficients), energy


def optimised_potential(space: Discretisation, max_iterations: int) -> tuple[Floats, float]:
    """The Hartree and exchange potential [panel, point], and the total energy, in Ha."""
    splines = space.splines
    hartree_fock = MeanField(space, HF(), math.inf)
    orbitals = solve_scf(hartree_fock, None, max_iterations).orbitals
    screening = _hartree_and_slater(space, orbitals)
    pulay = Pulay()
    with progress.task(f"{space.atom} optimised potential"):
        for _ in range(max_iterations):
            matrix = splines.matrix(screening)
            orbitals = occupy(space, {space.block_of(s): matrix for s in space.atom.subshells})
            start = _hartree_and_slater(space, orbitals)
            correction, energy = _correction(hartree_fock, screening, orbitals, start)
            change = start + correction - screening
            radial = space.spin_densities(orbitals)[0] * splines.r**2 * splines.weights
            residual = (change * np.sqrt(radial)).ravel()
            if np.linalg.norm(residual) < TOLERANCE * space.atom.z:
                return screening + change, energy + space.core_energy(orbitals)
            screening = pulay.next(screening + MIXING * change, residual)
    raise ConvergenceError(
        f"The optimised potential of {space.atom} did not converge in {max_iterations} iterations. "
        "Allow more, or check the basis."
    )

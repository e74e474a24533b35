"""Self-consistent spinors from a good start, at a cost linear in the splines.

The steps are those of `ground.polish`, with the bands of `spinor_bands`. They look for a stationary
energy, not for the least, so the states of negative energy do not draw the orbitals down.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpuspec import progress
from gpuspec.backend.arrays import Floats
from gpuspec.ground.coupling import shell_couplings
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.dirac.fock_action import SpinorFockAction
from gpuspec.ground.functionals import local_terms
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.polish import DETUNING, _improved, _with
from gpuspec.ground.scf import MAX_ITERATIONS, Pulay, Solution, not_converged, require_bound
from gpuspec.ground.weights import filling, is_excited, places
from gpuspec.radial.bands import BandSolver, orthonormal
from gpuspec.radial.eigenstates import first_lobe_signs


def _local_likeness(field: DiracField, orbitals: Sequence[Orbital]) -> Floats:
    """[panel, point] in Ha. The exchange of the LDA stands in for that of Dirac-Fock."""
    screening, _ = field.screening_of(orbitals)
    if field.exchange is None:
        return screening
    each_spin = field.space.density(orbitals) / 2
    return screening + local_terms(np.array([each_spin, each_spin]), None).potential[0]


def _excited_likeness(field: DiracField, orbitals: Sequence[Orbital], own: Orbital) -> Floats:
    """The same for an excited orbital: the field of the other electrons, or the LDA's wells."""
    shell = [o for o in orbitals if (o.n, o.l) == (own.n, own.l)]
    kernel = field.kernel(orbitals)
    if kernel is not None:
        return _local_likeness(field, orbitals) + 2 * kernel * field.space.density(shell)
    left = max(1 - 1 / (filling(own) * places(own)), 0)
    others = [replace(o, occupation=left * o.occupation) if o in shell else o for o in orbitals]
    return _local_likeness(field, others)


def _preconditioners(
    field: DiracField, fock: SpinorFockAction, orbitals: Sequence[Orbital]
) -> list[BandSolver]:
    """H - ε for each orbital."""
    layout = fock.layout
    common = layout.potential(_local_likeness(field, orbitals))
    solvers = []
    for o in orbitals:
        energy = o.energy - DETUNING * abs(o.energy)
        screening = common
        if is_excited(field.space.atom, o):
            screening = layout.potential(_excited_likeness(field, orbitals, o))
        solvers.append(layout.solver(fock.cores[o.kappa] + screening - energy * layout.overlap))
    return solvers


def polish_spinors(
    field: DiracField, start: Sequence[Orbital], max_iterations: int = MAX_ITERATIONS
) -> Solution:
    """`solve_scf`, from orthonormal spinors in the field's basis that are close to the end."""
    space = field.space
    fock = SpinorFockAction(space, start, field.exchange is not None)
    layout, overlap = fock.layout, fock.layout.overlap
    blocks = list(space.members(start).values())
    solvers, pulay = _preconditioners(field, fock, start), Pulay()
    vectors = layout.interleaved(np.array([o.coefficients for o in start]))
    energies = np.array([o.energy for o in start])
    weights = np.sqrt(np.outer(1 + np.abs(energies), overlap[0]))
    error, iteration = math.nan, 0

    with progress.task(f"{space.atom} {field.method} ground state") as advance:
        for iteration in range(1, max_iterations + 1):
            spinors = layout.separated(vectors)
            screening, local_energy = field.screening_of(_with(start, energies, spinors))
            images, other_energy = fock(vectors, screening)
            if not np.isfinite(images).all():
                break
            better = np.empty_like(vectors)
            for members in blocks:
                elements = images[members] @ vectors[members].T
                couplings = shell_couplings([start[i] for i in members], elements)
                if field.exchange is None:  # all shells share one operator
                    couplings = (elements + elements.T) / 2
                own = [solvers[i] for i in members]
                step = _improved(overlap, vectors[members], images[members], couplings, own)
                energies[members], better[members] = step
            residual = (weights * (better - vectors)).ravel()
            error = float(np.linalg.norm(residual))
            advance(1)
            if error < space.tolerance:
                signs = first_lobe_signs(vectors[:, layout.large])
                orbitals = _with(start, energies, signs[:, None] * spinors)
                require_bound(field, max(orbitals, key=lambda o: o.energy))
                return Solution(orbitals, local_energy + other_energy, iteration)
            if not math.isfinite(error):
                break
            extrapolated = pulay.next(better, residual)
            for members in blocks:
                vectors[members] = orthonormal(overlap, extrapolated[members])
    raise not_converged(field, iteration, error)

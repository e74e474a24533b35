"""Whether a basis is good enough, and what to change if it is not."""

import math
from collections.abc import Sequence

import numpy as np

from gpuspec.atoms.atom import Atom
from gpuspec.backend.arrays import Floats
from gpuspec.ground.default_basis import (
    AutoBasis,
    orbital_box,
    phase_per_cell,
    rounded_box,
    usual_basis,
)
from gpuspec.ground.mean_field import Discretisation
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.projection import members_of, projected
from gpuspec.ground.scf import first_screening, occupy, screened_field
from gpuspec.ground.space import Key, Space
from gpuspec.radial.bands import levels_near
from gpuspec.radial.basis import Basis
from gpuspec.radial.splines import evaluate


def may_be_coarse(request: Basis | AutoBasis | None) -> bool:
    """Whether the user chose the splines or their order. None stands for their own `Basis`."""
    if not isinstance(request, AutoBasis):
        return True
    return request.splines is not None or request.order != AutoBasis.order


def box_warnings(atom: Atom, orbitals: Sequence[Orbital]) -> list[str]:
    """A wall raises an orbital's energy by about u'(R)²/(4κ)."""
    outer = max(orbitals, key=lambda o: o.energy)
    basis = outer.basis
    _, slopes = evaluate(basis, outer.coefficients, np.array([basis.rmax]))
    shift = slopes[0] ** 2 / (4 * outer.decay)
    if shift < 1e-7 * abs(outer.energy):
        return []
    wanted = rounded_box(max(orbital_box(atom, outer.decay, atom.charge + 1), 1.3 * basis.rmax))
    return [
        f"The {basis.rmax:g} bohr box is too small: its wall squeezes the {outer.label} orbital. "
        f"Use an rmax of {wanted:g} or more."
    ]


def _screened_levels(space: Space[Key], best: Sequence[Orbital]) -> Floats:
    """[orbital] in Ha, of the potential that has the orbitals `best` in another basis."""
    if space.basis.splines <= best[0].basis.splines or not isinstance(space, Discretisation):
        return np.array([o.energy for o in occupy(space, screened_field(space))])
    splines, guesses = space.splines, projected(best, space)
    screening = splines.bands(first_screening(space))
    levels = np.array([o.energy for o in best])
    for (_, l), members in members_of(best).items():
        vectors = np.array([guesses[i].coefficients for i in members])
        hamiltonian = space.core_bands(l) + screening
        levels[members] = levels_near(hamiltonian, splines.overlap_bands, levels[members], vectors)
    return levels


def orbital_warnings(space: Space[Key]) -> list[str]:
    """Compares the levels of a screened potential in this basis and in a fine one."""
    atom, basis = space.atom, space.basis
    fine = type(space)(atom, usual_basis(atom, basis.rmax), space.backend)
    best = occupy(fine, screened_field(fine))
    ours = _screened_levels(space, best)
    errors = [abs(level / o.energy - 1) for level, o in zip(ours, best, strict=True)]
    if max(errors) < 1e-4:
        return []
    knots = "" if basis.knots == "graded" else ", or graded knots"
    return [
        f"The basis ({basis}) is too coarse for {atom}: the {best[np.argmax(errors)].shell} energy "
        f"is off by about {100 * max(errors):.2g}%. Use more splines{knots}; "
        f"{fine.basis.splines} graded splines of order 8 are enough."
    ]


def resolves(basis: Basis, momentum: float, at_order_8: float) -> bool:
    """Whether k h stays below the given limit in every cell, for a momentum k in 1/bohr."""
    return bool(momentum * basis.widths.max() <= phase_per_cell(basis.order, at_order_8))


def continuum_warnings(basis: Basis, momentum: float) -> list[str]:
    """Whether the cells follow a photoelectron of this momentum, in 1/bohr."""
    if resolves(basis, momentum, 2.0):
        return []
    spacing = phase_per_cell(basis.order, 1.6) / momentum
    cells = np.maximum(basis.widths / spacing, 1).sum()
    splines = math.ceil(cells) + basis.order - 1
    return [
        f"The basis ({basis}) cannot resolve the fastest photoelectron, of momentum "
        f"{momentum:.3g} a.u.: results at the highest energies are unreliable. Use at least "
        f"{splines} splines (a knot spacing of {spacing:.2g} bohr), or the default basis."
    ]


def slow_wave_warnings(basis: Basis, charge: float) -> list[str]:
    """Whether the cells follow a Rydberg electron, whose momentum is sqrt(2 charge/r)."""
    momenta = np.sqrt(2 * max(charge, 0) / np.array(basis.breakpoints[1:]))
    phases = basis.widths * momenta
    if phases[1:].max(initial=0) <= phase_per_cell(basis.order, 2.0):
        return []
    return [
        f"The basis ({basis}) is too coarse for Rydberg states and slow electrons. Use more "
        "splines or a smaller box, or leave the splines to the default."
    ]

"""A ground state in a box that grows until it fits."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from gpuspec.atoms.atom import Atom
from gpuspec.backend.memory import require_memory
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import (
    AutoBasis,
    build_basis,
    first_box,
    orbital_box,
    rounded_box,
    usual_basis,
)
from gpuspec.ground.methods import KohnSham, Method
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.space import Field
from gpuspec.ground.state import GroundState, edge_charge, edge_mu
from gpuspec.radial.basis import Basis
from gpuspec.radial.reuse import is_small

REFINED_ABOVE = 1.6
"""A basis with so many times the usual splines is reached faster through the usual one."""

Solved = TypeVar("Solved", bound=Field[Any])


def require_splines(atom: Atom, basis: Basis) -> None:
    """Raises InputError unless the basis can hold the atom's orbitals at all."""
    if basis.splines < max(s.n - s.l for s in atom.subshells) + 4:
        raise InputError(f"{basis.splines} splines are too few for {atom}: use 50 or more.")


def require_room_to_refine(orbitals: int, basis: Basis) -> None:
    """Raises InputError unless the values of so many orbitals and of the splines fit in memory."""
    nodes = basis.splines * (2 * basis.order + 8)
    require_memory(
        8.0 * nodes * (8 * orbitals + 10 * basis.order),
        f"The ground state in {basis}",
        "Use fewer splines or a lower order.",
    )


def _first_basis(atom: Atom, method: Method, wanted: Basis) -> Basis:
    """The basis to start in: the usual one, if the `wanted` one is much larger."""
    is_optimised = isinstance(method, KohnSham) and method.potential == "oep"
    if is_optimised or is_small(wanted):
        return wanted
    usual = usual_basis(atom, wanted.rmax)
    if wanted.splines <= REFINED_ABOVE * usual.splines:
        return wanted
    require_room_to_refine(len(atom.subshells), wanted)
    return usual


def box_for(field: Field[Any], orbitals: Sequence[Orbital], tail: float | None = None) -> float:
    """The radius that these orbitals need, in bohr."""
    rmax = field.space.basis.rmax
    decay = min(o.decay for o in orbitals)
    charge = edge_charge(field.space.atom, field.mu, rmax, tail)
    return orbital_box(field.space.atom, decay, charge, edge_mu(field.mu, rmax))


def in_fitting_box(
    atom: Atom,
    method: Method,
    request: Basis | AutoBasis,
    solve_in: Callable[[Basis, Sequence[Orbital] | None], tuple[GroundState, Solved]],
    refine: Callable[[GroundState, Basis], tuple[GroundState, Solved]],
) -> tuple[GroundState, Solved]:
    """The state and its field. `solve_in` takes a basis and the orbitals of the last box."""
    rmax = request.rmax or first_box(atom)
    seconds = 0.0
    start = None
    while True:
        wanted = request if isinstance(request, Basis) else build_basis(request, atom, rmax)
        first = _first_basis(atom, method, wanted)
        state, field = solve_in(first, start)
        seconds += state.timings["ground state"]
        box = box_for(field, state.orbitals, state._tail)
        if request.rmax is not None or box <= rmax:
            break
        rmax, start = rounded_box(box), state.orbitals
    if first != wanted:
        state, field = refine(state, wanted)
        seconds += state.timings["ground state"]
    state.timings["ground state"] = seconds
    return state, field

"""From a relativistic atom, a method and a basis to the ground state."""

from collections.abc import Sequence

from gpuspec import progress
from gpuspec.atoms.atom import Atom
from gpuspec.backend.interface import Backend
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import InputError
from gpuspec.ground.assembly import as_state
from gpuspec.ground.boxes import box_for, in_fitting_box, require_room_to_refine, require_splines
from gpuspec.ground.default_basis import AutoBasis, as_request
from gpuspec.ground.dirac.field import DiracField, DiracSpace, require_relativistic_form
from gpuspec.ground.dirac.polish import polish_spinors
from gpuspec.ground.dirac.projection import projected_spinors
from gpuspec.ground.methods import Method
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.scf import MAX_ITERATIONS, solve_scf
from gpuspec.ground.space import TOLERANCE
from gpuspec.ground.state import GroundState
from gpuspec.ground.weights import filling, places
from gpuspec.radial.basis import Basis
from gpuspec.radial.interaction import require_table_room


def _require_shared_fillings(atom: Atom) -> None:
    """The average of a configuration is that over both j of each shell."""
    for s in atom.subshells:
        if abs(filling(s) - atom.occupations[s.n, s.l] / places(s)) > 1e-9:
            raise InputError(
                f"{atom} has {s.occupation:g} electrons in {s.label}, but with relativity the two "
                "j of a shell share its electrons in proportion to 2j + 1. Give the configuration "
                "by n and l."
            )


def _solved(
    field: DiracField,
    request: AutoBasis | None,
    max_iterations: int,
    start: Sequence[Orbital] | None,
    box_may_grow: bool = False,
) -> tuple[GroundState, DiracField]:
    """The state in the field's basis. If the box may grow and has to, it is only a rough one."""
    space = field.space
    require_splines(space.atom, space.basis)
    multipoles = 2 * max(s.l for s in space.atom.subshells) + 1 if field.exchange else 1
    require_table_room(space.basis, space.backend, multipoles, spinors=True)

    def outgrows_box(orbitals: Sequence[Orbital]) -> bool:
        return box_may_grow and box_for(field, orbitals) > space.basis.rmax

    timings: dict[str, float] = {}
    with blas_threads(1), progress.timed(timings, "ground state"):
        guess = None if start is None else projected_spinors(start, space)
        solution = solve_scf(field, guess, max_iterations, outgrows_box)
        return as_state(field, solution, request, None, timings), field


def solve_dirac(
    atom: Atom,
    method: Method,
    basis: Basis | AutoBasis | None,
    backend: Backend,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float = TOLERANCE,
) -> tuple[GroundState, DiracField]:
    """The ground state, with warnings recorded but not issued. An automatic box grows to fit."""
    request = as_request(basis)
    require_relativistic_form(method)
    _require_shared_fillings(atom)
    automatic = request if isinstance(request, AutoBasis) else None

    def in_basis(basis: Basis, start: Sequence[Orbital] | None) -> tuple[GroundState, DiracField]:
        field = DiracField(DiracSpace(atom, basis, backend, tolerance), method)
        return _solved(field, automatic, max_iterations, start, request.rmax is None)

    def refine(state: GroundState, basis: Basis) -> tuple[GroundState, DiracField]:
        return refined_dirac(state, basis, backend, max_iterations)

    return in_fitting_box(atom, method, request, in_basis, refine)


def dirac_field_of(state: GroundState, backend: Backend) -> DiracField:
    """The field of a ground state that is already solved."""
    return DiracField(DiracSpace(state.atom, state.basis, backend, state._tolerance), state.method)


def refined_dirac(
    state: GroundState, basis: Basis, backend: Backend, max_iterations: int = MAX_ITERATIONS
) -> tuple[GroundState, DiracField]:
    """The same ground state, self-consistent in `basis`, and its field. The box may differ.

    Time and memory are linear in the splines: the field builds tables only when asked for them.
    """
    require_splines(state.atom, basis)
    require_room_to_refine(2 * len(state.orbitals), basis)  # P and Q
    timings: dict[str, float] = {}
    with blas_threads(1), progress.timed(timings, "ground state"):
        field = DiracField(DiracSpace(state.atom, basis, backend, state._tolerance), state.method)
        start = projected_spinors(state.orbitals, field.space)
        solution = polish_spinors(field, start, max_iterations)
        return as_state(field, solution, state._request, None, timings), field

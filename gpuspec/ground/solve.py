"""From an atom, a method and a basis to the ground state."""

from collections.abc import Sequence
from dataclasses import replace

from gpuspec import checks, progress
from gpuspec.atoms.atom import Atom
from gpuspec.atoms.hamiltonian import require_no_relativity, require_point_nucleus
from gpuspec.atoms.nucleus import nuclear_potential
from gpuspec.backend.interface import Backend
from gpuspec.backend.select import get_backend
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import InputError
from gpuspec.ground.assembly import as_state, mean_field
from gpuspec.ground.boxes import box_for, in_fitting_box, require_splines
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.default_basis import as_request as as_request
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.dirac.solve import dirac_field_of, solve_dirac
from gpuspec.ground.kohn_sham import FixedField, check_kohn_sham, kohn_sham_field, local_screening
from gpuspec.ground.mean_field import TOLERANCE, Discretisation, MeanField
from gpuspec.ground.methods import HF, LDA, RSHEXX, KohnSham, Method, require_mean_field
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.potential import Potential
from gpuspec.ground.projection import projected
from gpuspec.ground.refine import refined_mean_field
from gpuspec.ground.scf import MAX_ITERATIONS, occupy, screened_field, solve_scf
from gpuspec.ground.state import GroundState
from gpuspec.radial.basis import Basis
from gpuspec.radial.interaction import require_table_room


def require_spherical(atom: Atom, what: str) -> None:
    """Raises InputError, about `what`, unless one determinant describes the atom."""
    if not atom.spherical and not atom.polarised:
        raise InputError(f"{what} needs the open shell of {atom} to be spin-polarised.")
    if not atom.spherical:
        raise InputError(
            f"{atom} is {atom.configuration}, an open shell that is not spherical. {what} needs "
            "every subshell full or empty in each spin, as in Be, Ne, Li or N."
        )


def _check_method(atom: Atom, method: Method) -> None:
    if isinstance(method, RSHEXX) and any(s.n > 1 for s in atom.subshells):
        raise InputError(f"RSH-EXX is for one or two electrons in 1s. Use rsh for {atom}.")
    if isinstance(method, KohnSham):  # before the advice below, which not all potentials can take
        check_kohn_sham(atom, method)
    if isinstance(method, KohnSham | RSHEXX):
        require_spherical(atom, f"Unlike HF, LDA, RSH and LRSH, {method}")
    if isinstance(method, KohnSham) and method.potential not in ("lda", "oep"):
        require_point_nucleus(atom, f"{method}, whose potential includes the nucleus,")


def solve(
    atom: Atom,
    method: Method,
    basis: Basis | AutoBasis | None,
    backend: Backend,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float = TOLERANCE,
) -> tuple[GroundState, MeanField | DiracField]:
    """The self-consistent field. Warnings are recorded, not issued. An automatic box grows."""
    require_mean_field(method, "A self-consistent field", "Use hf, lda or rsh.")
    if atom.relativistic:
        return solve_dirac(atom, method, basis, backend, max_iterations, tolerance)
    request = as_request(basis)
    _check_method(atom, method)
    automatic = request if isinstance(request, AutoBasis) else None

    def in_basis(basis: Basis, start: Sequence[Orbital] | None) -> tuple[GroundState, MeanField]:
        space = discretise(atom, method, basis, backend, tolerance)
        return solve_in(space, method, automatic, max_iterations, start, request.rmax is None)

    def refine(state: GroundState, basis: Basis) -> tuple[GroundState, MeanField]:
        return refined_mean_field(state, basis, backend, max_iterations)

    return in_fitting_box(atom, method, request, in_basis, refine)


def field_of(state: GroundState, backend: Backend) -> MeanField | DiracField:
    """The field of a ground state that is already solved."""
    field = dirac_field_of if state.atom.relativistic else mean_field_of
    return field(state, backend)


def mean_field_of(state: GroundState, backend: Backend) -> MeanField:
    """The same for a non-relativistic state."""
    space = Discretisation(state.atom, state.basis, backend)
    if isinstance(state.method, KohnSham) and state._screening is not None:
        return FixedField(space, state.method, state._screening)
    return MeanField(space, state.method, state._mu)


def local_potential(state: GroundState, spin: str | None = None) -> Potential:
    """The potential of an LDA or Kohn-Sham ground state, for spin "up" (the default) or "down".

    It includes the nucleus, takes radii in bohr and gives Ha.
    """
    require_mean_field(state.method, "A local potential", "Use LDA() or KohnSham().")
    require_no_relativity(state.atom, "A local potential", "it is one of Schrödinger's equation")
    space = Discretisation(state.atom, state.basis, get_backend("cpu"))
    screening = state._screening
    if isinstance(state.method, LDA):
        spins = ("up", "down")
        chosen = checks.choice("spin", spin or "up", spins)
        screening = local_screening(space, state.method, state.orbitals)[spins.index(chosen)]
    if screening is None:
        raise InputError(f"{state.method} has no local potential. Use LDA() or KohnSham().")
    r = space.splines.r
    values = screening + nuclear_potential(state.atom, r)
    name = f"{state.atom} {state.method}"
    return Potential(r.ravel(), values.ravel(), state._edge_charge, name)


def solve_in(
    space: Discretisation,
    method: Method,
    request: AutoBasis | None = None,
    max_iterations: int = MAX_ITERATIONS,
    start: Sequence[Orbital] | None = None,
    box_may_grow: bool = False,
) -> tuple[GroundState, MeanField]:
    """The ground state in one basis, and its field with the integrals computed so far.

    `start` may be in any basis. If the box may grow and has to, the state is only a rough one.
    """
    timings: dict[str, float] = {}
    tail = None
    field: MeanField

    def outgrows_box(orbitals: Sequence[Orbital]) -> bool:
        return box_may_grow and box_for(field, orbitals) > space.basis.rmax

    with blas_threads(1), progress.timed(timings, "ground state"):
        if isinstance(method, KohnSham):
            field, energy, tail = kohn_sham_field(space, method, max_iterations)
            first = occupy(space, screened_field(space))
            solution = replace(solve_scf(field, first), energy=energy)
        else:
            field = mean_field(space, method, max_iterations)
            guess = space.hartree_fock if start is None else projected(start, space)
            solution = solve_scf(field, guess, max_iterations, outgrows_box)
        return as_state(field, solution, request, tail, timings), field


def discretise(
    atom: Atom, method: Method, basis: Basis, backend: Backend, tolerance: float = TOLERANCE
) -> Discretisation:
    """The atom in this basis, unless the basis cannot hold it or the integrals cannot fit."""
    require_splines(atom, basis)
    multipoles = 2 * max(s.l for s in atom.subshells) + 1
    if isinstance(method, LDA):
        count = 1
    elif isinstance(method, HF):
        count = multipoles
    else:
        count = 2 * multipoles  # of the Coulomb and of the long-range interaction
    require_table_room(basis, backend, count)
    return Discretisation(atom, basis, backend, tolerance)

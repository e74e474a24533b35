"""From a method to its field, and from a field's solution to the ground state."""

import math

from gpuspec.ground.adequacy import box_warnings, may_be_coarse, orbital_warnings
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.kohn_sham import FixedField, nucleus_warnings
from gpuspec.ground.local_range import LocalRange
from gpuspec.ground.mean_field import Discretisation, MeanField
from gpuspec.ground.methods import HF, LRSH, KohnSham, Method, RangeSeparated
from gpuspec.ground.scf import MAX_ITERATIONS, Solution, require_nodes, solve_scf
from gpuspec.ground.space import Field, Key
from gpuspec.ground.state import GroundState


def mean_field(
    space: Discretisation, method: Method, max_iterations: int = MAX_ITERATIONS
) -> MeanField:
    """The method's field. That of LRSH first needs the HF orbitals."""
    if isinstance(method, LRSH) and method.mu > 0:
        if space.hartree_fock is None:
            solution = solve_scf(MeanField(space, HF(), math.inf), None, max_iterations)
            space.hartree_fock = solution.orbitals
        return MeanField(space, method, LocalRange(method.mu, space.hartree_fock))
    if isinstance(method, RangeSeparated):
        return MeanField(space, method, method.mu)
    return MeanField(space, method, math.inf if isinstance(method, HF) else 0.0)


def _warnings(field: Field[Key], solution: Solution, request: AutoBasis | None) -> tuple[str, ...]:
    atom, method = field.space.atom, field.method
    warnings = list(atom.doubts)
    if isinstance(method, KohnSham) and callable(method.potential):
        assert isinstance(field, FixedField)
        warnings += nucleus_warnings(field)
    warnings += box_warnings(atom, solution.orbitals)
    if may_be_coarse(request):
        warnings += orbital_warnings(field.space)
    return tuple(warnings)


def as_state(
    field: Field[Key],
    solution: Solution,
    request: AutoBasis | None,
    tail: float | None,
    timings: dict[str, float],
) -> GroundState:
    """The result, with its warnings. `tail` is the charge of a fixed potential's tail."""
    space = field.space
    require_nodes(space, solution.orbitals)
    return GroundState(
        atom=space.atom,
        method=field.method,
        basis=space.basis,
        total_energy=solution.energy,
        orbitals=solution.orbitals,
        iterations=solution.iterations,
        backend=space.backend.name,
        timings=timings,
        warnings=_warnings(field, solution, request),
        _mu=field.mu,
        _request=request,
        _screening=field.screening if isinstance(field, FixedField) else None,
        _tail=tail,
        _tolerance=space.tolerance,
    )

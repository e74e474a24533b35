"""A ground state in a finer basis, in time and memory that are linear in the splines."""

import math
from dataclasses import replace

from gpuspec import progress
from gpuspec.backend.interface import Backend
from gpuspec.backend.threads import blas_threads
from gpuspec.ground.assembly import as_state, mean_field
from gpuspec.ground.boxes import require_room_to_refine
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.dirac.solve import refined_dirac
from gpuspec.ground.kohn_sham import FixedField, kohn_sham_field
from gpuspec.ground.local_range import LocalRange
from gpuspec.ground.mean_field import Discretisation, MeanField
from gpuspec.ground.methods import HF, LDA, KohnSham
from gpuspec.ground.polish import polish
from gpuspec.ground.potential import Potential, sampled
from gpuspec.ground.projection import projected
from gpuspec.ground.scf import MAX_ITERATIONS, Solution
from gpuspec.ground.state import GroundState
from gpuspec.radial.basis import Basis
from gpuspec.radial.splines import Splines


def _kohn_sham_field(
    state: GroundState, method: KohnSham, space: Discretisation, max_iterations: int
) -> tuple[FixedField, float]:
    """The field in the new space, and the total energy in Ha."""
    z = state.atom.z
    if method.potential == "lda":
        field = MeanField(space, LDA(), 0.0)
        solution = polish(field, projected(state.orbitals, space), max_iterations)
        screening, _ = field.screening_of(solution.orbitals)
        return FixedField(space, method, screening[0]), solution.energy
    if method.potential == "oep":  # its equations are dense, and it is smooth: it is interpolated
        assert state._screening is not None
        old, new = Splines.of(state.basis).r.ravel(), space.splines.r
        potential = Potential(old, state._screening.ravel() - z / old, state._edge_charge)
        return FixedField(space, method, sampled(potential, new) + z / new), state.total_energy
    fixed, energy, _ = kohn_sham_field(space, method, max_iterations)
    return fixed, energy


def _solved(
    state: GroundState, space: Discretisation, max_iterations: int
) -> tuple[MeanField, Solution]:
    start = projected(state.orbitals, space)
    if isinstance(state.method, KohnSham):
        fixed, energy = _kohn_sham_field(state, state.method, space, max_iterations)
        return fixed, replace(polish(fixed, start, max_iterations), energy=energy)
    if isinstance(state._mu, LocalRange):
        rough = projected(state._mu.orbitals, space)
        space.hartree_fock = polish(
            MeanField(space, HF(), math.inf), rough, max_iterations
        ).orbitals
    field = mean_field(space, state.method, max_iterations)
    return field, polish(field, start, max_iterations)


def refined_mean_field(
    state: GroundState, basis: Basis, backend: Backend, max_iterations: int = MAX_ITERATIONS
) -> tuple[GroundState, MeanField]:
    """The same non-relativistic ground state, self-consistent in `basis`, and its field.

    The box may differ. The field builds tables and dense matrices only when asked for them. The
    timings are those of this step alone. An optimised potential stays that of the old basis.
    """
    require_room_to_refine(len(state.orbitals), basis)
    timings: dict[str, float] = {}
    with blas_threads(1), progress.timed(timings, "ground state"):
        space = Discretisation(state.atom, basis, backend, state._tolerance)
        field, solution = _solved(state, space, max_iterations)
        return as_state(field, solution, state._request, state._tail, timings), field


def refined(
    state: GroundState, basis: Basis, backend: Backend, max_iterations: int = MAX_ITERATIONS
) -> tuple[GroundState, MeanField | DiracField]:
    """`refined_mean_field` or `refined_dirac`, whichever the atom needs."""
    refine = refined_dirac if state.atom.relativistic else refined_mean_field
    return refine(state, basis, backend, max_iterations)

"""From what the user asked for to a model and a backend. Only this file knows every model."""

import math
from contextlib import AbstractContextManager
from functools import lru_cache
from typing import NamedTuple

from gpuspec.atoms.atom import Atom, make_atom
from gpuspec.backend.interface import Backend
from gpuspec.backend.select import get_backend
from gpuspec.continuum.channels import Channel
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import AutoBasis, build_basis, first_box
from gpuspec.ground.methods import CI, Method, as_method
from gpuspec.ground.scf import MAX_ITERATIONS
from gpuspec.ground.solve import as_request, solve
from gpuspec.ground.space import TOLERANCE
from gpuspec.ground.state import GroundState
from gpuspec.models.dirac.model import DiracResponse
from gpuspec.models.dirac.workload import workload as dirac_workload
from gpuspec.models.interface import Model
from gpuspec.models.particle_hole.channels import channel_count
from gpuspec.models.particle_hole.channels import resonance_labels as particle_hole_labels
from gpuspec.models.particle_hole.model import ParticleHole
from gpuspec.models.particle_hole.size import response_bytes, unknowns
from gpuspec.models.particle_hole.workload import workload as particle_hole_workload
from gpuspec.models.two_electron.configurations import Configurations
from gpuspec.models.two_electron.model import TwoElectrons
from gpuspec.models.two_electron.pair import pair_of
from gpuspec.models.two_electron.solve import PairJob, correlated, pair_bytes
from gpuspec.models.two_electron.state import PairState
from gpuspec.radial.basis import Basis
from gpuspec.solvers.choice import Workload

__all__ = [
    "atom_of",
    "backend_for",
    "hole_shells",
    "open_model",
    "resonance_labels",
    "response_size",
    "solved_state",
    "unknowns",
    "workload",
]

System = GroundState | Atom | str


def atom_of(system: System) -> Atom:
    return system.atom if isinstance(system, GroundState) else make_atom(system)


def backend_for(
    system: System,
    basis: Basis | AutoBasis | None,
    name: str,
    threads: int | None = None,
    frequencies: int = 0,
    highest: float = 0.0,
) -> AbstractContextManager[Backend]:
    """The backend for a response calculation, from an estimate of its size."""
    if isinstance(system, GroundState):
        basis = system._request or system.basis
    splines = as_request(basis).splines or 80 + 16 * math.sqrt(highest)
    channels = channel_count(atom_of(system), 1)
    size = 2.0 * channels * splines
    set_up = 3 * size**3
    per_frequency = size * (channels + 3) ** 2 + 2000 * channels
    return get_backend(name, threads, set_up + frequencies * per_frequency, 32 * size**2).active()


def _kind(atom: Atom) -> type[ParticleHole]:
    return DiracResponse if atom.relativistic else ParticleHole


def workload(state: GroundState, highest: float, contracted: bool) -> Workload:
    """What the solvers would cost for photon energies up to `highest`, in Ha."""
    if isinstance(state, PairState):  # it has its matrix in any case
        return Workload(rows=0, matrices=0, matrix_bytes=0, action=math.inf, iteration=0)
    estimate = dirac_workload if state.atom.relativistic else particle_hole_workload
    return estimate(state, highest, contracted)


def _correlated(
    atom: Atom,
    method: CI,
    basis: Basis | AutoBasis | None,
    backend: Backend,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float = TOLERANCE,
) -> TwoElectrons:
    pair, request = pair_of(atom, method), as_request(basis)
    job = PairJob(pair, method, request, backend, max_iterations, tolerance)
    return TwoElectrons.of(correlated(job))


def solved_state(
    atom: Atom,
    method: Method,
    basis: Basis | AutoBasis | None,
    backend: Backend,
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float = TOLERANCE,
) -> GroundState:
    """Its warnings are recorded, but not issued."""
    if isinstance(method, CI):
        return _correlated(atom, method, basis, backend, max_iterations, tolerance).state
    return solve(atom, method, basis, backend, max_iterations, tolerance)[0]


def _model_of(state: GroundState, backend: Backend) -> Model:
    """A correlated state does not keep its configurations, so it is solved again."""
    if not isinstance(state.method, CI):
        return _kind(state.atom).of(state, backend)
    basis = state._request or state.basis
    return _correlated(state.atom, state.method, basis, backend, tolerance=state._tolerance)


def open_model(
    system: System,
    method: Method | None,
    basis: Basis | AutoBasis | None,
    backend: Backend,
    copies: int = 4,
    tolerance: float | None = None,
) -> Model:
    """The model of the ground state that was given or asked for, in that state's own basis."""
    if isinstance(system, GroundState):
        if method is not None or basis is not None:
            raise InputError("A ground state has its own method and basis. Leave those two out.")
        return _model_of(system, backend)
    atom, theory, tolerance = make_atom(system), as_method(method), tolerance or TOLERANCE
    if isinstance(theory, CI):
        return _correlated(atom, theory, basis, backend, tolerance=tolerance)
    return _kind(atom).solved(atom, theory, as_request(basis), backend, copies, tolerance)


class Size(NamedTuple):
    """Of the dipole's problem."""

    unknowns: int
    bytes: float


@lru_cache(256)
def _pair_outline(
    atom: Atom, method: CI, highest: float, basis: AutoBasis | None
) -> tuple[tuple[Channel, ...], Size]:
    with get_backend("cpu").active() as backend:
        model = _correlated(atom, method, basis, backend).resolving(highest)
    solved = model.solved
    rows = len(Configurations(solved.initial.configurations.ladders, solved.states, 1, 1))
    return model.channels(), Size(rows, pair_bytes(solved.job, solved.states, model.state.basis))


def response_size(atom: Atom, method: Method, highest: float, request: AutoBasis) -> Size:
    """For photon energies up to `highest`, in Ha, in the basis that a first attempt would use."""
    if isinstance(method, CI):
        return _pair_outline(atom, method, highest, request)[1]
    basis = build_basis(request, atom, request.rmax or first_box(atom), math.sqrt(2 * highest))
    return Size(unknowns(atom, basis), response_bytes(atom, basis))


def hole_shells(
    atom: Atom, method: Method | None, highest: float, basis: AutoBasis | None = None
) -> list[str]:
    """The keys of the partial cross sections, for photon energies up to `highest`, in Ha."""
    if isinstance(method, CI):
        channels, _ = _pair_outline(atom, method, highest, basis)
        return list(dict.fromkeys(channel.hole.shell for channel in channels))
    return list(dict.fromkeys(subshell.shell for subshell in atom.subshells))


def resonance_labels(
    atom: Atom,
    max_n: int,
    method: Method | None = None,
    highest: float = 0.0,
    basis: AutoBasis | None = None,
) -> list[str]:
    """Every label that a resonance up to this quantum number and photon energy can have."""
    if not isinstance(method, CI):
        return particle_hole_labels(atom, max_n)
    channels, _ = _pair_outline(atom, method, highest, basis)
    return [c.label(n) for c in channels for n in range(c.quantum_number(0), max_n + 1)]

"""From what the user asked for to a model and a backend. Only this file knows every model."""

import math
from contextlib import AbstractContextManager

from gpuspec.atoms.atom import Atom, make_atom
from gpuspec.backend.interface import Backend
from gpuspec.backend.select import get_backend
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import Method, as_method
from gpuspec.ground.solve import as_request
from gpuspec.ground.state import GroundState
from gpuspec.models.dirac.model import DiracResponse
from gpuspec.models.dirac.workload import workload as dirac_workload
from gpuspec.models.interface import Model
from gpuspec.models.particle_hole.channels import channel_count, resonance_labels
from gpuspec.models.particle_hole.model import ParticleHole
from gpuspec.models.particle_hole.size import response_bytes, unknowns
from gpuspec.models.particle_hole.workload import workload as particle_hole_workload
from gpuspec.radial.basis import Basis
from gpuspec.solvers.choice import Workload

__all__ = [
    "atom_of",
    "backend_for",
    "open_model",
    "resonance_labels",
    "response_bytes",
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
    estimate = dirac_workload if state.atom.relativistic else particle_hole_workload
    return estimate(state, highest, contracted)


def open_model(
    system: System,
    method: Method | None,
    basis: Basis | AutoBasis | None,
    backend: Backend,
    copies: int = 4,
) -> Model:
    """The model of the ground state that was given or asked for, in that state's own basis."""
    if not isinstance(system, GroundState):
        atom = make_atom(system)
        return _kind(atom).solved(atom, as_method(method), as_request(basis), backend, copies)
    if method is not None or basis is not None:
        raise InputError("A ground state has its own method and basis. Leave those two out.")
    return _kind(system.atom).of(system, backend)

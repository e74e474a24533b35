"""The phase shifts of all partial waves, from which elastic cross sections follow."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks, progress
from gpuspec.angular.terms import Term
from gpuspec.atoms.hamiltonian import require_no_relativity
from gpuspec.atoms.terms import excited_term
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError, warn
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import Method, require_mean_field
from gpuspec.ground.potential import RadialFunction, tail_charge
from gpuspec.models.interface import Model, Request
from gpuspec.models.selection import System, atom_of, backend_for, open_model
from gpuspec.observables.adjustments import method_of
from gpuspec.observables.frequencies import as_frequencies
from gpuspec.radial.basis import Basis
from gpuspec.rydberg import one_body
from gpuspec.rydberg.response_phases import elastic_model, response_phases
from gpuspec.rydberg.results.scattering import Scattering


def _of_potential(potential: RadialFunction, energies: Floats, l_max: int) -> Scattering:
    charge, timings = tail_charge(potential), dict[str, float]()
    radius, notes = one_body.potential_range(potential)
    with progress.timed(timings, "integration"):
        shifts = [
            one_body.potential_phases(potential, l, energies, radius) for l in range(l_max + 1)
        ]
    return Scattering(
        charge=charge,
        energies=energies,
        phase_shifts={2: np.array(shifts)},
        state=None,
        backend="cpu",
        settings={"l_max": l_max, "potential": getattr(potential, "name", "function")},
        timings=timings,
        warnings=tuple(notes),
    )


def _of_atom(start: Model, energies: Floats, l_max: int) -> Scattering:
    model, notes = elastic_model(start, energies, l_max)
    own = excited_term(model.state.atom, None)[0].multiplicity
    shifts = {}
    for spin in (1, 3) if own == 1 else (own,):
        waves = [
            response_phases(model, Term(spin, l), Request(rank=l, triplet=spin != own), energies)
            for l in range(l_max + 1)
        ]
        shifts[spin] = np.array([wave.shifts for wave in waves])
        notes += [note for wave in waves for note in wave.warnings]
    return Scattering(
        charge=model.outer_charge("full"),
        energies=energies,
        phase_shifts=shifts,
        state=model.state,
        backend=model.backend.name,
        settings={"l_max": l_max},
        timings=model.timings,
        warnings=(*notes, *model.warnings),
    )


def _truncation_warnings(shifts: dict[int, Floats], l_max: int) -> list[str]:
    largest_sines = np.abs(np.sin(list(shifts.values()))).max(axis=0)
    sizes = (2 * np.arange(l_max + 1)[:, None] + 1) * largest_sines
    if np.any(sizes[-1] > 0.1 * sizes.max(axis=0) + 1e-6):
        return [f"The wave l = {l_max} still matters at some energies. Raise l_max."]
    return []


def scattering(
    system: System | RadialFunction,
    energies: ArrayLike,
    *,
    l_max: int = 10,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    backend: str = "auto",
) -> Scattering:
    """Phase shifts up to `l_max`, and cross sections, at the electron `energies` [energy], in Ha.

    The other arguments are those of `phases`.
    """
    given, l_max = as_frequencies(energies), checks.integer("l_max", l_max, 0, 16)
    if not given.size or not given.all():
        raise InputError("Cross sections need one or more energies, all above zero.")
    if callable(system):
        result = _of_potential(system, given, l_max)
    else:
        require_no_relativity(atom_of(system), "Scattering", "its channels are in LS coupling")
        require_mean_field(method_of(system, method), "Scattering", "Use hf or rsh.")
        with backend_for(system, basis, backend) as device:
            result = _of_atom(open_model(system, method, basis, device), given, l_max)
    notes = _truncation_warnings(result.phase_shifts, l_max)
    return replace(result, warnings=warn([*result.warnings, *notes]))

"""Elastic cross sections from the phase shifts of all partial waves (Faassen Eqs. 2.5-2.9)."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.typing import ArrayLike

from gpuspec import checks, progress
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError, warn
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import Method
from gpuspec.ground.potential import RadialFunction, tail_charge
from gpuspec.ground.state import GroundState
from gpuspec.radial.basis import Basis
from gpuspec.radial.coulomb import coulomb_shift
from gpuspec.response.frequencies import as_frequencies
from gpuspec.response.preparation import backend_for, starting_reference
from gpuspec.response.terms import Term, excited_term
from gpuspec.rydberg import one_body
from gpuspec.rydberg.phases import elastic_reference, response_phases


@dataclass(frozen=True, eq=False, kw_only=True)
class Scattering:
    """Elastic scattering of unpolarised electrons, in atomic units."""

    charge: float
    energies: Floats = field(repr=False)
    phase_shifts: dict[int, Floats] = field(repr=False)
    """[l, energy] by multiplicity, which is also the weight. A potential has the one key 2."""
    state: GroundState | None
    backend: str
    settings: dict[str, Any]
    timings: dict[str, float] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)

    @property
    def total(self) -> Floats | None:
        """[energy] the cross section. An ion has none: it is infinite."""
        if self.charge:
            return None
        parts = [
            weight * (2 * np.arange(len(shifts)) + 1) @ np.sin(shifts) ** 2
            for weight, shifts in self.phase_shifts.items()
        ]
        return 2 * math.pi / self.energies * np.sum(parts, axis=0) / sum(self.phase_shifts)

    def differential(self, angles: ArrayLike) -> Floats:
        """[angle, energy] dσ/dΩ at scattering angles in radians, Rutherford's part included."""
        theta, k, total = np.atleast_1d(np.asarray(angles, float)), np.sqrt(2 * self.energies), 0.0
        for weight, shifts in self.phase_shifts.items():
            l = np.arange(len(shifts))[:, None]
            sigma = coulomb_shift(l, self.charge, self.energies)
            waves = (2 * l + 1) / k * np.exp(1j * (2 * sigma + shifts)) * np.sin(shifts)
            amplitude = legvander(np.cos(theta), len(shifts) - 1) @ waves
            if self.charge:
                half, eta = np.sin(theta[:, None] / 2) ** 2 + 1e-100, -self.charge / k
                amplitude -= eta / (2 * k * half) * np.exp(1j * (2 * sigma[0] - eta * np.log(half)))
            total += weight * np.abs(amplitude) ** 2
        return np.asarray(total) / sum(self.phase_shifts)


def scattering(
    system: GroundState | str | RadialFunction,
    energies: ArrayLike,
    *,
    l_max: int = 10,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    backend: str = "auto",
) -> Scattering:
    """Phase shifts up to `l_max`, and cross sections. The arguments are those of `phases`."""
    given, ls = as_frequencies(energies), range(checks.integer("l_max", l_max, 0, 16) + 1)
    if not given.size or not given.all():
        raise InputError("Cross sections need one or more energies, all above zero.")
    state, name, timings, settings = None, "cpu", dict[str, float](), dict[str, Any](l_max=l_max)
    if callable(system):
        charge, (radius, notes) = tail_charge(system), one_body.potential_range(system)
        settings["potential"] = getattr(system, "name", "function")
        with progress.timed(timings, "integration"):
            shifts = {
                2: np.array([one_body.potential_phases(system, l, given, radius) for l in ls])
            }
    else:
        with backend_for(system, basis, backend, None) as device:
            start = starting_reference(system, method, basis, device)
            reference, notes = elastic_reference(start, given, l_max)
            state, name, timings, shifts = reference.state, device.name, reference.timings, {}
            own, charge = excited_term(state.atom, None)[0].multiplicity, state._edge_charge
            for spin in (1, 3) if own == 1 else (own,):
                runs = [
                    response_phases(reference, Term(spin, l), spin != own, "full", given)
                    for l in ls
                ]
                shifts[spin] = np.array([run[1] for run in runs])
                notes += [note for run in runs for note in run[2]]
            notes += reference.warnings
    sizes = np.abs(np.sin(list(shifts.values()))).max(axis=0) * (2 * np.array(ls)[:, None] + 1)
    if np.any(sizes[-1] > 0.1 * sizes.max(axis=0) + 1e-6):
        notes.append(f"The wave l = {l_max} still matters at some energies. Raise l_max.")
    return Scattering(
        charge=charge,
        energies=given,
        phase_shifts=shifts,
        state=state,
        backend=name,
        settings=settings,
        timings=timings,
        warnings=warn(notes),
    )

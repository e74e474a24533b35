"""The work of a job of pulses: its size, and propagating a batch."""

import json
import math
import warnings
from collections.abc import Sequence
from itertools import product

import numpy as np

from gpuspec.errors import GpuspecWarning, InputError
from gpuspec.scan.job import FAILURES, Case, CaseValues, Failure, Outcomes, Place, Prepared
from gpuspec.scan.pulses import layout
from gpuspec.scan.pulses.estimate import cost_at
from gpuspec.scan.pulses.job import ANGLE_AXIS, ELECTRON_AXIS, HARMONIC_AXIS, PulseJob
from gpuspec.scan.pulses.resampling import at_angles, at_energies, emitted_amplitudes
from gpuspec.scan.pulses.targets import target_of
from gpuspec.strongfield.propagate import propagate
from gpuspec.strongfield.results.photoelectrons import Photoelectrons
from gpuspec.strongfield.results.polarisation import polarisation_of
from gpuspec.strongfield.results.propagation import Propagation
from gpuspec.units import eV


def size(job: PulseJob) -> tuple[dict[str, float], float]:
    """Counts, and the bytes of the largest batch. Raises InputError for a pulse past a limit."""
    batches = [len(case.places) for case in job.cases()]
    costs = []
    for index, point in product(range(job.shape[0]), job.grid.extremes()):
        place = index, *point
        try:
            costs.append(cost_at(job, place, max(batches)))
        except InputError as error:
            raise InputError(f"{job.place_name(place)}: {error}") from None
    counts: dict[str, float] = {
        "pulses": math.prod(job.shape),
        "chunks": len(batches),
        "longest_pulse_seconds": max(cost.seconds for cost in costs),
    }
    results = max(batches) * layout.PulseLayout(job).place_bytes
    return counts, max(cost.nbytes for cost in costs) + results


def _harmonics(job: PulseJob, result: Propagation) -> CaseValues:
    omega = job.axes[HARMONIC_AXIS] * result.pulse.photon_energy
    along_z, along_x = emitted_amplitudes(result, omega)
    power = np.abs(along_z) ** 2 + np.abs(along_x) ** 2
    if job.grid.linear:
        return {layout.HARMONICS: power}
    light = polarisation_of(omega, np.nan_to_num(along_z), np.nan_to_num(along_x))
    return {
        layout.HARMONICS: power,
        layout.ELLIPTICITY: np.where(np.isnan(power), np.nan, light.ellipticity),
        layout.TILT: np.where(np.isnan(power), np.nan, light.tilt),
    }


def _electrons(job: PulseJob, spectrum: Photoelectrons) -> CaseValues:
    """Per eV."""
    own, wanted = spectrum.energies, job.axes[ELECTRON_AXIS] * eV
    values: CaseValues = {layout.ELECTRONS: at_energies(own, spectrum.density, wanted) * eV}
    if job.settings["photoelectrons"] == "window":
        values[layout.WIDTH] = spectrum.width / eV
    if job.settings["angular"]:
        by_angle = at_angles(spectrum, np.radians(job.axes[ANGLE_AXIS]))
        values[layout.ANGULAR] = at_energies(own, by_angle, wanted) * eV
    return values


def _stored(job: PulseJob, result: Propagation, notes: list[str]) -> CaseValues | Failure:
    """In the store's units."""
    if not np.isfinite(result.ionization_yield + result.ground_population):
        return Failure("The propagation gave no finite result. Shorten the time step.")
    values: CaseValues = {
        "message": " ".join([*notes, *result.warnings]),
        "settings": json.dumps(result.settings, default=np.generic.item),
        "backend": result.backend,
        layout.BINDING: result.ionization_energy / eV,
        layout.YIELD: result.ionization_yield,
        layout.GROUND: result.ground_population,
    }
    values |= _harmonics(job, result)
    if result.photoelectrons is not None:
        values |= _electrons(job, result.photoelectrons)
    return values


def _together(
    job: PulseJob, places: Sequence[Place], backend: str, threads: int | None
) -> Outcomes:
    pulses = [job.grid.pulse(place[1:]) for place in places]
    with warnings.catch_warnings(action="ignore", category=GpuspecWarning):  # the store has them
        target, notes = target_of(job.settings, places[0][0])
        results = propagate(target, pulses, backend=backend, threads=threads, **job.options)
    return {place: _stored(job, each, notes) for place, each in zip(places, results, strict=True)}


def _outcomes(
    job: PulseJob, places: Sequence[Place], backend: str, threads: int | None
) -> Outcomes:
    """What fails is halved and tried again, so that one pulse does not take the others with it."""
    try:
        return _together(job, places, backend, threads)
    except FAILURES as error:
        if len(places) == 1:
            return {places[0]: Failure.of(error)}
    half = len(places) // 2
    first = _outcomes(job, places[:half], backend, threads)
    return first | _outcomes(job, places[half:], backend, threads)


def run_batch(job: PulseJob, case: Case, backend: str, threads: int | None) -> Prepared:
    """Always the whole batch, so that its pulses share the same basis in a resumed scan."""
    return Prepared(_outcomes(job, case.places, backend, threads))

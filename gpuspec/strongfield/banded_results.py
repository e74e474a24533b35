"""The results of a banded target, from the outcomes of its time steps."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gpuspec import progress, units
from gpuspec.backend.arrays import Complexes
from gpuspec.backend.interface import Backend
from gpuspec.backend.threads import blas_threads
from gpuspec.settings import Settings
from gpuspec.strongfield.adequacy import banded_warnings, spectrum_warnings
from gpuspec.strongfield.bands import apply, expectation
from gpuspec.strongfield.equation import Equation, Outcome
from gpuspec.strongfield.job import Job
from gpuspec.strongfield.model import Model
from gpuspec.strongfield.photoelectrons import from_wave
from gpuspec.strongfield.recombination import recombination
from gpuspec.strongfield.results.photoelectrons import Photoelectrons
from gpuspec.strongfield.results.propagation import Propagation
from gpuspec.strongfield.scales import faint_line
from gpuspec.strongfield.surface_flux import SurfaceFlux
from gpuspec.strongfield.targets import BandedTarget
from gpuspec.strongfield.traces import banded_traces


def _populations(model: Model, wave: Complexes) -> tuple[dict[str, float], float]:
    """|<n|ψ>|² for each bound level by label, summed over m, and the norm of ψ - Σ |n><n|ψ>."""
    image = apply(model.overlap, wave)
    free = wave.copy()
    populations = {}
    for block, channels in enumerate(model.blocks):
        states = model.bound[block].waves
        amplitudes = np.tensordot(states, image[:, channels], ((1, 2), (0, 2)))  # [state, copy]
        free[:, channels] -= np.tensordot(states, amplitudes, (0, 0)).swapaxes(1, 2)
        for index, population in enumerate(np.sum(np.abs(amplitudes) ** 2, axis=1).tolist()):
            populations[model.label(block, index)] = population
    return populations, expectation(model.overlap, free)


def _through_windows(device: Backend, outcome: Outcome, width: float | None) -> Photoelectrons:
    model, plan = outcome.equation.model, outcome.equation.plan
    # The box's levels are πk/rmax apart, and a window must not resolve them.
    width = width or 2.2 * math.sqrt(2 * plan.fastest) / plan.rmax
    levels = np.concatenate([states.energies for states in model.bound])
    core_limit = 3 * outcome.equation.energy
    lowest = float(levels[levels > core_limit].min())
    return from_wave(device, model, outcome.wave, lowest, plan.fastest, width)


def _spectra(
    job: Job, charge: float, device: Backend, outcomes: list[Outcome]
) -> Sequence[Photoelectrons | None]:
    if job.photoelectrons is None:
        return [None] * len(outcomes)
    with progress.timed(job.timings, "photoelectrons"):
        if job.photoelectrons == "window":
            return [_through_windows(device, outcome, job.window_width) for outcome in outcomes]
        return SurfaceFlux(device, outcomes[0].equation, charge).spectra(outcomes, job.window_width)


def _field_warnings(outcome: Outcome) -> Iterator[str]:
    followed = outcome.equation.plan.fastest - outcome.equation.energy
    for colour in outcome.pulse.colours:
        if frequency := faint_line(colour, above=followed):
            yield (
                f"The field has a faint part from about {frequency / units.eV:.0f} eV on, whose "
                "electrons are too fast for this basis and step, and are missing from any "
                "spectrum. Give that part as a pulse of its own, and add the two."
            )


def _settings(equation: Equation, steps: int) -> Settings:
    plan, (rows, channels) = equation.plan, equation.model.shape
    settings: Settings = {
        "gauge": plan.gauge,
        "rmax_bohr": plan.rmax,
        "absorber_bohr": plan.absorber,
        "spacing_bohr": plan.spacing,
        "radial_functions": rows,
    }
    if plan.surface:
        settings["surface_radius_bohr"] = equation.surface
    if channels > 1:
        settings["l_max"] = plan.l_max
    settings["time_step_au"] = plan.step
    settings["steps"] = steps
    return settings


def results_of(
    job: Job, target: BandedTarget, device: Backend, outcomes: list[Outcome]
) -> Iterator[Propagation]:
    """For outcomes of one equation. `target` is as it would be in a linear pulse."""
    equation, start = outcomes[0].equation, target.start
    model = equation.model
    spectra = _spectra(job, start.charge, device, outcomes)
    with blas_threads(1):
        dipoles = None if model.coupled else recombination(target, equation.plan)
        ends = [_populations(model, outcome.wave) for outcome in outcomes]
    initial_block = start.block if model.mixture is None else start.l
    for outcome, spectrum, (populations, free) in zip(outcomes, spectra, ends, strict=True):
        ionized = outcome.absorbed + free
        unexcited = populations[model.label(initial_block, start.index)]
        excited = ionized + sum(populations.values()) - unexcited
        notes = [*banded_warnings(outcome, ionized, excited), *_field_warnings(outcome)]
        if spectrum is not None:
            notes += spectrum_warnings(outcome, spectrum, ionized)

        z, *across = banded_traces(outcome)
        x = across[0] if across else None
        yield Propagation(
            pulse=outcome.pulse,
            ionization_energy=-equation.energy,
            ionization_yield=ionized,
            ground_population=populations.get(start.ground, 0.0),
            populations=populations,
            times=z.times,
            dipole=z.dipole,
            velocity=z.velocity,
            acceleration=z.acceleration,
            dipole_x=x.dipole if x else None,
            velocity_x=x.velocity if x else None,
            acceleration_x=x.acceleration if x else None,
            norm=z.norm,
            amplitude=z.amplitude,
            photoelectrons=spectrum,
            recombination=dipoles,
            settings=target.facts() | _settings(equation, len(outcome.drive)),
            backend=device.name,
            timings=job.timings,
            warnings=tuple(notes),
        )

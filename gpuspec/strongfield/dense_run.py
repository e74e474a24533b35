"""A target in Gaussians, from its eigenstates to its result."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpuspec import progress
from gpuspec.backend.interface import Backend
from gpuspec.settings import Settings
from gpuspec.strongfield.adequacy import continuum_warnings, step_warnings
from gpuspec.strongfield.checkpoints import run_steps
from gpuspec.strongfield.job import Cost, Job
from gpuspec.strongfield.lifetimes import ionization_rates
from gpuspec.strongfield.photoelectrons import from_levels
from gpuspec.strongfield.plan import split_operator_steps
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.results.propagation import Propagation
from gpuspec.strongfield.scales import Scales, scales_of
from gpuspec.strongfield.split_operator import SplitOperator
from gpuspec.strongfield.targets import DenseTarget, Eigenbasis
from gpuspec.strongfield.traces import dense_traces

_WINDOW_WIDTH = 2e-3
"""In Ha."""


def _cost(states: int, steps: int) -> Cost:
    seconds = steps * (1e-9 * states**2 + 3e-6)
    nbytes = 40.0 * states**2 + 200.0 * steps
    return Cost(seconds, nbytes, f"{states:,} states and {steps:,} steps")


class _Run(NamedTuple):
    pulse: Pulse
    escape_lengths: tuple[float, ...]
    scales: Scales
    steps: int
    stride: int


def run_dense(
    job: Job,
    target: DenseTarget,
    time_step: float | None,
    escapes: Sequence[tuple[float, ...]],
    device: Backend,
) -> list[Propagation]:
    """One pulse after the other, each with its escape lengths. Arguments are in atomic units.

    The results' warnings are listed, but not yet issued.
    """
    with progress.timed(job.timings, "states"):
        basis = target.eigenbasis(device)
    energy_range = float(np.ptp(basis.energies))
    runs = []
    for pulse, lengths in zip(job.pulses, escapes, strict=True):
        scales = scales_of(pulse, binding=-float(basis.energies[0]))
        steps, stride = split_operator_steps(pulse, scales, energy_range, time_step)
        runs.append(_Run(pulse, lengths, scales, steps, stride))
    job.require(_cost(basis.energies.size, sum(run.steps for run in runs)))
    return [_result(job, target, basis, run, device) for run in runs]


def _result(
    job: Job, target: DenseTarget, basis: Eigenbasis, run: _Run, device: Backend
) -> Propagation:
    pulse, escape_lengths, scales, steps, stride = run
    energies = basis.energies
    rates = ionization_rates(basis, pulse, escape_lengths)
    with progress.timed(job.timings, "propagation"), device.dense_work(4 * energies.size):
        stepper = SplitOperator(device, basis, rates, pulse, steps)
        run_steps(stepper, steps, job.checkpoint)
        populations = np.abs(stepper.amplitudes) ** 2

    bound = energies < 0
    escaped = max(1 - float(populations.sum()), 0.0) if escape_lengths else 0.0
    notes = list(step_warnings(min(scales.fastest, energies.max()), stepper.step))
    spectrum = None
    if job.photoelectrons:
        highest = max(scales.fastest, 1.0)
        spectrum = from_levels(energies, populations, highest, job.window_width or _WINDOW_WIDTH)
        notes.append("A Gaussian basis has too few continuum states for a photoelectron spectrum.")
    notes += continuum_warnings(energies)

    settings: Settings = {
        "gauge": "length",
        "states": energies.size,
        "escape_lengths_bohr": escape_lengths,
        "time_step_au": stepper.step,
        "steps": steps,
    }
    traces = dense_traces(stepper, stride)
    return Propagation(
        pulse=pulse,
        ionization_energy=scales.binding,
        ionization_yield=escaped + float(populations[~bound].sum()),
        ground_population=float(populations[0]),
        populations={str(index): float(value) for index, value in enumerate(populations[bound])},
        times=traces.times,
        dipole=traces.dipole,
        velocity=traces.velocity,
        acceleration=traces.acceleration,
        norm=traces.norm,
        amplitude=traces.amplitude,
        photoelectrons=spectrum,
        recombination=None,
        settings=target.facts() | settings,
        backend=device.name,
        timings=job.timings,
        warnings=tuple(notes),
    )

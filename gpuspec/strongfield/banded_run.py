"""A target in splines or on a grid, from the plans of its pulses to their results."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from gpuspec import progress
from gpuspec.backend.cpu.lanes import WIDTH
from gpuspec.backend.interface import Backend
from gpuspec.backend.select import get_backend
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import InputError
from gpuspec.strongfield import cost, crank_nicolson
from gpuspec.strongfield.banded_results import results_of
from gpuspec.strongfield.batches import Batch, busiest, grouped, shared_out
from gpuspec.strongfield.checkpoints import run_steps, stored_version
from gpuspec.strongfield.equation import Equation, Outcome
from gpuspec.strongfield.frames import leading_sign
from gpuspec.strongfield.implicit_steps import ImplicitSteps, Share
from gpuspec.strongfield.job import Cost, Job
from gpuspec.strongfield.plan import Overrides, Plan, make_plan
from gpuspec.strongfield.results.propagation import Propagation
from gpuspec.strongfield.rules import GAUSS, MIDPOINT, Rule
from gpuspec.strongfield.targets import BandedTarget

_BINDING_TOLERANCE = 1e-3
"""Relative: how well the box must reproduce the initial state's energy."""
_FLOPS_PER_UNIT = 4600
_PULSES_FOR_A_GPU = 4 * WIDTH
"""It gives each pulse one block of threads, so `auto` leaves fewer to the CPU."""
_WORTH_TIMING = 2.0
"""Seconds. A shorter job does not wait for the machine's speed to be measured."""


def single_batches(job: Job, target: BandedTarget, given: Overrides) -> list[Batch]:
    """One for each pulse, with the plan that it would have alone."""
    linear = all(pulse.linear for pulse in job.pulses)
    planar = target if linear else target.in_plane()
    singles = []
    for index, pulse in enumerate(job.pulses):
        own = target if pulse.linear else planar
        singles.append(Batch(own, make_plan(pulse, own.start, job.photoelectrons, given), (index,)))
    if job.photoelectrons == "flux" and not target.central:
        raise InputError("The surface flux is for atoms. Use the window operator.")
    if job.photoelectrons and singles[0].size.coupled:
        raise InputError("Photoelectron spectra are for atoms, the 1D model and Gaussian bases.")
    return singles


def estimate(job: Job, batches: Sequence[Batch], threads: int) -> Cost:
    """Of batches that are shared out among these threads."""
    units = busiest(batches, threads)
    nbytes = 0.0
    for batch in batches:
        size, plan, pulses = batch.size, batch.plan, len(batch.indices)
        units += cost.setting_up(size, plan) + pulses * cost.spectrum(
            size, plan, job.photoelectrons
        )
        nbytes += cost.memory(size, plan, pulses)
    seconds = units * cost.USUAL_UNIT
    hopeless = seconds > 3600 * max(10 * job.max_hours, 1) or nbytes > job.max_gb * 1e9
    if seconds > min(_WORTH_TIMING, 360 * job.max_hours) and not hopeless:
        seconds = units * cost.unit_seconds()
    size, steps = batches[0].size, batches[0].plan.steps
    words = f"{size.rows:,.0f} x {size.channels:,} functions and {steps:,} steps"
    if len(job.pulses) > 1:
        words = f"up to {words} for each of {len(job.pulses):,} pulses"
    return Cost(seconds, nbytes, words)


def _device(job: Job, singles: Sequence[Batch], backend: str) -> Backend:
    flops = nbytes = 0.0
    if len(singles) >= _PULSES_FOR_A_GPU:
        flops = _FLOPS_PER_UNIT * sum(single.stepping for single in singles)
        nbytes = sum(cost.memory(single.size, single.plan, 1) for single in singles)
    return get_backend(backend, job.threads, flops, nbytes)


def equation_of(target: BandedTarget, plan: Plan, rule: Rule = GAUSS) -> Equation:
    """With the target's initial state as this box and basis hold it."""
    model, start = target.model(plan), target.start
    energies, states = model.bound[start.block]
    found = start.index < energies.size
    if not found or abs(energies[start.index] / start.binding + 1) > _BINDING_TOLERANCE:
        raise InputError(
            "This box and basis do not hold the initial state. Enlarge or refine them."
        )
    state = leading_sign(states[start.index]) * states[start.index]
    wave = np.zeros(model.shape)
    mixture = [1.0] if model.mixture is None else model.mixture
    for channels, amplitude in zip(model.blocks[start.block], mixture, strict=True):
        wave[:, channels] = amplitude * state
    return Equation(model, plan, wave, float(energies[start.index]), rule)


def planned(
    job: Job, target: BandedTarget, given: Overrides, backend: str
) -> tuple[Backend, list[Batch]]:
    """Where the pulses run, and one batch for each time loop."""
    singles = single_batches(job, target, given)
    device = _device(job, singles, backend)
    return device, shared_out(grouped(singles, given, device.drives_at_once), device.threads)


def run_banded(job: Job, target: BandedTarget, given: Overrides, backend: str) -> list[Propagation]:
    """The results' warnings are listed, but not yet issued."""
    device, batches = planned(job, target, given, backend)
    kind, rule = ImplicitSteps, GAUSS
    if stored_version(job.checkpoint) in crank_nicolson.VERSIONS and crank_nicolson.could_run(job):
        kind, rule = crank_nicolson.CrankNicolson, MIDPOINT
        batches = [Batch(target, crank_nicolson.plan_of(job, target.start, given), (0,))]
    job.require(estimate(job, batches, device.threads))

    equations: dict[tuple[bool, Plan], Equation] = {}
    shares = []
    with (
        progress.timed(job.timings, "bound states"),
        progress.task("Bound states"),
        blas_threads(1),
    ):
        for batch in batches:
            key = batch.size.planar, batch.plan
            if key not in equations:
                equations[key] = equation_of(batch.target, batch.plan, rule)
            shares.append(Share(equations[key], batch.indices))

    outcomes: dict[Equation, dict[int, Outcome]] = defaultdict(dict)
    results: dict[int, Propagation] = {}
    with device.active():
        with progress.timed(job.timings, "propagation"), blas_threads(1):
            stepper = kind(device, job.pulses, shares)
            run_steps(stepper, stepper.steps, job.checkpoint)
            for index, outcome in stepper.outcomes():
                outcomes[outcome.equation][index] = outcome
        for same in outcomes.values():
            results.update(
                zip(same, results_of(job, target, device, [*same.values()]), strict=True)
            )
    return [results[index] for index in range(len(job.pulses))]

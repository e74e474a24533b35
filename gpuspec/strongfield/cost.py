"""What a banded target's pulses will cost, in units that do not depend on the machine.

The unit is one renewal of one row of eight lanes in the CPU's time loop. A few steps of a small
model tell how long that takes here and now.
"""

import math
import time
from functools import cache

import numpy as np

from gpuspec.backend.cpu.lanes import WIDTH
from gpuspec.backend.cpu.time_loop import LaneLoop
from gpuspec.strongfield.atoms import CentralField
from gpuspec.strongfield.equation import Equation
from gpuspec.strongfield.plan import Plan
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.targets import Size

USUAL_UNIT = 1e-7
"""In seconds, where it has not been measured."""
_SET_UP = 60
"""For each row and l, with its bound states."""
_STEP_OVERHEAD = 0.8
"""Renewals' worth of a step's source, integrals and samples."""
_FIELD = 60
"""For each step of a pulse: its field, and its traces."""
_FACTOR_TRAFFIC = 0.035
"""The share of a renewal that goes to fetching one slot's factors."""


def _renewals(plan: Plan) -> float:
    """Of a block in a step, on average. Each gains a factor that the field's strength sets."""
    digits = 6 - math.log10(min(max(plan.peak_drive, 1e-3), 1)) if plan.absorber else 10.5
    if plan.gauge == "velocity":
        contraction = 0.25 * plan.peak_drive * math.sqrt(plan.step)
    else:
        contraction = 0.06 * plan.peak_drive * plan.rmax * plan.step
    gain = -2 * math.log10(min(max(contraction, 1e-12), 0.7))
    return 1 + 0.6 * digits / gain


def stepping(size: Size, plan: Plan, pulses: int) -> float:
    """Of one time loop on the CPU."""
    slots = WIDTH >> (pulses - 1).bit_length()
    blocks = 1 if size.channels <= slots else 2 * math.ceil(size.channels / 2 / slots)
    renewal = 1 - _FACTOR_TRAFFIC * (WIDTH - min(slots, size.channels))
    if size.coupled:  # each solve rotates the channels, there and back
        renewal += size.block / 24
    per_step = renewal * _renewals(plan) + _STEP_OVERHEAD
    if size.planar:  # a channel has six neighbours
        per_step *= 1.5
    # Factors that outgrow the caches take longer to fetch.
    slowing = min(1 + size.rows * min(size.channels, plan.l_max) / 150_000, 1.6)
    return plan.steps * (size.rows * blocks * per_step * slowing + _FIELD * pulses)


def setting_up(size: Size, plan: Plan) -> float:
    """Of one equation."""
    channels = (
        size.channels * math.sqrt(size.block) if size.coupled else min(size.channels, plan.l_max)
    )
    return _SET_UP * (size.rows * channels / 2 + 2500)


def spectrum(size: Size, plan: Plan, method: str | None) -> float:
    """Of one pulse's photoelectrons."""
    if method == "window":
        energies = plan.rmax * math.sqrt(plan.fastest)
        return energies * size.rows * size.channels * (2 + size.channels / 100)
    if method == "flux":
        energies = max(0.6 * plan.fastest * plan.duration, 400)
        times = 0.5 * plan.fastest * plan.duration + 200
        directions = (plan.l_max + 1) ** (1 + size.planar)
        return energies * times * directions * (0.05 + plan.l_max / 150)
    return 0.0


def memory(size: Size, plan: Plan, pulses: int) -> float:
    """In bytes, for one time loop and its results."""
    lanes = max(size.channels * pulses, WIDTH)
    nbytes = 250.0 * size.rows * lanes  # vectors, and their copies on the host
    nbytes += 2500.0 * size.rows * min(size.channels, 2 * plan.l_max)  # factors
    nbytes += 30.0 * size.rows * math.sqrt(plan.rmax) * size.channels * size.block  # bound states
    nbytes += 600.0 * plan.steps * pulses  # the field and the samples
    nbytes += 200.0 * (size.channels**2 if size.coupled else (plan.l_max + 1) ** 2)
    if plan.surface:
        nbytes += 130.0 * plan.steps / plan.stride * lanes
        nbytes += 15.0 * (plan.fastest * plan.duration) ** 2  # a phase for each energy and time
    return nbytes


@cache
def unit_seconds() -> float:
    """Measured once in a process, in some hundredths of a second."""
    pulse = Pulse(photon_energy=0.3, intensity=0.02, cycles=1)
    plan = Plan("velocity", rmax=120, spacing=0.6, l_max=31, absorber=40, fastest=2)
    plan = plan.lasting(pulse.duration, 0.4, stride=1)
    model = CentralField(lambda r: -1 / r, "H", "1s", "1s", 0).model(plan)
    rows, channels = np.indices(model.shape)
    wave = np.sin(0.3 * rows) * np.exp(-channels / 4) / model.shape[0]
    evolution = Equation(model, plan, wave, -0.5).evolution([pulse])
    loop = LaneLoop(evolution, evolution.at_rest(wave))
    loop.advance(2)  # compiles, and fills the caches

    before, started = loop.renewals, time.perf_counter()
    loop.advance(plan.steps)
    seconds = time.perf_counter() - started
    blocks = model.shape[1] / WIDTH
    renewals = loop.renewals - before + _STEP_OVERHEAD * blocks * (plan.steps - 2)
    return seconds / (renewals * model.shape[0])

"""The dipole and its derivatives in time, from a stepper's samples.

By Ehrenfest's theorem

    d<z>/dt = <p> + A <1>,      d²<z>/dt² = <-∂V/∂z> - E,

where A appears in the velocity gauge only.
"""

from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Complexes, Floats
from gpuspec.strongfield.equation import Outcome
from gpuspec.strongfield.pulses import AXES
from gpuspec.strongfield.split_operator import SplitOperator


@dataclass(frozen=True, eq=False)
class Traces:
    """Each is [time], in atomic units."""

    times: Floats
    dipole: Floats
    velocity: Floats
    acceleration: Floats
    norm: Floats
    amplitude: Complexes
    """Of the initial state, less its field-free phase."""


def _derivative(values: Floats, step: float) -> Floats:
    """That of the polynomial through the seven nearest values."""
    offsets, powers = np.arange(-3.0, 4.0)[:, None], np.arange(7)
    slopes = powers * offsets ** np.maximum(powers - 1, 0)
    stencils = slopes @ np.linalg.inv(offsets**powers) / step
    middle = np.correlate(values, stencils[3])
    return np.concatenate([stencils[:3] @ values[:7], middle, stencils[4:] @ values[-7:]])


def _force(outcome: Outcome, axis: int) -> Floats:
    if not outcome.equation.rule.rings:
        return outcome.samples.force[axis]
    impulse = np.cumsum(np.r_[0, outcome.integrals[:, 1 + axis]])
    return _derivative(impulse, outcome.times[1])


def banded_traces(outcome: Outcome) -> list[Traces]:
    """For each axis, from its operators. Without a force, the velocity is differentiated."""
    equation, pulse, samples, times = (
        outcome.equation,
        outcome.pulse,
        outcome.samples,
        outcome.times,
    )
    norm = samples.norm.copy()
    amplitude = samples.initial * np.exp(-1j * outcome.ponderomotive_phase)
    traces = []
    for index, axis in enumerate(equation.model.axes):
        velocity = samples.momentum[index].copy()
        if equation.plan.gauge == "velocity":
            velocity += pulse.vector_potential(times, AXES[index]) * norm
        if axis.force:
            # E has no factor of the norm, because absorbed electrons quiver on.
            acceleration = _force(outcome, index) - pulse.field(times, AXES[index])
        else:
            acceleration = _derivative(velocity, times[1])
        dipole = samples.dipole[index].copy()
        traces.append(Traces(times, dipole, velocity, acceleration, norm, amplitude))
    return traces


def dense_traces(stepper: SplitOperator, stride: int) -> Traces:
    """By differences of the dipole in the middle of each step. Every `stride`-th is kept."""
    norm, dipole, amplitude = stepper.arrays["samples"].T
    times = stepper.step * (np.arange(norm.size) + 0.5)
    velocity = _derivative(dipole.real, stepper.step)
    acceleration = _derivative(velocity, stepper.step)
    return Traces(
        times=times[::stride],
        dipole=dipole.real[::stride].copy(),
        velocity=velocity[::stride],
        acceleration=acceleration[::stride],
        norm=norm.real[::stride].copy(),
        amplitude=amplitude[::stride].copy(),
    )

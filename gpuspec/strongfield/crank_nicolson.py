"""Finishing the runs in checkpoints of versions 1 and 2, which took Crank-Nicolson steps.

Such a run goes on with its own rule and its own, shorter step, and is saved as version 2.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.strongfield.bands import Operator, apply
from gpuspec.strongfield.equation import Samples
from gpuspec.strongfield.factors import decouple
from gpuspec.strongfield.implicit_steps import ImplicitSteps
from gpuspec.strongfield.job import Job
from gpuspec.strongfield.plan import Overrides, Plan, make_plan, second_order_step, with_steps
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.scales import scales_of
from gpuspec.strongfield.start import Start
from gpuspec.strongfield.stepper import VERSION1_STRIDE, Trait, field_trait, steps_done

VERSIONS = 1, 2
_REACH = 3
"""They hold this many diagonals of a matrix between channels, to either side."""


def could_run(job: Job) -> bool:
    """Whether the releases that wrote those versions took such a job."""
    pulse, *more = job.pulses
    return not more and pulse.linear and len(pulse.colours) == 1 and job.photoelectrons != "flux"


def plan_of(job: Job, start: Start, given: Overrides) -> Plan:
    """As those releases made it."""
    (pulse,) = job.pulses
    plan = make_plan(pulse, start, job.photoelectrons, given)
    scales = scales_of(pulse, start.binding)
    energy = start.binding + (scales.fastest if job.photoelectrons else scales.returning)
    step = second_order_step(scales, energy)
    if plan.gauge == "length" and pulse.amplitude:
        at_turning_points = 2.5 * scales.quiver * pulse.amplitude
        at_wall = pulse.amplitude * plan.rmax
        step = min(second_order_step(scales, energy + at_turning_points), 0.6 / at_wall)
    return with_steps(plan, scales, step if given.time_step is None else given.time_step)


def _operator_trait(operator: Operator) -> Trait:
    parts = [np.zeros(0)]
    for band, matrix in operator:
        parts.append(band.ravel())
        parts += [np.diagonal(csr_array(matrix).toarray(), d) for d in range(-_REACH, _REACH + 1)]
    return Trait(np.concatenate(parts), 1e-8)


class CrankNicolson(ImplicitSteps):
    """One linear pulse, with the rule `MIDPOINT`. It is a `Version1Stepper`."""

    format_version = 2

    @property
    def pulse(self) -> Pulse:
        return self.pulses[0]

    @property
    def _drive(self) -> Floats:
        return self.evolutions[0].drives[0, :, 0, 0]

    @property
    def version1_signature(self) -> Floats:
        equation = self.shares[0].equation
        model, plan = equation.model, equation.plan
        strengths = -0.5j * plan.step * self._drive * (-1j if plan.gauge == "velocity" else 1)
        operators = [model.overlap, *equation.coupling, equation.absorber, *equation.observed]
        bands, _ = decouple(model, equation.field_free_part(plan.step / 2))
        sums = [
            np.abs(strengths).sum(),
            strengths[::VERSION1_STRIDE].sum().real,
            sum(np.abs(band).sum() for operator in operators for band, _ in operator),
            np.abs(bands).sum(),
        ]
        return np.array([equation.energy, *sums, plan.steps])

    @property
    def sampled(self) -> int:
        return self.done // self.evolutions[0].stride + 1 if self.done else 0

    def traits(self) -> dict[str, Trait]:
        equation, newer = self.shares[0].equation, super().traits()
        model, z = equation.model, equation.model.axes[0]
        return {
            "gauge": newer["gauge"],
            "time steps": newer["time steps"],
            "field": field_trait(self._drive),
            "basis": _operator_trait([*model.overlap, *z.dipole, *z.gradient]),
            "potential": _operator_trait(model.hamiltonian),
            "absorber": _operator_trait(equation.absorber),
            "initial state": newer["initial state"],
        }

    def snapshot(self) -> dict[str, Array]:
        """The state is [3, row, channel]: ψ, and two changes of it that only start an iteration."""
        reached, step = self.loops[0].progress(), self.shares[0].equation.plan.step
        state = np.zeros_like(reached.waves[0])
        state[0] = reached.waves[0, 0]
        initial, dipole, momentum, *others = Samples.of(reached.samples[0])
        return {
            "state": state,
            "counters": np.array([self.done, reached.integrals.real.sum() / step, 0]),
            "samples": np.vstack([initial, dipole, 1j * momentum, *others]).T,
        }

    def restore(self, snapshot: dict[str, Array]) -> None:
        evolution, step = self.evolutions[0], self.shares[0].equation.plan.step
        self.done = steps_done(snapshot)
        at_rest = evolution.at_rest(snapshot["state"][0])
        at_rest.integrals[0, 0, 0] = step * snapshot["counters"][1]
        reached = replace(at_rest, done=self.done, samples=snapshot["samples"][None])
        self.loops[0] = self.device.time_loop(evolution, reached)

    @property
    def arrays(self) -> dict[str, Array]:
        """The samples so far. Version 1 padded its state, which is here only for its shape."""
        (rows, channels), pad = self.evolutions[0].shape, self.evolutions[0].half + 1
        shape = 3, 2 * math.ceil(rows / 2) + 2 * pad, 2, 8 * math.ceil(channels / 8) + 8
        return self.snapshot() | {"state": np.zeros(shape)}

    def _unpadded(self, state: Floats) -> Complexes:
        (rows, channels), pad = self.evolutions[0].shape, self.evolutions[0].half + 1
        inside = state[:, pad : pad + rows, :, :channels]
        return inside[:, :, 0] + 1j * inside[:, :, 1]

    def adopt_version1(self, arrays: dict[str, Array]) -> bool:
        """Their initial state had either sign. The last samples of its amplitude tell which."""
        equation, waves = self.shares[0].equation, self._unpadded(arrays["state"])
        amplitude = np.vdot(apply(equation.model.overlap, equation.start), waves[0])
        row = steps_done(arrays) // equation.plan.stride
        before, last = arrays["samples"][row - 1, 0], arrays["samples"][row, 0]

        sign = np.sign((amplitude * last.conjugate()).real)
        change = max(abs(last - before), abs(sign * amplitude - last))
        if not change < abs(last) / 4:  # near a zero of the amplitude, it could be either
            return False
        self.restore(arrays | {"state": sign * waves})
        return True

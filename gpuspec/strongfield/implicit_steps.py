"""The `Stepper` of banded targets: several time loops side by side, each with some pulses.

Loops may have different numbers of steps. They advance in proportion, and count as the longest.
"""

import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gpuspec.backend.arrays import Array
from gpuspec.backend.evolution import Evolution, Progress, TimeLoop
from gpuspec.backend.interface import Backend
from gpuspec.errors import ConvergenceError, InputError
from gpuspec.strongfield.bands import Operator
from gpuspec.strongfield.equation import Equation, Outcome, Samples
from gpuspec.strongfield.plan import GAUGES
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.stepper import Trait, field_trait

_STORED = {"state": "waves", "integrals": "integrals", "samples": "samples", "probed": "probed"}
"""A checkpoint's names for the arrays of a `Progress`."""


class Share(NamedTuple):
    """The pulses of one loop."""

    equation: Equation
    indices: Sequence[int]


def _key(name: str, index: int) -> str:
    return f"{name} of pulse {index + 1}" if index else name


def _operator_trait(operator: Operator) -> Trait:
    """Each term's band, and the entries of its matrix between channels."""
    parts = [part for band, matrix in operator for part in (band.ravel(), csr_array(matrix).data)]
    return Trait(np.concatenate([np.zeros(0), *parts]), 1e-8)


@contextmanager
def _ctrl_c_deferred() -> Iterator[None]:
    """Until the end of the block. Only the main thread ever hears it."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    heard = []
    signal.signal(signal.SIGINT, lambda *arguments: heard.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if heard:
            handler(*heard[0])


class ImplicitSteps:
    """`shares` cover the pulses, the longest to run first."""

    format_version = 3

    def __init__(self, device: Backend, pulses: Sequence[Pulse], shares: Sequence[Share]) -> None:
        self.device = device
        self.pulses = pulses
        self.shares = shares
        self.steps = max(share.equation.plan.steps for share in shares)
        self.done = 0
        self.evolutions: list[Evolution] = []
        self.loops: list[TimeLoop] = []
        for equation, indices in shares:
            evolution = equation.evolution([pulses[index] for index in indices])
            self.evolutions.append(evolution)
            self.loops.append(device.time_loop(evolution, evolution.at_rest(equation.start)))

    def _own(self, share: int, steps: int) -> int:
        return steps * self.evolutions[share].steps // self.steps

    def _advance(self, share: int, stop: int) -> None:
        loop = self.loops[share]
        if not loop.advance(self._own(share, stop)):
            step = self.shares[share].equation.plan.step
            raise ConvergenceError(
                f"Step {loop.done + 1} did not converge: the field is too strong for a step of "
                f"{step:.3g}. Shorten it, or use the velocity gauge."
            )

    def advance(self, stop: int) -> None:
        """The loops change their waves in place, so Ctrl-C waits until all have counted theirs."""
        shares = range(len(self.loops))
        threads = min(self.device.threads, len(shares))
        with _ctrl_c_deferred():
            self.done = stop  # first, so that `restore` can tell if any loop fell short
            if threads == 1:
                for share in shares:
                    self._advance(share, stop)
            else:
                with ThreadPoolExecutor(threads) as pool:
                    list(pool.map(self._advance, shares, [stop] * len(shares)))

    def outcomes(self) -> Iterator[tuple[int, Outcome]]:
        """After the last step, for each pulse with its index."""
        for (equation, indices), evolution, loop in zip(
            self.shares, self.evolutions, self.loops, strict=True
        ):
            reached = loop.progress()
            for lane, index in enumerate(indices):
                pulse = self.pulses[index]
                idle = evolution.steps - equation.own_steps(pulse)
                sampled = np.s_[lane, idle // evolution.stride :]
                outcome = Outcome(
                    equation=equation,
                    pulse=pulse,
                    drive=evolution.drives[lane, idle:],
                    wave=reached.waves[lane, 0],
                    integrals=reached.integrals[sampled].real,
                    samples=Samples.of(reached.samples[sampled]),
                    probed=reached.probed[sampled],
                )
                yield index, outcome

    def traits(self) -> dict[str, Trait]:
        traits = {"number of pulses": Trait(np.array(len(self.pulses)), 0)}
        for (equation, indices), evolution in zip(self.shares, self.evolutions, strict=True):
            model, plan = equation.model, equation.plan
            z = model.axes[0]
            shared = {
                "basis": _operator_trait([*model.overlap, *z.dipole, *z.gradient]),
                "potential": _operator_trait(model.hamiltonian),
                "absorber": _operator_trait(equation.absorber),
                "surface": Trait(evolution.probes, 1e-8),
                "initial state": Trait(equation.start, 1e-7),
            }
            for index, drive in zip(indices, evolution.drives, strict=True):
                own = {
                    "gauge": Trait(np.array(GAUGES.index(plan.gauge)), 0),
                    "time steps": Trait(np.array([plan.step, plan.steps, plan.stride]), 1e-12),
                    "field": field_trait(drive),
                }
                traits |= {_key(name, index): trait for name, trait in (own | shared).items()}
        return traits

    def snapshot(self) -> dict[str, Array]:
        """By pulse, so that another number of threads can resume it."""
        arrays = {"counters": np.array([self.done])}
        for share, loop in zip(self.shares, self.loops, strict=True):
            reached = loop.progress()
            for lane, index in enumerate(share.indices):
                arrays[_key("steps", index)] = np.array(reached.done)
                for name, field in _STORED.items():
                    arrays[_key(name, index)] = getattr(reached, field)[lane]
        return arrays

    def restore(self, snapshot: dict[str, Array]) -> None:
        self.done = int(snapshot["counters"][0])
        for place, (share, evolution) in enumerate(zip(self.shares, self.evolutions, strict=True)):
            done = self._own(place, self.done)
            if any(snapshot[_key("steps", index)] != done for index in share.indices):
                raise InputError(
                    "The checkpoint is of a run that failed in the middle of a step, and cannot "
                    "be resumed. Remove it."
                )
            arrays = {
                field: np.array([snapshot[_key(name, index)] for index in share.indices])
                for name, field in _STORED.items()
            }
            del self.loops[place]  # so that a device need not hold both
            self.loops.insert(place, self.device.time_loop(evolution, Progress(done, **arrays)))

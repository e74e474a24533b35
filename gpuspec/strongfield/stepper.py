"""What the time loop and its checkpoints need of a propagator."""

import time
from collections.abc import Iterator
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.strongfield.pulses import Pulse

BATCH_SECONDS = 0.15
VERSION1_STRIDE = 97
"""Checkpoints of version 1 hold a sum of the field at steps this far apart."""


class Trait(NamedTuple):
    """Numbers that define a part of a job, and that only rounding changes between machines."""

    values: Array
    tolerance: float
    """Relative to each value plus `scale`."""
    scale: float = 1.0

    def matches(self, stored: Array) -> bool:
        if stored.shape != np.shape(self.values):
            return False
        allowed = self.tolerance * (self.scale + np.abs(self.values))
        return bool(np.all(np.abs(stored - self.values) <= allowed))


def field_trait(drive: Floats) -> Trait:
    """From the field or the vector potential [step]."""
    return Trait(drive, 1e-10, float(np.abs(drive).max()))


def steps_done(arrays: dict[str, Array]) -> int:
    """By the `arrays` of a stepper."""
    return int(arrays["counters"][0])


class Stepper(Protocol):
    format_version: int
    """Of the checkpoints that it writes."""

    @property
    def done(self) -> int:
        """How many steps have been taken."""

    def advance(self, stop: int) -> None:
        """Take steps until `stop` are done."""

    def traits(self) -> dict[str, Trait]:
        """The whole equation that is solved, and its initial state."""

    def snapshot(self) -> dict[str, Array]:
        """All that changes, in a form that no eigensolver's choices and no memory layout enter.

        It has a "state", "samples", and "counters" that start with the steps done.
        """

    def restore(self, snapshot: dict[str, Array]) -> None:
        """The inverse of `snapshot`."""


@runtime_checkable
class Version1Stepper(Stepper, Protocol):
    """One that can resume checkpoints of version 1."""

    @property
    def pulse(self) -> Pulse: ...

    @property
    def arrays(self) -> dict[str, Array]:
        """The snapshot, as version 1 laid it out."""

    @property
    def version1_signature(self) -> Floats:
        """The few sums by which it told jobs apart."""

    @property
    def sampled(self) -> int:
        """How many rows of the samples are filled. Column 1 is the dipole."""

    def adopt_version1(self, arrays: dict[str, Array]) -> bool:
        """Take over another run's `arrays`, if its traces show that they mean the same here."""


def batches(stepper: Stepper, stop: int) -> Iterator[int]:
    """Advance to `stop`, yielding the size of each batch: short enough for a bar and for Ctrl-C."""
    size = 1
    while (first := stepper.done) < stop:
        started = time.monotonic()
        stepper.advance(min(first + size, stop))
        if time.monotonic() - started < BATCH_SECONDS:
            size *= 2
        yield stepper.done - first

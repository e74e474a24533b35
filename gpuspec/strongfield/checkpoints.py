"""The time loop, with checkpoints from which it resumes to the same result."""

import time
import zipfile
from pathlib import Path
from typing import Protocol

import numpy as np

from gpuspec import progress
from gpuspec.atomic_files import PathLike, replacing
from gpuspec.backend.arrays import Array, Floats
from gpuspec.errors import InputError

FORMAT_VERSION = 1
INTERVAL = 20.0
"""Seconds between checkpoints."""


class Unasked(str):
    """A path that nobody asked for: it is written only once a run is long."""


class Stepper(Protocol):
    arrays: dict[str, Array]
    signature: Floats
    """Some numbers that tell one job from another."""

    @property
    def done(self) -> int: ...
    def advance(self, stop: int) -> None: ...


def _save(stepper: Stepper, path: PathLike) -> None:
    arrays: dict[str, Array] = stepper.arrays | {
        "format_version": FORMAT_VERSION,
        "signature": stepper.signature,
    }
    try:
        with replacing(path) as target, target.open("wb") as file:
            np.savez(file, **arrays)
    except (OSError, InputError) as error:
        progress.note(f"No checkpoint was written, and the run goes on. {error}")


def _restore(stepper: Stepper, path: PathLike) -> None:
    try:
        with np.load(path, allow_pickle=False) as file:
            saved = dict(file)
        version, signature = saved["format_version"], saved["signature"]
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path} is not a checkpoint. Remove it, or name another file.") from None
    if version > FORMAT_VERSION:
        raise InputError(f"The checkpoint {path} is from a newer gpuspec. Upgrade, or remove it.")
    ours = stepper.arrays | {"signature": stepper.signature}
    alike = all(name in saved and saved[name].shape == array.shape for name, array in ours.items())
    if not alike or not np.allclose(signature, stepper.signature, rtol=1e-8, atol=1e-13):
        raise InputError(
            f"The checkpoint {path} belongs to another job. Remove it, or name another."
        )
    for name, array in stepper.arrays.items():
        array[...] = saved[name]


def run_steps(stepper: Stepper, steps: int, checkpoint: PathLike | None) -> None:
    """Take all steps, in batches short enough for a progress bar and for Ctrl-C."""
    if checkpoint is not None and Path(checkpoint).expanduser().exists():
        _restore(stepper, Path(checkpoint).expanduser())
        progress.note(f"Resuming from {checkpoint} at step {stepper.done:,} of {steps:,}.")
    batch, saved = 1, time.monotonic()
    quiet_until = saved + INTERVAL / 4 * isinstance(checkpoint, Unasked)
    with progress.task("Time steps", steps) as advance:
        advance(stepper.done)
        try:
            while (first := stepper.done) < steps:
                started = time.monotonic()
                stepper.advance(min(first + batch, steps))
                advance(stepper.done - first)
                batch *= 2 if time.monotonic() - started < 0.15 else 1
                if checkpoint is not None and time.monotonic() - saved > INTERVAL:
                    _save(stepper, checkpoint)
                    saved = time.monotonic()
        finally:
            if checkpoint is not None and time.monotonic() >= quiet_until:
                _save(stepper, checkpoint)

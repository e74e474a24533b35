"""The time loop, with checkpoints from which it resumes to the same result.

A checkpoint is a .npz archive of its `format_version`, the stepper's snapshot, and each of the
stepper's traits as "job/NAME". It is resumed only if every trait matches.
"""

import time
from pathlib import Path

import numpy as np

from gpuspec import progress
from gpuspec.atomic_files import PathLike, replacing
from gpuspec.backend.arrays import Array
from gpuspec.errors import InputError
from gpuspec.strongfield import checkpoints_v1
from gpuspec.strongfield.stepper import Stepper, Version1Stepper, batches

FORMAT_VERSION = 3
INTERVAL = 20.0
"""Seconds between checkpoints."""
_REMEDY = "Remove it, or name another file."


class Unasked(str):
    """A path that nobody asked for: it is written only once a run is long."""


def _save(stepper: Stepper, path: PathLike) -> None:
    arrays = stepper.snapshot() | {"format_version": np.array(stepper.format_version)}
    for name, trait in stepper.traits().items():
        arrays[f"job/{name}"] = trait.values
    try:
        with replacing(path) as target, target.open("wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]  # none is `allow_pickle`
    except (OSError, InputError) as error:
        progress.note(f"No checkpoint was written, and the run goes on. {error}")


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is not a checkpoint, or it is damaged. {_REMEDY}")


def _foreign(path: Path, reason: str) -> InputError:
    return InputError(f"The checkpoint {path} belongs to another job: {reason}. {_REMEDY}")


def _read(path: Path) -> tuple[int, dict[str, Array]]:
    """The format's version and the arrays, all of which hold finite numbers."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            saved = dict(archive)
            intact = archive.zip.testzip() is None
        version = int(saved["format_version"].item())
    except PermissionError:
        raise InputError(f"Cannot read {path}: permission denied. {_REMEDY}") from None
    except Exception:  # zipfile and NumPy meet damaged bytes with a dozen kinds of error
        raise _damaged(path) from None
    if version > FORMAT_VERSION:
        raise InputError(f"The checkpoint {path} is from a newer gpuspec. Upgrade, or remove it.")
    needed = {"state", "counters", "samples", "signature" if version == 1 else "job/field"}
    if not intact or version < 1 or not needed <= saved.keys():
        raise _damaged(path)
    for array in map(np.asarray, saved.values()):
        if array.dtype.kind not in "ifc" or not np.isfinite(array).all():
            raise _damaged(path)
    return version, saved


def stored_version(checkpoint: PathLike | None) -> int | None:
    """The format's version, if there is such a file."""
    if checkpoint is None or not Path(checkpoint).expanduser().exists():
        return None
    version, _ = _read(Path(checkpoint).expanduser())
    return version


def _restore(stepper: Stepper, steps: int, path: Path) -> None:
    version, saved = _read(path)
    counters = saved["counters"].real
    if counters.ndim != 1 or not counters.size or counters[0] < 0:
        raise _damaged(path)
    done = int(counters[0])
    if version == 1:
        if not isinstance(stepper, Version1Stepper):
            raise _foreign(path, "it is of one linear colour")
        if done > steps or not checkpoints_v1.resume(stepper, saved, done):
            raise _foreign(path, "its traces are not those of this one")
        return
    for name, trait in stepper.traits().items():
        if f"job/{name}" not in saved or not trait.matches(saved[f"job/{name}"]):
            raise _foreign(path, f"the two differ in their {name}")
    if done > steps:
        raise _damaged(path)
    for name, array in stepper.snapshot().items():
        if name not in saved or (saved[name].shape, saved[name].dtype) != (
            array.shape,
            array.dtype,
        ):
            raise _damaged(path)
    stepper.restore(saved)


def run_steps(stepper: Stepper, steps: int, checkpoint: PathLike | None) -> None:
    """Take all steps, from the checkpoint if there is one. A refused one is left as it is."""
    if checkpoint is not None and Path(checkpoint).expanduser().exists():
        _restore(stepper, steps, Path(checkpoint).expanduser())
        progress.note(f"Resuming from {checkpoint} at step {stepper.done:,} of {steps:,}.")
    saved = time.monotonic()
    quiet_until = saved + INTERVAL / 4 if isinstance(checkpoint, Unasked) else saved
    with progress.task("Time steps", steps) as advance:
        advance(stepper.done)
        try:
            for count in batches(stepper, steps):
                advance(count)
                if checkpoint is not None and time.monotonic() - saved > INTERVAL:
                    _save(stepper, checkpoint)
                    saved = time.monotonic()
        finally:
            if checkpoint is not None and time.monotonic() >= quiet_until:
                _save(stepper, checkpoint)

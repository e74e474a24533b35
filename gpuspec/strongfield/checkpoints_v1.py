"""Checkpoints of format version 1, which say too little about their job.

They hold a few sums that miss the field's sign and which of two degenerate states was the initial
one, and a state that depends on eigenvectors' signs. Their traces make up for it: the first steps
are taken again and must give the same traces, and the state must fit the last ones.
"""

import numpy as np

from gpuspec import progress
from gpuspec.backend.arrays import Array
from gpuspec.strongfield.stepper import Version1Stepper, batches

OPENING = 1000
"""The fewest steps that are taken again."""
CLEAR_RESPONSE = 1e-4
"""In bohr. The opening goes on until the field has moved the dipole this far."""
_COMPARED = 3
"""The first columns of the samples. They include the dipole and the initial state's amplitude."""


def _response(stepper: Version1Stepper) -> float:
    dipole = stepper.arrays["samples"][: stepper.sampled, 1].real
    return float(np.ptp(dipole)) if dipole.size else 0.0


def _same_traces(stepper: Version1Stepper, stored: Array) -> bool:
    """Whether they start alike, and change alike to a small part of the change."""
    filled = np.s_[: stepper.sampled, :_COMPARED]
    ours = stepper.arrays["samples"][filled]
    difference = stored[filled] - ours
    allowed = 1e-9 + 1e-5 * np.abs(ours - ours[0]).max()
    drift = np.abs(difference - difference[0]).max()
    return bool(np.abs(difference[0]).max() < 1e-5 and drift < allowed)


def _replays(stepper: Version1Stepper, stored: Array, stop: int) -> bool:
    """Take the steps up to `stop` again, while they give the stored samples."""
    with progress.task("Checking the checkpoint", stop - stepper.done) as advance:
        for count in batches(stepper, stop):
            advance(count)
            if not _same_traces(stepper, stored):
                return False
    return True


def resume(stepper: Version1Stepper, saved: dict[str, Array], done: int) -> bool:
    """Bring the stepper to step `done` of the saved run. False if that run is of another job."""
    ours = stepper.arrays | {"signature": stepper.version1_signature}
    if any(saved[name].shape != array.shape for name, array in ours.items()):
        return False
    if not np.allclose(saved["signature"], ours["signature"], rtol=1e-8, atol=1e-13):
        return False
    stop = OPENING
    while stepper.done < done and _response(stepper) < CLEAR_RESPONSE:
        if not _replays(stepper, saved["samples"], min(stop, done)):
            return False
        stop *= 2
    if stepper.done == done:
        return True
    # The opening fixes the rest of a built-in pulse, but not of the caller's own field.
    if stepper.pulse.envelope != "custom" and stepper.adopt_version1(saved):
        return True
    progress.note("This older checkpoint can be checked only by taking all its steps again.")
    return _replays(stepper, saved["samples"], done)

"""What results must satisfy, for telling damage where a store has no checksum, as in version 1.

Zeros, stray bytes and another chunk's data break these rules. A small change to a value may not.
"""

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.declarations.common import TOTAL_ENERGY
from gpuspec.observables.results.resonances import FANO_Q, PEAK, POSITION, WIDTH
from gpuspec.observables.results.spectrum import BETA, CROSS_SECTION, DELAY, PARTIAL
from gpuspec.scan.spectra.variables import THRESHOLD, resonance_variable

SMALLEST, LARGEST = 1e-100, 1e40
"""No result lies outside, and three quarters of all bit patterns do."""


def _ordinary(values: Floats) -> bool:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return bool(np.all((sizes > SMALLEST) & (sizes < LARGEST)))


def plausible_case(values: dict[str, Floats], shells: list[int], window: list[float]) -> bool:
    """Of a case's numbers, by variable. `shells` are its atom's, and `window` is in eV."""
    if not all(map(_ordinary, values.values())):
        return False
    thresholds = values[THRESHOLD.name]
    bound = values[TOTAL_ENERGY.name][0] < 0 and np.all(thresholds[shells] > 0)
    if not bound or not np.isnan(np.delete(thresholds, shells)).all():
        return False
    return resonance_variable(POSITION) not in values or _plausible_resonances(values, window)


def _plausible_resonances(values: dict[str, Floats], window: list[float]) -> bool:
    energies, widths, shapes, peaks = (
        values[resonance_variable(quantity)] for quantity in (POSITION, WIDTH, FANO_Q, PEAK)
    )
    found = ~np.isnan(energies)
    low, high = window
    near_the_window = np.all((energies[found] > 0.5 * low) & (energies[found] < 2 * high))
    others_are_blank = np.isnan([widths[~found], shapes[~found], peaks[~found]]).all()
    complete = not np.isnan(widths[found]).any() and np.all(shapes[found] != 0)
    return bool(near_the_window and others_are_blank and complete)


def plausible_spectra(values: dict[str, Floats]) -> bool:
    """Of one chunk's arrays [file, energy], by variable, without the padding."""
    if not all(map(_ordinary, values.values())):
        return False
    total, partial = values[CROSS_SECTION.name][0], values[PARTIAL.name]
    adds_up = np.allclose(partial.sum(axis=0), total, rtol=1e-9, atol=0, equal_nan=True)
    if not adds_up or np.isnan(total).all() or np.any(partial < 0):
        return False
    if BETA.name not in values:
        return True
    shells = zip(partial > 0, values[BETA.name], values[DELAY.name], strict=True)
    for emitting, beta, delay in shells:
        # A closed shell has NaN for both, and an open one has -1 <= β <= 2.
        if np.any(np.abs(beta - 0.5) > 1.5 + 1e-6) or np.all(beta == 0) or np.all(delay == 0):
            return False
        if emitting.any() and np.isnan(beta).all():
            return False
    return True

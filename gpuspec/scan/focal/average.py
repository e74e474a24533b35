"""`focal_average`: its arguments, and the doubts about its result."""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from gpuspec import checks
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError, warn
from gpuspec.scan.focal.result import FocalAverage
from gpuspec.scan.focal.series import IntensitySeries, from_dataset, from_results
from gpuspec.scan.store import Scan
from gpuspec.strongfield.focus import FEWEST_INTENSITIES, GEOMETRIES, FocalSum, focal_sum
from gpuspec.strongfield.results.propagation import Propagation
from gpuspec.units import W_cm2

if TYPE_CHECKING:
    from xarray import Dataset

MOST_LEFT_OUT = 0.01
MOST_UNRESOLVED = 0.05
_ROUNDING = 1e-9


def _series(
    results: "Sequence[Propagation] | Scan | Dataset", colour: int | None
) -> IntensitySeries:
    if isinstance(results, Scan):
        return from_dataset(results.dataset(), colour)
    if isinstance(results, Sequence):
        if results and all(isinstance(result, Propagation) for result in results):
            return from_results(results, colour)
    elif hasattr(results, "data_vars"):
        return from_dataset(results, colour)
    raise InputError("A focal average needs a list of results of `propagate`, or a scan of pulses.")


def _peak(given: float | None, intensities: Floats) -> float:
    """For rising intensities."""
    if np.unique(intensities).size < max(intensities.size, FEWEST_INTENSITIES):
        raise InputError(
            f"A focal average needs {FEWEST_INTENSITIES} or more positive intensities, each once."
        )
    lowest, highest = intensities[[FEWEST_INTENSITIES - 1, -1]]
    peak = highest if given is None else checks.positive("peak_intensity", given)
    if not lowest * (1 - _ROUNDING) <= peak <= highest * (1 + _ROUNDING):
        remark = " In Python it is in atomic units: multiply by units.W_cm2." if peak > 1e9 else ""
        raise InputError(
            f"The peak intensity must be from {lowest / W_cm2:.6g} to {highest / W_cm2:.6g} W/cm2, "
            f"the third lowest and the highest of the results, not {peak / W_cm2:.6g}.{remark}"
        )
    return float(min(peak, highest))


def _doubts(name: str, summed: FocalSum, geometry: str) -> Iterator[str]:
    if math.isinf(summed.left_out):
        remedy = " One photon needs the geometry 2d." if geometry == "3d" else ""
        yield (
            f"The {name} falls too slowly at the lowest intensity for its sum over the focus to "
            f"converge, so the sum depends on where the grid ends.{remedy} If it is saturated "
            "there, add lower intensities. If it has reached a floor, leave out the lowest."
        )
    elif summed.left_out > MOST_LEFT_OUT:
        yield (
            f"Intensities below the lowest would add about {summed.left_out:.0%} to the {name}. "
            "Add lower ones."
        )
    if summed.unresolved > MOST_UNRESOLVED:
        yield (
            f"The intensities are too far apart: without every other one, the {name} changes by "
            f"{summed.unresolved:.0%}. Add more of them."
        )


def focal_average(
    results: "Sequence[Propagation] | Scan | Dataset",
    peak_intensity: float | None = None,
    *,
    geometry: str = "3d",
    colour: int | None = None,
) -> FocalAverage:
    """The yield and the photoelectron spectra, summed over a Gaussian focus.

    `results` are at several intensities: a list from `propagate`, a scan of pulses, or a selection
    from its dataset. `peak_intensity` is in atomic units, and by default the highest of them. The
    `geometry` "3d" is the whole focus, and "2d" a thin target at its waist.

    Of several colours, the one whose intensity varies is focused, with any that keep their share
    of it. The others are uniform. `colour`, from 1, chooses if more than one varies.

    Harmonics are left out: their fields add, with phases that depend on the medium.
    """
    geometry = checks.choice("geometry", geometry, GEOMETRIES)
    series = _series(results, None if colour is None else checks.integer("colour", colour, 1))
    order = np.argsort(series.intensities)
    order = order[series.intensities[order] > 0]
    intensities = series.intensities[order]
    peak = _peak(peak_intensity, intensities)
    cases = series.yields[0].size
    if not np.isfinite(series.yields).all():
        raise InputError("Some of these yields are not finite. Leave those results out.")

    def summed(signals: Floats) -> FocalSum:
        """A pulse has no electrons past the energies that it was followed to."""
        by_case = np.nan_to_num(signals[order]).reshape(order.size, cases, -1)
        return focal_sum(intensities, by_case, peak, geometry)

    sums = {"yield": summed(series.yields)}
    density = angular = None
    if series.density is not None:
        sums["spectrum"] = summed(series.density)
        density = sums["spectrum"].values.reshape(series.density.shape[1:])
    if series.angular is not None:
        angular = summed(series.angular).values.reshape(series.angular.shape[1:])

    doubts = [doubt for name, each in sums.items() for doubt in _doubts(name, each, geometry)]
    if series.by_window:
        doubts.append(
            "The window operator's floor from the initial state is the same at any intensity, so "
            "the outer focus magnifies it. Prefer the surface flux."
        )
    return FocalAverage(
        peak_intensity=peak,
        geometry=geometry,
        coordinates=series.coordinates,
        ionization_yield=sums["yield"].values.reshape(series.yields.shape[1:])[()],
        energies=series.energies,
        density=density,
        angles=series.angles,
        angular=angular,
        left_out=max(each.left_out for each in sums.values()),
        unresolved=max(each.unresolved for each in sums.values()),
        warnings=warn([*series.warnings, *doubts]),
    )

"""The sum of a single atom's signal over a Gaussian focus.

A beam of waist w and Rayleigh range z_R has I = I₀ exp(-2ρ²/w(z)²) / (1 + z²/z_R²). With x = I/I₀,
a signal P(I) sums to ∫ P(x I₀) g(x) dx from 0 to 1, where

    g = (1 + 2x) √(1 - x) / (3 x^(5/2))    over the whole focus, in units of π w² z_R,
    g = 1 / (2x)                           over a thin target at the waist, in units of π w².

The first is -dV/dx for the volume V = 4ξ/3 + 2ξ³/9 - (4/3) arctan ξ above x, with ξ² = 1/x - 1.
With x = exp(-u²) both integrands are smooth in u, and Gauss's rule takes them.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.radial.quadrature import composite_rule

GEOMETRIES = "3d", "2d"
FEWEST_INTENSITIES = 3
_CONVERGENT_SLOPE = {"3d": 1.5, "2d": 0.0}
"""The sum of Iⁿ is finite for a higher n."""
_CELL = 0.1
"""The most that a cell spans of u."""
_NODES = 8
_FAINTEST = 1e-150
"""Where a zero stands in the logarithm, relative to the same signal's largest value."""


def _rule(logarithms: Floats, geometry: str) -> tuple[Floats, Floats]:
    """Nodes in ln x and their weights, from the lowest of the rising `logarithms` up to 0."""
    knots = np.sqrt(-logarithms[logarithms < 0])
    edges = np.unique(np.r_[knots, np.arange(0, knots[0], _CELL)])
    u, weights = (part.ravel() for part in composite_rule(edges, _NODES))
    x = np.exp(-(u**2))
    if geometry == "3d":
        density = (1 + 2 * x) * np.sqrt(-np.expm1(-(u**2))) / (3 * x**2.5)
    else:
        density = 1 / (2 * x)
    return -(u**2), weights * density * 2 * u * x


def _integral(logarithms: Floats, signals: Floats, geometry: str) -> Floats:
    """[signal] from `signals` [intensity, signal] at the rising ln x.

    ln P is a monotone cubic in ln I between them, which is exact for any power law.
    """
    from scipy.interpolate import PchipInterpolator

    largest = signals.max(axis=0)
    relative = signals / np.where(largest > 0, largest, 1)
    curve = PchipInterpolator(logarithms, np.log(np.maximum(relative, _FAINTEST)))
    total = np.zeros(largest.shape)
    for node, weight in zip(*_rule(logarithms, geometry), strict=True):
        total += weight * np.exp(curve(node))
    return total * np.maximum(largest, 0)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.zeros(part.shape), where=whole > 0)


def _below(logarithms: Floats, signals: Floats, geometry: str) -> Floats:
    """[series] what lies below the lowest intensity, if its power law goes on. It may be infinite.

    The bound √(1 - x) (1 + 2x) < 1 + 3x/2 makes it a sum of powers.
    """
    lowest, following = signals[:2]
    x = math.exp(logarithms[0])
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = np.log(following / lowest) / (logarithms[1] - logarithms[0])
        if geometry == "3d":
            volume = (1 / (slope - 1.5) + 1.5 * x / (slope - 0.5)) / (3 * x**1.5)
        else:
            volume = 1 / (2 * slope)
        rest = np.where(slope > _CONVERGENT_SLOPE[geometry], lowest * volume, np.inf)
    return np.where(lowest > 0, rest, 0.0)


@dataclass(frozen=True, eq=False)
class FocalSum:
    values: Floats
    """[series, point]."""
    left_out: float
    """What lower intensities would add, as a share of a series' sum over its points: the most."""
    unresolved: float
    """Likewise, the change if every other intensity is dropped."""


def focal_sum(intensities: Floats, signals: Floats, peak: float, geometry: str) -> FocalSum:
    """Of `signals` [intensity, series, point] at rising `intensities` that enclose the `peak`."""
    logarithms = np.log(intensities / peak)

    def integral(chosen: list[int]) -> Floats:
        flat = signals[chosen].reshape(len(chosen), -1)
        return _integral(logarithms[chosen], flat, geometry).reshape(signals.shape[1:])

    values = integral(list(range(intensities.size)))
    totals = values.sum(axis=1)
    # The first intensity at or past the peak stays, and so does the lowest.
    last = min(int(np.searchsorted(logarithms, 0)), intensities.size - 1)
    coarse = integral(sorted({0, *range(last % 2, intensities.size, 2)}))
    unresolved = _share(np.abs(coarse - values).sum(axis=1), totals)
    left_out = _share(_below(logarithms, signals.sum(axis=2), geometry), totals)
    return FocalSum(values, float(left_out.max()), float(unresolved.max()))

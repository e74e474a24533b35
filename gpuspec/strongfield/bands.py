"""Operators that are sums of products of a radial band and a matrix between channels.

A band is [row, 2 half + 1], and holds the entry (i, i + d) at [i, half + d].
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gpuspec.backend.arrays import Array, Floats
from gpuspec.radial.splines import Splines, local_values

Operator: TypeAlias = Sequence[tuple[Floats, Array]]
"""Each term is a band and a matrix [channel, channel], which may be sparse."""

_SYMMETRIC, _ANTISYMMETRIC = 1, -1


class RadialBands:
    """Bands of the splines `kept`, scaled so that ∫ B² measure = 1.

    A function f is a constant, or its values at the splines' nodes.
    """

    def __init__(self, splines: Splines, kept: slice, measure: Floats | float = 1.0) -> None:
        self.splines = splines
        self.kept = kept
        self.scales = self._integrals(measure)[0] ** -0.5

    def _integrals(
        self, function: Floats | float, left_slope: bool = False, right_slope: bool = False
    ) -> Floats:
        """[d, i] the entries (i, i + d), unscaled."""
        return self.splines.bands(np.asarray(function), left_slope, right_slope)[:, self.kept]

    def _band(self, upper: Floats, symmetry: int) -> Floats:
        size = self.scales.size
        half = len(upper) - 1
        band = np.zeros((size, 2 * half + 1))
        for d in range(min(half + 1, size)):
            diagonal = upper[d, : size - d] * self.scales[: size - d] * self.scales[d:]
            band[d:, half - d] = symmetry * diagonal
            band[: size - d, half + d] = diagonal
        return band

    def _with_one_slope(self, function: Floats | float, symmetry: int) -> Floats:
        right = self._integrals(function, right_slope=True)
        left = self._integrals(function, left_slope=True)
        return self._band((right + symmetry * left) / 2, symmetry)

    def probes(self, radius: float) -> Floats:
        """[2, row] the functions and their slopes at a radius."""
        order = self.splines.order
        (cell,), values, slopes = local_values(self.splines.edges, order, np.array([radius]))
        probes = np.zeros((2, self.splines.size))
        probes[:, cell : cell + order] = values[0], slopes[0]
        return probes[:, self.kept] * self.scales

    def product(self, function: Floats | float) -> Floats:
        """∫ B f B."""
        return self._band(self._integrals(function), _SYMMETRIC)

    def stiffness(self, function: Floats | float) -> Floats:
        """∫ B' f B'."""
        upper = self._integrals(function, left_slope=True, right_slope=True)
        return self._band(upper, _SYMMETRIC)

    def slope(self, function: Floats | float) -> Floats:
        """∫ f (B B' - B' B)/2."""
        return self._with_one_slope(function, _ANTISYMMETRIC)

    def force(self, potential: Floats) -> Floats:
        """∫ B (-V') B, as ∫ V (B B' + B' B) after integrating by parts."""
        return self._with_one_slope(2 * potential, _SYMMETRIC)


def diagonal_span(size: int, d: int) -> tuple[slice, slice]:
    """The rows and the columns of the entries (i, i + d) of a square matrix."""
    return slice(max(-d, 0), size - max(d, 0)), slice(max(d, 0), size + min(d, 0))


def dense(band: Floats) -> Floats:
    """[row, row] the band's matrix."""
    size, width = band.shape
    half = width // 2
    rows = np.arange(size)[:, None]
    padded = np.zeros((size, size + 2 * half))
    padded[rows, rows + np.arange(width)] = band
    return padded[:, half : half + size]


def band_times(band: Floats, wave: Array) -> Array:
    """The band's matrix on waves [..., row, channel]."""
    size, width = band.shape
    padded = np.zeros((*wave.shape[:-2], size + width - 1, wave.shape[-1]), wave.dtype)
    padded[..., width // 2 : width // 2 + size, :] = wave
    neighbours = sliding_window_view(padded, width, axis=-2)  # [..., row, channel, diagonal]
    return (neighbours @ band[:, :, None])[..., 0]


def apply(operator: Operator, wave: Array) -> Array:
    """The operator on waves [..., row, channel]."""
    images = (band_times(band, wave @ matrix.T) for band, matrix in operator)
    return sum(images, start=np.zeros_like(wave))


def expectation(operator: Operator, wave: Array) -> float:
    """<ψ|operator|ψ> of a Hermitian operator, for ψ [row, channel]."""
    return float(np.vdot(wave, apply(operator, wave)).real)


def scaled(factor: complex, operator: Operator) -> Operator:
    """The operator times a number."""
    return [(band, factor * matrix) for band, matrix in operator]

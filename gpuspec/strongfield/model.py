"""One electron in radial functions times channels, as every banded target provides it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
import scipy.linalg

from gpuspec.backend.arrays import Array, Floats, Integers
from gpuspec.radial.splines import Splines

Operator: TypeAlias = Sequence[tuple[Floats, Array]]
"""A sum of products: radial band [row, 2 half + 1] times a matrix [channel, channel]."""


class RadialBands:
    """Radial matrices by rows, for the splines `kept`, scaled so that each has norm one."""

    def __init__(self, splines: Splines, kept: slice, measure: Array = 1.0) -> None:
        self.splines, self.kept = splines, kept
        self.scales = splines.bands(measure)[0, kept] ** -0.5

    def _rows(self, upper: Floats, sign: int) -> Floats:
        upper, n, half = upper[:, self.kept], self.scales.size, len(upper) - 1
        rows = np.zeros((n, 2 * half + 1))
        for d in range(min(half + 1, n)):
            values = upper[d, : n - d] * self.scales[: n - d] * self.scales[d:]
            rows[d:, half - d], rows[: n - d, half + d] = sign * values, values
        return rows

    def product(self, function: Array) -> Floats:
        """∫ B f B."""
        return self._rows(self.splines.bands(function), 1)

    def stiffness(self, function: Array) -> Floats:
        """∫ B' f B'."""
        return self._rows(self.splines.bands(function, True, True), 1)

    def slope(self, function: Array, sign: int = -1) -> Floats:
        """∫ f (B B' + sign B' B)/2."""
        right, left = self.splines.bands(function, False, True), self.splines.bands(function, True)
        return self._rows((right + sign * left) / 2, sign)


def cosine_matrices(ls: Integers, m: int) -> tuple[Array, Array]:
    """cos θ between spherical harmonics, and the part of r ∂/∂z that is not r cos θ ∂/∂r."""
    upper = ls[1:]
    steps = np.sqrt((upper**2 - m * m) / (4 * upper**2 - 1))
    turning = np.diag(upper * steps, 1)
    return np.diag(steps, 1) + np.diag(steps, -1), turning - turning.T


def dense(band: Floats) -> Floats:
    n, half = len(band), band.shape[1] // 2
    wide = np.zeros(n * (n + 2 * half + 1))
    wide.reshape(n, -1)[:, : 2 * half + 1] = band
    return wide[: n * (n + 2 * half)].reshape(n, -1)[:, half : half + n]


def band_times(band: Floats, vectors: Array) -> Array:
    """The band acting on the first axis."""
    half = band.shape[1] // 2
    padded = np.pad(vectors, [(half, half)] + [(0, 0)] * (vectors.ndim - 1))
    weights = band.T.reshape(-1, len(band), *[1] * (vectors.ndim - 1))
    return sum(weight * padded[d : d + len(band)] for d, weight in enumerate(weights))


def apply(operator: Operator, wave: Array) -> Array:
    """The operator on [row, channel]."""
    return sum(band_times(band, wave @ matrix.T) for band, matrix in operator)


@dataclass(frozen=True, eq=False)
class Model:
    """The matrices of one electron. Fields point along z."""

    overlap: Operator
    hamiltonian: Operator
    dipole: Operator
    gradient: Operator
    """∂/∂z."""
    force: Operator
    """-∂V/∂z; empty if it is no such sum."""
    shell: Callable[[Callable[[Floats], Array]], Operator]
    """The operator of a function of the distance, which need be right only far out."""
    blocks: Sequence[Integers]
    """The sets of channels that the Hamiltonian does not couple."""
    label: Callable[[int, int], str]
    """The name of a block's n-th state."""
    floor: float
    """An energy below all states."""
    harmonics: Callable[[Floats], Floats] | None = field(default=None)
    """[channel, angle] the channels' angular functions, if they are independent in H."""

    @property
    def shape(self) -> tuple[int, int]:
        band, matrix = self.overlap[0]
        return len(band), len(matrix)

    def states(self, block: int, below: float = 0.0) -> tuple[Floats, Floats]:
        """The energies and [state, row, channel of the block] of its states below an energy."""
        own = np.ix_(self.blocks[block], self.blocks[block])

        def assembled(operator: Operator) -> Array:
            return sum(np.kron(dense(band), matrix[own]) for band, matrix in operator)

        overlap, shifted = assembled(self.overlap), assembled(self.hamiltonian)
        shifted -= self.floor * overlap
        limits = 1 / (below - self.floor), math.inf
        inverse, vectors = scipy.linalg.eigh(overlap, shifted, subset_by_value=limits)
        vectors = (vectors / np.sqrt(inverse)).T[::-1]
        return self.floor + 1 / inverse[::-1], vectors.reshape(
            inverse.size, self.shape[0], own[0].size
        )

    @cached_property
    def bound(self) -> list[tuple[Floats, Floats]]:
        """The bound `states` of each block."""
        return [self.states(block) for block in range(len(self.blocks))]

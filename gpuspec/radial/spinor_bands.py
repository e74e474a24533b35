"""Spinors at a cost linear in the splines: their matrices as bands, and their values on nodes.

The coefficients of P and Q are interleaved, so that every local operator is one symmetric band:

    Q_0, P_0, Q_1, P_1, ..., Q_(n-1), Q_n, P_(n-1).

The first two are the values at the origin. The last is P(R), as it is u(R) without relativity.
"""

from functools import cached_property

import numpy as np

from gpuspec.backend.arrays import Array, Floats, Integers
from gpuspec.backend.interface import Backend
from gpuspec.radial.bands import BandSolver
from gpuspec.radial.basis import Basis
from gpuspec.radial.nodal import NodeGrid
from gpuspec.radial.spinors import SpinorSplines, small_basis
from gpuspec.radial.splines import local_values

AT_ORIGIN = 2
"""So many of the first coefficients vanish."""


class Interleaving:
    """Where the coefficients stand. Bands are [offset, coefficient], on the host."""

    def __init__(self, basis: Basis) -> None:
        self.large, self.small = 2 * np.arange(basis.splines) + 1, 2 * np.arange(basis.splines + 1)
        """[spline] the places of P's coefficients, and of Q's."""
        self.large[-1], self.small[-1] = self.small[-1], self.large[-1]
        self.shape = 2 * basis.order + 1, 2 * basis.splines + 1
        self._places = np.concatenate([self.large, self.small])
        self.order: Integers = np.argsort(self._places)
        """[place] which of a `Spinor`'s coefficients stands there."""

    def interleaved(self, vectors: Floats) -> Floats:
        """[..., coefficient] from vectors that hold P and then Q."""
        return vectors[..., self.order]

    def separated(self, vectors: Floats) -> Floats:
        """The reverse."""
        return vectors[..., self._places]

    def joined(self, large: Floats, small: Floats) -> Floats:
        """The band of a matrix that has these bands within P and within Q, and none between."""
        bands = np.zeros(self.shape)
        for own, places in (large, self.large), (small, self.small):
            for offset, band in enumerate(own):
                rows, columns = places[: places.size - offset], places[offset:]
                bands[columns - rows, rows] = band[: rows.size]
        return bands


class SpinorBands(Interleaving):
    """The matrices of `SpinorSplines`, with the same quadrature."""

    def __init__(self, basis: Basis, splines: SpinorSplines) -> None:
        super().__init__(basis)
        self.basis, self.splines = basis, splines

    def potential(self, function: Floats | float) -> Floats:
        """That of a potential given at the nodes of `splines`."""
        return self.joined(self.splines.large.bands(function), self.splines.small.bands(function))

    @cached_property
    def overlap(self) -> Floats:
        return self.potential(1.0)

    @cached_property
    def _slope_and_barrier(self) -> tuple[Floats, Floats]:
        """∫ Q P' and ∫ Q P/r, with their transposes."""
        edges, order, r = np.array(self.basis.breakpoints), self.basis.order, self.splines.r
        cell, large, slopes = local_values(edges, order, r)
        _, small, _ = local_values(edges, order + 1, r)
        weighted = (small * self.splines.weights[..., None]).transpose(0, 2, 1)
        rows = self.small[cell[:, :1] + np.arange(order + 1)][:, :, None]
        columns = self.large[cell[:, :1] + np.arange(order)][:, None]
        slots = np.ravel_multi_index((abs(rows - columns), np.minimum(rows, columns)), self.shape)

        def summed(by_panel: Floats) -> Floats:
            sums = np.bincount(slots.ravel(), by_panel.ravel(), self.shape[0] * self.shape[1])
            return np.asarray(sums, np.float64).reshape(self.shape)

        return summed(weighted @ slopes), summed(weighted @ (large / r[..., None]))

    def kinetic(self, kappa: int, c: float) -> Floats:
        """The H of `spinors` without a potential, in Ha."""
        slope, barrier = self._slope_and_barrier
        bands = c * (slope + kappa * barrier)
        bands[:, self.small] -= 2 * c**2 * self.overlap[:, self.small]
        return bands

    @staticmethod
    def solver(bands: Floats) -> BandSolver:
        """For spinors with P(0) = Q(0) = P(R) = 0."""
        return BandSolver(bands, AT_ORIGIN)


class SpinorGrid(NodeGrid):
    """The row i of interleaved coefficients has the rows 2i and 2i + 1 of values: P and Q.

    Q shares the nodes of P. What they miss of a product of two Q, its two highest Legendre terms on
    each cell, enters an integral squared.
    """

    components = 2
    at_origin = AT_ORIGIN

    def __init__(self, basis: Basis, backend: Backend) -> None:
        super().__init__(basis, backend)
        self.layout = layout = Interleaving(basis)
        self.size = layout.order.size
        self._small = NodeGrid(small_basis(basis), backend, self.points)
        self._of_large, self._of_small, self._order = (
            backend.xp.asarray(places) for places in (layout.large, layout.small, layout.order)
        )

    def arranged(self, vectors: Floats) -> Floats:
        return self.layout.interleaved(vectors)

    def values(self, coefficients: Array) -> Array:
        """[2 × row, ..., node] from [row, ..., coefficient]."""
        large = super().values(coefficients[..., self._of_large])
        small = self._small.values(coefficients[..., self._of_small])
        return self.backend.xp.stack([large, small], axis=1).reshape(-1, *large.shape[1:])

    def integrals(self, values: Array) -> Array:
        """[row, ..., coefficient] from [2 × row, ..., node]."""
        both = [super().integrals(values[::2]), self._small.integrals(values[1::2])]
        return self.backend.xp.concatenate(both, axis=-1)[..., self._order]

    def bands(self, values: Array) -> Floats:
        return self.layout.joined(super().bands(values), self._small.bands(values))

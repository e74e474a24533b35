"""B-spline values and one-electron matrices."""

from functools import cached_property, lru_cache

import numpy as np

from gpuspec.backend.arrays import Array, Floats, Integers
from gpuspec.backend.namespace import HOST, Namespace
from gpuspec.radial.basis import Basis
from gpuspec.radial.quadrature import composite_rule, split_for_poles
from gpuspec.radial.reuse import kept


def local_values(edges: Floats, order: int, r: Floats) -> tuple[Integers, Floats, Floats]:
    """The cell of each r, and values and slopes [..., order] of the splines that live on it.

    Those are the splines number cell to cell + order - 1. The method is the Cox-de Boor recursion.
    """
    cell = np.clip(np.searchsorted(edges, r, side="right") - 1, 0, edges.size - 2)
    knots = np.pad(edges, order - 1, mode="edge")
    x = r[..., None]
    values = slopes = np.ones_like(x)
    for degree in range(1, order):
        index = cell[..., None] + order + np.arange(degree)
        left, right = knots[index - degree], knots[index]
        scaled = values / (right - left)
        values = np.zeros((*r.shape, degree + 1))
        values[..., :-1] = (right - x) * scaled
        values[..., 1:] += (x - left) * scaled
        if degree == order - 1:
            slopes = -degree * np.diff(scaled, prepend=0.0, append=0.0)
    return cell, values, slopes


def evaluate(basis: Basis, coefficients: Array, r: Floats) -> tuple[Array, Array]:
    """Values and slopes [..., *r.shape] of the expansions coefficients[..., spline]; r in bohr."""
    cell, values, slopes = local_values(np.array(basis.breakpoints), basis.order, r)
    local = coefficients[..., cell[..., None] + np.arange(basis.order)]
    return (local * values).sum(axis=-1), (local * slopes).sum(axis=-1)


def values_at(basis: Basis, coefficients: Floats, r: Floats) -> Floats:
    """[expansion, *r.shape] the values alone of [expansion, spline], faster; r in bohr."""
    cell, values, _ = local_values(np.array(basis.breakpoints), basis.order, r)
    local = coefficients.T[cell[..., None] + np.arange(basis.order)]
    return np.moveaxis((values[..., None, :] @ local)[..., 0, :], -1, 0)


@lru_cache(8)
def _band_places(order: int, n: int) -> Integers:
    """[3, pair] the flat index of each pair in its bands, and above and below the diagonal."""
    offset, a = np.nonzero(np.add.outer(np.arange(order), np.arange(n)) < n)
    return np.array([offset * n + a, a * n + a + offset, (a + offset) * n + a])


def pack(xp: Namespace, matrices: Array, order: int) -> Array:
    """[..., offset, a] weights of the pairs B_a B_(a+offset) in Σ D_ab B_a B_b."""
    *stack, n, _ = matrices.shape
    in_bands, above, below = xp.asarray(_band_places(order, n))
    flat = matrices.reshape(-1, n * n)
    pairs = xp.zeros((len(flat), order * n))
    pairs[:, in_bands] = flat[:, above] + flat[:, below]
    pairs[:, :n] *= 0.5  # the diagonal was counted twice
    return pairs.reshape(*stack, order, n)


def unpack(xp: Namespace, bands: Array) -> Array:
    """The symmetric matrices whose element (a, a + offset) is bands[..., offset, a]."""
    *stack, order, n = bands.shape
    in_bands, above, below = xp.asarray(_band_places(order, n))
    values = bands.reshape(-1, order * n)[:, in_bands]
    flat = xp.zeros((len(values), n * n))
    flat[:, above] = values
    flat[:, below] = values
    return flat.reshape(*stack, n, n)


class Splines:
    """The splines on some breakpoints, tabulated at quadrature nodes `r` [panel, point].

    Matrices are [spline, spline], in atomic units, and cover all splines. Callers slice off the
    first (u(0) = 0) and, at a wall, the last.
    """

    def __init__(self, edges: Floats, order: int, points: int | None = None) -> None:
        self.edges = edges
        self.order = order
        self.size = edges.size + order - 2
        self.r, self.weights = composite_rule(split_for_poles(edges), points or order + 8)
        cell, self._values, self._slopes = local_values(edges, order, self.r)
        self._first = cell[:, 0]
        self._living = self._first[:, None] + np.arange(order)
        """[panel, order] the splines that do not vanish there."""

    @staticmethod
    @kept(4)
    def of(basis: Basis) -> "Splines":
        return Splines(np.array(basis.breakpoints), basis.order)

    def functions(self, coefficients: Array) -> Array:
        """[..., panel, point] values of the expansions coefficients[..., spline]."""
        by_spline = coefficients.reshape(-1, self.size).T
        values = self._values @ by_spline[self._living]  # [panel, point, expansion]
        in_order = np.ascontiguousarray(values.transpose(2, 0, 1))
        return in_order.reshape(*coefficients.shape[:-1], *self.r.shape)

    def integrals(self, functions: Floats) -> Floats:
        """[x, spline] ∫ B_a f_x, for f [x, panel, point] given at the nodes."""
        local = (functions * self.weights).transpose(1, 0, 2) @ self._values  # [panel, x, a]
        slots = self._living[:, None] + self.size * np.arange(len(functions))[:, None]
        sums = np.bincount(slots.ravel(), local.ravel(), len(functions) * self.size)
        return np.asarray(sums, np.float64).reshape(-1, self.size)

    @cached_property
    def _band_slots(self) -> tuple[Integers, Integers, Integers]:
        """The pairs a <= b of a panel's splines, and [panel × pair] their place in the bands."""
        a, b = np.triu_indices(self.order)
        return a, b, ((b - a) * self.size + self._first[:, None] + a).ravel()

    def bands(
        self, function: Array | float = 1.0, left_slope: bool = False, right_slope: bool = False
    ) -> Floats:
        """[offset, a] ∫ B_a f B_(a+offset), for f given at the nodes; either B may be B'."""
        left = self._slopes if left_slope else self._values
        right = self._slopes if right_slope else self._values
        weighted = left * (function * self.weights)[..., None]
        local = weighted.transpose(0, 2, 1) @ right  # [panel, a, b], counted from its first spline
        a, b, slots = self._band_slots
        sums = np.bincount(slots, local[:, a, b].ravel(), self.order * self.size)
        return np.asarray(sums, np.float64).reshape(self.order, self.size)

    def matrix(self, function: Array | float) -> Floats:
        """∫ B_a f B_b, for f given at the nodes."""
        return unpack(HOST, self.bands(function))

    def mixed(self, other: "Splines", function: Array | float = 1.0, slope: bool = False) -> Floats:
        """∫ B_a f C_b, or with C_b' for a `slope`. The `other` splines C have the same nodes."""
        weighted = self._values * (function * self.weights)[..., None]
        local = weighted.transpose(0, 2, 1) @ (other._slopes if slope else other._values)
        slots = self._living[:, :, None] * other.size + other._living[:, None]
        sums = np.bincount(slots.ravel(), local.ravel(), self.size * other.size)
        return np.asarray(sums, np.float64).reshape(self.size, other.size)

    @cached_property
    def overlap_bands(self) -> Floats:
        """[offset, a] ∫ B_a B_(a+offset)."""
        return self.bands(1.0)

    @cached_property
    def overlap(self) -> Floats:
        """The same as a matrix."""
        return unpack(HOST, self.overlap_bands)

    @cached_property
    def derivative(self) -> Floats:
        """∫ B_a B_b'."""
        upper = np.triu(unpack(HOST, self.bands(right_slope=True)))
        lower = np.tril(unpack(HOST, self.bands(left_slope=True)), -1)
        return upper + lower

    @cached_property
    def _kinetic(self) -> Floats:
        return self.bands(0.5, left_slope=True, right_slope=True)

    def hamiltonian_bands(self, l: int, potential: Array | float) -> Floats:
        """[offset, a] in Ha: kinetic energy, with no surface term, and a potential at the nodes."""
        barrier = l * (l + 1) / (2 * self.r**2) if l else 0.0
        return self._kinetic + self.bands(barrier + potential)

    def hamiltonian(self, l: int, potential: Array | float) -> Floats:
        """The same as a matrix."""
        return unpack(HOST, self.hamiltonian_bands(l, potential))

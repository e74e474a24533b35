"""The electron-electron interaction without four-index tables, at a cost linear in the splines.

Functions are held by their values at Gauss nodes. For u and x in the basis, the potential

    Y^k[u x](r) = ∫ w^k(r, r') u(r') x(r') dr'

is held as its projection on each cell's polynomials. Its integral with a product of two splines is
then that of the four-index tables. The exchange operator of an orbital u, for example, is

    grid = NodeGrid(basis, backend)
    u = grid.values(orbital[None])                          # [factor, node]
    field = Field(k, sources=[Term(1.0, 0, 0)], targets=[Term(1.0, 0, 0)])
    exchange = NodalInteraction(grid, mu).couplings([field], u)
    grid.integrals(grid.apply([exchange], grid.values(x), rows=1))      # x is [1, vector, spline]
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gpuspec.backend.arrays import Array, Floats, Integers
from gpuspec.backend.couplings import TILE, Couplings, PanelKernel, Terms
from gpuspec.backend.interface import Backend
from gpuspec.radial.basis import Basis
from gpuspec.radial.cells import Range
from gpuspec.radial.panels import lagrange_values, panel_kernel
from gpuspec.radial.quadrature import composite_rule
from gpuspec.radial.splines import Splines, local_values

NEGLIGIBLE = 1e-12
"""Where a factor stays below this fraction of its largest value, it counts as zero."""


class Term(NamedTuple):
    """coefficient × factors[factor] × one row of the input or of the output."""

    coefficient: float
    factor: int
    row: int


class Field(NamedTuple):
    """out[row] += c u Y^k for each target, where Y^k is that of Σ c u x[row] over the sources."""

    k: int
    sources: Sequence[Term]
    targets: Sequence[Term]


class NodeGrid:
    """Gauss nodes on every cell of a basis, enough for products of four splines.

    `r` and `weights` are [node], in bohr, on the host. All other arrays are real, on the backend,
    and cover all splines.
    """

    components = 1
    """The rows of values that one orbital has."""
    at_origin = 1
    """So many of its first coefficients vanish."""

    def __init__(self, basis: Basis, backend: Backend, points: int | None = None) -> None:
        self.basis, self.backend = basis, backend
        self.size = basis.splines
        """An orbital's coefficients."""
        self.points = points or TILE * math.ceil((2 * basis.order - 1) / TILE)
        """Nodes to a cell."""
        edges, xp = np.array(basis.breakpoints), backend.xp
        r, weights = composite_rule(edges, self.points)
        self.r, self.weights = r.ravel(), weights.ravel()
        _, values, _ = local_values(edges, basis.order, r)
        self._values = xp.asarray(values.transpose(0, 2, 1).copy())
        self._weighted = xp.asarray(values * weights[..., None])
        self._splines = xp.asarray(np.arange(len(r))[:, None] + np.arange(basis.order))

    def arranged(self, vectors: Floats) -> Floats:
        """[..., coefficient] on the host, from an orbital's order to that of the grid."""
        return vectors

    def rows(self, orbital: int) -> range:
        """Those of the values of an orbital, or of a channel."""
        return range(self.components * orbital, self.components * (orbital + 1))

    def paired(self, terms: Iterable[Term]) -> list[Term]:
        """Terms whose factor and row are both orbitals, component by component: PP + QQ."""
        n = self.components
        if n == 1:
            return list(terms)
        return [Term(c, n * factor + p, n * row + p) for c, factor, row in terms for p in range(n)]

    def of_pairs(self, fields: Iterable[Field]) -> list[Field]:
        """The same for the sources and the targets of fields."""
        return [Field(f.k, self.paired(f.sources), self.paired(f.targets)) for f in fields]

    def values(self, coefficients: Array) -> Array:
        """[..., node] the expansions coefficients[..., spline]."""
        xp = self.backend.xp
        by_spline = xp.ascontiguousarray(coefficients.reshape(-1, self.basis.splines).T)
        by_cell = by_spline[self._splines].transpose(0, 2, 1) @ self._values
        values = xp.ascontiguousarray(by_cell.transpose(1, 0, 2))
        return values.reshape(*coefficients.shape[:-1], self.r.size)

    def integrals(self, values: Array) -> Array:
        """[..., spline] ∫ B f, for f given as [..., node]."""
        cells, count = len(self._splines), math.prod(values.shape[:-1])
        by_cell = values.reshape(count, cells, self.points).transpose(1, 2, 0)
        local = self._weighted.transpose(0, 2, 1) @ by_cell
        sums = self.backend.xp.zeros((self.basis.splines, count))
        for a in range(self.basis.order):
            sums[a : a + cells] += local[:, a]
        return sums.T.reshape(*values.shape[:-1], self.basis.splines)

    def bands(self, values: Array) -> Floats:
        """[offset, a] on the host: ∫ B_a f B_(a+offset), for f given as [node]."""
        cells, order = self._splines.shape
        local = self.backend.to_host(self._values * values.reshape(cells, 1, -1) @ self._weighted)
        bands = np.zeros((order, self.basis.splines))
        for a in range(order):
            bands[: order - a, a : a + cells] += local[:, a, a:].T
        return bands

    def multiplication(self, splines: Splines, function: Floats) -> Array:
        """[..., cell, node, node] what multiplies a cell's values, from the right, by a function.

        That is given as [..., panel, point] at the nodes of `splines`, whose quadrature is kept.
        """
        edges = np.array(self.basis.breakpoints)
        cell = np.searchsorted(edges, splines.r[:, 0]) - 1
        x = (splines.r - edges[cell, None]) / np.diff(edges)[cell, None]
        lagrange = lagrange_values(x, self.points)
        by_panel = lagrange.transpose(0, 2, 1) @ (
            lagrange * (function * splines.weights)[..., None]
        )
        by_cell = np.add.reduceat(by_panel, np.searchsorted(cell, np.arange(edges.size - 1)), -3)
        return self.backend.xp.asarray(by_cell / self.weights.reshape(-1, 1, self.points))

    def contact(self, fields: Sequence[Field], factors: Array) -> Couplings:
        """Local products, for `apply`: each Y is the sum of its sources, whatever its k."""
        ends = _ends(self, factors, NEGLIGIBLE)
        sources = _terms(self.backend, [field.sources for field in fields], factors, ends)
        targets = _terms(self.backend, [field.targets for field in fields], factors, ends)
        return Couplings(None, self.backend.xp.zeros(len(fields), dtype=np.int64), sources, targets)

    def apply(self, couplings: Iterable[Couplings], x: Array, rows: int) -> Array:
        """[rows, vector, node] the sum of what the couplings make of x [row, vector, node]."""
        out = self.backend.xp.zeros((rows, *x.shape[1:]))
        for one in couplings:
            self.backend.add_couplings(one, x, out)
        return out


def _ends(grid: NodeGrid, factors: Array, negligible: float) -> Integers:
    """[factor] the first node of the cell from which on it is negligible."""
    sizes = np.abs(grid.backend.to_host(factors))
    matters = ~(sizes < negligible * sizes.max(axis=1, keepdims=True))  # NaN does
    last_node = grid.r.size - 1 - np.argmax(matters[:, ::-1], axis=1)
    return np.asarray((last_node // grid.points + 1) * grid.points, np.int64)


def _terms(
    backend: Backend, groups: Sequence[Sequence[Term]], factors: Array, ends: Integers
) -> Terms:
    xp, reach = backend.xp, ends.tolist()
    terms = [term for group in groups for term in group]
    indices = [(term.factor, term.row, reach[term.factor]) for term in terms]
    group_ends = [max((reach[term.factor] for term in group), default=0) for group in groups]
    return Terms(
        first=xp.asarray(np.cumsum([0, *map(len, groups)], dtype=np.int64)),
        coefficients=xp.asarray(np.array([term.coefficient for term in terms], np.float64)),
        indices=xp.asarray(np.array(indices, np.int64).reshape(-1, 3)),
        ends=xp.asarray(np.array(group_ends, np.int64)),
        factors=xp.ascontiguousarray(factors, dtype=np.float64),
    )


class NodalInteraction:
    """Multipoles of erf(μu)/u on a grid, with μ as in `Interaction`. Potentials are in Ha."""

    def __init__(self, grid: NodeGrid, mu: Range = math.inf) -> None:
        self.grid, self.mu = grid, mu
        self._kernel: PanelKernel | None = None
        self._multipoles = 0

    def prepare(self, top: int) -> PanelKernel:
        """The tables up to the multipole `top`. Asking for the highest first saves work."""
        if self._kernel is None or top >= self._multipoles:
            grid, ks = self.grid, range(top + 1)
            self._kernel = panel_kernel(grid.basis, grid.backend, self.mu, ks, grid.points)
            self._multipoles = top + 1
        return self._kernel

    def couplings(
        self, fields: Sequence[Field], factors: Array, negligible: float = NEGLIGIBLE
    ) -> Couplings:
        """The fields, ready for `NodeGrid.apply`. `factors` is [factor, node].

        Each term ends where its factor has fallen to `negligible` of its largest value for good.
        """
        backend, ends = self.grid.backend, _ends(self.grid, factors, negligible)
        ks = np.array([field.k for field in fields], np.int64)
        weighted = factors * backend.xp.asarray(self.grid.weights)
        return Couplings(
            self.prepare(int(ks.max(initial=0))),
            backend.xp.asarray(ks),
            _terms(backend, [field.sources for field in fields], weighted, ends),
            _terms(backend, [field.targets for field in fields], factors, ends),
        )

    def potentials(self, ks: Sequence[int], densities: Array) -> Array:
        """[density, node] Y^k of `densities` [density, node], in 1/bohr, each with its own k."""
        fields = [Field(k, [Term(1.0, 0, n)], [Term(1.0, 0, n)]) for n, k in enumerate(ks)]
        couplings = self.couplings(fields, self.grid.backend.xp.ones((1, self.grid.r.size)))
        return self.grid.apply([couplings], densities[:, None], len(fields))[:, 0]

"""Three solvers of (M - ωΔ - E β Eᵀ) z = d, with M = [[A, B], [B, A]] and Δ = diag(1, -1).

Each takes frequencies and β = b/2 as [channel, frequency], and returns [channel + 1, frequency]:
the amplitudes Eᵀz at rmax, then the polarizability dᵀz. No |ω| may pass the `largest` that it was
made for.
"""

import copy
import math
from functools import cached_property
from typing import Protocol

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.interface import Backend
from gpuspec.backend.problems import Pencil
from gpuspec.response.factors import factorise, whitened
from gpuspec.response.matrices import ResponseMatrices
from gpuspec.response.reduction import reduce_to_band


class Solver(Protocol):
    item_bytes: int
    """Working memory per frequency."""

    def __init__(self, matrices: ResponseMatrices, border: Array, largest: float) -> None: ...
    def solve(self, omega: Array, beta: Array) -> Array: ...


class BandedSolver:
    """Reduces the problem to a band once; each frequency then costs unknowns times channels²."""

    GROWTH_LIMIT = 1e6
    """Frequencies are redone with pivoting if multiplier times sensitivity exceeds this."""
    CUT_ERROR = 1e-12

    def __init__(self, matrices: ResponseMatrices, border: Array, largest: float) -> None:
        self.backend = matrices.backend
        factors = factorise(matrices)
        coupling, halves = factors.coupling, whitened(matrices, factors, border)
        del factors

        def enough(pencil: Pencil) -> bool:
            shorter = len(pencil.band) - 5 * len(pencil.metric)
            return largest < math.inf and self._may_cut(pencil, shorter, 1.02 * largest + 1e-3)

        self.pencil, self.scales = reduce_to_band(self.backend.xp, coupling, *halves, enough)
        self.item_bytes = 128 * (len(self.scales) + 1)
        self._lengths: dict[int, int] = {}

    def moved_to(self, backend: Backend) -> "BandedSolver":
        arrays = self.pencil.band, self.pencil.metric, self.scales
        band, metric, scales = (backend.xp.asarray(self.backend.to_host(a)) for a in arrays)
        other = copy.copy(self)
        vars(other).pop("_rows", None)
        other.backend, other.pencil, other.scales = backend, Pencil(band, metric), scales
        return other

    def _may_cut(self, pencil: Pencil, interior: int, size: float) -> bool:
        """Whether the last `interior` rows give what all do, at and just below this frequency.

        The band starts at the border and takes in the low poles first, so its far end matters only
        to high frequencies. One probe may fail, for lying on a pole.
        """
        backend, m = self.backend, len(pencil.metric)
        omega = backend.xp.asarray(size * np.linspace(0.93, 1, 8))
        shift = backend.xp.asarray(np.cos(np.outer(np.arange(1, m + 1), np.arange(1, 9))) + 1j)
        whole, cut = (
            backend.to_host(backend.eliminate(rows, omega, shift)[0])
            for rows in (pencil, pencil.last_rows(interior))
        )
        error = np.abs(cut - whole).max(axis=0) / np.abs(whole).max(axis=0)
        return bool(np.sort(error)[-2] < self.CUT_ERROR)

    def _interior_for(self, size: float) -> int:
        """How many rows a frequency of this modulus needs, with a margin of two blocks."""
        m = len(self.scales)
        low, high = 0, (len(self.pencil.band) - m) // 2
        while high - low > max(m // 2, high // 50, 1):
            middle = (low + high) // 2
            low, high = (
                (low, middle) if self._may_cut(self.pencil, 2 * middle, size) else (middle, high)
            )
        return min(2 * (high + m), len(self.pencil.band) - m)

    def _shortened(self, omega: Array) -> Pencil:
        if omega.size < 256:
            return self.pencil
        level = math.ceil(math.log(float(self.backend.xp.abs(omega).max()) + 1e-3, 1.15))
        if level not in self._lengths:
            self._lengths[level] = self._interior_for(1.15**level)
        return self.pencil.last_rows(self._lengths[level])

    @cached_property
    def _rows(self) -> tuple[Array, Array, Array]:
        """H, T and the right-hand side, as the pivoting solver takes them."""
        xp, band, metric = self.backend.xp, self.pencil.band, self.pencil.metric
        n, m = len(band), len(metric)
        h, t, rhs = xp.zeros((n, 2 * m + 1)), xp.zeros((n, 2 * m + 1)), xp.zeros(n)
        for offset in range(m + 1):
            t[:, m + offset], t[offset:, m - offset] = band[:, offset], band[: n - offset, offset]
        h[:, m], rhs[-1] = 1.0, 1.0
        for i in range(m):
            h[n - m + i, m - i : 2 * m - i] = metric[i]
        return h, t, rhs

    def solve(self, omega: Array, beta: Array) -> Array:
        xp, scales = self.backend.xp, self.scales[:, None]
        shift = xp.zeros((len(scales), omega.size), dtype=complex)
        xp.multiply(beta, scales[:-1] ** 2, out=shift[:-1])
        solution, growth = self.backend.eliminate(self._shortened(omega), omega, shift)
        # Near a line of strength f <= 1, rounding is magnified by |ω²α|/f.
        sensitivity = 1 + xp.abs(solution[-1] * (omega * scales[-1]) ** 2)
        doubtful = xp.flatnonzero(~(growth * sensitivity < self.GROWTH_LIMIT))
        batch = max(8, (1 << 26) // (16 * len(self.pencil.band)))
        for start in range(0, doubtful.size, batch):
            again, (h, t, rhs) = doubtful[start : start + batch], self._rows
            redone = self.backend.banded_solve(h, t, omega[again], rhs, shift[:, again])
            solution[:, again] = redone[-len(scales) :]
        solution *= scales * scales[-1]
        return solution


class PoleSolver:
    """Diagonalises once; each frequency sums the border's Green matrix over the box's poles."""

    def __init__(self, matrices: ResponseMatrices, border: Array, largest: float) -> None:
        xp = self.xp = matrices.backend.xp
        factors = factorise(matrices)
        upper, lower = whitened(matrices, factors, border)
        u, inverse_poles, vt = xp.linalg.svd(factors.coupling)
        upper, lower = u.T @ upper, vt @ lower
        self.modes = factors.plus, u
        """L₊ and U: X + Y of a pole is its column of inv(L₊ᵀ) U, up to a factor."""
        self.inverse_poles = xp.concatenate([inverse_poles, -inverse_poles])
        self.residues = xp.vstack([upper + lower, upper - lower]) / math.sqrt(2)
        products = self.residues[:, :, None] * self.residues[:, None]
        self.products = products.reshape(len(products), -1)
        self.item_bytes = 48 * len(products) + 96 * products[0].size

    def nearest(self, omega: Array) -> Array:
        return self.xp.argmin(self.xp.abs(1 - omega[:, None] * self.inverse_poles), axis=1)

    def system(self, omega: Array, beta: Array, nearest: Array) -> tuple[Array, Array, Array]:
        """[frequency, ...] the matrix, its right-hand side, and 1/(1 - ω/ω_n) of the other poles.

        The unknowns are the solution and the amplitude of the `nearest` pole, which is kept apart
        so that sitting on it does no harm.
        """
        xp, count, m = self.xp, omega.size, self.residues.shape[1]
        gaps, own = 1 - omega[:, None] * self.inverse_poles, (xp.arange(count), nearest)
        gap, residue = gaps[own], self.residues[nearest]
        gaps[own] = 1.0
        weights = 1 / gaps
        weights[own] = 0.0
        green = xp.ascontiguousarray(weights.real) @ self.products
        if weights.dtype.kind == "c":
            green = green + 1j * (xp.ascontiguousarray(weights.imag) @ self.products)
        green = xp.concatenate([green.reshape(count, m, m), residue[:, None]], axis=1)
        system = xp.zeros((count, m + 1, m + 1), dtype=complex)
        system[:, :m, :m] = xp.eye(m)
        system[:, :, : m - 1] -= green[:, :, :-1] * beta.T[:, None]
        system[:, :m, m], system[:, m, m] = -residue, gap
        return system, green[:, :, -1:] + 0j, weights

    def solve(self, omega: Array, beta: Array) -> Array:
        system, rhs, _ = self.system(omega, beta, self.nearest(omega))
        return self.xp.linalg.solve(system, rhs)[:, :-1, 0].T


class DenseSolver:
    """One complex LU factorisation per frequency: the paper's method, and the reference."""

    def __init__(self, matrices: ResponseMatrices, border: Array, largest: float) -> None:
        xp = self.xp = matrices.backend.xp
        a, b = (matrices.plus + matrices.minus) / 2, (matrices.plus - matrices.minus) / 2
        self.matrix = xp.vstack([xp.hstack([a, b]), xp.hstack([b, a])])
        self.signs = xp.concatenate([xp.ones(len(a)), -xp.ones(len(a))])
        self.border = border.reshape(len(self.matrix), -1) + 0j
        self.item_bytes = 48 * self.matrix.size

    def system(self, omega: Array, beta: Array) -> Array:
        """The matrix at one frequency."""
        edges, diagonal = self.border[:, :-1], self.xp.arange(len(self.matrix))
        system = (edges * -beta) @ edges.T
        system += self.matrix
        system[diagonal, diagonal] -= omega * self.signs
        return system

    def solve(self, omega: Array, beta: Array) -> Array:
        xp = self.xp
        systems = (self.system(omega[j], beta[:, j]) for j in range(omega.size))
        return self.border.T @ xp.stack(
            [xp.linalg.solve(s, self.border[:, -1]) for s in systems], 1
        )


SOLVERS: dict[str, type[Solver]] = {
    "auto": BandedSolver,
    "banded": BandedSolver,
    "poles": PoleSolver,
    "dense": DenseSolver,
}


def matrix_copies(solver: str, backend: Backend) -> int:
    """A bound on a solver's peak memory, in real matrices of the problem's size."""
    banded = 3 + (backend.name == "cuda")  # CuPy copies a strided matrix to multiply it
    return {"banded": banded, "poles": 4, "dense": 2 + 4 * backend.threads}[solver]

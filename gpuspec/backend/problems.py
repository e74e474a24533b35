"""The data that the hot operations take. All backends read the same layouts."""

import math
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from gpuspec.backend.arrays import Array, Floats, Integers

ON_THRESHOLD = 1e-15
"""An energy within this fraction of a threshold is on it, which counts as open."""
THICK_BARRIER = 2
"""From this -charge × radius on, the solution at a threshold is integrated inward."""
BARRIER_DECAY = 24
"""The e-folds of exp(-sqrt(8|Z|r)) over which that integration forgets its rough start."""


class Pairing(IntEnum):
    """How the splines a, b and the orbitals i, j are shared between two electrons."""

    DIRECT = 0
    """(ab|ij)."""
    TRANSITION = 1
    """(ai|bj)."""
    CROSSED = 2
    """(aj|bi)."""


@dataclass(frozen=True, eq=False)
class CellPlan:
    """Quadrature for the four-index integrals of one basis and interaction, in host arrays.

    On a cell, a product of two splines is a sum of Legendre polynomials. Cell pairs that the
    interaction does not separate on (`blocks`) are integrated with an outer rule on the first
    cell and, for each outer node r, an inner rule on each piece of the second within `reach`/μ.
    """

    edges: Floats
    """[cell + 1] breakpoints, in bohr."""
    products: Floats
    """[cell, polynomial, offset, a]: coefficients of B_(cell+a) B_(cell+a+offset), zero-padded
    along a to a multiple of 8."""
    first_node: Integers
    """[cell + 1] where each cell's outer nodes start; multiples of 8."""
    nodes: Floats
    weights: Floats
    """[node] the outer rule, in bohr."""
    mu: Floats
    """[node] the range parameter, in 1/bohr."""
    rule: Floats
    """[2, point] nodes and weights of the inner rule on (0, 1)."""
    short_rule: Floats
    """The same with fewer points, which gives as many polynomials. The others are left at zero."""
    smooth: Integers
    """[block] whether the kernel varies so little over the inner cell that `short_rule` will do."""
    recurrence: Floats
    """[n, 2]: P_(n+1) = recurrence[n, 0] x P_n - recurrence[n, 1] P_(n-1)."""
    blocks: Integers
    """[block, 2] the cells of the outer and the inner integral."""
    reach: float
    """μ|r - r'| beyond which the short-range part is dropped; 0 for plain Coulomb."""
    piece: float
    """The longest stretch of μ r' that one inner rule covers."""
    two_sided: bool
    """Whether r' > r is integrated too, as μ(r) requires, or follows by symmetry."""

    @cached_property
    def slots(self) -> Integers:
        """[cell, cell] the index into `blocks`, or -1. Only a four-index table needs it."""
        slots = np.full((len(self.products), len(self.products)), -1, np.int64)
        slots[tuple(self.blocks.T)] = np.arange(len(self.blocks))
        return slots


@dataclass(frozen=True, eq=False)
class Multipole:
    """The separable factors of r_<^k / r_>^(k+1) on each cell (a, b), scaled to stay in range.

    They belong to one set of splines. A table may stack several sets on the same cells.
    """

    k: int
    products: Floats
    """Those of the set, in the layout of `CellPlan.products`. A lower order is padded with 0."""
    start: int
    """The place of the set's first spline in the stack."""
    inner: Floats
    """[cell, offset, a] ∫ B B (r/b)^k."""
    outer: Floats
    """[cell, offset, a] ∫ B B (a/r)^k / r."""
    shrink: Floats
    """[cell] (a/b)^k."""

    @property
    def stop(self) -> int:
        """The place after the set's last spline, padding included."""
        cells, _, order, _ = self.products.shape
        return self.start + cells + order - 1


@dataclass(frozen=True, eq=False)
class Pencil:
    """H - ωT, with T a symmetric band matrix and H the identity up to its last m-by-m block."""

    band: Array
    """[row, m + 2]: band[j, t] = T[j, j + t], zero for t = m + 1. The rows above the last m
    are even in number."""
    metric: Array
    """[m, m] the last block of H."""


@dataclass(frozen=True, eq=False)
class Exterior:
    """Radial equations with a potential -charge/r outside `radius`, one per channel:

    u'' = [centrifugal/r² - 2 charge (1 + ε/c²)/r - ε (2 + ε/c²)] u.
    """

    thresholds: Array
    """[channel] a channel's energy ε is ω minus this, in Ha."""
    centrifugal: Array
    """[channel] l(l + 1) as float64. l need not be whole, and below -1/4 it is complex."""
    charge: float
    radius: float
    """In bohr."""
    relativity: float = 0.0
    """1/c², in atomic units."""

    @property
    def barrier(self) -> float:
        """Where an inward integration at zero energy may start, in bohr; 0 if there is no need."""
        repulsion = -self.charge
        if repulsion * self.radius < THICK_BARRIER:
            return 0.0
        exponent = math.sqrt(8 * repulsion * self.radius) + BARRIER_DECAY
        return exponent**2 / (8 * repulsion)

    @property
    def near(self) -> float:
        """The |κ|, in 1/bohr, below which the threshold expansion replaces the fraction."""
        if self.barrier:
            return math.sqrt(-0.5 * self.charge / self.barrier)
        attraction = max(self.charge, 0.0)
        return max(0.5 / self.radius, 0.05 * math.sqrt(attraction / self.radius))

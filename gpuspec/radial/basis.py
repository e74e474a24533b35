"""The choice of B-splines: breakpoints and order."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError

MAX_ORDER = 20
MAX_SPLINES = 20_000
MAX_RADIUS = 1e5
GROWTH = 1.3
"""The ratio of neighbouring cells in the inner part of graded knots."""


def cell_count(splines: int, order: int) -> int:
    """The number of cells that `splines` functions of this order span."""
    order = checks.integer("order", order, 2, MAX_ORDER)
    splines = checks.integer("splines", splines, 1, MAX_SPLINES)
    if splines < order + 2:
        raise InputError(
            f"{splines} splines are too few for order {order}: use at least {order + 2}, "
            "and 50 or more for useful results."
        )
    return splines - order + 1


def _grading(first: float, widest: float) -> tuple[float, float, float]:
    """`start`, `rate` and `turn`: cell x ends at start (exp(rate x) - 1), up to the radius `turn`.

    From there on, all cells have the width `widest`.
    """
    rate = math.log(GROWTH)
    start = first / (GROWTH - 1)
    turn = max(widest / rate - start, 0.0)
    return start, rate, turn


def graded_cells(radius: float, first: float, widest: float) -> float:
    """How many cells of graded knots lie inside `radius`, as a continuous function.

    The cells grow from the width `first` to `widest`. All three are in bohr.
    """
    start, rate, turn = _grading(first, widest)
    growing = np.log1p(min(radius, turn) / start) / rate
    even = max(radius - turn, 0) / widest
    return float(growing + even)


def _widest_cell(cells: int, rmax: float, first: float) -> float:
    """The width at which so many graded cells end at `rmax`, by bisection of its logarithm."""
    low, high = first, 2 * (rmax + first)
    for _ in range(60):
        widest = math.sqrt(low * high)
        if graded_cells(rmax, first, widest) > cells:
            low = widest
        else:
            high = widest
    return widest


def _graded_points(cells: int, rmax: float, first: float) -> Floats:
    widest = _widest_cell(cells, rmax, first)
    start, rate, turn = _grading(first, widest)
    growing = graded_cells(turn, first, widest)
    count = np.linspace(0, graded_cells(rmax, first, widest), cells + 1)
    points = start * np.expm1(rate * np.minimum(count, growing))
    return points + np.maximum(count - growing, 0) * widest


@dataclass(frozen=True)
class Basis:
    """B-splines of one order on breakpoints from 0 to `rmax`, in bohr.

    Make one with `Basis.uniform`, `Basis.graded` or `Basis.from_breakpoints`. Splines are counted
    before the end functions are dropped, and the order is the polynomial degree plus one.
    """

    breakpoints: tuple[float, ...] = field(repr=False)
    order: int = 8
    knots: str = "custom"

    def __post_init__(self) -> None:
        try:
            points = np.array(self.breakpoints, dtype=float)
        except (TypeError, ValueError):
            raise InputError("breakpoints must be a sequence of radii in bohr.") from None
        if points.ndim != 1 or points.size < 2 or points[0] != 0:
            raise InputError("breakpoints must be a flat sequence of radii that starts at 0.")
        if not np.all(np.diff(points) > 1e-10):
            raise InputError("breakpoints must increase by more than 1e-10 bohr each, without NaN.")
        checks.positive("rmax", float(points[-1]), MAX_RADIUS)
        object.__setattr__(self, "order", checks.integer("order", self.order, 2, MAX_ORDER))
        object.__setattr__(self, "breakpoints", tuple(points.tolist()))
        cell_count(self.splines, self.order)

    @classmethod
    def uniform(cls, splines: int, order: int = 8, rmax: float = 25.0) -> "Basis":
        """Equally spaced breakpoints up to `rmax`, in bohr."""
        rmax = checks.positive("rmax", rmax, MAX_RADIUS)
        return cls(tuple(np.linspace(0, rmax, cell_count(splines, order) + 1)), order, "uniform")

    @classmethod
    def graded(
        cls, splines: int, order: int = 8, rmax: float = 25.0, first: float = 0.01
    ) -> "Basis":
        """Cells that start `first` bohr wide, grow by 1.3 and level off so as to end at `rmax`.

        A good `first` is 0.25/Z. If the splines are too few for that, the cells grow faster.
        """
        cells = cell_count(splines, order)
        rmax = checks.positive("rmax", rmax, MAX_RADIUS)
        first = checks.positive("first", first)
        if cells * first >= rmax:
            return cls(tuple(np.linspace(0, rmax, cells + 1)), order, "graded")
        points = _graded_points(cells, rmax, first)
        return cls((*points[:-1], rmax), order, "graded")

    @classmethod
    def from_breakpoints(cls, breakpoints: ArrayLike, order: int = 8) -> "Basis":
        """The caller's own breakpoints [cell + 1] in bohr: increasing, from 0 to the box radius."""
        return cls(breakpoints, order)  # type: ignore[arg-type]

    def enlarged(self, density: float = 1.4) -> "Basis":
        """Knots `density` times as dense in a box 1.3 times as large, to estimate a basis error."""
        density = checks.number("density", density, 1, 10)
        points = np.array(self.breakpoints)
        places = np.linspace(0, points.size - 1, math.ceil(density * (points.size - 1)) + 1)
        inner = np.interp(places, np.arange(points.size), points)
        cells = math.ceil(0.3 * self.rmax / (inner[-1] - inner[-2]))
        outer = np.linspace(self.rmax, float(f"{1.3 * self.rmax:.6g}"), cells + 1)
        knots = "custom" if self.knots == "uniform" else self.knots
        return Basis((*inner[:-1], *outer), self.order, knots)

    @property
    def splines(self) -> int:
        """Their number, with the two end functions."""
        return len(self.breakpoints) + self.order - 2

    @property
    def rmax(self) -> float:
        """The box radius in bohr."""
        return self.breakpoints[-1]

    @property
    def widths(self) -> Floats:
        """[cell] in bohr."""
        return np.diff(self.breakpoints)

    def __str__(self) -> str:
        return f"{self.splines} {self.knots} splines of order {self.order} in {self.rmax:g} bohr"

    def __repr__(self) -> str:
        return f"<Basis: {self}>"

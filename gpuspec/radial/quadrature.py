"""Composite Gauss-Legendre rules."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from gpuspec.backend.arrays import Floats


@cache
def unit_rule(points: int) -> Floats:
    """[2, point] nodes and weights on (0, 1)."""
    nodes, weights = leggauss(points)
    return np.array([(nodes + 1) / 2, weights / 2])


def composite_rule(edges: Floats, points: int) -> tuple[Floats, Floats]:
    """[panel, point] nodes and weights on the panels between `edges`."""
    nodes, weights = unit_rule(points)
    widths = np.diff(edges)[:, None]
    return edges[:-1, None] + widths * nodes, widths * weights


def split_for_poles(edges: Iterable[float]) -> Floats:
    """`edges` and more, so that no panel but the first spans over a factor 2.5 in radius.

    That keeps powers of 1/r as easy to integrate as on uniform knots.
    """
    points: list[float] = []
    for edge in edges:
        if points and edge > 2.5 * points[-1] > 0:
            parts = math.ceil(math.log2(edge / points[-1]))
            points.extend(np.geomspace(points[-1], edge, parts + 1)[1:-1])
        points.append(edge)
    return np.array(points)

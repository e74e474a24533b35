"""Quadrature plans for the integration-cell algorithm (Qiu and Froese Fischer 1999)."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial.legendre import legvander

from gpuspec.backend.arrays import Floats, Integers, Mask
from gpuspec.backend.problems import CellPlan, Multipole
from gpuspec.radial.basis import Basis
from gpuspec.radial.quadrature import composite_rule, split_for_poles, unit_rule
from gpuspec.radial.reuse import kept
from gpuspec.radial.splines import local_values

Range: TypeAlias = float | Callable[[Floats], Floats]
"""The μ of erf(μu)/u in 1/bohr: a number, infinite for Coulomb, or a function of r."""

PIECE = 4.0
"""One Gauss rule follows the short-range kernel over this many lengths 1/μ."""
MU_FLOOR = 1e-30
"""In 1/bohr. A local range can vanish; this one leaves no interaction, and a finite reach/μ."""
LANES = 8
"""The kernels take nodes and splines in groups of this many."""


def _whole_lanes(count: float) -> int:
    return LANES * math.ceil(count / LANES)


@kept(2)
def cell_products(basis: Basis) -> Floats:
    """[cell, polynomial, offset, a] the Legendre coefficients of B_a B_(a+offset) on each cell."""
    edges, order = np.array(basis.breakpoints), basis.order
    terms = 2 * order - 1
    r, _ = composite_rule(edges, terms)
    _, values, _ = local_values(edges, order, r)
    nodes, weights = unit_rule(terms)
    projector = (legvander(2 * nodes - 1, terms - 1) * weights[:, None]).T
    projector *= 2 * np.arange(terms)[:, None] + 1
    products = np.zeros((edges.size - 1, terms, order, _whole_lanes(order)))
    for offset in range(order):
        pairs = values[..., : order - offset] * values[..., offset:]
        products[:, :, offset, : order - offset] = projector @ pairs
    return products


def _panels(edges: Floats, steepest: Floats, reach: float, two_sided: bool) -> Floats:
    """Cells, split where the kernel is narrower than they are.

    The inner integral is smooth in r except within reach/μ of a cell's ends, so only those layers
    are refined and the cost stays bounded as μ grows.
    """
    layer = np.arange(1, math.ceil(reach / PIECE) + 1) * PIECE
    sides = 2 if two_sided else 1
    points = [edges]
    for cell in np.flatnonzero(steepest * np.diff(edges) > PIECE):
        low, high = edges[cell], edges[cell + 1]
        parts = math.ceil((high - low) * steepest[cell] / PIECE)
        if parts <= sides * layer.size + 1:
            points.append(np.linspace(low, high, parts + 1)[1:-1])
            continue
        steps = layer / steepest[cell]
        points.append(low + steps)
        if two_sided:
            points.append(high - steps)
    panels = np.unique(np.concatenate(points))
    if two_sided:  # the integral over r' > r has a logarithm at r = 0
        panels = np.insert(panels, 1, panels[1] / 32)
    return split_for_poles(panels)


def _mu_at(mu: Range, r: Floats) -> Floats:
    """μ at some radii. Coulomb has no reach, so that its μ, given as 1, has no effect."""
    if callable(mu):
        return np.maximum(mu(r), MU_FLOOR)
    if mu == math.inf:
        return np.ones(r.shape)
    return np.full(r.shape, max(mu, MU_FLOOR), np.float64)


def _steepest(mu: Range, edges: Floats) -> Floats:
    """[cell] the largest μ of the short-range part. Coulomb has none."""
    if mu == math.inf:
        return np.zeros(edges.size - 1)
    r, _ = composite_rule(edges, 4)
    return _mu_at(mu, r).max(axis=1)


def _near_cells(
    edges: Floats, first_node: Integers, nodes: Floats, distances: Floats, two_sided: bool
) -> Integers:
    """[block, 2] each outer cell, with itself and those within `distances` of its nodes."""
    upper_ends = nodes + distances if two_sided else nodes
    low = np.minimum.reduceat(nodes - distances, first_node[:-1])
    high = np.maximum.reduceat(upper_ends, first_node[:-1])
    cells = np.arange(edges.size - 1)
    first = np.minimum(np.searchsorted(edges[1:], low, side="right"), cells)
    stop = np.maximum(np.searchsorted(edges[:-1], high), cells + 1)
    counts = stop - first
    earlier_blocks = np.cumsum(counts) - counts
    inner = np.arange(counts.sum()) + np.repeat(first - earlier_blocks, counts)
    return np.column_stack([np.repeat(cells, counts), inner]).astype(np.int64)


def _smooth(edges: Floats, blocks: Integers, steepest: Floats, top: int) -> Mask:
    """[block] whether the kernel's Legendre terms past the eighth are below 1e-12 of Coulomb's."""
    outer, inner = blocks.T
    widths = np.diff(edges)
    far_from_origin = widths * (2 * max(top, 7) + 2) <= edges[:-1]
    narrow = steepest[outer] * widths[inner] <= 0.12
    return (inner < outer) & far_from_origin[inner] & narrow


def _legendre_recurrence(terms: int) -> Floats:
    """[n, 2] the factors in P_(n+1) = (2n + 1)/(n + 1) x P_n - n/(n + 1) P_(n-1)."""
    n = np.arange(terms)
    return np.column_stack([(2 * n + 1) / (n + 1), n / (n + 1)])


def cell_plan(basis: Basis, mu: Range, top: int) -> CellPlan:
    """The plan for multipoles up to `top`. `CellPlan` gives the shapes; lengths are in bohr."""
    edges = np.array(basis.breakpoints)
    order = basis.order
    two_sided = callable(mu)
    reach = 0.0 if mu == math.inf else math.sqrt(34 + 2.2 * top)

    steepest = _steepest(mu, edges)
    panels = _panels(edges, steepest, reach, two_sided)
    points = _whole_lanes(max(2 * order, order + 5 + top / 2, 16))
    nodes, weights = (array.ravel() for array in composite_rule(panels, points))
    first_node = np.searchsorted(panels, edges).astype(np.int64) * points
    mus = _mu_at(mu, nodes)

    blocks = _near_cells(edges, first_node, nodes, reach / mus, two_sided)
    return CellPlan(
        edges=edges,
        products=cell_products(basis),
        first_node=first_node,
        nodes=nodes,
        weights=weights,
        mu=mus,
        rule=unit_rule(points),
        short_rule=unit_rule(8),
        smooth=_smooth(edges, blocks, steepest, top).astype(np.int64),
        recurrence=_legendre_recurrence(2 * order - 1),
        blocks=blocks,
        reach=reach,
        piece=PIECE,
        two_sided=two_sided,
    )


def multipole(plan: CellPlan, k: int, products: Floats | None = None, start: int = 0) -> Multipole:
    """The moments through which separate cells interact. `Multipole` gives the shapes.

    On a cell (low, high) they are ∫ B B (r/high)^k and ∫ B B (low/r)^k / r. The splines are the
    plan's own, unless the `products` of others are given.
    """
    products = plan.products if products is None else products
    cells, terms, order, width = products.shape
    r = plan.nodes
    cell = np.repeat(np.arange(cells), np.diff(plan.first_node))
    low, high = plan.edges[cell], plan.edges[cell + 1]

    x = 2 * (r - low) / (high - low) - 1
    legendre = legvander(x, terms - 1) * plan.weights[:, None]
    powers = np.stack([(r / high) ** k, (low / r) ** k / r], axis=1)
    integrands = powers[:, :, None] * legendre[:, None]
    of_legendre = np.add.reduceat(integrands, plan.first_node[:-1])  # [cell, 2, polynomial]
    of_products = of_legendre @ products.reshape(cells, terms, -1)

    moments = of_products.reshape(cells, 2, order, width)
    shrink = (plan.edges[:-1] / plan.edges[1:]) ** k
    return Multipole(k, products, start, moments[:, 0].copy(), moments[:, 1].copy(), shrink)

"""Quadrature plans for the integration-cell algorithm (Qiu and Froese Fischer 1999)."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial.legendre import legvander

from gpuspec.backend.arrays import Floats
from gpuspec.backend.problems import CellPlan, Multipole
from gpuspec.radial.basis import Basis
from gpuspec.radial.quadrature import composite_rule, split_for_poles, unit_rule
from gpuspec.radial.splines import local_values

Range: TypeAlias = float | Callable[[Floats], Floats]
"""The μ of erf(μu)/u in 1/bohr: a number, infinite for Coulomb, or a function of r."""

PIECE = 4.0
"""One Gauss rule follows the short-range kernel over this many lengths 1/μ."""


def _products(edges: Floats, order: int) -> Floats:
    terms = 2 * order - 1
    _, values, _ = local_values(edges, order, composite_rule(edges, terms)[0])
    nodes, weights = unit_rule(terms)
    projector = (legvander(2 * nodes - 1, terms - 1) * weights[:, None]).T
    projector *= 2 * np.arange(terms)[:, None] + 1
    products = np.zeros((edges.size - 1, terms, order, -(-order // 8) * 8))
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
    points = [edges]
    for cell in np.flatnonzero(steepest * np.diff(edges) > PIECE):
        low, high, steps = edges[cell], edges[cell + 1], layer / steepest[cell]
        parts = math.ceil((high - low) * steepest[cell] / PIECE)
        if parts <= (1 + two_sided) * layer.size + 1:
            points.append(np.linspace(low, high, parts + 1)[1:-1])
        else:
            points += [low + steps, high - steps] if two_sided else [low + steps]
    panels = np.unique(np.concatenate(points))
    if two_sided:  # the integral over r' > r has a logarithm at r = 0
        panels = np.insert(panels, 1, panels[1] / 32)
    return split_for_poles(panels)


def cell_plan(basis: Basis, mu: Range, top: int) -> CellPlan:
    """The plan for multipoles up to `top`."""
    edges, order = np.array(basis.breakpoints), basis.order
    cells, two_sided = edges.size - 1, callable(mu)
    points = 8 * math.ceil(max(2 * order, order + 5 + top / 2, 16) / 8)
    reach = 0.0 if mu == math.inf else math.sqrt(34 + 2.2 * top)

    def mu_at(r: Floats) -> Floats:
        return np.maximum(mu(r) if callable(mu) else np.full(r.shape, mu if reach else 1.0), 1e-30)

    steepest = mu_at(composite_rule(edges, 4)[0]).max(axis=1) * (reach > 0)
    panels = _panels(edges, steepest, reach, two_sided)
    nodes, weights = (array.ravel() for array in composite_rule(panels, points))
    first_node = np.searchsorted(panels, edges) * points
    mus = mu_at(nodes)

    index = np.arange(cells)
    low = np.minimum.reduceat(nodes - reach / mus, first_node[:-1])
    high = np.maximum.reduceat(nodes + reach / mus * two_sided, first_node[:-1])
    near = (edges[1:] > low[:, None]) & (edges[:-1] < high[:, None])
    near[index, index] = True
    slots = np.where(near, np.cumsum(near).reshape(cells, cells) - 1, -1)
    degree, blocks = np.arange(2 * order - 1), np.ascontiguousarray(np.argwhere(near), np.int64)
    # Under these bounds the kernel's Legendre terms past the eighth are below 1e-12 of Coulomb's.
    (outer, inner), widths = blocks.T, np.diff(edges)
    gentle = widths * (2 * max(top, 7) + 2) <= edges[:-1]
    smooth = (inner < outer) & gentle[inner] & (steepest[outer] * widths[inner] <= 0.12)
    return CellPlan(
        edges=edges,
        products=_products(edges, order),
        first_node=first_node.astype(np.int64),
        nodes=nodes,
        weights=weights,
        mu=mus,
        rule=unit_rule(points),
        short_rule=unit_rule(8),
        smooth=smooth.astype(np.int64),
        recurrence=np.stack([2 * degree + 1, degree], axis=1) / (degree[:, None] + 1),
        blocks=blocks,
        slots=slots.astype(np.int64),
        reach=reach,
        piece=PIECE,
        two_sided=two_sided,
    )


def multipole(plan: CellPlan, k: int) -> Multipole:
    """The moments through which separate cells interact."""
    cell = np.repeat(np.arange(plan.edges.size - 1), np.diff(plan.first_node))
    low, high, r = plan.edges[cell], plan.edges[cell + 1], plan.nodes
    cells, terms, order, width = plan.products.shape
    legendre = legvander(2 * (r - low) / (high - low) - 1, terms - 1) * plan.weights[:, None]
    powers = np.stack([(r / high) ** k, (low / r) ** k / r], axis=1)
    sums = np.add.reduceat(powers[:, :, None] * legendre[:, None], plan.first_node[:-1])
    moments = (sums @ plan.products.reshape(cells, terms, -1)).reshape(cells, 2, order, width)
    shrink = (plan.edges[:-1] / plan.edges[1:]) ** k
    return Multipole(k, moments[:, 0].copy(), moments[:, 1].copy(), shrink)

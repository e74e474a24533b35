"""Four-index radial integrals by the integration-cell algorithm."""

from itertools import product

import numpy as np

from gpuspec.backend.arrays import Floats, Integers
from gpuspec.backend.cpu.jit import inlined, kernel, scratch
from gpuspec.backend.cpu.lanes import (
    WIDTH,
    Lanes,
    any_of,
    element,
    load,
    maximum,
    minimum,
    splat,
    store,
    total,
)
from gpuspec.backend.cpu.short_range import short_range
from gpuspec.backend.problems import CellPlan, Multipole


@inlined
def _add_legendre(
    sums: Floats, at: int, count: int, recurrence: Floats, x: Lanes, weight: Lanes
) -> None:
    """sums[n] += weight P_n(x) for n < count."""
    previous = splat(0.0)
    for n in range(count):
        slot = at + n * WIDTH
        store(sums, slot, load(sums, slot) + weight)
        previous, weight = weight, recurrence[n, 0] * x * weight - recurrence[n, 1] * previous


@kernel
def _blocks(
    k: int,
    cells: Integers,
    edges: Floats,
    first_node: Integers,
    nodes: Floats,
    weights: Floats,
    mus: Floats,
    full_rule: Floats,
    short_rule: Floats,
    smooth: Integers,
    recurrence: Floats,
    reach: float,
    piece: float,
    two_sided: bool,
    work: Floats,
    out: Floats,
) -> None:
    """out[block] += ∫∫ P_m(r) w(r, r') P_n(r') over a pair of cells, outer nodes in the lanes.

    With reach = 0, w is the Coulomb multipole; otherwise it is minus the short-range one.
    """
    terms = recurrence.shape[0]
    outer_at = terms * WIDTH
    for block in range(cells.shape[0]):
        i, j = cells[block, 0], cells[block, 1]
        if reach == 0 and i != j:
            continue
        rule = short_rule if smooth[block] else full_rule
        kept = min(terms, rule.shape[1])
        left, right = edges[j], edges[j + 1]
        stretch = 2 / (right - left)
        for node in range(first_node[i], first_node[i + 1], WIDTH):
            r, mu = load(nodes, node), load(mus, node)
            span = reach / mu if reach > 0 else splat(edges[-1])
            step = piece / mu if reach > 0 else span
            for slot in range(2 * terms):
                store(work, slot * WIDTH, 0.0)
            for side in range(2 if two_sided else 1):
                start = minimum(maximum(r if side else r - span, left), right)
                stop = maximum(minimum(r + span if side else r, right), start)
                while any_of(start < stop):
                    end = minimum(start + (minimum(step, start) if side else step), stop)
                    for point in range(rule.shape[1]):
                        other = start + (end - start) * rule[0, point]
                        inner, outer = minimum(r, other), maximum(r, other)
                        q, q_k = inner / outer, splat(1.0)
                        for _ in range(k):
                            q_k *= q
                        if reach > 0:
                            value = 0.0 - short_range(k, mu, inner, outer, q, q_k)
                        else:
                            value = q_k / outer
                        value *= (end - start) * rule[1, point]
                        x = (other - left) * stretch - 1.0
                        _add_legendre(work, 0, kept, recurrence, x, value)
                    start = end
            x = (r - edges[i]) * (2 / (edges[i + 1] - edges[i])) - 1.0
            weight = load(weights, node) * (0.5 if two_sided else 1.0)
            _add_legendre(work, outer_at, terms, recurrence, x, weight)
            for m in range(terms):
                factor = load(work, outer_at + m * WIDTH)
                for n in range(kept):
                    out[block, m, n] += total(factor * load(work, n * WIDTH))


@inlined
def _add_cell(
    array: Floats, at: int, stride: int, values: Floats, cell: int, factor: float
) -> None:
    """Add a cell's [offset, spline] values to the pairs that they belong to."""
    order, width = values.shape[1], values.shape[2]
    for offset in range(order):
        for a in range(0, order - offset, WIDTH):
            slot = at + offset * stride + cell + a
            value = load(values, (cell * order + offset) * width + a)
            store(array, slot, load(array, slot) + factor * value)


@inlined
def _add_row(
    out: Floats, row: int, n: int, first: int, last: int, factor: float, field: Floats, at: int
) -> None:
    """out[row, offset, first:last] += factor field[at, offset, first:last]."""
    order, stride = field.shape[1], field.shape[2]
    for offset in range(order):
        for b in range(first, last, WIDTH):
            slot = row + offset * n + b
            value = load(field, (at * order + offset) * stride + b)
            store(out, slot, load(out, slot) + factor * value)


@kernel
def _assemble(
    products: Floats,
    inner: Floats,
    outer: Floats,
    column_products: Floats,
    column_inner: Floats,
    column_outer: Floats,
    shrink: Floats,
    slots: Integers,
    blocks: Floats,
    strip: Floats,
    beyond: Floats,
    within: Floats,
    size: int,
    out: Floats,
) -> None:
    """Sum the cell pairs into packed rows, one cell of the first electron at a time.

    For cell i, `beyond[i]` and `within` hold the Coulomb fields of the pairs in the cells outside
    and inside it, and `strip` holds the fields of its near neighbours, by Legendre polynomial.
    Columns that are clear of all the cells of a row's pair take one pass, with its whole moment.
    Rows and columns each have their own set of splines. `out` starts at their block of a table
    over `size` splines.
    """
    cells, terms, order, width = products.shape
    n = cells + order - 1
    stride = strip.shape[2]
    row_size = order * stride
    for i in range(cells - 2, -1, -1):
        for slot in range(0, row_size, WIDTH):
            store(
                beyond, i * row_size + slot, shrink[i + 1] * load(beyond, (i + 1) * row_size + slot)
            )
        _add_cell(beyond, i * row_size, stride, column_outer, i + 1, 1.0)

    for i in range(cells):
        low, high = i, i
        for j in range(cells):
            forward, backward = slots[i, j], slots[j, i]
            if forward < 0 and backward < 0:
                continue
            low, high = min(low, j), max(high, j)
            for m in range(terms):
                for p in range(terms):
                    value = blocks[forward, m, p] if forward >= 0 else 0.0
                    strip[terms, 0, p] = value + (blocks[backward, p, m] if backward >= 0 else 0.0)
                for offset in range(order):
                    for b in range(0, order - offset, WIDTH):
                        field = splat(0.0)
                        for p in range(terms):
                            at = ((j * terms + p) * order + offset) * width + b
                            field += strip[terms, 0, p] * load(column_products, at)
                        slot = m * row_size + offset * stride + j + b
                        store(strip, slot, load(strip, slot) + field)
        high += order

        for own in range(order):
            for a in range(order - own):
                row = (own * size + i + a) * order * size
                rising, falling = inner[i, own, a], outer[i, own, a]
                first, last = max(i + a + own - order + 1, 0), min(i + a, cells - 1)
                begin, end = first - first % WIDTH, (i + a + order + WIDTH - 1) // WIDTH * WIDTH
                if i == first:
                    moment = 0.0
                    for j in range(last, first - 1, -1):
                        moment = moment * shrink[j] + outer[j, own, i + a - j]
                    _add_row(out, row, size, 0, begin, moment, within, 0)
                if i == last:
                    moment = 0.0
                    for j in range(first, last + 1):
                        moment = moment * shrink[j] + inner[j, own, i + a - j]
                    _add_row(out, row, size, end, n, moment, beyond, i)
                for offset in range(order):
                    for b in range(begin, min(end, n), WIDTH):
                        slot = offset * stride + b
                        value = rising * load(beyond, i * row_size + slot)
                        value += falling * load(within, slot)
                        slot = row + offset * size + b
                        store(out, slot, load(out, slot) + value)
                at = (i * terms * order + own) * width + a
                for b in range(low, high, WIDTH):
                    # Two offsets share each weight. With an odd order, the last stands alone.
                    for offset in range(0, min(order, high - b), 2):
                        slot, value, other = offset * stride + b, splat(0.0), splat(0.0)
                        for m in range(terms):
                            weight = element(products, at + m * order * width)
                            value += weight * load(strip, m * row_size + slot)
                            other += weight * load(strip, m * row_size + slot + stride)
                        slot = row + offset * size + b
                        store(out, slot, load(out, slot) + value)
                        if offset + 1 < order:
                            store(out, slot + size, load(out, slot + size) + other)

        for line in range(terms * order):
            for b in range(low, high, WIDTH):
                store(strip, line * stride + b, 0.0)
        for slot in range(0, row_size, WIDTH):
            store(within, slot, shrink[i] * load(within, slot))
        _add_cell(within, 0, stride, column_inner, i, 1.0)


def cell_pairs(plan: CellPlan, k: int) -> Floats:
    """See `Backend.cell_pairs`."""
    terms = len(plan.recurrence)
    blocks = np.zeros((len(plan.blocks), terms, terms))
    for reach in sorted({0.0, plan.reach}):
        _blocks(
            k,
            plan.blocks,
            plan.edges,
            plan.first_node,
            plan.nodes,
            plan.weights,
            plan.mu,
            plan.rule,
            plan.short_rule,
            plan.smooth,
            plan.recurrence,
            reach,
            plan.piece,
            plan.two_sided and reach > 0,
            scratch(2 * terms),
            blocks,
        )
    return blocks


def radial_integrals(plan: CellPlan, sets: tuple[Multipole, ...]) -> Floats:
    """See `Backend.radial_integrals`."""
    cells, terms, order, _ = plan.products.shape
    size = sets[-1].stop
    blocks = cell_pairs(plan, sets[0].k)
    # Lanes that run past the end of a row carry zeros, and the spare room takes the last ones.
    groups = (cells + order - 1) // WIDTH + 3
    out = np.zeros((order * size) ** 2 + WIDTH)
    for rows, columns in product(sets, repeat=2):
        _assemble(
            rows.products,
            rows.inner,
            rows.outer,
            columns.products,
            columns.inner,
            columns.outer,
            rows.shrink,
            plan.slots,
            blocks,
            scratch((terms + 1) * order * groups).reshape(terms + 1, order, -1),
            scratch(cells * order * groups).reshape(cells, order, -1),
            scratch(order * groups).reshape(1, order, -1),
            size,
            out[rows.start * order * size + columns.start :],
        )
    return out[:-WIDTH].reshape(order, size, order, size)

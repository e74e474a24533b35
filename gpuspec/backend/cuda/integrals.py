"""Launchers for the four-index integrals and their contractions."""

from functools import partial

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.cuda.launch import WARP, Launcher
from gpuspec.backend.problems import CellPlan, Multipole


def cell_pairs(gpu: Launcher, plan: CellPlan, k: int) -> Array:
    """[block, m, n] = ∫∫ P_m(r) w^k(r, r') P_n(r') over each pair of cells in `plan.blocks`."""
    _, terms, order, _ = plan.products.shape
    cells = (
        gpu.dense(plan.blocks, np.int64),
        gpu.dense(plan.smooth, np.int64),
        gpu.dense(plan.edges),
        gpu.dense(plan.first_node, np.int64),
    )
    outer_rule = gpu.dense(plan.nodes), gpu.dense(plan.weights), gpu.dense(plan.mu)
    full_rule = gpu.dense(plan.rule), plan.rule.shape[1]
    short_rule = gpu.dense(plan.short_rule), plan.short_rule.shape[1]
    quadrature = *cells, *outer_rule, *full_rule, *short_rule
    blocks = gpu.xp.zeros((len(plan.blocks), terms, terms))
    # A reach of 0 adds the Coulomb multipole, and any other takes off the short-range one.
    for reach in sorted({0.0, plan.reach}):
        sides = 2 if plan.two_sided and reach > 0 else 1
        arguments = k, *quadrature, reach, plan.piece, sides, blocks
        gpu.launch("integrals.cell_pairs", WARP * len(blocks), WARP, *arguments, ORDER=order)
    return blocks


def radial_integrals(gpu: Launcher, plan: CellPlan, sets: tuple[Multipole, ...]) -> Array:
    """See `Backend.radial_integrals`."""
    cells, terms, order, _ = plan.products.shape
    n, size = cells + order - 1, sets[-1].stop
    launch = partial(gpu.launch, ORDER=order)
    shrink = gpu.dense(sets[0].shrink)
    neighbours = gpu.dense(plan.slots, np.int64), cell_pairs(gpu, plan, int(sets[0].k))
    sent = [
        (one.start, gpu.dense(one.products), gpu.dense(one.inner), gpu.dense(one.outer))
        for one in sets
    ]

    far = gpu.xp.empty((cells, order, n)), gpu.xp.empty((cells, order, n))
    near = gpu.xp.empty((cells, terms, order, n))
    out = gpu.xp.zeros((order, size, order, size))
    for first_column, products, inner, outer in sent:
        launch("integrals.far_fields", order * n, 64, inner, outer, shrink, cells, *far)
        launch("integrals.near_fields", near.size, 256, products, *neighbours, cells, near)
        for first_row, *rows in sent:
            block = size, first_row, first_column, out
            launch("integrals.assemble", (order * n) ** 2, 256, *rows, *far, near, cells, *block)
    return out


def direct(gpu: Launcher, packed: Array, pairs: Array) -> Array:
    """See `Backend.direct`."""
    order, n = packed.shape[:2]
    out = gpu.xp.empty(pairs.shape)
    arguments = gpu.dense(packed), gpu.dense(pairs), order * n, len(pairs), out
    gpu.launch("contractions.direct", WARP * out.size, 256, *arguments)
    return out


def exchange(gpu: Launcher, packed: Array, densities: Array) -> Array:
    """See `Backend.exchange`."""
    order, n = packed.shape[:2]
    out = gpu.xp.empty(densities.shape)
    arguments = gpu.dense(packed), gpu.dense(densities), order, n, len(densities), out
    gpu.launch("contractions.exchange", out.size, 128, *arguments)
    return out

"""Launchers for the four-index integrals and their contractions."""

from functools import partial

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.cuda.launch import Launcher
from gpuspec.backend.problems import CellPlan, Multipole


def radial_integrals(gpu: Launcher, plan: CellPlan, multipole: Multipole) -> Array:
    """See `Backend.radial_integrals`."""
    xp, (cells, terms, order, _) = gpu.xp, plan.products.shape
    n, launch = cells + order - 1, partial(gpu.launch, ORDER=order)
    pairs, smooth, first_node, slots = (
        gpu.dense(a, np.int64) for a in (plan.blocks, plan.smooth, plan.first_node, plan.slots)
    )
    edges, products, inner, outer, shrink = map(
        gpu.dense, (plan.edges, plan.products, multipole.inner, multipole.outer, multipole.shrink)
    )
    rules = [gpu.dense(a) for a in (plan.nodes, plan.weights, plan.mu)]
    for rule in plan.rule, plan.short_rule:
        rules += [gpu.dense(rule), rule.shape[1]]
    blocks = xp.zeros((len(plan.blocks), terms, terms))
    for reach in sorted({0.0, plan.reach}):
        kernel = reach, plan.piece, 2 if plan.two_sided and reach else 1
        arguments = int(multipole.k), pairs, smooth, edges, first_node, *rules, *kernel, blocks
        launch("integrals.cell_pairs", 32 * len(blocks), 32, *arguments)
    beyond, within = xp.empty((cells, order, n)), xp.empty((cells, order, n))
    launch("integrals.far_fields", order * n, 64, inner, outer, shrink, cells, beyond, within)
    near, out = xp.empty((cells, terms, order, n)), xp.empty((order, n, order, n))
    launch("integrals.near_fields", near.size, 256, products, slots, blocks, cells, near)
    fields = beyond, within, near
    launch("integrals.assemble", out.size, 256, products, inner, outer, *fields, cells, out)
    return out


def direct(gpu: Launcher, packed: Array, pairs: Array) -> Array:
    """See `Backend.direct`."""
    out, columns = gpu.xp.empty(pairs.shape), packed.shape[0] * packed.shape[1]
    arguments = gpu.dense(packed), gpu.dense(pairs), columns, len(pairs), out
    gpu.launch("contractions.direct", 32 * out.size, 256, *arguments)
    return out


def exchange(gpu: Launcher, packed: Array, densities: Array) -> Array:
    """See `Backend.exchange`."""
    out = gpu.xp.empty(densities.shape)
    arguments = gpu.dense(packed), gpu.dense(densities), *packed.shape[:2], len(densities), out
    gpu.launch("contractions.exchange", out.size, 128, *arguments)
    return out

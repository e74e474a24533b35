"""The mixed-order integrals, against tables of one order and against nested quadrature."""

import numpy as np
import pytest

from gpuspec.backend.problems import Pairing
from gpuspec.backend.select import get_backend
from gpuspec.errors import InputError
from gpuspec.radial.basis import Basis
from gpuspec.radial.interaction import Interaction, require_table_room
from gpuspec.radial.quadrature import composite_rule, unit_rule
from gpuspec.radial.spinor_interaction import SpinorInteraction
from gpuspec.radial.spinors import small_basis
from gpuspec.radial.splines import values_at

CPU = get_backend("cpu")


def geometric(order, cells):
    return Basis.from_breakpoints([0, *np.geomspace(1e-7, 20, cells)], order)


def density(basis, a, b, r):
    """P_a P_b + Q_a Q_b."""
    large, small = np.split(np.array([a, b]), [basis.splines], axis=1)
    return values_at(basis, large, r).prod(0) + values_at(small_basis(basis), small, r).prod(0)


def ordered_integral(basis, k, outer, inner):
    """The part of R^k with r' < r, by a Gauss rule inside a Gauss rule."""
    edges = np.union1d(basis.breakpoints, np.geomspace(1e-7, 20, 37)[1:-1])
    r, weights = composite_rule(edges, 20)
    whole = (density(basis, *inner, r) * r**k * weights).sum(1)
    nodes, shares = unit_rule(20)
    lengths = (r - edges[:-1, None])[..., None]
    s = edges[:-1, None, None] + lengths * nodes
    moment = (density(basis, *inner, s) * s**k * lengths * shares).sum(2)
    moment += np.append(0, np.cumsum(whole)[:-1])[:, None]
    return (density(basis, *outer, r) * moment / r ** (k + 1) * weights).sum()


@pytest.mark.parametrize(("order", "cells", "k"), [(4, 30, 0), (7, 19, 3), (8, 19, 8), (8, 30, 1)])
def test_contractions_match_nested_quadrature(order, cells, k):
    basis = geometric(order, cells)
    edges = np.array(basis.breakpoints)
    # Scaled so that every cell, down to the nucleus, adds about as much to an integral.
    reach = np.concatenate([np.pad(edges[1:], (0, o - 1), "edge") for o in (order, order + 1)])
    a, b, i, j = np.random.default_rng(k).uniform(size=(4, reach.size)) / reach**0.25
    expected = ordered_integral(basis, k, (a, i), (b, j))
    expected += ordered_integral(basis, k, (b, j), (a, i))

    interaction = SpinorInteraction(basis, CPU)
    out = np.empty((3, a.size, a.size))
    pairings = Pairing.DIRECT, Pairing.TRANSITION, Pairing.CROSSED
    CPU.pair_matrices(interaction.integrals(k), j, np.array([b, i, i]), pairings, out)
    results = [
        a @ interaction.direct(k, np.outer(b, j)[None])[0] @ i,
        a @ interaction.exchange(k, np.outer(i, j)[None])[0] @ b,
        a @ out[0] @ i,
        a @ out[1] @ b,
        b @ out[2] @ a,
    ]
    np.testing.assert_allclose(results, expected, rtol=1e-12)


@pytest.mark.parametrize("order", [2, 7, 8])
def test_the_blocks_of_a_table(order):
    basis = geometric(order, 25)
    n, table = basis.splines, SpinorInteraction(basis, CPU).integrals(2)
    assert table.shape == (order + 1, 2 * n + 1) * 2
    np.testing.assert_allclose(table, table.transpose(2, 3, 0, 1), atol=1e-14 * table.max())
    for block, own in (table[:-1, :n, :-1, :n], basis), (table[:, n:, :, n:], small_basis(basis)):
        expected = Interaction(own, CPU).integrals(2)
        np.testing.assert_allclose(block, expected, atol=1e-13 * expected.max())
    for offset in range(1, order + 1):
        assert not table[offset, n - offset : n].any()
        assert not table[:, :, offset, n - offset : n].any()


def test_the_memory_check_counts_both_components(monkeypatch):
    basis = Basis.uniform(1000)
    monkeypatch.setattr(CPU, "free_memory", lambda: 6 << 30)
    require_table_room(basis, CPU, 1)
    with pytest.raises(InputError, match="fewer splines"):
        SpinorInteraction(basis, CPU).integrals(0)

"""Interleaved bands and nodal values against the dense matrices of a spinor."""

import numpy as np
import pytest

from gpuspec import Basis
from gpuspec.backend.namespace import HOST
from gpuspec.radial.bands import times
from gpuspec.radial.spinor_bands import SpinorBands, SpinorGrid
from gpuspec.radial.spinors import SpinorSplines
from gpuspec.radial.splines import unpack

BASES = [Basis.graded(24, rmax=9, first=0.05), Basis.uniform(12, 3, 4.0)]


@pytest.fixture(params=BASES, ids=str)
def layout(request):
    return SpinorBands(request.param, SpinorSplines(request.param))


@pytest.mark.parametrize("kappa", [-1, 2])
def test_the_band_is_the_whole_hamiltonian(layout, kappa):
    potential = -3 / layout.splines.r
    dense = layout.splines.hamiltonian(kappa, 20.0, potential)
    bands = layout.kinetic(kappa, 20.0) + layout.potential(potential)
    assert unpack(HOST, bands) == pytest.approx(
        dense[np.ix_(layout.order, layout.order)], abs=1e-10
    )


def test_the_solver_keeps_the_origin_and_the_wall(layout):
    splines, free = layout.splines, layout.splines.free(wall=True)
    right = np.random.default_rng(0).normal(size=(1, splines.size))
    expected = np.zeros(splines.size)
    expected[free] = np.linalg.solve(splines.overlap[np.ix_(free, free)], right[0, free])
    solved = layout.solver(layout.overlap)(layout.interleaved(right))
    assert layout.separated(solved)[0] == pytest.approx(expected, rel=1e-8)


def test_a_potential_on_the_nodes(layout, cpu):
    grid = SpinorGrid(layout.basis, cpu)
    vectors = np.random.default_rng(1).normal(size=(3, grid.size))
    bands = layout.potential(layout.splines.r**2)
    assert grid.bands(grid.r**2) == pytest.approx(bands, abs=1e-11)
    images = grid.integrals(grid.values(vectors) * grid.r**2)
    assert images == pytest.approx(times(bands, vectors), abs=1e-10)

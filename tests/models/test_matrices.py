"""A ± B against their formula, and what their assembly costs."""

import tracemalloc
from itertools import product

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.angular.coefficients import coupled
from gpuspec.angular.ls import exchange_factors, multipole_factor
from gpuspec.backend.select import get_backend
from gpuspec.ground.solve import field_of
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.matrices import response_matrices
from gpuspec.models.particle_hole.shells import Shells
from gpuspec.models.particle_hole.virtuals import expansion_of
from tests.support.cuda import ledger
from tests.support.cuda.counting import counted
from tests.support.states import state

SMALL = gs.Basis.graded(36, rmax=12, first=0.03)
pytestmark = pytest.mark.filterwarnings("ignore::gpuspec.errors.GpuspecWarning")


def arguments(backend, ground, request):
    field = field_of(ground, backend)
    expansion = expansion_of(field, ground, request.rank, request.wall)
    return Shells(field, ground.orbitals), expansion, request, {}


def hartree_fock_blocks(coulomb, row, column, request):
    """A - F + ε and B over the splines, from the contractions with a general density."""
    i, j, rank = row.hole, column.hole, request.rank
    density = np.outer(i.coefficients, j.coefficients)[None]
    spins = 0 if request.triplet else 1 if i.spin else 2
    g = multipole_factor(row.pair, rank) * multipole_factor(column.pair, rank)
    a = b = spins * g * coulomb.exchange(rank, density)[0]
    if i.spin == j.spin:
        for k in {*coupled(i.l, j.l), *coupled(row.l, j.l)}:
            alpha, beta = exchange_factors(row.pair, column.pair, rank, k)
            a = a - alpha * coulomb.direct(k, density)[0]
            b = b - beta * coulomb.exchange(k, density)[0].T
    return a, b


@pytest.mark.parametrize(
    "atom, asked",
    [
        ("Ne", Request()),
        ("Ne", Request("tda")),
        ("Ne", Request(rank=2, wall=True)),
        ("Ne", Request(rank=0, wall=True, triplet=True)),
        ("N", Request()),
    ],
)
def test_every_block_follows_the_formula(cpu, atom, asked):
    shells, expansion, _, _ = given = arguments(cpu, state(atom, gs.HF(), SMALL), asked)
    matrices = response_matrices(*given)
    assert not np.shares_memory(matrices.plus, matrices.minus)
    for (row, left, rows), (column, right, columns) in product(expansion, repeat=2):
        blocks = hartree_fock_blocks(shells.field.space.coulomb, row, column, asked)
        a, b = (left.vectors @ block @ right.vectors.T for block in blocks)
        if row is column:
            a += left.fock - row.hole.energy * np.eye(len(a))
        if asked.form == "tda":
            b = 0.0
        for matrix, expected in (matrices.plus, a + b), (matrices.minus, a - b):
            assert np.array_equal(matrix[rows, columns], matrix[columns, rows].T)
            error = np.abs(matrix[rows, columns] - expected).max()
            assert error < 1e-12 * (1 + np.abs(a).max())


def test_a_gpu_assembles_the_same_with_no_download_or_hidden_copy(cpu):
    ground = state("Ne", gs.RSH(1.0), SMALL)
    shells, *others = arguments(cpu, ground, Request())
    expected = response_matrices(shells, *others)
    with counted():
        shells = Shells(field_of(ground, get_backend("cuda")), ground.orbitals)
        with ledger.account() as counts:
            result = response_matrices(shells, *others)
    assert counts["synchronisations"] == counts["copied"] == 0
    np.testing.assert_allclose(result.plus.get(), expected.plus, rtol=1e-11, atol=1e-11)
    np.testing.assert_allclose(result.minus.get(), expected.minus, rtol=1e-11, atol=1e-11)


def test_little_memory_is_needed_beside_the_matrices(cpu, monkeypatch):
    monkeypatch.setattr("gpuspec.radial.interaction.Interaction.release", lambda self: None)
    given = arguments(cpu, state("Kr", gs.HF(), SMALL), Request())
    size = response_matrices(*given).plus.nbytes  # and the integrals are there from now on
    tracemalloc.start()
    try:
        response_matrices(*given)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 3 * size


def test_a_weak_shell_does_not_depend_on_where_the_box_ends():
    """Channels trade flux beyond it. Left out, that is 0.8% of Ar 3s at 36 eV."""
    spectra = [
        gs.photoionization("Ar", [36 * gs.units.eV], basis=gs.AutoBasis(rmax=r)) for r in (20, 23)
    ]
    assert spectra[0].partial["3s"] == pytest.approx(spectra[1].partial["3s"], rel=4e-3)

"""The CUDA kernels, through their launchers, against their numba twins."""

import math

import numpy as np
import pytest

from gpuspec.backend.problems import Exterior, Pairing, Pencil
from gpuspec.radial.basis import Basis
from gpuspec.radial.cells import cell_plan, multipole
from gpuspec.radial.spinor_interaction import SpinorInteraction
from tests.support.bands import random_pencil, random_rows


def assert_close(cuda, result, expected, tolerance):
    result = cuda.to_host(result)
    assert result.shape == expected.shape
    assert np.all(np.abs(result - expected) <= tolerance * np.abs(expected).max(initial=0))


@pytest.mark.parametrize("order, k", [(8, 0), (8, 3), (3, 1), (11, 6)])
@pytest.mark.parametrize("mu", [math.inf, 0.01, 1.6, 100.0, lambda r: 0.5 + 9 * np.exp(-r)])
def test_integrals(cuda, cpu, order, k, mu):
    plan = cell_plan(Basis.graded(order + 8, order, rmax=8, first=0.05), mu, 7)
    moments = multipole(plan, k)
    expected = cpu.radial_integrals(plan, moments)
    result = cuda.to_host(cuda.radial_integrals(plan, moments))
    coulomb = cell_plan(Basis.graded(order + 8, order, rmax=8, first=0.05), math.inf, 7)
    scale = np.abs(cpu.radial_integrals(coulomb, multipole(coulomb, k))).max()
    assert np.abs(result - expected).max() < 1e-12 * scale


@pytest.mark.parametrize("order, k", [(2, 0), (7, 8)])
def test_spinor_integrals(cuda, cpu, order, k):
    basis = Basis.from_breakpoints([0, *np.geomspace(1e-3, 8, 9)], order)
    result, expected = (SpinorInteraction(basis, backend).integrals(k) for backend in (cuda, cpu))
    np.testing.assert_allclose(cuda.to_host(result), expected, atol=1e-13 * expected.max())


def test_integrals_by_the_short_rule(cuda, cpu):
    plan = cell_plan(Basis.uniform(26, 5, rmax=8), 0.3, 7)
    moments = multipole(plan, 1)
    expected = cpu.radial_integrals(plan, moments)
    result = cuda.to_host(cuda.radial_integrals(plan, moments))
    assert plan.smooth.any() and np.abs(result - expected).max() < 1e-12 * expected.max()


@pytest.mark.parametrize("batch", [0, 1, 3])
def test_contractions(cuda, cpu, batch):
    rng = np.random.default_rng(batch)
    packed = rng.normal(size=(5, 13, 5, 13))
    packed += packed.transpose(2, 3, 0, 1)
    for name, shape in ("direct", (batch, 5, 13)), ("exchange", (batch, 13, 13)):
        given = np.asfortranarray(rng.normal(size=shape))
        result = getattr(cuda, name)(cuda.xp.asarray(packed), cuda.xp.asarray(given))
        assert_close(cuda, result, getattr(cpu, name)(packed, given.copy(order="C")), 1e-12)


@pytest.mark.parametrize("order, n", [(2, 3), (5, 13), (8, 16), (9, 10)])
def test_pair_matrices(cuda, cpu, order, n):
    rng = np.random.default_rng(n)
    packed, j, partners = (rng.normal(size=s) for s in [(order, n, order, n), n, (4, n)])
    pairings = *Pairing, Pairing.DIRECT
    a, b = np.indices((n, n))
    offset, first = np.minimum(abs(a - b), order), np.minimum(a, b)
    whole = np.pad(packed, [(0, 1), (0, 0)] * 2)[offset, first][..., offset, first]
    formulas = "jiab,j,i", "bjai,j,i", "ajbi,j,i", "jiab,j,i"
    expected = np.array(
        [np.einsum(f, whole, j, i) for f, i in zip(formulas, partners, strict=True)]
    )
    for backend in cpu, cuda:
        out = backend.xp.full((4, n, n), np.nan)
        backend.pair_matrices(backend.xp.asarray(packed), j, partners, pairings, out)
        assert_close(backend, out, expected, 1e-13)


@pytest.mark.parametrize("charge, radius", [(1, 25), (0, 20), (-0.01, 30), (-1, 40), (3, 10)])
@pytest.mark.parametrize("count", [0, 1, 131])
@pytest.mark.parametrize(
    "centrifugal, relativity", [([0.0, 56.0, 2.0], 0.0), ([-3e-5, -20.0, 1.3], 1e-3)]
)
def test_boundary_values(cuda, cpu, charge, radius, count, centrifugal, relativity):
    rng = np.random.default_rng(count)
    steps = np.r_[0, np.geomspace(1e-6, 30, 130) * rng.choice([1, -1, 1j, 1 - 0.1j], 130)]
    arrays = np.array([0.5, 0.5, 0.50013]), np.array(centrifugal), 0.5 + steps[:count]
    expected = cpu.log_derivatives(Exterior(*arrays[:2], charge, radius, relativity), arrays[2])
    moved = [cuda.xp.asarray(array) for array in arrays]
    result = cuda.log_derivatives(Exterior(*moved[:2], charge, radius, relativity), moved[2])
    np.testing.assert_allclose(cuda.to_host(result), expected, rtol=1e-9, atol=1e-13)


def eliminate(cuda, pencil, omega, shift):
    band, metric, omega, shift = map(cuda.xp.asarray, (pencil.band, pencil.metric, omega, shift))
    return cuda.eliminate(Pencil(band, metric), omega, shift)


# Thread, warp and block kernels; the last two need the opt-in and the fallback on sm_75.
@pytest.mark.parametrize("m", [1, 3, 8, 9, 12, 18, 32, 33, 58, 125])
@pytest.mark.parametrize("broadening", [0, 0.3j])
def test_elimination(cuda, cpu, m, broadening):
    rng = np.random.default_rng(m)
    for count, interior in (0, 4), (1, 0), (131 if m < 13 else 5, 70):
        pencil = random_pencil(rng, m, interior)
        omega = rng.uniform(-0.6, 0.6, count) + broadening
        shift = rng.normal(size=(m, count)) + 1j * rng.uniform(size=(m, count))
        results = eliminate(cuda, pencil, omega, shift), cpu.eliminate(pencil, omega, shift)
        for result, expected in zip(*results, strict=True):
            assert_close(cuda, result, expected, 1e-9)


@pytest.mark.parametrize("m", [3, 9, 13, 33])
def test_a_zero_pivot_is_flagged_and_stays_apart(cuda, cpu, m):
    pencil = random_pencil(np.random.default_rng(0), m, 6)
    pencil.band[0, 0] = 2.0
    omega, shift = np.array([0.5, 0.1]), np.zeros((m, 2), complex)
    result, growth = eliminate(cuda, pencil, omega, shift)
    assert not cuda.to_host(growth)[0] < 1e10
    assert_close(cuda, result[:, 1], cpu.eliminate(pencil, omega, shift)[0][:, 1], 1e-9)


@pytest.mark.parametrize("m", [0, 1, 3, 4, 7, 18, 42, 90])
def test_pivoted_solve(cuda, cpu, m):
    rng = np.random.default_rng(m)
    for count, n in (0, 5), (1, 1), (2, 3), (67 if m < 8 else 3, 2 * m + 9):
        h, s = random_rows(rng, n, m), random_rows(rng, n, m)
        z = rng.normal(size=count) + 1j * rng.normal(size=count)
        shift = 1j * rng.normal(size=(min(n, 2), count))
        for arrays in (h, s, z, rng.normal(size=n)), (h, s, z, rng.normal(size=(n, count)), shift):
            result = cuda.banded_solve(*map(cuda.xp.asarray, arrays))
            assert_close(cuda, result, cpu.banded_solve(*arrays), 1e-9)


@pytest.mark.parametrize("m", [1, 7])
def test_pivoting_passes_a_zero_diagonal_and_singular_systems_stay_apart(cuda, m):
    h, s = np.zeros((2, 2, 2 * m + 1))
    h[0, m + 1] = h[1, m - 1] = s[:, m] = 1
    arrays = h, s, np.array([0.0, 1.0]), np.array([2.0, 3.0])
    x = cuda.to_host(cuda.banded_solve(*map(cuda.xp.asarray, arrays)))
    assert x[:, 0] == pytest.approx([3, 2])
    assert not np.isfinite(x[:, 1]).any()


def test_shared_memory_is_used_up_to_the_limit(stand_in):
    from gpuspec.backend.select import get_backend

    rng, cuda = np.random.default_rng(0), get_backend("cuda")
    for m in 33, 58, 125:
        eliminate(cuda, random_pencil(rng, m, 0), np.zeros(1), np.zeros((m, 1)))
    small, large, fallback = (shared for _, _, shared in stand_in.log_book)
    assert 0 < small < 48 << 10 < large and fallback == 0


def test_large_batches_are_split(cuda, cpu, monkeypatch):
    monkeypatch.setattr("gpuspec.backend.cuda.solves.LAUNCH_BYTES", 3000)
    rng = np.random.default_rng(0)
    pencil, omega, shift = random_pencil(rng, 3, 8), rng.uniform(size=600), np.full((3, 600), 1j)
    expected = cpu.eliminate(pencil, omega, shift)[0]
    assert_close(cuda, eliminate(cuda, pencil, omega, shift)[0], expected, 1e-9)
    test_pivoted_solve(cuda, cpu, 1)

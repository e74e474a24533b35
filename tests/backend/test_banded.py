"""Both band solvers against dense LAPACK."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.bands import dense_pencil, from_rows, random_pencil, random_rows

seeds = st.integers(0, 2**31)


@given(seeds, st.integers(1, 26), st.integers(0, 20), st.integers(0, 19), st.booleans())
def test_elimination(cpu, seed, m, pairs, count, broadened):
    rng = np.random.default_rng(seed)
    pencil = random_pencil(rng, m, 2 * pairs)
    omega = rng.uniform(-1, 1, count) + (0.3j if broadened else 0)
    shift = rng.normal(size=(m, count)) + 1j * rng.uniform(size=(m, count))
    result, growth = cpu.eliminate(pencil, omega, shift)
    assert result.shape == (m, count)
    for j in range(count):
        expected = np.linalg.inv(dense_pencil(pencil, omega[j], shift[:, j]))[-m:, -1]
        error = np.abs(result[:, j] - expected).max() / np.abs(expected).max()
        assert error < 1e-11 * (1 + growth[j])


def test_elimination_reports_a_small_pivot(cpu):
    pencil = random_pencil(np.random.default_rng(1), 3, 10)
    omega = np.array([(1 + 1e-12) / pencil.band[0, 0], 1e-3])
    _, growth = cpu.eliminate(pencil, omega, np.zeros((3, 2), complex))
    assert growth[0] > 1e10 and growth[1] < 10


@given(seeds, st.integers(0, 9), st.integers(1, 40), st.integers(0, 19), st.booleans())
def test_pivoted_solve(cpu, seed, m, n, count, shared):
    rng = np.random.default_rng(seed)
    h, s = random_rows(rng, n, m), random_rows(rng, n, m)
    z = rng.normal(size=count) + 1j * rng.normal(size=count)
    rhs = rng.normal(size=n if shared else (n, count)) * (1 + 2j)
    shift = rng.normal(size=(min(n, 2), count)) * 1j
    x = cpu.banded_solve(h, s, z, rhs, shift)
    assert x.shape == (n, count)
    for j in range(count):
        matrix = from_rows(h) - z[j] * from_rows(s)
        matrix[-len(shift) :, -len(shift) :] -= np.diag(shift[:, j])
        residual = matrix @ x[:, j] - (rhs if shared else rhs[:, j])
        assert np.abs(residual).max() < 1e-13 * (1 + np.abs(x[:, j]).max()) * (m + 3)


def test_pivoting_passes_a_zero_diagonal_and_singular_systems_stay_apart(cpu):
    h = np.array([[0.0, 0, 1], [1, 0, 0]])
    s = np.array([[0.0, 1, 0], [0, 1, 0]])
    x = cpu.banded_solve(h, s, np.array([0.0, 1.0]), np.array([2.0, 3.0]))
    assert x[:, 0] == pytest.approx([3, 2])
    assert not np.isfinite(x[:, 1]).any()

"""Random band matrices and their dense forms."""

import numpy as np

from gpuspec.backend.problems import Pencil


def random_pencil(rng, m, interior):
    rows = interior + m
    band = rng.normal(size=(rows, m + 2)) / np.sqrt(m)
    band[:, -1] = 0
    band[np.add.outer(np.arange(rows), np.arange(m + 2)) >= rows] = 0
    factor = np.eye(m) + 0.1 * rng.normal(size=(m, m))
    return Pencil(band, factor @ factor.T)


def dense_pencil(pencil, omega, shift):
    rows, m = len(pencil.band), len(pencil.metric)
    t = sum(np.diag(pencil.band[: rows - d, d], d) for d in range(min(m + 1, rows)))
    matrix = np.eye(rows, dtype=complex)
    matrix[-m:, -m:] = pencil.metric - np.diag(shift)
    return matrix - omega * (t + np.triu(t, 1).T)


def random_rows(rng, n, m):
    column = np.add.outer(np.arange(n), np.arange(-m, m + 1))
    return rng.normal(size=column.shape) * ((column >= 0) & (column < n))


def from_rows(rows):
    n, m = len(rows), rows.shape[1] // 2
    wide = np.zeros((n, n + 2 * m))
    for i in range(n):
        wide[i, i : i + 2 * m + 1] = rows[i]
    return wide[:, m : m + n]

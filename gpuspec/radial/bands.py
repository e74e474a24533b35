"""Symmetric band matrices [offset, spline] between functions that vanish at both ends of the box.

Vectors are [function, spline] over all splines, with zeros at the ends. Every cost is linear in
the splines.
"""

import numpy as np
import scipy.linalg
from scipy.linalg import lapack

from gpuspec.backend.arrays import Floats


def times(bands: Floats, vectors: Floats) -> Floats:
    """The matrix applied to each vector."""
    images = bands[0] * vectors
    for offset in range(1, len(bands)):
        band = bands[offset, :-offset]
        images[:, :-offset] += band * vectors[:, offset:]
        images[:, offset:] += band * vectors[:, :-offset]
    return images


class BandSolver:
    """The LU factors of a matrix over the inner splines. It need not be definite."""

    def __init__(self, bands: Floats, first: int = 1) -> None:
        """The inner splines start at `first`, and leave out the last."""
        self._inner = slice(first, -1)
        inner = bands[:, self._inner]
        self._width = width = len(bands) - 1
        storage = np.zeros((3 * width + 1, inner.shape[1]), order="F")
        storage[2 * width] = inner[0]
        for offset in range(1, width + 1):
            storage[2 * width + offset, :-offset] = inner[offset, :-offset]
            storage[2 * width - offset, offset:] = inner[offset, :-offset]
        self._factors, self._pivots, _ = lapack.dgbtrf(storage, width, width, overwrite_ab=True)

    def __call__(self, right: Floats) -> Floats:
        """The solution for each right side. A singular matrix gives some that are not finite."""
        width, inner = self._width, self._inner
        solved, _ = lapack.dgbtrs(self._factors, width, width, right[:, inner].T, self._pivots)
        solutions = np.zeros_like(right)
        solutions[:, inner] = solved.T
        return solutions


def orthonormal(overlap: Floats, vectors: Floats) -> Floats:
    """The orthonormal vectors that are closest to these (Löwdin)."""
    sizes, axes = np.linalg.eigh(vectors @ times(overlap, vectors).T)
    return (axes / np.sqrt(sizes)) @ axes.T @ vectors


def levels_near(hamiltonian: Floats, overlap: Floats, energies: Floats, guesses: Floats) -> Floats:
    """The levels, in Ha, near some rising `energies`, by inverse iteration from `guesses`."""
    vectors = guesses.copy()
    for i, energy in enumerate(energies):
        solve = BandSolver(hamiltonian - (energy - 1e-6 * abs(energy)) * overlap)
        for _ in range(3):
            vector = solve(times(overlap, vectors[i : i + 1]))[0]
            vectors[i] = vector / np.linalg.norm(vector)
    vectors = scipy.linalg.qr(vectors.T, mode="economic")[0].T  # two may have met
    projected = (vectors @ times(matrix, vectors).T for matrix in (hamiltonian, overlap))
    return scipy.linalg.eigh(*projected, eigvals_only=True)

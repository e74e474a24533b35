"""Eigenstates of a radial Hamiltonian."""

import numpy as np
from scipy.linalg import lapack

from gpuspec.backend.arrays import Floats


def _largest_vectors(a: Floats, b: Floats, count: int) -> Floats | None:
    """[state, function] of a c = λ b c, by falling λ. None unless b is positive definite."""
    n = len(a)
    if count == n:
        _, vectors, failed = lapack.dsygvd(a, b)
    else:
        _, vectors, _, _, failed = lapack.dsygvx(a, b, range="I", il=n - count + 1, iu=n)
    return None if failed else vectors[:, :count].T[::-1]


def eigenstates(
    hamiltonian: Floats, overlap: Floats, floor: float, count: int | None = None
) -> tuple[Floats, Floats]:
    """The lowest `count` energies in Ha and normalised vectors [state, function] of H c = E S c.

    Graded knots give H eigenvalues of 1e7 Ha, whose rounding would swamp the valence states. So
    the inverted problem S c = λ (H - floor S) c is solved, with `floor` below the whole spectrum.
    """
    n = len(overlap)
    wanted = n if count is None else count
    while (vectors := _largest_vectors(overlap, hamiltonian - floor * overlap, wanted)) is None:
        if floor < -1e12:
            raise np.linalg.LinAlgError("The Hamiltonian has no lowest state.")
        floor = 4 * floor - 1  # a state lies below the floor after all
    norms = np.sqrt(expectations(overlap, vectors))
    vectors = vectors / norms[:, None]
    return expectations(hamiltonian, vectors), vectors


def expectations(matrix: Floats, vectors: Floats) -> Floats:
    """[state] cᵀ M c of vectors [state, function]."""
    return (vectors @ matrix * vectors).sum(axis=1)


def box_states(
    hamiltonian: Floats, overlap: Floats, floor: float, count: int | None = None
) -> tuple[Floats, Floats]:
    """The same for states that vanish at both ends and start out positive, over all splines."""
    energies, vectors = eigenstates(hamiltonian[1:-1, 1:-1], overlap[1:-1, 1:-1], floor, count)
    padded = np.zeros((len(vectors), len(overlap)))
    padded[:, 1:-1] = vectors
    return energies, starting_positive(padded)


def first_lobe_signs(vectors: Floats) -> Floats:
    """[state] the sign with which each of [state, spline] starts out."""
    size = np.abs(vectors)
    significant = size > 1e-4 * size.max(axis=1, keepdims=True)
    first = significant.argmax(axis=1)
    return np.copysign(1.0, vectors[np.arange(len(vectors)), first])


def starting_positive(vectors: Floats) -> Floats:
    """[state, spline] with the sign that makes each one's first lobe positive."""
    return vectors * first_lobe_signs(vectors)[:, None]

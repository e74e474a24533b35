"""Eigenstates of a radial Dirac Hamiltonian, H c = E S c.

Knots near the nucleus and the gap of 2c² give H eigenvalues of 1e10 Ha and more, whose rounding
would swamp the valence states. So the resolvent at an energy σ in the gap is diagonalised. There

    H - σS = [[A, Dᵀ], [D, -B]]

has definite B and C = A + Dᵀ B⁻¹ D, so that two Cholesky factors invert it at any c:

    (H - σS)⁻¹ = [1, Dᵀ B⁻¹]ᵀ C⁻¹ [1, Dᵀ B⁻¹] - [0, 1]ᵀ B⁻¹ [0, 1].
"""

import numpy as np
from scipy.linalg import cholesky, eigh, solve_triangular

from gpuspec.backend.arrays import Floats
from gpuspec.radial.eigenstates import expectations, first_lobe_signs
from gpuspec.radial.spinors import SpinorSplines

FAR = 1e-6
"""Below this share of its largest eigenvalue, the resolvent has fewer digits than H itself."""


def _divided(lower: Floats, matrix: Floats) -> Floats:
    """L⁻¹ M."""
    return solve_triangular(lower, matrix, lower=True, check_finite=False)


def _resolvent(shifted: Floats, overlap_factor: Floats, large: int) -> Floats:
    """Lᵀ (H - σS)⁻¹ L for S = L Lᵀ, where the first `large` functions are those of P."""
    p, q = slice(large), slice(large, None)
    b_factor = cholesky(-shifted[q, q], lower=True, check_finite=False)
    coupling = _divided(b_factor, shifted[q, p])
    c_factor = cholesky(shifted[p, p] + coupling.T @ coupling, lower=True, check_finite=False)
    negative = _divided(b_factor, overlap_factor[q, q])
    positive = _divided(c_factor, np.hstack([overlap_factor[p, p], coupling.T @ negative]))
    resolvent = positive.T @ positive
    resolvent[q, q] -= negative.T @ negative
    return resolvent


def _resolvent_states(
    splines: SpinorSplines, hamiltonian: Floats, gap: float, wall: bool, count: int | None = None
) -> tuple[Floats, Floats]:
    """The `count` largest 1/(E - σ), falling, and their orthonormal vectors [state, size]."""
    free = splines.free(wall)
    factor = splines.overlap_factor(wall)
    shifted = (hamiltonian - gap * splines.overlap)[np.ix_(free, free)]
    resolvent = _resolvent(shifted, factor, int(np.sum(free < splines.large.size)))
    if count is None:
        values, axes = eigh(resolvent, driver="evd")
    else:
        values, axes = eigh(resolvent, subset_by_index=(free.size - count, free.size - 1))
    vectors = np.zeros((values.size, splines.size))
    vectors[:, free] = solve_triangular(factor, axes, lower=True, trans="T").T
    return values[::-1], vectors[::-1]


def _starting_positive(splines: SpinorSplines, vectors: Floats) -> Floats:
    return vectors * first_lobe_signs(vectors[:, : splines.large.size])[:, None]


def electron_states(
    splines: SpinorSplines, hamiltonian: Floats, gap: float, count: int
) -> tuple[Floats, Floats]:
    """The lowest energies above `gap`, in Ha, and their vectors [state, size], with P(R) = 0."""
    _, vectors = _resolvent_states(splines, hamiltonian, gap, True, count)
    return expectations(hamiltonian, vectors), _starting_positive(splines, vectors)


def all_states(
    splines: SpinorSplines, hamiltonian: Floats, gap: float, wall: bool
) -> tuple[Floats, Floats]:
    """Every energy in Ha, rising, and the vectors [state, size]. `gap` is σ, in Ha."""
    values, vectors = _resolvent_states(splines, hamiltonian, gap, wall)
    is_far = np.abs(values) < FAR * values[0]
    far = vectors[is_far]
    vectors[is_far] = np.linalg.eigh(far @ hamiltonian @ far.T)[1].T @ far
    energies = expectations(hamiltonian, vectors)
    rising = np.argsort(energies)
    return energies[rising], _starting_positive(splines, vectors[rising])

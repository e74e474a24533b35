"""Casida's eigenvalue problem (Zapata Eq. 13): (A ± B)(X ± Y) = ω (X ∓ Y)."""

from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.errors import InstabilityError
from gpuspec.response.factors import factorise
from gpuspec.response.matrices import ResponseMatrices


@dataclass(frozen=True, eq=False)
class Modes:
    """All roots, the unstable ones first, as host arrays."""

    energies: Floats
    """ω, or |ω| of an imaginary root."""
    imaginary: Array
    sums: Floats
    """[row, root] X + Y, with (X + Y)·(X - Y) = 1."""
    differences: Floats
    soft: int = 0
    """+1 if A + B is the matrix that makes the roots imaginary, -1 if it is A - B."""

    def green(self, border: Floats, omega: Floats) -> Floats:
        """[frequency, column, column] Eᵀ (M - ωΔ)⁻¹ E, for columns E in the X half."""
        s, t = self.sums.T @ border, self.differences.T @ border
        p = np.where(self.imaginary & (self.soft > 0), -self.energies, self.energies)
        q = np.where(self.imaginary & (self.soft < 0), -self.energies, self.energies)
        even = np.einsum("n,na,nb->nab", q, s, s) + np.einsum("n,na,nb->nab", p, t, t)
        odd = s[:, :, None] * t[:, None] + t[:, :, None] * s[:, None]
        weights = 0.5 / (p * q - omega[:, None] ** 2)
        return np.tensordot(weights, even, 1) + np.tensordot(weights * omega[:, None], odd, 1)

    def channel_weights(self, matrices: ResponseMatrices) -> Floats:
        """[channel, root]."""
        return np.add.reduceat(self.sums * self.differences, [r.start for r in matrices.rows])


def _unstable_modes(matrices: ResponseMatrices, hermitian: bool) -> Modes:
    """With one definite matrix L Lᵀ, L⁻¹ (the other)⁻¹ L⁻ᵀ has the eigenvalues 1/ω²."""
    backend, xp = matrices.backend, matrices.backend.xp
    if hermitian:
        energies, vectors = map(backend.to_host, xp.linalg.eigh(matrices.plus))
        return Modes(energies, np.zeros(energies.size, bool), vectors, vectors)
    for sign, definite, other in (
        (1, matrices.minus, matrices.plus),
        (-1, matrices.plus, matrices.minus),
    ):
        if (lower := backend.cholesky(definite)) is not None:
            inverse = backend.solve_lower(lower, xp.eye(len(lower)), transposed=True)
            values, vectors = xp.linalg.eigh(inverse.T @ xp.linalg.solve(other, inverse))
            values, first, second = map(
                backend.to_host, (values, lower @ vectors, inverse @ vectors)
            )
            energies = (np.abs(values) + 1e-300) ** -0.5
            imaginary = values < -1e-12 * np.abs(values).max()  # the top roots are rounding
            order = np.argsort(np.where(imaginary, -energies, energies))
            pair = (first / np.sqrt(energies))[:, order], (second * np.sqrt(energies))[:, order]
            return Modes(energies[order], imaginary[order], pair[sign < 0], pair[sign > 0], sign)
    raise InstabilityError(
        "Neither A + B nor A - B is positive definite: this configuration lies above others of the "
        "same symmetry. Use the ground configuration, or the form tda."
    )


def casida_modes(matrices: ResponseMatrices) -> Modes:
    backend = matrices.backend
    with backend.dense_work(len(matrices.plus)):
        try:
            factors = factorise(matrices)
        except InstabilityError:
            return _unstable_modes(matrices, bool((matrices.plus == matrices.minus).all()))
        u, inverse, vt = backend.xp.linalg.svd(factors.coupling)
        sums = backend.to_host(backend.solve_lower(factors.plus, u, transposed=True))
        differences = backend.to_host(backend.solve_lower(factors.minus, vt.T, transposed=True))
    energies = 1 / backend.to_host(inverse)
    root = np.sqrt(energies)
    return Modes(energies, np.zeros(energies.size, bool), sums * root, differences * root)

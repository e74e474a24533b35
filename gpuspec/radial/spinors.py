"""The splines of a Dirac spinor (P, Q), and its one-electron matrices.

P has the basis's own order, and Q one more on the same breakpoints, which leaves no spurious states
(Froese Fischer and Zatsarinny, Comput. Phys. Commun. 2009). A vector holds the n coefficients of P
and then the n + 1 of Q. Without the rest energy,

    H = [[V, Dᵀ], [D, V - 2c²]],      D = c ∫ Q (P' + κP/r).

The derivative acts on P alone, so H includes the surface term c P(R) Q(R).
"""

from functools import cached_property

import numpy as np
from scipy.linalg import block_diag, cholesky

from gpuspec.backend.arrays import Array, Floats, Integers
from gpuspec.radial.basis import Basis
from gpuspec.radial.reuse import kept
from gpuspec.radial.splines import Splines


def small_basis(basis: Basis) -> Basis:
    """That of Q."""
    return Basis(basis.breakpoints, basis.order + 1, basis.knots)


class SpinorSplines:
    """Both components at the same quadrature nodes `r` [panel, point]. Matrices are dense."""

    def __init__(self, basis: Basis) -> None:
        edges, points = np.array(basis.breakpoints), basis.order + 9
        self.large = Splines(edges, basis.order, points)
        self.small = Splines(edges, basis.order + 1, points)
        self.r, self.weights = self.large.r, self.large.weights
        self.size = self.large.size + self.small.size
        self.last_large = self.large.size - 1
        """The coefficient that is P(R)."""
        self._overlap_factors: dict[bool, Floats] = {}

    @staticmethod
    @kept(2)
    def of(basis: Basis) -> "SpinorSplines":
        return SpinorSplines(basis)

    def free(self, wall: bool) -> Integers:
        """The coefficients that are left by P(0) = Q(0) = 0 and, at a wall, P(R) = 0."""
        fixed = [0, self.large.size, *([self.last_large] if wall else [])]
        return np.delete(np.arange(self.size), fixed)

    def functions(self, coefficients: Floats) -> Floats:
        """[..., P or Q, panel, point] values of the expansions coefficients[..., size]."""
        large, small = np.split(coefficients, [self.large.size], axis=-1)
        return np.stack([self.large.functions(large), self.small.functions(small)], axis=-3)

    def integrals(self, functions: Floats) -> Floats:
        """[x, size] the overlaps of the splines with spinors [x, P or Q, panel, point]."""
        large, small = functions[:, 0], functions[:, 1]
        return np.hstack([self.large.integrals(large), self.small.integrals(small)])

    def matrix(self, function: Array | float) -> Floats:
        """That of a potential given at the nodes."""
        return block_diag(self.large.matrix(function), self.small.matrix(function))

    def component_matrix(self, functions: Floats) -> Floats:
        """That of a local operator [P or Q, P or Q, panel, point], which mixes the components."""
        large, small = self.large, self.small
        return np.block(
            [
                [large.matrix(functions[0, 0]), large.mixed(small, functions[0, 1])],
                [small.mixed(large, functions[1, 0]), small.matrix(functions[1, 1])],
            ]
        )

    @cached_property
    def overlap(self) -> Floats:
        return self.matrix(1.0)

    @cached_property
    def overlap_bands(self) -> Floats:
        """[offset, size] the same in bands."""
        large = np.pad(self.large.overlap_bands, ((0, 1), (0, 0)))
        return np.hstack([large, self.small.overlap_bands])

    def overlap_factor(self, wall: bool) -> Floats:
        """The lower triangle L, where L Lᵀ is the overlap of the free splines."""
        if wall not in self._overlap_factors:
            free = self.free(wall)
            self._overlap_factors[wall] = cholesky(self.overlap[np.ix_(free, free)], lower=True)
        return self._overlap_factors[wall]

    @cached_property
    def _slope_and_barrier(self) -> tuple[Floats, Floats]:
        """[Q, P] ∫ Q P' and ∫ Q P/r."""
        return self.small.mixed(self.large, slope=True), self.small.mixed(self.large, 1 / self.r)

    def coupling(self, kappa: int) -> Floats:
        """[Q, P] ∫ Q (P' + κP/r)."""
        slope, barrier = self._slope_and_barrier
        return slope + kappa * barrier

    def hamiltonian(self, kappa: int, c: float, potential: Array | float) -> Floats:
        """H in Ha, for a potential given at the nodes."""
        coupling = c * self.coupling(kappa)
        large, small = self.large.matrix(potential), self.small.matrix(potential - 2 * c**2)
        return np.block([[large, coupling.T], [coupling, small]])

"""Implicit Runge-Kutta rules for i S dψ/dt = (H₀ + g V(t)) ψ, in the form that a backend takes.

A step of length h has the stage values Y_j at the times t + c_j h:

    S Y_j = S ψ - i h Σ_k a_jk (H₀ + g V_k) Y_k.

With a = T diag(λ) T⁻¹, scaled so that T⁻¹ 1 = 1, and X = T⁻¹ Y, the field-free part falls apart:

    (S + i h λ_k H₀) X_k = S ψ - i h g λ_k Σ_j (T⁻¹)_kj V_j Y_j.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Rule:
    nodes: Floats
    """[stage] c."""
    weights: Floats
    """[stage] of its quadrature."""
    eigenvalues: Complexes
    """[stage] λ."""
    transform: Complexes
    """[stage, stage] T."""
    onward: Floats
    """[3, 3] from ψ and the Y to the next ψ, and to a guess at the next Y."""
    rings: bool
    """Whether states that are far too fast for its step pass for slow ones, and so get a tiny
    share of ψ that they should not have. The means over a step's Y are free of it."""

    def into(self, strength: complex) -> Complexes:
        """[k, j] the factor of V_j Y_j in the equation of X_k, for `strength` = h g."""
        return -1j * strength * self.eigenvalues[:, None] * np.linalg.inv(self.transform)


def _gauss() -> Rule:
    """The wave is the parabola through ψ and the Y, which also predicts the next Y."""
    spread = math.sqrt(3) / 6
    nodes = np.array([0.5 - spread, 0.5 + spread])
    eigenvalues, vectors = np.linalg.eig([[0.25, 0.25 - spread], [0.25 + spread, 0.25]])
    transform = vectors * np.linalg.solve(vectors, np.ones(2))
    known = np.r_[0, nodes]
    onward = np.vander(1 + known) @ np.linalg.inv(np.vander(known))
    onward[0] = 1, -math.sqrt(3), math.sqrt(3)  # the same, but its sum is 1 to the last bit
    return Rule(nodes, np.full(2, 0.5), eigenvalues, transform, onward, rings=True)


GAUSS = _gauss()
"""Gauss-Legendre: unitary and of fourth order. It turns an energy E too slowly by (E h)⁴/720."""

MIDPOINT = Rule(
    nodes=np.full(2, 0.5),
    weights=np.full(2, 0.5),
    eigenvalues=np.full(2, 0.5 + 0j),
    transform=np.eye(2, dtype=complex),
    onward=np.array([[-1.0, 1, 1], [-2, 3, 0], [-2, 0, 3]]),
    rings=False,
)
"""Crank-Nicolson, as two equal stages."""

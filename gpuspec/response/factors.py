"""The Cholesky form that the fast solvers start from.

In the variables (x ± y)/√2, M = diag(A+B, A-B) = diag(L₊L₊ᵀ, L₋L₋ᵀ) and Δ swaps the halves, so

    K = L⁻¹ Δ L⁻ᵀ = [[0, C], [Cᵀ, 0]],      C = L₊⁻¹ L₋⁻ᵀ.

The eigenvalues of K are ±1/ω_n: the low excitations, which matter, are its best-determined ones.
"""

import math
from dataclasses import dataclass

from gpuspec.backend.arrays import Array
from gpuspec.errors import InstabilityError
from gpuspec.response.matrices import ResponseMatrices


@dataclass(frozen=True, eq=False)
class Factors:
    plus: Array
    """L₊."""
    minus: Array
    """L₋."""
    coupling: Array
    """C."""


def factorise(matrices: ResponseMatrices) -> Factors:
    """Raises InstabilityError unless the ground state is a minimum."""
    backend = matrices.backend
    plus, minus = backend.cholesky(matrices.plus), backend.cholesky(matrices.minus)
    if plus is None or minus is None:
        raise InstabilityError(
            f"The ground state is unstable: A {'+' if plus is None else '-'} B is not positive "
            "definite, so a state of lower energy exists. Check the configuration and the basis, "
            "or try another method."
        )
    inverse = backend.solve_lower(minus, backend.xp.eye(len(minus)), transposed=True)
    return Factors(plus, minus, backend.solve_lower(plus, inverse))


def whitened(matrices: ResponseMatrices, factors: Factors, border: Array) -> tuple[Array, Array]:
    """The two halves of L⁻¹ times the border."""
    solve, (x, y) = matrices.backend.solve_lower, border / math.sqrt(2)
    return solve(factors.plus, x + y), solve(factors.minus, x - y)

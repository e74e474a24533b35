"""The angular factors of LS coupling.

A particle-hole pair of rank L is Σ_m t_m |l m><l_i m|, with t_m ∝ c^L(l m, l_i m) and Σ t_m² = 1.
"""

import math
from functools import cache

from gpuspec.angular.coefficients import gaunt, six_j, three_j

Pair = tuple[int, int]
"""The l of a channel's particle and of its hole."""


@cache
def multipole_factor(pair: Pair, rank: int) -> float:
    """The angular part of the transition multipole of one spin."""
    l, hole = pair
    return math.sqrt(sum(gaunt(rank, l, m, hole, m) ** 2 for m in range(-hole, hole + 1)))


@cache
def exchange_factors(first: Pair, second: Pair, rank: int, k: int) -> tuple[float, float]:
    """The angular factors of (ab|ij)^k in A and of (aj|bi)^k in B, for (a, i) and (b, j)."""
    (a, i), (b, j) = first, second
    in_a = in_b = 0.0
    for m in range(-i, i + 1):
        for n in range(-j, j + 1):
            weight = gaunt(rank, a, m, i, m) * gaunt(rank, b, n, j, n)
            in_a += weight * gaunt(k, a, m, b, n) * gaunt(k, i, m, j, n)
            in_b += weight * gaunt(k, a, m, j, n) * gaunt(k, i, m, b, n)
    norm = multipole_factor(first, rank) * multipole_factor(second, rank)
    return in_a / norm, in_b / norm


@cache
def pair_factor(bra: tuple[int, int], ket: tuple[int, int], total: int, k: int) -> float:
    """<l1 l2 L| C^k(1)·C^k(2) |l3 l4 L>."""
    (l1, l2), (l3, l4) = bra, ket
    sizes = math.sqrt(math.prod(2 * l + 1 for l in (*bra, *ket)))
    reduced = sizes * three_j(l1, k, l3) * three_j(l2, k, l4)
    if reduced == 0:
        return 0.0
    return (-1) ** (l1 + l3 + total) * reduced * six_j(total, l2, l1, k, l3, l4)


@cache
def pair_dipole_factor(moved: int, l: int) -> float:
    """<(moved l) P, M = 0| cos θ1 |(l l) S>."""
    over_m = sum(
        (-1) ** (moved + m) * three_j(moved, l, 1, m, -m, 0) * gaunt(1, moved, m, l, m)
        for m in range(-l, l + 1)
    )
    return over_m * math.sqrt(3 / (2 * l + 1))


def gradient_barrier(final: int, l: int) -> int:
    """The b in ∂/∂r - b/r, which is the radial part of the gradient from l to `final`."""
    return final if final > l else -l

"""Particle-hole channels and their angular coupling.

A channel of rank L is Σ_m t_m |l m><l_i m|, with t_m ∝ c^L(l m, l_i m) normalised to one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from gpuspec.ground.atoms import Subshell
from gpuspec.ground.orbitals import Orbital
from gpuspec.radial.angular import coupled, gaunt

Pair = tuple[int, int]
"""The l of a channel's particle and of its hole."""


@dataclass(frozen=True, eq=False)
class Channel:
    """An occupied orbital and the final l of the electron that leaves it."""

    hole: Orbital
    l: int

    @property
    def pair(self) -> Pair:
        return self.l, self.hole.l


def channels_of(orbitals: Sequence[Orbital], rank: int) -> tuple[Channel, ...]:
    """All channels with natural parity, grouped by hole."""
    return tuple(Channel(o, l) for o in orbitals for l in coupled(o.l, rank))


def channel_count(subshells: Sequence[Subshell], rank: int) -> int:
    return sum(len(coupled(s.l, rank)) for s in subshells)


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

"""Particle-hole channels and their angular coupling.

A channel of rank L is Σ_m t_m |l m><l_i m|, with t_m ∝ c^L(l m, l_i m) normalised to one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from gpuspec.ground.atoms import Atom, Subshell
from gpuspec.ground.orbitals import Orbital
from gpuspec.radial.angular import LETTERS, coupled, gaunt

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

    def quantum_number(self, index: int, atom: Atom) -> int:
        """The n of the channel's unoccupied level number `index`, counted from 0."""
        taken = {s.n for s in atom.subshells if (s.spin, s.l) == (self.hole.spin, self.l)}
        return [n for n in range(self.l + 1, self.l + index + 12) if n not in taken][index]

    def label(self, n: int | None, atom: Atom) -> str:
        """Such as "1s->3p", or "1s->Ep" in the continuum. The spin follows where it is needed."""
        twice = sum(s.shell == self.hole.shell for s in atom.subshells) > 1
        return f"{self.hole.shell}->{n or 'E'}{LETTERS[self.l]}" + f" {self.hole.spin}" * twice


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

"""The configurations of one term: N (|a b⟩ ± |b a⟩), with N = 1/√2, or 1/2 if a is b.

Any two inner orbitals form one. Only a true state of the ion also pairs with the outer orbitals.
A channel is such a state with all the orbitals of one l. The pairs of pseudostates follow.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from gpuspec.angular.coefficients import coupled
from gpuspec.models.two_electron.ion import IonState
from gpuspec.models.two_electron.ladders import Ladder


class Rung(NamedTuple):
    """An orbital: its l, and its place on that ladder."""

    l: int
    place: int


@dataclass(frozen=True)
class PairChannel:
    ion: IonState
    l: int
    places: tuple[int, ...]
    """The outer electron's orbitals. A pair that an earlier channel has is left out."""
    rows: slice


class Configurations:
    def __init__(
        self, ladders: Sequence[Ladder], states: Sequence[IonState], total: int, sign: int
    ) -> None:
        """`total` is L, of natural parity, and `sign` is +1 for singlets and -1 for triplets."""
        self.ladders, self.total, self.sign = ladders, total, sign
        self.pairs: list[tuple[Rung, Rung]] = []
        self.channels: list[PairChannel] = []
        self._add_channels(states)
        self._add_pseudostates()
        self.norms = np.array([0.5 if a == b else math.sqrt(0.5) for a, b in self.pairs])

    def __len__(self) -> int:
        return len(self.pairs)

    def partners(self, l: int) -> list[int]:
        """The l of the other electron."""
        return [other for other in coupled(l, self.total) if other < len(self.ladders)]

    def _is_allowed(self, a: Rung, b: Rung) -> bool:
        return a != b or self.sign > 0

    def _add_channels(self, states: Sequence[IonState]) -> None:
        earlier: set[Rung] = set()
        for state in states:
            a = Rung(state.l, state.index)
            for l in self.partners(state.l):
                rungs = (Rung(l, place) for place in range(len(self.ladders[l].vectors)))
                own = [b for b in rungs if b not in earlier and self._is_allowed(a, b)]
                rows = slice(len(self), len(self) + len(own))
                self.channels.append(PairChannel(state, l, tuple(b.place for b in own), rows))
                self.pairs += [(a, b) for b in own]
            earlier.add(a)

    def _add_pseudostates(self) -> None:
        rungs = [
            [Rung(l, place) for place in range(ladder.true, ladder.inner)]
            for l, ladder in enumerate(self.ladders)
        ]
        for l, firsts in enumerate(rungs):
            for other in self.partners(l):
                pairs = product(firsts, rungs[other])
                self.pairs += [(a, b) for a, b in pairs if a <= b and self._is_allowed(a, b)]

    def by_momenta(self) -> dict[tuple[int, int], np.ndarray]:
        """For each two l, [3, configuration]: the row, and the places of the two orbitals."""
        groups: dict[tuple[int, int], list[tuple[int, int, int]]] = {}
        for row, (a, b) in enumerate(self.pairs):
            groups.setdefault((a.l, b.l), []).append((row, a.place, b.place))
        return {momenta: np.array(members).T for momenta, members in groups.items()}

"""The channel and the principal quantum number of each resonance."""

import math

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.continuum.coulomb import outgoing, phase_shift
from gpuspec.solvers.pole_states import Poles, closed_weights, is_feshbach
from gpuspec.solvers.problem import Problem

Name = tuple[str, int]
"""A label, such as "2s->3p", and its n."""
FITS = 1.7
"""A level fits in the box if it is bound by this many times charge/R."""


class ChannelSeries:
    """The levels of one channel on its own.

    Low levels are those of its block of A. High ones follow Rydberg's formula, with the defect that
    Seaton's theorem takes from the phase shift at threshold.
    """

    def __init__(self, problem: Problem, index: int) -> None:
        matrices, rows = problem.whole_matrices(), problem.rows[index]
        block = problem.backend.to_host(matrices.plus[rows, rows] + matrices.minus[rows, rows]) / 2
        self.channel = problem.table[index]
        self.threshold = self.channel.hole.threshold
        self.charge, self.radius = problem.table.charge, problem.table.radius
        self.levels, vectors = np.linalg.eigh(block)
        self.offset = self._offset(problem, problem.edge[rows] @ vectors) if self.charge > 0 else 0
        """A high level's index among the unoccupied ones, minus its effective quantum number."""

    def _count_below(self, energy: float) -> int:
        return int(np.count_nonzero(self.levels < energy))

    def _offset(self, problem: Problem, edge: Floats) -> float:
        l, zero = self.channel.l, np.zeros(1)
        slope = 2 / np.sum(edge**2 / (self.levels - self.threshold))
        nodes = self._count_below(self.threshold)
        if slope < 0:
            nodes -= 1
        slope -= self.channel.kappa / self.radius  # Dirac's 2β is P'/P + κ/r
        wave = outgoing(problem.backend, l, self.charge, self.radius, zero)
        shift = phase_shift(l, self.charge, self.radius, zero, np.array([nodes]), slope, wave)
        return float(shift[0]) / math.pi - l - 1

    def effective(self, n: int) -> float:
        """The effective quantum number of a high level."""
        return n - self.channel.quantum_number(0) - self.offset

    def effective_levels(self, count: int) -> Floats:
        """[level] the effective quantum numbers of the lowest ones, where there is a charge."""
        numbers = np.arange(count, dtype=float) - self.offset
        bindings = self.threshold - self.levels[:count]
        in_box = np.flatnonzero(bindings >= FITS * self.charge / self.radius)
        numbers[in_box] = self.charge / np.sqrt(2 * bindings[in_box])
        return numbers

    def _index(self, omega: float) -> int:
        binding = self.threshold - omega
        if self.charge > 0 and 0 < binding < FITS * self.charge / self.radius:
            return max(round(self.charge / math.sqrt(2 * binding) + self.offset), 0)
        if binding <= 0:  # a shape resonance: the first level that is no longer bound
            return self._count_below(self.threshold - 1 / self.radius**2)
        below = self.levels[: max(1, self._count_below(self.threshold))]
        depth = np.maximum(self.threshold - below, 1e-12)
        return int(np.argmin(np.abs(depth**-0.5 - binding**-0.5)))

    def name(self, omega: float) -> Name:
        """That of the level at this excitation energy."""
        return self.name_of_level(self._index(omega))

    def name_of_level(self, index: int) -> Name:
        n = self.channel.quantum_number(index)
        return self.channel.label(n), n


def names_of(poles: Poles, series: list[ChannelSeries], others: tuple[Name, ...]) -> list[Name]:
    """A pole is named by its main closed channel. Of two mixed states, the purer chooses first.

    `others` names the rows that belong to no channel.
    """
    thresholds = np.array([one.threshold for one in series])
    closed = closed_weights(poles, thresholds)
    weights = np.where(is_feshbach(poles, thresholds)[:, None], closed, poles.weights)
    weights /= weights.sum(axis=1, keepdims=True)
    names: dict[int, Name] = {}
    for pole in np.argsort(-weights.max(axis=1)):
        own, energy = weights[pole], poles.positions[pole].real
        leading = [c for c in np.argsort(-own)[:3] if own[c] > 0.1 * own.max()]
        choices = [
            series[c].name(energy) if c < len(series) else others[c - len(series)] for c in leading
        ]
        unused = [name for name in choices if name not in names.values()]
        names[pole] = (unused or choices)[0]
    return [names[pole] for pole in range(len(weights))]

"""Which pulses of a list share a basis, and which share a time loop.

Pulses that share a basis share its factors and its set-up, but each then pays for the box, the
partial waves and the step that the most demanding one needs. The groups are those of least
estimated cost. They do not depend on the number of threads.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from gpuspec.backend.cpu.lanes import WIDTH
from gpuspec.strongfield import cost
from gpuspec.strongfield.plan import Overrides, Plan, merged
from gpuspec.strongfield.targets import BandedTarget, Size

_IMBALANCE = 1.15
"""The busiest thread may have this much more than an even share."""


@dataclass(frozen=True, eq=False)
class Batch:
    target: BandedTarget
    plan: Plan
    indices: tuple[int, ...]
    """Of its pulses in the list."""

    @cached_property
    def size(self) -> Size:
        return self.target.shape(self.plan)

    @property
    def stepping(self) -> float:
        """In the units of `cost`. A GPU takes more pulses than a CPU's lanes in the same time."""
        return cost.stepping(self.size, self.plan, min(len(self.indices), WIDTH))


def _cheapest_runs(singles: list[Batch], given: Overrides, most: int) -> list[Batch]:
    """Cuts the list into runs of up to `most` neighbours, by dynamic programming."""
    totals, last_runs = [0.0], [singles[0]]
    for end, last in enumerate(singles, 1):
        run, choices = last, []
        for start in range(end - 1, max(end - most, 0) - 1, -1):
            if start < end - 1:
                plan = merged(singles[start].plan, run.plan, given)
                run = Batch(last.target, plan, singles[start].indices + run.indices)
            choices.append(
                (totals[start] + run.stepping + cost.setting_up(run.size, run.plan), run)
            )
        total, run = min(choices, key=lambda choice: choice[0])
        totals.append(total)
        last_runs.append(run)

    runs, end = [], len(singles)
    while end:
        runs.append(last_runs[end])
        end -= len(last_runs[end].indices)
    return runs


def grouped(singles: Sequence[Batch], given: Overrides, most: int) -> list[Batch]:
    """From one batch for each pulse, batches of up to `most`."""
    alike = defaultdict(list)
    for single in sorted(singles, key=lambda single: single.stepping):
        alike[single.size.planar, single.plan.gauge].append(single)
    return [run for same in alike.values() for run in _cheapest_runs(same, given, most)]


def busiest(batches: Sequence[Batch], threads: int) -> float:
    """The stepping of the busiest thread, if each takes the next batch when it is free."""
    loads = [0.0] * threads
    for batch in batches:
        heapq.heapreplace(loads, loads[0] + batch.stepping)
    return max(loads)


def shared_out(batches: Sequence[Batch], threads: int) -> list[Batch]:
    """The heaviest first, and halved until they keep all threads busy. The plans stay."""
    pieces = list(batches)
    while True:
        pieces.sort(key=lambda piece: -piece.stepping)
        even = sum(piece.stepping for piece in pieces) / threads
        heaviest = pieces[0]
        if busiest(pieces, threads) <= _IMBALANCE * even or len(heaviest.indices) == 1:
            return pieces
        half = 1 << math.ceil(math.log2(len(heaviest.indices)) - 1)  # fills its lanes
        parts = heaviest.indices[:half], heaviest.indices[half:]
        pieces[:1] = [replace(heaviest, indices=part) for part in parts]

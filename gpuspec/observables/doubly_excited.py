"""Series of doubly excited states: their names, and where their list stops.

Such states are strong mixtures, so that several may lead with one configuration. Each gets its own,
by the assignment in which the product of their weights is largest. A state with the effective
quantum number ν shares its weight w in a channel among the levels ν' there, as Coulomb functions
overlap:

    w sinc²(ν - ν') ≈ w exp(-π²(ν - ν')²/3).

An anion has no Rydberg levels, so its states count up through their leading channel. Only a compact
one has both electrons in one shell. A shape resonance is compact: it is the first level of a
channel, and a level counts e times less for each shell between its two electrons.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from gpuspec import units
from gpuspec.backend.arrays import Floats
from gpuspec.continuum.channels import ChannelTable
from gpuspec.observables.resonance_names import ChannelSeries, Name
from gpuspec.solvers.pole_search import CLOSEST
from gpuspec.solvers.pole_states import Poles, is_bound_inside

SPARE_LEVELS = 2
"""Series are followed this far past `max_n`, so that no name depends on where they stop."""
LEAST_WEIGHT = 1e-30
EXCLUDED = 1e9
"""The cost of a name that a state cannot have."""
TIE_BREAK = 1e-6
"""The cost of a level's index: too small to move a state to another channel."""
BINDING_DIPOLE = -0.25
"""Below this l(l + 1), a 1/r² field holds an endless series (Gailitis and Damburg 1963)."""


def whole_series(table: ChannelTable, low: float, high: float) -> tuple[float, float]:
    """The window widened to thresholds, so that no name depends on its ends."""
    edges = table.thresholds
    below, above = edges[edges <= low], edges[edges >= high]
    return float(below.max(initial=edges.min())), float(above.min(initial=edges.max()))


def _effective(one: ChannelSeries, energies: Floats) -> Floats:
    """ν at these energies below the threshold."""
    return one.charge / np.sqrt(2 * (one.threshold - energies))


def _shells_apart(one: ChannelSeries) -> int:
    """The difference of the two electrons' n, in the channel's first level."""
    return one.channel.quantum_number(0) - int(one.channel.hole.shell[:-1])


def _feshbach_costs(one: ChannelSeries, poles: Poles, channel: int, count: int) -> Floats:
    """[pole, level] minus the logarithm of each level's weight, for poles below the threshold."""
    energies, weights = poles.positions.real, poles.weights[:, channel]
    if one.charge > 0:
        distances = _effective(one, energies)[:, None] - one.effective_levels(count)
        return math.pi**2 / 3 * distances**2 - np.log(weights + LEAST_WEIGHT)[:, None]
    shares = np.repeat(weights[:, None], count, axis=1)
    if not _shells_apart(one):
        shares[:, 0] = poles.lowest[:, channel]
        shares[:, 1:] -= shares[:, :1]
    return TIE_BREAK * np.arange(count) - np.log(shares + LEAST_WEIGHT)


def _costs(poles: Poles, series: Sequence[ChannelSeries], count: int) -> Floats:
    """[pole, channel, level]."""
    energies, thresholds = poles.positions.real, np.array([one.threshold for one in series])
    is_shape = ~is_bound_inside(poles, thresholds)
    costs = np.full((energies.size, len(series), count), EXCLUDED)
    for channel, one in enumerate(series):
        is_below = ~is_shape & (energies < one.threshold)
        costs[is_below, channel] = _feshbach_costs(one, poles[is_below], channel, count)
        first = -np.log(poles.lowest[is_shape, channel] + LEAST_WEIGHT)
        costs[is_shape, channel] = first[:, None] + abs(_shells_apart(one)) + np.arange(count)
    return costs


def _in_order(one: ChannelSeries, energies: Floats, levels: list[int]) -> list[int]:
    """Of one channel's rising Feshbach states: rising too, and with no gap that ν does not have."""
    levels = sorted(levels)
    if one.charge > 0:
        for later, step in enumerate(np.diff(_effective(one, energies)), 1):
            levels[later] = min(levels[later], levels[later - 1] + max(round(step), 1))
    return levels


def _level_count(series: Sequence[ChannelSeries], energies: Floats) -> int:
    """Enough for the highest state of any series, even if all states were in one."""
    bindings = np.array([one.threshold for one in series])[:, None] - energies
    highest = series[0].charge / math.sqrt(2 * bindings[bindings > 0].min(initial=math.inf))
    return max(energies.size, math.ceil(highest) + SPARE_LEVELS)


def configurations_of(poles: Poles, series: Sequence[ChannelSeries]) -> list[Name]:
    """A different name for each of the poles, which are by rising energy."""
    from scipy.optimize import linear_sum_assignment

    energies = poles.positions.real
    count = _level_count(series, energies)
    costs = _costs(poles, series, count).reshape(energies.size, len(series) * count)
    channels, levels = np.divmod(linear_sum_assignment(costs)[1], count)
    for channel, one in enumerate(series):
        own = np.flatnonzero((channels == channel) & (energies < one.threshold))
        levels[own] = _in_order(one, energies[own], levels[own].tolist())
    chosen = zip(channels.tolist(), levels.tolist(), strict=True)
    return [series[index].name_of_level(level) for index, level in chosen]


def _end_of_list(
    table: ChannelTable, series: Sequence[ChannelSeries], threshold: float, max_n: int
) -> float:
    """The energy from which the series below this threshold are not all followed."""
    own = np.flatnonzero(table.thresholds == threshold)
    if table.charge > 0:
        effective = min(series[channel].effective(max_n + 1) for channel in own.tolist()) - 0.5
        return threshold - 0.5 * (table.charge / max(effective, 0.5)) ** 2
    is_endless = table.centrifugal[own].min() < BINDING_DIPOLE
    return threshold - CLOSEST / table.radius**2 if is_endless else threshold


def truncation_warnings(
    table: ChannelTable,
    series: Sequence[ChannelSeries],
    left_out: Sequence[float],
    window: tuple[float, float],
    max_n: int,
) -> list[str]:
    """`left_out` has the energies of the states that were found beyond `max_n`."""
    edges, (low, high), gaps = np.unique(table.thresholds).tolist(), window, []
    for below, threshold in pairwise(edges):
        beyond = [energy for energy in left_out if below < energy < threshold]
        start = max(min([_end_of_list(table, series, threshold, max_n), *beyond]), below)
        if max(start, low) < min(threshold, high):
            depth = (threshold - start) / units.eV
            gaps.append(f"the last {depth:.2g} eV below {threshold / units.eV:.4f} eV")
    if not gaps:
        return []
    limit = f"at n = {max_n} (max_n)"
    if table.charge <= 0:
        limit += " or where the states far outgrow the box (rmax)"
    return [
        f"The doubly excited series go on up to their thresholds, but their list stops {limit}. "
        f"Lines are missing in {', '.join(gaps)}."
    ]

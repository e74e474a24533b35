"""The table of a term's channels. A hole is the state in which the ion is left."""

import math
from collections.abc import Mapping
from itertools import product

import numpy as np

from gpuspec.angular.coefficients import coupled, three_j
from gpuspec.angular.emission import asymmetry_weight, forward_weight
from gpuspec.angular.ls import pair_factor
from gpuspec.atoms.notation import shell_name
from gpuspec.backend.arrays import Floats
from gpuspec.continuum.channels import Channel, ChannelTable, Hole
from gpuspec.continuum.coupled import coupled_channels
from gpuspec.models.two_electron.configurations import Configurations, PairChannel
from gpuspec.models.two_electron.ion import Ion
from gpuspec.models.two_electron.pair import Pair


def _phase(ion_l: int, l: int) -> float:
    """Of ⟨ion_l 0, l 0|1 0⟩. The weights of a hole take it as positive."""
    return math.copysign(1.0, three_j(ion_l, l, 1))


def _origin(pair: Pair, own: PairChannel) -> str:
    """The outer electron's shell if the ion keeps the inner one. Otherwise both have moved."""
    return shell_name(pair.outer, 0) if (own.ion.n, own.ion.l) == (pair.inner, 0) else ""


def _channel(pair: Pair, final: Configurations, own: PairChannel, threshold: float) -> Channel:
    lowest, ion_l = own.l + 1 + pair.in_core(own.l), own.ion.l
    elsewhere = set(range(final.ladders[own.l].true)) - set(own.places)
    taken = {*range(own.l + 1, lowest), *(lowest + place for place in elsewhere)}
    origin = _origin(pair, own)
    if origin and (final.total, final.sign) == (0, pair.sign):
        taken.add(pair.outer)  # the initial state itself
    hole, phase = Hole(own.ion.label, own.ion.label, threshold), _phase(ion_l, own.l)
    weights = [
        phase * _phase(ion_l, l) * asymmetry_weight(ion_l, own.l, l) for l in coupled(ion_l, 1)
    ]
    forward = phase * forward_weight(ion_l, own.l)
    return Channel(hole, own.l, frozenset(taken), "", forward, tuple(weights), origin=origin)


def _outer_fields(ion: Ion, final: Configurations) -> dict[int, Floats]:
    """[channel, channel] for each multipole k of the ion: f_k ⟨a|r^k|c⟩/R^(k+1), in Ha."""
    splines, rmax, channels = ion.space.splines, ion.space.basis.rmax, final.channels
    orbitals = np.array([ion.orbitals[own.ion.l][own.ion.index] for own in channels])
    fields = {}
    for k in range(1, max(2 * max(own.ion.l for own in channels), 1) + 1):
        moment = (splines.r / rmax) ** k
        if k == 1 and ion.polarisation is not None:
            moment = moment - ion.polarisation.induced / rmax
        factors = [
            pair_factor((row.ion.l, row.l), (column.ion.l, column.l), final.total, k)
            for row, column in product(channels, repeat=2)
        ]
        radial = orbitals @ splines.matrix(moment) @ orbitals.T / rmax
        fields[k] = np.reshape(factors, radial.shape) * radial
    return fields


def _threshold(ion: Ion, own: PairChannel, thresholds: Mapping[str, float]) -> float:
    """Without a core the states of one n are degenerate. Only the basis has raised some of them."""
    if ion.core:
        return thresholds[own.ion.label]
    return min(thresholds[shell_name(own.ion.n, l)] for l in range(own.ion.n))


def table_of(
    ion: Ion, final: Configurations, thresholds: Mapping[str, float], wall: bool
) -> tuple[ChannelTable, Floats | None]:
    """And the rotation to the combinations that leave the box freely, unless it has a wall."""
    channels = tuple(
        _channel(ion.pair, final, own, _threshold(ion, own, thresholds)) for own in final.channels
    )
    charge, rmax = float(ion.charge - 1), ion.space.basis.rmax
    if wall:
        return ChannelTable(channels, charge, rmax), None
    return coupled_channels(channels, _outer_fields(ion, final), charge, rmax)

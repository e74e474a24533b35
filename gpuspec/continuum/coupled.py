"""Channels that the multipoles of the ion still couple at the edge of the box.

The degenerate states of a hydrogen-like ion have a permanent dipole. Its field falls as 1/r², like
the centrifugal term, so the eigenvectors of their sum are free of each other at every radius
(Seaton 1961; Gailitis and Damburg 1963). An eigenvalue takes the place of l(l + 1).

A higher multipole k counts as the 1/r² field that has the same integral from the edge outward,
which is 1/k of its value there. Between different thresholds the fields are followed adiabatically.
"""

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.continuum.adiabatic import adiabatic_channels
from gpuspec.continuum.channels import Channel, ChannelTable, Eigenchannels


def _eigenchannels(centrifugal: Floats, thresholds: Floats) -> Eigenchannels:
    """Of the matrix [channel, channel], within each threshold."""
    values, rotation = np.zeros(len(thresholds)), np.zeros_like(centrifugal)
    for threshold in np.unique(thresholds):
        own = np.flatnonzero(thresholds == threshold)
        block = np.ix_(own, own)
        values[own], rotation[block] = np.linalg.eigh(centrifugal[block])
    return Eigenchannels(values, rotation)


def coupled_channels(
    channels: tuple[Channel, ...], fields: dict[int, Floats], charge: float, radius: float
) -> tuple[ChannelTable, Floats | None]:
    """The table, and [channel, channel] the rotation to the combinations that leave freely.

    `fields` has the potential [channel, channel] of each multipole k at the radius, in Ha.
    Degenerate states must have exactly the same threshold.
    """
    plain = ChannelTable(channels, charge, radius)
    centrifugal = np.diag(plain.centrifugal)
    for k, potential in fields.items():
        centrifugal += 2 * radius**2 * potential / k
    eigen = _eigenchannels(centrifugal, plain.thresholds)
    rotated = {k: eigen.rotation.T @ potential @ eigen.rotation for k, potential in fields.items()}
    adiabatic, lag = adiabatic_channels(rotated, plain.thresholds, radius)
    table = ChannelTable(channels, charge, radius, lag, eigenchannels=eigen)
    return table, eigen.rotation @ adiabatic

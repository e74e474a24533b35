"""Channels that the multipoles of the ion still couple at the edge of the box."""

from gpuspec.backend.arrays import Floats
from gpuspec.continuum.channels import Channel, ChannelTable


def coupled_channels(
    channels: tuple[Channel, ...], fields: dict[int, Floats], charge: float, radius: float
) -> tuple[ChannelTable, Floats | None]:
    """`fields` has the potential [channel, channel] of each multipole k at the radius, in Ha."""
    return ChannelTable(channels, charge, radius), None

"""One electron in radial functions times channels, as every banded target provides it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpuspec.backend.arrays import Floats, Integers
from gpuspec.strongfield.bands import Operator
from gpuspec.strongfield.eigenstates import States, eigenstates


class Axis(NamedTuple):
    """The operators along one direction, such as z."""

    dipole: Operator
    gradient: Operator
    """∂/∂z."""
    force: Operator
    """-∂V/∂z; empty if it is no such sum."""


class PartialWaves(NamedTuple):
    """What only a central potential has."""

    quantum_numbers: Integers
    """[channel, 2] l and m."""
    angles: Floats
    """[angle] from z towards x, in radians, at which distributions are given."""
    harmonics: Callable[[Floats, float], Floats]
    """[channel, angle] the angular functions at polar angles and one azimuth."""
    probes: Callable[[float], Floats]
    """[2, row] the radial functions and their slopes at a radius."""
    within: Callable[[float], Floats]
    """The band of their overlaps inside a radius, which is one of the `knots`."""
    knots: Floats


@dataclass(frozen=True, eq=False)
class Model:
    """The matrices of one electron, in atomic units."""

    overlap: Operator
    hamiltonian: Operator
    axes: tuple[Axis, ...]
    """z, and x if the field may turn. Both have the same bands, term by term."""
    shell: Callable[[Callable[[Floats], Floats]], Operator]
    """The operator of a function of the distance, which need be right only far out."""
    blocks: Sequence[Integers]
    """Each is [copy, channel]: sets of channels that H does not leave, and treats alike."""
    ranks: Integers
    """[channel] its l, less the lowest."""
    label: Callable[[int, int], str]
    """The name of a block's n-th state."""
    floor: float
    """An energy below all states."""
    mixture: Floats | None = None
    """[copy] the initial state's amplitudes, if its block has copies."""
    partial_waves: PartialWaves | None = None

    @property
    def shape(self) -> tuple[int, int]:
        """How many rows and channels a wave has."""
        band, _ = self.overlap[0]
        return len(band), self.ranks.size

    @property
    def coupled(self) -> bool:
        """Whether H couples channels."""
        return self.blocks[0].shape[1] > 1

    def channel_hamiltonian(self, channel: int) -> Floats:
        """The band of a channel that H does not couple."""
        return np.sum(
            [matrix[channel, channel] * band for band, matrix in self.hamiltonian], axis=0
        )

    def states(self, block: int, below: float = 0.0) -> States:
        """Those `below` an energy in Ha."""
        channels = [self.blocks[block][0]]
        return eigenstates(self.overlap, self.hamiltonian, channels, self.floor, below)[0]

    @cached_property
    def bound(self) -> list[States]:
        """The bound states of each block."""
        channels = [block[0] for block in self.blocks]
        return eigenstates(self.overlap, self.hamiltonian, channels, self.floor, 0.0)

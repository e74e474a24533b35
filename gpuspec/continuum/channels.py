"""The table of channels: all that solvers and observables know about the atom."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from gpuspec.angular.terms import LETTERS
from gpuspec.backend.arrays import Floats
from gpuspec.backend.namespace import Namespace
from gpuspec.backend.problems import Exterior
from gpuspec.continuum.adiabatic import Lag


@dataclass(frozen=True)
class Hole:
    """A state in which the ion is left."""

    label: str
    """Such as "2p up"."""
    shell: str
    """Such as "2p". Partial cross sections add up the holes of one shell."""
    threshold: float
    """Its ionization energy, in Ha."""


class Sea(NamedTuple):
    """What states of negative energy add to the Green function at the edge: N/(1 - ε/ε₀)."""

    at_threshold: float = 0.0
    """N."""
    inverse_pole: float = 0.0
    """1/ε₀."""


@dataclass(frozen=True)
class Channel:
    """A hole, and the angular momentum of the electron that leaves it."""

    hole: Hole
    l: int
    taken: frozenset[int] = frozenset()
    """The principal quantum numbers that the atom's own electrons hold."""
    suffix: str = ""
    """What follows in its label, such as a spin or a j."""
    forward: float = 1.0
    """Its weight in the hole's amplitude along the polarisation."""
    asymmetry: tuple[float, ...] = ()
    """Its row of w in β = Σ w Re A A'* / Σ |A|², over the channels of its hole."""
    kappa: int = 0
    """Dirac's κ, or 0 without relativity."""
    sea: Sea = field(default_factory=Sea)
    """Of the states that the model leaves out."""
    origin: str | None = None
    """The shell that its electron comes from, if not the hole's. It is "" if both electrons have
    moved: its levels are then doubly excited, and are named by their configuration."""

    def quantum_number(self, index: int) -> int:
        """The n of its unoccupied level number `index`, counted from 0."""
        free = (n for n in count(self.l + 1) if n not in self.taken)
        return next(islice(free, index, None))

    def label(self, n: int | None = None) -> str:
        """Such as "1s->3p", or "1s->Ep" in the continuum; or "2s3p" and "2p2"."""
        electron = f"{n or 'E'}{LETTERS[self.l]}{self.suffix}"
        if self.origin != "":
            return f"{self.origin or self.hole.shell}->{electron}"
        return self.hole.shell + ("2" if electron == self.hole.shell else electron)


@dataclass(frozen=True, eq=False)
class Eigenchannels:
    """The combinations, within each threshold, that a 1/r² field does not couple."""

    centrifugal: Floats
    """[eigenchannel] what takes the place of l(l + 1). It may be negative."""
    rotation: Floats
    """[channel, eigenchannel]."""

    def subset(self, indices: Sequence[int]) -> "Eigenchannels":
        """`indices` has all the channels of a threshold, or none."""
        chosen = list(indices)
        return Eigenchannels(self.centrifugal[chosen], self.rotation[np.ix_(chosen, chosen)])


@dataclass(frozen=True, eq=False)
class ChannelTable:
    """Beyond `radius`, in bohr, the electron of every channel sees only the potential -charge/r."""

    channels: tuple[Channel, ...]
    charge: float
    radius: float
    lag: Lag | None = None
    """Of channels that the fields outside still couple."""
    speed_of_light: float = math.inf
    eigenchannels: Eigenchannels | None = None
    """With them, a column of E and its β belong to an eigenchannel, and so does the lag."""

    def __len__(self) -> int:
        return len(self.channels)

    def __getitem__(self, index: int) -> Channel:
        return self.channels[index]

    @property
    def thresholds(self) -> Floats:
        """[channel] in Ha."""
        return np.array([channel.hole.threshold for channel in self.channels])

    def by_hole(self) -> dict[Hole, list[int]]:
        """The indices of each hole's channels."""
        groups: dict[Hole, list[int]] = {}
        for index, channel in enumerate(self.channels):
            groups.setdefault(channel.hole, []).append(index)
        return groups

    def subset(self, indices: Sequence[int]) -> "ChannelTable":
        lag = None if self.lag is None else self.lag.subset(indices)
        eigen = None if self.eigenchannels is None else self.eigenchannels.subset(indices)
        channels = tuple(self.channels[i] for i in indices)
        return replace(self, channels=channels, lag=lag, eigenchannels=eigen)

    @property
    def has_degenerate_ion(self) -> bool:
        """Whether eigenchannels mix different states of the ion, as of a hydrogen-like one."""
        is_shared = len(self.by_hole()) > np.unique(self.thresholds).size
        return self.eigenchannels is not None and is_shared

    @property
    def has_double_excitations(self) -> bool:
        return any(channel.origin == "" for channel in self.channels)

    @property
    def relativistic(self) -> bool:
        return math.isfinite(self.speed_of_light)

    @property
    def dirac_s(self) -> Floats:
        """[channel] sign(κ) √(κ² - z²/c²), which takes the place of l."""
        kappa = np.array([channel.kappa for channel in self.channels])
        return np.sign(kappa) * np.sqrt(kappa**2 - (self.charge / self.speed_of_light) ** 2)

    @property
    def centrifugal(self) -> Floats:
        """[channel] the l(l + 1) of each one's wave outside the box."""
        if self.eigenchannels is not None:
            return self.eigenchannels.centrifugal
        l = self.dirac_s if self.relativistic else np.array([c.l for c in self.channels], float)
        return l * (l + 1)

    def exterior(self, xp: Namespace) -> Exterior:
        """The equations outside the box, as the kernels take them."""
        thresholds, centrifugal = xp.asarray(self.thresholds), xp.asarray(self.centrifugal)
        return Exterior(thresholds, centrifugal, self.charge, self.radius, self.speed_of_light**-2)

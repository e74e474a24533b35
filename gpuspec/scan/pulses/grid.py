"""The grid of pulses that a job's colours stand for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpuspec import units
from gpuspec.scan.pulses.settings import UNITS, Colour
from gpuspec.strongfield.pulses import Pulse

Point = tuple[int, ...]
"""An index along each axis."""
_OF_THE_LENGTH = "wavelength", "photon_energy", "cycles"


@dataclass(frozen=True)
class Axis:
    """One key of one colour that has a grid."""

    name: str
    """The key, followed by the colour's number if there are several: "delay_2"."""
    colour: int
    key: str
    values: list[float]

    @property
    def unit(self) -> str:
        return UNITS[self.key]

    @property
    def hardest(self) -> int:
        """The index at which a pulse is the longest or the strongest."""
        sizes = np.abs(self.values)
        return int(sizes.argmin() if self.key == "photon_energy" else sizes.argmax())

    @property
    def extremes(self) -> list[int]:
        """The indices of its ends, and of the value nearest to zero."""
        values = np.array(self.values)
        return [int(values.argmin()), int(values.argmax()), int(np.abs(values).argmin())]


def _pulse_of(colour: Colour, first: Colour) -> Pulse:
    """Both have a number for each key."""
    if "intensity" in colour:
        intensity = colour["intensity"]
    else:
        intensity = colour["relative_intensity"] * first["intensity"]
    return Pulse(
        wavelength=colour["wavelength"] * units.nm if "wavelength" in colour else None,
        photon_energy=colour["photon_energy"] * units.eV if "photon_energy" in colour else None,
        intensity=intensity * units.W_cm2,
        cycles=colour["cycles"],
        envelope=colour["envelope"],
        phase=colour["phase"],
        ellipticity=colour["ellipticity"],
        delay=colour["delay"] * units.fs,
    )


@dataclass(frozen=True, eq=False)
class PulseGrid:
    """Every combination of the values of its axes."""

    colours: Sequence[Colour]

    @cached_property
    def axes(self) -> list[Axis]:
        """Those that change a pulse the most come first, so that neighbours can share a basis."""
        axes = []
        for key in UNITS:
            for index, colour in enumerate(self.colours):
                if isinstance(colour.get(key), list):
                    name = f"{key}_{index + 1}" if len(self.colours) > 1 else key
                    axes.append(Axis(name, index, key, colour[key]))
        return axes

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def length_axes(self) -> int:
        """How many axes, which are the first, change the length of a colour."""
        return sum(axis.key in _OF_THE_LENGTH for axis in self.axes)

    @property
    def linear(self) -> bool:
        """Whether all its pulses are."""
        return not any(np.any(colour["ellipticity"]) for colour in self.colours)

    def pulse(self, point: Point) -> Pulse:
        colours = [dict(colour) for colour in self.colours]
        for axis, index in zip(self.axes, point, strict=True):
            colours[axis.colour][axis.key] = axis.values[index]
        first, *others = (_pulse_of(colour, colours[0]) for colour in colours)
        return sum(others, first)

    def words(self, point: Point) -> Iterator[str]:
        """Such as "intensity = 1e+14 W/cm2", for each axis."""
        for axis, index in zip(self.axes, point, strict=True):
            yield f"{axis.name} = {axis.values[index]:.12g} {axis.unit}".strip()

    def extremes(self) -> list[Point]:
        """The hardest point, and from there each axis at its extremes.

        They stand for the whole grid in checks and estimates, however large it is.
        """
        hardest = tuple(axis.hardest for axis in self.axes)
        points = [hardest]
        for number, axis in enumerate(self.axes):
            points += [(*hardest[:number], i, *hardest[number + 1 :]) for i in axis.extremes]
        return list(dict.fromkeys(points))

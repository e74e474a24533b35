"""The harmonic orders, electron energies and angles that all the pulses of a scan share.

What a pulse of length T leaves has no structure finer than 2π/T in energy. So the longest pulse
sets the steps, and the strongest one the ranges.
"""

import math
from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.scales import RETURN_ENERGY, scales_of
from gpuspec.units import eV

HARMONIC_POINTS = 4
ELECTRON_POINTS = 8
"""In 2π/T."""
ANGLE_STEP = 2.0
"""In degrees."""
MAX_POINTS = 10**6

Extreme = tuple[Pulse, float]
"""A pulse, and the binding energy of its target in Ha."""


class EvenAxis(TypedDict):
    """The values (offset + 0, 1, 2, ...) / density."""

    offset: float
    density: float
    points: int


def values_of(axis: EvenAxis) -> Floats:
    return (axis["offset"] + np.arange(axis["points"])) / axis["density"]


def _up_to(highest: float, density: float, offset: float, name: str) -> EvenAxis:
    points = math.ceil(highest * density) + 1
    if points > MAX_POINTS:
        raise InputError(
            f"These pulses would share {points:,} {name}, of at most {MAX_POINTS:,}. Give the "
            "longest and the strongest ones jobs of their own."
        )
    return {"offset": offset, "density": density, "points": points}


def _peak_potential(pulse: Pulse) -> float:
    """A bound on |A| for any phases and delays."""
    return sum(2 * math.sqrt(colour.ponderomotive_energy) for colour in pulse.colours)


def _highest_order(pulse: Pulse, binding: float) -> float:
    cutoff = binding + RETURN_ENERGY * _peak_potential(pulse) ** 2 / 4
    hardest = max(colour.photon_energy for colour in pulse.colours)
    highest = max(1.6 * cutoff, cutoff + 8 * pulse.photon_energy, cutoff + 2 * hardest)
    return highest / pulse.photon_energy


def harmonic_axis(extremes: Sequence[Extreme]) -> EvenAxis:
    """In orders of the first colour. It has every whole order."""
    cycles = max(pulse.duration * pulse.photon_energy / (2 * math.pi) for pulse, _ in extremes)
    per_order = math.ceil(round(HARMONIC_POINTS * cycles, 9))
    highest = max(_highest_order(*extreme) for extreme in extremes)
    return _up_to(highest, per_order, 0, "harmonic orders")


def electron_axis(extremes: Sequence[Extreme]) -> EvenAxis:
    """In eV: the middles of equal bins from the threshold, so that a sum is an integral."""
    longest = max(pulse.duration for pulse, _ in extremes)
    per_hartree = ELECTRON_POINTS * longest / (2 * math.pi)
    highest = max(scales_of(*extreme).fastest for extreme in extremes)
    return _up_to(highest / eV, per_hartree * eV, 0.5, "electron energies")


def angle_axis(linear: bool) -> EvenAxis:
    """In degrees from z: to the opposite pole, or else once round the plane of polarisation."""
    return _up_to(180 if linear else 360, 1 / ANGLE_STEP, 0, "angles")

"""The classical scales of a bound electron in a pulse, in atomic units."""

import math
from dataclasses import dataclass

import numpy as np

from gpuspec.strongfield.pulses import AXES, Pulse

RETURN_ENERGY = 3.17
"""The most kinetic energy with which an electron returns to its ion, in units of Up."""
_NEGLECTED_POWER = 1e-6
_NEGLECTED_AREA = 1e-7


@dataclass(frozen=True)
class Scales:
    binding: float
    peak_potential: float
    """The largest |A|."""
    frequency: float
    """The highest that matters in the pulse."""
    slow_frequency: float
    """That of the colour for which it is lowest."""
    quiver: float
    """The amplitude of a free electron's motion."""
    has_net_area: bool
    """Whether A ends away from zero."""

    @property
    def decay(self) -> float:
        """κ of the initial state's tail exp(-κr)."""
        return math.sqrt(2 * self.binding)

    @property
    def ponderomotive(self) -> float:
        """Up."""
        return self.peak_potential**2 / 4

    @property
    def _streaking(self) -> float:
        """What a slower colour adds to the energy of an electron that a faster one sets free."""
        if self.slow_frequency == self.frequency:
            return 0.0
        return math.sqrt(2 * max(self.frequency - self.binding, 0)) * self.peak_potential

    @property
    def fastest(self) -> float:
        """The kinetic energy up to which electrons are followed."""
        two_photons = max(2 * self.frequency - self.binding, 0)
        margin = min(4 * self.frequency, 0.5 * self.binding + self.frequency)
        return 10 * self.ponderomotive + two_photons + margin + self._streaking

    @property
    def momentum(self) -> float:
        """Of the fastest electrons."""
        return math.sqrt(2 * self.fastest)

    @property
    def returning(self) -> float:
        """The kinetic energy up to which electrons matter for the harmonics."""
        return max(
            RETURN_ENERGY * self.ponderomotive, min(self.frequency, self.fastest) + self._streaking
        )


def _is_regular(pulse: Pulse) -> bool:
    """Whether its A is known to have the peak E₀/ω, and to end at zero."""
    if pulse.envelope == "trapezoid":
        return pulse.cycles % 1 == 0
    return pulse.envelope != "custom"


def _measured(pulse: Pulse) -> tuple[float, float, bool]:
    """From samples: the peak of A, the highest frequency, and whether there is a net area.

    For two components the peak is that of a linear pulse of the same intensity.
    """
    times = np.linspace(0, pulse.duration, 1 << 15)
    axes = AXES[:1] if pulse.linear else AXES
    potential = np.array([pulse.vector_potential(times, axis) for axis in axes])
    peak = float(np.linalg.norm(np.abs(potential).max(axis=1)))
    has_net_area = float(np.linalg.norm(potential[:, -1])) > _NEGLECTED_AREA * peak

    spectra = np.fft.rfft([pulse.field(times, axis) * np.hanning(times.size) for axis in axes])
    power_below = np.cumsum(np.sum(np.abs(spectra) ** 2, axis=0))
    last = int(np.searchsorted(power_below, (1 - _NEGLECTED_POWER) * power_below[-1]))
    highest = 2 * math.pi * (last + 1) / pulse.duration
    return peak, max(highest, pulse.photon_energy), has_net_area


def _of_colour(colour: Pulse) -> tuple[float, float, bool]:
    """As `_measured`."""
    if not _is_regular(colour):
        return _measured(colour)
    omega = colour.photon_energy
    return colour.amplitude / omega, omega * (1 + 1 / colour.cycles), False


def scales_of(pulse: Pulse, binding: float) -> Scales:
    """For an electron that is bound by `binding` Ha. The colours' peaks are taken to add."""
    peaks, frequencies, areas = zip(*map(_of_colour, pulse.colours), strict=True)
    omegas = [colour.photon_energy for colour in pulse.colours]
    return Scales(
        binding=binding,
        peak_potential=sum(peaks),
        frequency=max(frequencies),
        slow_frequency=min(frequencies),
        quiver=float(np.sum(np.divide(peaks, omegas))),
        has_net_area=any(areas),
    )

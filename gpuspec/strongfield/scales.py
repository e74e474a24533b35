"""The classical scales of a bound electron in a pulse, in atomic units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.strongfield.own_fields import SampledField
from gpuspec.strongfield.pulses import AXES, Pulse

RETURN_ENERGY = 3.17
"""The most kinetic energy with which an electron returns to its ion, in units of Up."""
_NEGLECTED_POWER = 1e-6
_NEGLECTED_AREA = 1e-7
_FAINTEST_LINE = 1e-10
"""As a share of the field's power."""
_LINE_CONTRAST = 100
"""By how much a line's power stands out from the gap below it."""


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


def _separate_peaks(frequencies: Floats, power: Floats, low: float, top: float) -> Iterator[float]:
    """In thirds of an octave. The tail of an abrupt end only falls, and noise is level."""
    gap = math.inf
    while low < top:
        band = (low <= frequencies) & (frequencies < min(2 ** (1 / 3) * low, top))
        low *= 2 ** (1 / 3)
        if band.any():
            own = power[band]
            if own.mean() > _LINE_CONTRAST * gap and own.sum() > _FAINTEST_LINE * power.sum():
                yield float(frequencies[band][own.argmax()])
            gap = min(gap, own.mean())


def faint_line(colour: Pulse, above: float) -> float | None:
    """The lowest frequency past `above` at which the caller's own field has a separate peak.

    `_measured` misses an attosecond pulse that has too little of a table's power.
    """
    if colour.envelope != "custom":
        return None
    times = np.linspace(0, colour.duration, 1 << 15)
    field = np.array([colour.field(times, axis) for axis in AXES])
    frequencies = 2 * math.pi * np.fft.rfftfreq(2 * times.size, times[1])
    low, top = max(2 * colour.photon_energy, 20 * frequencies[1]), frequencies[-1]
    if isinstance(colour._function, SampledField):  # beyond this are only its spline's echoes
        top = min(top, math.pi / np.median(np.diff(colour._function.times)))

    peaks: list[float] = []
    for weighted in field, field * np.hanning(times.size):  # this lowers the tails, but hides ends
        power = np.sum(np.abs(np.fft.rfft(weighted, 2 * times.size)) ** 2, axis=0)
        peaks += _separate_peaks(frequencies, power, low, top)
    return min((peak for peak in peaks if peak > above), default=None)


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

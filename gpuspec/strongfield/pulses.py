"""Linearly polarised pulses, with E = -dA/dt."""

import copy
import dataclasses
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks, units
from gpuspec.backend.arrays import Floats, from_user
from gpuspec.errors import InputError, warn
from gpuspec.ground.potential import sampled
from gpuspec.radial.quadrature import composite_rule

ENVELOPES = ("sin2", "trapezoid", "gaussian")
_GAUSSIAN_LENGTH = 6
"""A Gaussian pulse lasts this many FWHM of its intensity; its field is then 4e-6 of the peak."""


@dataclasses.dataclass(frozen=True, eq=False)
class SampledField:
    times: Floats
    values: Floats

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.times, self.values)

    def __call__(self, times: Floats) -> Floats:
        return np.asarray(self._spline(times))


@dataclasses.dataclass(frozen=True, eq=False, init=False)
class Pulse:
    """A pulse from t = 0 to `duration`, with the carrier sin(ωt + phase), in atomic units.

    Give its `photon_energy` or its `wavelength`, and its peak `intensity`; for example
    `Pulse(wavelength=800 * nm, intensity=1e14 * W_cm2, cycles=10)`.

    "sin2" shapes the vector potential over `cycles` cycles. "trapezoid" shapes the field, with a
    ramp of one cycle at each end. "gaussian" shapes the vector potential, with an intensity FWHM of
    `cycles` cycles, and lasts six times that.
    """

    photon_energy: float
    intensity: float
    cycles: float
    envelope: str
    phase: float
    _function: Any = dataclasses.field(repr=False)

    def __init__(
        self,
        *,
        intensity: float,
        cycles: float,
        photon_energy: float | None = None,
        wavelength: float | None = None,
        envelope: str = "sin2",
        phase: float = 0.0,
    ) -> None:
        if (photon_energy is None) == (wavelength is None):
            raise InputError("A pulse needs either a photon energy or a wavelength, and not both.")
        if photon_energy is None:
            photon_energy = 2 * math.pi * units.c / checks.positive("wavelength", wavelength)
        envelope = checks.choice("envelope", envelope, ENVELOPES)
        if checks.number("intensity", intensity, 0) > 1e9:
            raise InputError("intensity is in atomic units. Multiply W/cm² by units.W_cm2.")
        vars(self).update(
            photon_energy=checks.positive("photon energy", photon_energy, 1e4),
            intensity=float(intensity),
            cycles=checks.number("cycles", cycles, 2 if envelope == "trapezoid" else 0.25, 1e9),
            envelope=envelope,
            phase=checks.number("phase", phase),
            _function=None,
        )

    @classmethod
    def from_function(
        cls, function: Callable[[Any], Any], duration: float, photon_energy: float | None = None
    ) -> "Pulse":
        """The caller's own field E(t). Its `photon_energy` is by default its mean frequency."""
        times = np.linspace(0, checks.positive("duration", duration), 1 << 16)
        values = sampled(function, times, "field")
        if not values.any():
            raise InputError("The field is zero throughout. Check its function and its duration.")
        power = np.abs(np.fft.rfft(values * np.minimum(np.hanning(times.size) * 50, 1))) ** 2
        omega = 2 * math.pi * np.fft.rfftfreq(times.size, times[1])
        mean = max(float(omega @ power**2 / np.sum(power**2)), math.pi / duration)
        pulse = cls(
            photon_energy=mean if photon_energy is None else photon_energy,
            intensity=float(np.abs(values).max() ** 2 * units.c / (8 * math.pi)),
            cycles=1,
        )
        cycles = duration * pulse.photon_energy / (2 * math.pi)
        vars(pulse).update(cycles=cycles, envelope="custom", _function=function)
        return pulse

    @classmethod
    def from_table(
        cls, times: ArrayLike, values: ArrayLike, photon_energy: float | None = None
    ) -> "Pulse":
        """The same from samples of E(t), joined by a cubic spline. Time starts at the first."""
        t, e = (np.array(from_user(array), float) for array in (times, values))
        if t.ndim != 1 or t.shape != e.shape or t.size < 8 or not np.isfinite(t + e).all():
            raise InputError("A field needs 8 or more times and as many values, all finite.")
        t, e = np.unique(np.c_[t, e], axis=0).T
        if not np.diff(t).all():
            raise InputError("The field has two values at one time. Remove one of them.")
        pulse = cls.from_function(SampledField(t - t[0], e), t[-1] - t[0], photon_energy)
        if np.median(np.diff(t)) * pulse.photon_energy > 0.7:
            warn(["The field has fewer than 9 samples per cycle, so its spline is inaccurate."])
        return pulse

    def _tabulated(self) -> "Pulse":
        """The same pulse, with a table in place of the caller's function."""
        if self._function is None or isinstance(self._function, SampledField):
            return self
        times, pulse = np.linspace(0, self.duration, 4096 + int(200 * self.cycles)), copy.copy(self)
        vars(pulse)["_function"] = SampledField(times, self.field(times))
        return pulse

    @property
    def amplitude(self) -> float:
        """The peak field E₀, from I = c E₀²/8π."""
        return math.sqrt(8 * math.pi * self.intensity / units.c)

    @property
    def duration(self) -> float:
        length = _GAUSSIAN_LENGTH if self.envelope == "gaussian" else 1
        return 2 * math.pi / self.photon_energy * self.cycles * length

    @property
    def ponderomotive_energy(self) -> float:
        return (self.amplitude / self.photon_energy) ** 2 / 4

    @cached_property
    def _scales(self) -> tuple[float, float, float]:
        """The peak of A, the highest frequency that matters, and A at the end."""
        omega, peak = self.photon_energy, self.amplitude / self.photon_energy
        if self._function is None and (self.envelope != "trapezoid" or self.cycles % 1 == 0):
            return peak, omega * (1 + 1 / self.cycles), 0.0
        times = np.linspace(0, self.duration, 1 << 15)
        potential = self.vector_potential(times)
        power = np.cumsum(np.abs(np.fft.rfft(self.field(times) * np.hanning(times.size))) ** 2)
        highest = 2 * math.pi * (np.searchsorted(power, (1 - 1e-6) * power[-1]) + 1) / self.duration
        return float(np.abs(potential).max()), max(highest, omega), float(potential[-1])

    def field(self, times: ArrayLike) -> Floats:
        """E(t)."""
        t, omega, end = np.asarray(times, float), self.photon_energy, self.duration
        inside, angle = (t >= 0) & (t <= end), omega * t + self.phase
        if self._function is not None:
            return sampled(self._function, np.clip(t, 0, end), "field") * inside
        if self.envelope == "trapezoid":
            shape = np.clip(np.minimum(t, end - t) * omega / (2 * math.pi), 0, 1)
            return self.amplitude * shape * np.sin(angle)
        if self.envelope == "sin2":
            shape, slope = (
                np.sin(math.pi * t / end) ** 2,
                math.pi / end * np.sin(2 * math.pi * t / end),
            )
        else:
            rate = 2 * math.log(2) * (_GAUSSIAN_LENGTH / end) ** 2
            bell = np.exp(-rate * (t - end / 2) ** 2)
            shape, slope = bell - math.exp(-rate * end**2 / 4), -2 * rate * (t - end / 2) * bell
        return self.amplitude * (shape * np.sin(angle) - slope / omega * np.cos(angle)) * inside

    def vector_potential(self, times: ArrayLike) -> Floats:
        """A(t) = -∫E dt, by quadrature of `field`, so that both gauges see the same pulse."""
        t = np.clip(np.asarray(times, float), 0, self.duration)
        period = 2 * math.pi / self.photon_energy
        marks = np.arange(0, self.duration, period / 32)
        edges = np.unique(np.r_[marks, t.ravel(), max(self.duration - period, 0)])
        nodes, weights = composite_rule(edges, 4)
        integral = np.r_[0, np.cumsum(np.sum(self.field(nodes) * weights, axis=1))]
        return -integral[np.searchsorted(edges, t)]

"""Pulses of one or more colours, polarised in the z-x plane, with E = -dA/dt.

A colour of intensity I = c E₀²/8π and ellipticity ε has, where its envelope f shapes A,

    A = E₀ f(t) [z cos(ωt + φ) + ε x sin(ωt + φ)] / (ω √(1 + ε²)),

so a positive ε turns from z towards x. Its t counts from its own start.
"""

import copy
import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks, units
from gpuspec.backend.arrays import Floats
from gpuspec.declarations.overview import Overview
from gpuspec.declarations.quantity import Quantity
from gpuspec.declarations.tables import Rows
from gpuspec.declarations.units import ATOMIC, EV, FEMTOSECOND, RADIAN, WATT_PER_CM2
from gpuspec.errors import InputError, warn
from gpuspec.ground.potential import sampled
from gpuspec.radial.quadrature import composite_rule
from gpuspec.strongfield.envelopes import ENVELOPES, GAUSSIAN_LENGTH
from gpuspec.strongfield.own_fields import (
    Field,
    SampledField,
    function_components,
    mean_frequency,
    table_components,
)

AXES = ("z", "x")
_CELLS_PER_CYCLE = 32
_COLOURS = Rows(
    (
        Quantity("photon_energy", EV),
        Quantity("intensity", WATT_PER_CM2),
        Quantity("cycles"),
        Quantity("envelope"),
        Quantity("phase", RADIAN),
        Quantity("ellipticity", rare=True),
        Quantity("delay", FEMTOSECOND, rare=True),
    ),
    "colours",
)


@dataclasses.dataclass(frozen=True, eq=False, init=False, repr=False)
class Pulse:
    """A pulse from t = 0 to `duration`, with the carrier sin(ωt + phase) along z, in atomic units.

    Give its `photon_energy` or its `wavelength`, and its peak `intensity`; for example
    `Pulse(wavelength=800 * nm, intensity=1e14 * W_cm2, cycles=10)`.

    "sin2" shapes the vector potential over `cycles` cycles. "trapezoid" shapes the field, with a
    ramp of one cycle at each end. "gaussian" shapes the vector potential, with an intensity FWHM of
    `cycles` cycles, and lasts six times that.

    `ellipticity` is the ratio of the x to the z axis, from -1 to 1, at the same intensity. If it is
    positive the field turns from z towards x.

    Pulses add, as `a + b` or `sum(pulses)`. The centres of their `colours` then coincide, but that
    each comes later by its `delay`. The attributes of a sum that describe one colour are those of
    its first.
    """

    photon_energy: float
    intensity: float
    cycles: float
    envelope: str
    phase: float
    ellipticity: float
    delay: float
    _function: Field | None
    """The caller's own E_z."""
    _function_x: Field | None
    _further: tuple["Pulse", ...]
    """The colours after the first."""

    def __init__(
        self,
        *,
        intensity: float,
        cycles: float,
        photon_energy: float | None = None,
        wavelength: float | None = None,
        envelope: str = "sin2",
        phase: float = 0.0,
        ellipticity: float = 0.0,
        delay: float = 0.0,
    ) -> None:
        if (photon_energy is None) == (wavelength is None):
            raise InputError("A pulse needs either a photon energy or a wavelength, and not both.")
        if photon_energy is None:
            photon_energy = 2 * math.pi * units.c / checks.positive("wavelength", wavelength)
        envelope = checks.choice("envelope", envelope, ENVELOPES)
        if checks.number("intensity", intensity, 0) > 1e9:
            raise InputError("intensity is in atomic units. Multiply W/cm² by units.W_cm2.")
        fewest_cycles = 2 if envelope == "trapezoid" else 0.25
        vars(self).update(
            photon_energy=checks.positive("photon energy", photon_energy, 1e4),
            intensity=float(intensity),
            cycles=checks.number("cycles", cycles, fewest_cycles, 1e9),
            envelope=envelope,
            phase=checks.number("phase", phase),
            ellipticity=checks.number("ellipticity", ellipticity, -1, 1),
            delay=checks.number("delay", delay),
            _function=None,
            _function_x=None,
            _further=(),
        )

    @classmethod
    def from_function(
        cls, function: Callable[[Floats], Any], duration: float, photon_energy: float | None = None
    ) -> "Pulse":
        """The caller's own field E(t) from 0 to `duration`, all in atomic units.

        `function` maps times [time] to E_z [time], or to E_z and E_x, as [time, 2] or as a pair.
        The `photon_energy` is by default the field's mean frequency.
        """
        duration = checks.positive("duration", duration)
        return cls._from_components(
            function_components(function, duration), duration, photon_energy
        )

    @classmethod
    def from_table(
        cls, times: ArrayLike, values: ArrayLike, photon_energy: float | None = None
    ) -> "Pulse":
        """The caller's own field at `times` [sample], in atomic units.

        `values` are E_z [sample], or E_z and E_x [sample, 2]. A cubic spline joins them. Time
        starts at the first.
        """
        components = table_components(times, values)
        t = components[0].times
        pulse = cls._from_components(components, checks.positive("duration", t[-1]), photon_energy)
        if np.median(np.diff(t)) * pulse.photon_energy > 0.7:
            warn(["The field has fewer than 9 samples per cycle, so its spline is inaccurate."])
        return pulse

    @classmethod
    def _from_components(
        cls, components: Sequence[Field], duration: float, photon_energy: float | None
    ) -> "Pulse":
        """E₀² is the sum of the components' squared peaks, as it is for any ellipse."""
        times = np.linspace(0, duration, 1 << 16)
        values = np.array([sampled(component, times, "field") for component in components])
        if not values.any():
            raise InputError("The field is zero throughout. Check its function and its duration.")
        if photon_energy is None:
            half_cycle = math.pi / duration
            photon_energy = max(mean_frequency(values, times[1]), half_cycle)
        peaks = np.abs(values).max(axis=1)
        intensity = float(np.sum(peaks**2) * units.c / (8 * math.pi))
        pulse = cls(photon_energy=photon_energy, intensity=intensity, cycles=1)
        return pulse._with(
            cycles=duration * pulse.photon_energy / (2 * math.pi),
            envelope="custom",
            _function=components[0],
            _function_x=components[1] if values[1:].any() else None,
        )

    def _with(self, **changes: object) -> "Pulse":
        pulse = copy.copy(self)
        vars(pulse).update(changes)
        return pulse

    def _tabulated(self) -> "Pulse":
        """The same pulse, with tables in place of the functions of its first colour."""
        tables = {}
        for name, axis in ("_function", "z"), ("_function_x", "x"):
            if not isinstance(getattr(self, name), SampledField | None):
                times = np.linspace(0, self._own_duration, 4096 + int(200 * self.cycles))
                tables[name] = SampledField(times, self._own_field(times, axis))
        return self._with(**tables)

    def __repr__(self) -> str:
        def written(colour: Pulse) -> str:
            names = ["photon_energy", "intensity", "cycles", "envelope", "phase"]
            names += [name for name in ("ellipticity", "delay") if getattr(colour, name)]
            return f"Pulse({', '.join(f'{name}={getattr(colour, name)!r}' for name in names)})"

        return " + ".join(map(written, self.colours))

    def _repr_html_(self) -> str:
        facts = [
            Quantity("duration", FEMTOSECOND).of(self.duration),
            Quantity("polarisation").of("linear, along z" if self.linear else "in the z-x plane"),
            Quantity("amplitude", ATOMIC).of(self.amplitude),
            Quantity("ponderomotive_energy", EV).of(self.ponderomotive_energy),
        ]
        return Overview("Pulse", facts, [_COLOURS], self).html()

    # Several colours

    def __add__(self, other: "Pulse") -> "Pulse":
        if not isinstance(other, Pulse):
            return NotImplemented
        return self._with(_further=self._further + other.colours)

    def __radd__(self, other: int) -> "Pulse":
        """`sum` starts from 0."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def delayed(self, delay: float) -> "Pulse":
        """The same pulse, later by `delay` atomic units against those that it is added to."""
        delay = checks.number("delay", delay)
        further = tuple(colour.delayed(delay) for colour in self._further)
        return self._with(delay=self.delay + delay, _further=further)

    @property
    def colours(self) -> tuple["Pulse", ...]:
        """The single colours whose sum it is. The time of each counts from its own start."""
        first = self._with(_further=()) if self._further else self
        return (first, *self._further)

    @property
    def starts(self) -> tuple[float, ...]:
        """The time at which each colour starts. The earliest is 0."""
        from_centre = [colour.delay - colour._own_duration / 2 for colour in self.colours]
        return tuple(start - min(from_centre) for start in from_centre)

    @property
    def duration(self) -> float:
        """From the earliest start to the latest end, in atomic units of time."""
        placed = zip(self.starts, self.colours, strict=True)
        return max(start + colour._own_duration for start, colour in placed)

    @property
    def linear(self) -> bool:
        """Whether the field lies along z."""
        return not any(colour._has_x for colour in self.colours)

    @property
    def amplitude(self) -> float:
        """A bound on |E| in atomic units: the sum of the colours' major axes E₀/√(1 + ε²).

        For one linear colour it is the peak field E₀, from I = c E₀²/8π.
        """
        return sum(colour._major_axis for colour in self.colours)

    @property
    def ponderomotive_energy(self) -> float:
        """Up = E₀²/4ω², summed over the colours, in Ha."""
        return sum((colour._e0 / colour.photon_energy) ** 2 / 4 for colour in self.colours)

    def field(self, times: ArrayLike, axis: str = "z") -> Floats:
        """E(t) along "z" or "x" in the shape of `times`, both in atomic units.

        It is zero outside the pulse.
        """
        return self._summed(Pulse._own_field, times, axis)

    def vector_potential(self, times: ArrayLike, axis: str = "z") -> Floats:
        """A(t) = -∫E dt along "z" or "x" in the shape of `times`, both in atomic units.

        It is a quadrature of each colour's field, so that both gauges see the same pulse.
        """
        return self._summed(Pulse._own_potential, times, axis)

    def _summed(
        self, part: Callable[["Pulse", Floats, str], Floats], times: ArrayLike, axis: str
    ) -> Floats:
        axis = checks.choice("axis", axis, AXES)
        t = np.asarray(times, float)
        total = np.zeros(t.shape)
        for start, colour in zip(self.starts, self.colours, strict=True):
            if axis == "z" or colour._has_x:
                total += part(colour, t - start, axis)
        return total[()]  # a number for a number

    # The first colour alone, in its own time

    @property
    def _has_x(self) -> bool:
        return self.ellipticity != 0 or self._function_x is not None

    @property
    def _e0(self) -> float:
        return math.sqrt(8 * math.pi * self.intensity / units.c)

    @property
    def _major_axis(self) -> float:
        return self._e0 / math.hypot(1, self.ellipticity)

    @property
    def _own_duration(self) -> float:
        length = GAUSSIAN_LENGTH if self.envelope == "gaussian" else 1
        return 2 * math.pi / self.photon_energy * self.cycles * length

    def _own_field(self, t: Floats, axis: str) -> Floats:
        duration = self._own_duration
        within = np.clip(t, 0, duration)
        function = self._function if axis == "z" else self._function_x
        if function is None:
            share, lag = (1.0, 0.0) if axis == "z" else (self.ellipticity, math.pi / 2)
            angle = self.photon_energy * within + self.phase - lag
            unit_field = ENVELOPES[self.envelope](within, duration, self.photon_energy, angle)
            values = share * self._major_axis * unit_field
        else:
            values = sampled(function, within.ravel(), "field").reshape(within.shape)
        return np.where((t < 0) | (t > duration), 0.0, values)

    def _own_potential(self, t: Floats, axis: str) -> Floats:
        duration = self._own_duration
        within = np.clip(t, 0, duration)
        period = 2 * math.pi / self.photon_energy
        even_edges = np.arange(0, duration, min(period, duration) / _CELLS_PER_CYCLE)
        last_kink = max(duration - period, 0)  # of a trapezoid
        edges = np.unique(np.r_[even_edges, within.ravel(), last_kink])

        nodes, weights = composite_rule(edges, 4)
        cell_areas = np.sum(self._own_field(nodes, axis) * weights, axis=1)
        area_up_to_edge = np.r_[0, np.cumsum(cell_areas)]
        return -area_up_to_edge[np.searchsorted(edges, within)]

"""The electrons that a pulse sets free, by energy and direction."""

import math
from dataclasses import dataclass, field

import numpy as np

from gpuspec import checks
from gpuspec.backend.arrays import Complexes, Floats, Integers
from gpuspec.errors import InputError
from gpuspec.schema import Schema, Stored, names

MOST_MAP_POINTS = 4001


def _no_amplitudes() -> Complexes:
    return np.zeros((0, 0), complex)


def _no_channels() -> Integers:
    return np.zeros((0, 2), int)


def _from_the_window(fields: dict[str, object]) -> dict[str, object]:
    return fields | {"method": "window", "amplitudes": _no_amplitudes(), "channels": _no_channels()}


@dataclass(frozen=True, eq=False)
class Photoelectrons(Stored):
    """The final state by energy, in atomic units.

    The window operator has bound states too, at negative energies. The surface flux has only
    positive energies, which are not evenly spaced.
    """

    width: float
    """γ of the energy window, in Ha. For the flux it is 0 unless the spectrum was smoothed."""
    energies: Floats = field(repr=False)
    density: Floats = field(repr=False)
    """[energy] dP/dE. That of the window operator integrates to the norm."""
    angles: Floats = field(repr=False)
    """[angle] in radians from the z axis; empty unless the target is an atom.

    They end at π for a linear pulse. For any other they go round the z-x plane, from z towards x.
    """
    angular: Floats = field(repr=False)
    """[energy, angle] dP/dE dΩ."""
    method: str = "window"
    """Or "flux"."""
    amplitudes: Complexes = field(default_factory=_no_amplitudes, repr=False)
    """[energy, channel], normalised in energy; empty for the window.

    The amplitude to go in a direction is Σ amplitudes Y(direction), over the channels.
    """
    channels: Integers = field(default_factory=_no_channels, repr=False)
    """[channel, 2] l and m; empty for the window.

    For a linear pulse Y is Y_lm. For any other it is real, without the Condon-Shortley sign:
    m ≥ 0 stands for cos(mφ), and m < 0 for sin(|m|φ).
    """

    _schema = Schema(
        "Photoelectrons",
        names("width energies density angles angular method amplitudes channels"),
        migrations=(_from_the_window,),
    )

    def momentum_map(
        self, points: int = 301, p_max: float | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """p_z [point], p_x [point] and dP/d³p [p_z, p_x] in the plane p_y = 0, in atomic units.

        dP/d³p = (dP/dE dΩ)/k, linear in k and in the angle between the computed values. Both axes
        run from -`p_max` to `p_max`, by default the highest momentum computed. Beyond that it is 0.
        """
        from scipy.interpolate import RegularGridInterpolator

        points = checks.integer("points", points, 2, MOST_MAP_POINTS)
        free = self.energies > 0
        if not self.angles.size:
            raise InputError(
                "A momentum map needs an angular distribution, which only atoms have. Use "
                "`energies` and `density`."
            )
        if free.sum() < 2:
            raise InputError("A momentum map needs more positive energies. Use a narrower window.")
        k = np.sqrt(2 * self.energies[free])
        per_volume = self.angular[free] / k[:, None]
        p_max = k[-1] if p_max is None else checks.positive("p_max", p_max)

        axis = np.linspace(-p_max, p_max, points)
        p_z, p_x = np.meshgrid(axis, axis, indexing="ij")
        radius = np.hypot(p_z, p_x)
        angle = np.arctan2(p_x, p_z)
        angle = angle % (2 * math.pi) if self._goes_round else np.abs(angle)
        nearest = np.clip(radius, k[0], k[-1]), np.clip(angle, self.angles[0], self.angles[-1])
        values = RegularGridInterpolator((k, self.angles), per_volume)(nearest)
        return axis, axis.copy(), np.where(radius > k[-1], 0.0, values)

    @property
    def _goes_round(self) -> bool:
        """Whether the angles cover the whole plane, and not one of two mirror halves."""
        return bool(self.angles[-1] > 1.5 * math.pi)

    @property
    def _by_degrees(self) -> dict[str, Floats]:
        degrees = np.degrees(self.angles).round().astype(int)
        return dict(zip(map(str, degrees), self.angular.T, strict=True))

    def _by_channel(self, values: Floats) -> dict[str, Floats]:
        labels = [f"l={l} m={m}" for l, m in self.channels]
        return dict(zip(labels, values.T, strict=True))

    @property
    def _real_parts(self) -> dict[str, Floats]:
        return self._by_channel(self.amplitudes.real)

    @property
    def _imaginary_parts(self) -> dict[str, Floats]:
        return self._by_channel(self.amplitudes.imag)

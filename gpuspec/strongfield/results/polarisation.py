"""The polarisation of light from the Fourier transforms Z and X of its two components.

With the kernel exp(-iωt), the ellipse z cos ωt + ε x sin ωt has X = -iε Z. Its parts that turn
from z towards x, and the other way, have the amplitudes

    a± = (Z ± iX)/√2,     so that     ε = (|a+| - |a-|)/(|a+| + |a-|).

The major axis makes the angle θ with z, where tan 2θ = 2 Re(Z X*)/(|Z|² - |X|²).
"""

from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Polarisation:
    """Of the harmonics. Each is [frequency], in atomic units."""

    photon_energies: Floats
    ellipticity: Floats
    """The ratio of the axes. It is positive if the light turns from z towards x, as for a pulse."""
    tilt: Floats
    """Of the major axis, from z towards x, between -π/2 and π/2. A circle has none to speak of."""
    positive: Floats
    """The power that turns from z towards x."""
    negative: Floats
    """The rest of the power."""


def polarisation_of(photon_energies: Floats, z: Complexes, x: Complexes) -> Polarisation:
    """Where there is no light, the ellipticity and the tilt are 0."""
    positive = np.abs(z + 1j * x) / np.sqrt(2)
    negative = np.abs(z - 1j * x) / np.sqrt(2)
    both = positive + negative
    ellipticity = np.divide(positive - negative, both, out=np.zeros(both.shape), where=both > 0)
    tilt = np.arctan2(2 * (z * x.conj()).real, np.abs(z) ** 2 - np.abs(x) ** 2) / 2
    return Polarisation(photon_energies, ellipticity, tilt, positive**2, negative**2)

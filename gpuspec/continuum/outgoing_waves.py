"""The outgoing wave W_l at the edge of the box. It tends to exp(i(kr - η ln 2kr)).

A solution x there is the amplitude A = x/W, Coulomb phase included. Angular distributions need only
the ratio of two waves, and delays the rate at which the phase of one changes with the energy.
"""

import math

import numpy as np
from numpy.polynomial.polynomial import polyvander

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.interface import Backend
from gpuspec.backend.namespace import Namespace
from gpuspec.continuum.coulomb import coulomb_shift, effective, outgoing, regular_wave, wave_phase

SLOWEST = 1e-30
"""The energy, in Ha, that stands for that of an electron on its threshold."""
ROUNDING = 1e-16
STEP = 0.04
"""In ln E, of the table of phases."""
SUBDIVISIONS = 32


def wave_ratio(
    xp: Namespace,
    l: float,
    charge: Array | float,
    radius: float,
    energy: Array,
    below: Array,
    above: Array,
) -> Array:
    """W_(l+1)/W_(l-1) by the recurrence in l, from their log-derivatives `above` and `below`."""
    ik = 1j * xp.sqrt(2 * xp.maximum(energy, SLOWEST))
    up_from_below = (l / radius - charge / l - below) * (charge / (l + 1) - ik)
    down_from_above = ((l + 1) / radius - charge / (l + 1) + above) * (charge / l + ik)
    # On the threshold of an anion the second is lost in rounding, and the lower wave takes all.
    is_lost = down_from_above == 0
    return up_from_below / xp.where(is_lost, ROUNDING * up_from_below, down_from_above)


def barrier_phase(
    xp: Namespace, change: float, charge: Array | float, radius: float, energy: Array
) -> Array:
    """What a small `change` of l(l + 1) adds to arg W: ∫ change/(2r²k(r)) dr from the radius on."""
    far = 2 * xp.maximum(energy, SLOWEST)
    at_edge = xp.maximum(far + 2 * charge / radius, radius**-2)
    return change / (radius * (xp.sqrt(far) + xp.sqrt(at_edge)))


def _refined(logarithms: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Cubic interpolation onto a grid so fine that a linear one is enough from there."""
    fractions = np.arange(SUBDIVISIONS) / SUBDIVISIONS
    weights = polyvander(fractions, 3) @ np.linalg.inv(polyvander([-1, 0, 1, 2], 3))
    fine = np.lib.stride_tricks.sliding_window_view(values, 4) @ weights.T
    return (logarithms[1:-2, None] + STEP * fractions).ravel(), fine.ravel()


class PhaseRate:
    """d arg W_l/dE at electron energies up to `highest`. arg W = θ - σ is smooth: a table."""

    def __init__(
        self,
        backend: Backend,
        l: float,
        charge: float,
        radius: float,
        highest: float,
        relativity: float = 0.0,
    ) -> None:
        from scipy.special import psi

        self.l, self.charge = l, charge
        lowest = 1e-6 / radius**2
        logarithms = np.arange(math.log(lowest), math.log(max(highest, 1e-3)) + 0.3, STEP)
        energies = np.exp(logarithms)
        kinetic, seen = effective(energies, charge, relativity)
        wave = outgoing(backend, l, charge, radius, energies, relativity)
        theta = wave_phase(*regular_wave(l, seen, radius, kinetic), wave)

        five_point = (8 * (theta[3:-1] - theta[1:-3]) - theta[4:] + theta[:-4]) / (12 * STEP)
        k = np.sqrt(2 * kinetic)
        theta_rate = five_point / energies[2:-2]
        sigma_rate = (psi(l + 1 - 1j * seen / k).real * charge / k**3)[2:-2]
        self.logarithms, self.rates = _refined(logarithms[2:-2], theta_rate - sigma_rate)

    def _sigma_rate(self, energies: Floats) -> Floats:
        above = coulomb_shift(self.l, self.charge, energies * (1 + 1e-5))
        below = coulomb_shift(self.l, self.charge, energies * (1 - 1e-5))
        return (above - below) / (2e-5 * energies)

    def __call__(self, energies: Floats) -> Floats:
        energies = np.maximum(energies, SLOWEST)
        rates = np.interp(np.log(energies), self.logarithms, self.rates)
        first = np.exp(self.logarithms[:1])
        is_low = energies < first
        if self.charge and is_low.any():  # below the table only the Coulomb phase still changes
            rates[is_low] += self._sigma_rate(first) - self._sigma_rate(energies[is_low])
        return rates

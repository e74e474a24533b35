"""Phases of Coulomb waves in the potential -charge/r.

The outgoing wave is G + iF = |H| exp(iθ), with θ = 0 at the origin. Any real solution is then
|H| sin(θ + δ), so θ + δ follows from its log-derivative and its number of nodes.

Radii are in bohr, energies in Ha, log-derivatives in 1/bohr and phases in radians. Arrays are
[energy].
"""

import math

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.interface import Backend
from gpuspec.backend.problems import Exterior


def effective(energies: Array, charge: float, relativity: float) -> tuple[Array, Array | float]:
    """k²/2 and the charge of the Coulomb wave behind a Dirac wave. `relativity` is 1/c²."""
    if not relativity:
        return energies, charge
    return energies * (1 + relativity / 2 * energies), charge * (1 + relativity * energies)


def outgoing(
    backend: Backend,
    l: float,
    charge: float,
    radius: float,
    energies: Array,
    relativity: float = 0.0,
) -> Array:
    """H'/H at the radius, as a host array."""
    xp = backend.xp
    exterior = Exterior(
        xp.zeros(1), xp.asarray(np.array([l * (l + 1.0)])), charge, radius, relativity
    )
    by_channel = backend.log_derivatives(exterior, xp.asarray(energies))
    return backend.to_host(by_channel)[0]


def wave_phase(nodes: Array, log_derivative: Array, outgoing: Array) -> Floats:
    """θ + δ of a real solution with this many nodes inside the radius."""
    return math.pi * nodes + np.arctan2(np.abs(outgoing.imag), log_derivative - outgoing.real)


def regular_wave(
    l: float, charge: Floats | float, radius: float, energies: Floats
) -> tuple[Array, Floats]:
    """The nodes of F inside the radius and F'/F there, by recurrence down from a nodeless l.

    With S_j = j/r - charge/j and R_j² = 2E + (charge/j)²,

        R_j F_(j-1)/F_j = S_j + F_j'/F_j,      F_(j-1)'/F_(j-1) = S_j - R_j F_j/F_(j-1).

    F_(j-1) has one node more than F_j where their signs differ.
    """
    turning = math.sqrt(2 * radius * (np.max(charge, initial=0) + radius * energies.max(initial=0)))
    steps = int(turning + 8 * turning ** (1 / 3)) + 25
    slope: Floats = np.full(energies.shape, (l + steps + 1) / radius)
    nodes = np.zeros(energies.shape, int)
    for j in (l + step for step in range(steps, 0, -1)):
        s = j / radius - charge / j
        r_squared = 2 * energies + (charge / j) ** 2
        ratio = s + slope
        np.add(nodes, 1, out=nodes, where=ratio < 0)
        slope = s - r_squared / ratio
    return nodes, slope


def phase_shift(
    l: int, charge: float, radius: float, energies: Floats, nodes: Array, slope: Array, wave: Array
) -> Floats:
    """δ of a solution with these nodes and this log-derivative. `wave` is `outgoing`."""
    regular_nodes, regular_slope = regular_wave(l, charge, radius, energies)
    return wave_phase(nodes, slope, wave) - wave_phase(regular_nodes, regular_slope, wave)


def coulomb_shift(l: Array | float, charge: float, energies: Array) -> Floats:
    """σ_l = arg Γ(l + 1 + iη), continuous in the energy."""
    from scipy.special import loggamma

    eta = -charge / np.sqrt(2 * energies)
    return loggamma(l + 1 + 1j * eta).imag

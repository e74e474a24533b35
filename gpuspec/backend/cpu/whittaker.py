"""Log-derivatives of Whittaker functions by Steed's second continued fraction.

For u'' = [l(l+1)/r² - 2Z/r + κ²] u with u ~ exp(-κr), and with n* = Z/κ,

    r u'/u = n* - κr + a_1/(b_1 - a_2/(b_2 - ...)),
    a_n = (n - n*)(n - 1 - n*) - l(l+1),   b_n = 2(κr - n* + n).

It needs about 80/|κr| terms, so points close to κ = 0 go to `threshold.py`. So do those
below an attractive threshold with κr small beside l: there the fraction first settles on the
regular solution, and loses about (2l + 1)!/(2κr)^(2l+1) roundings on leaving it.

Relativity enters through Z = charge (1 + ε/c²) and κ² = -ε (2 + ε/c²) alone.
"""

import math

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.backend.cpu.jit import inlined, kernel, padded
from gpuspec.backend.cpu.lanes import (
    WIDTH,
    Lanes,
    any_of,
    compose,
    imag,
    maximum,
    minus_product,
    read,
    real,
    size,
    splat,
    sqrt,
    where,
    write,
)
from gpuspec.backend.cpu.threshold import near_threshold
from gpuspec.backend.problems import Exterior

MAX_TERMS = 100_000
_CONVERGED = 1e-30
"""The squared relative change of the fraction at which it has reached the last digit."""
_ZERO_ROOT = 1e-300
"""Stands in for a root of 0 in a denominator, so that E = 0 gives κ = 0 and not 0/0."""


@inlined
def _decay_constant(energy: Lanes) -> Lanes:
    """κ = sqrt(-2E) for Re E < 0, and -i sqrt(2E) for Re E >= 0, with principal roots."""
    x, y = real(energy), imag(energy)
    large = sqrt(sqrt(x * x + y * y) + size(x))
    small = y / maximum(large, _ZERO_ROOT)
    return where(x < 0.0, compose(large, 0.0 - small), compose(small, 0.0 - large))


@inlined
def _square(a: Lanes) -> Lanes:
    return real(a) * real(a) + imag(a) * imag(a)


@inlined
def _least_decay(centrifugal: float) -> float:
    """The κr from which the fraction keeps ten digits in a closed, attractive channel."""
    return 0.4 * math.sqrt(max(centrifugal, 0.0)) - 0.5


@inlined
def _fraction(centrifugal: float, star: Lanes, x: Lanes) -> Lanes:
    """Wallis's recurrence, which passes through the fraction's poles unharmed.

    `change` is the squared determinant of two successive convergents.
    """
    top, top_before = splat(0j), splat(-1 + 0j)
    bottom, bottom_before = splat(1 + 0j), splat(0j)
    change = splat(1.0)
    for first in range(1, MAX_TERMS, 3):
        for n in range(first, first + 3):
            a, b = (n - star) * (n - 1 - star) - centrifugal, 2.0 * (x - star + n)
            top, top_before = minus_product(b * top, a, top_before), top
            bottom, bottom_before = minus_product(b * bottom, a, bottom_before), bottom
            change *= _square(a)
        norm = size(top) + size(bottom)
        norm_before = size(top_before) + size(bottom_before)
        if not any_of(change > _CONVERGED * _square(norm * norm_before)):
            return top / bottom
        scale = 1.0 / norm
        top, top_before = top * scale, top_before * scale
        bottom, bottom_before = bottom * scale, bottom_before * scale
        change *= _square(scale * scale)
    return splat(complex(np.inf, np.nan))


@kernel
def _log_derivatives(
    omegas: Complexes,
    thresholds: Floats,
    centrifugals: Floats,
    charge: float,
    radius: float,
    relativity: float,
    near: float,
    out: Complexes,
) -> int:
    """Points near a threshold get NaN. Returns whether there may be any."""
    skipped = False
    for channel in range(thresholds.size):
        near_below = max(near, _least_decay(centrifugals[channel]) / radius) if charge > 0 else near
        for start in range(0, omegas.size, WIDTH):
            energy = read(omegas, start) - thresholds[channel]
            kappa, z = _decay_constant(energy), splat(charge + 0j)
            if relativity:
                kappa *= _decay_constant(-0.5 - 0.25 * relativity * energy)  # sqrt(1 + ε/2c²)
                z *= 1.0 + relativity * energy
            skip = size(kappa) < where(real(energy) < 0.0, near_below, near)
            skipped |= any_of(skip)
            # A skipped lane gets a κ that converges at once, so that it holds up no other.
            kappa = where(skip, 100.0 / radius + abs(charge), kappa)
            star, x = z / kappa, kappa * radius
            value = (star - x + _fraction(centrifugals[channel], star, x)) * (1 / radius)
            write(out, channel * omegas.size + start, where(skip, np.nan, value))
    return skipped


def log_derivatives(exterior: Exterior, omega: Array) -> Complexes:
    """See `Backend.log_derivatives`."""
    omegas = padded(omega.astype(np.complex128))
    out = np.empty((exterior.thresholds.size, omegas.size), np.complex128)
    channels = exterior.thresholds, np.asarray(exterior.centrifugal, np.float64)
    constants = float(exterior.charge), float(exterior.radius), float(exterior.relativity)
    problem = omegas, *channels, *constants
    if _log_derivatives(*problem, exterior.near, out):
        near_threshold(*problem, exterior.barrier, out)
    return out[:, : omega.size]

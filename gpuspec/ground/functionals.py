"""The local spin-density approximation, full range and short range.

Correlation is that of Perdew and Wang, Phys. Rev. B 45, 13244 (1992), or of Vosko, Wilk and
Nusair, Can. J. Phys. 58, 1200 (1980), their form V. The short-range functional is that of Paziani,
Moroni, Gori-Giorgi and Bachelet, Phys. Rev. B 73, 155111 (2006).
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.ground.jets import Jet, arctan, clipped, erf, exp, log1p, polynomial, where

DENSITY_FLOOR = 1e-30
SPIN_FLOOR = 1e-15
"""The smallest share of the density that a spin is given; the kernel diverges at zero."""

_ALPHA = (4 / (9 * math.pi)) ** (1 / 3)
_STIFFNESS_SCALE = 9 * (2 ** (1 / 3) - 1) / 4  # 1/f''(0) of the spin interpolation


def _attenuation(y: Jet) -> Jet:
    """Short-range over full-range exchange, at y = k_F/μ. It cancels below y = 1."""
    terms = (
        2 * (-1) ** n / (math.factorial(n + 1) * (2 * n + 3) * (n + 2) * (n + 3)) for n in range(17)
    )
    low, high = clipped(y, 0, 1), clipped(y, 1, math.inf)
    series = low * low * polynomial(low * low, *terms)
    a = 0.5 / high
    bracket = math.sqrt(math.pi) * erf(high) + polynomial(a, 0, -3, 0, 4)
    bracket += polynomial(a, 0, 2, 0, -4) * exp(-high * high)
    return where(y.value < 1, series, 1 - 8 / 3 * a * bracket)


def _exchange(density: Jet, mu: Array | None) -> Jet:
    """Energy per volume of one spin's exchange."""
    fermi = (6 * math.pi**2 * density) ** (1 / 3)
    energy = -3 / (4 * math.pi) * density * fermi
    return energy if mu is None else energy * _attenuation(fermi / mu)


def _pw92(root: Jet, a: float, slope: float, *betas: float) -> Jet:
    return polynomial(root, -2 * a, 0, -2 * a * slope) * log1p(
        0.5 / a / polynomial(root, 0, *betas)
    )


def _vwn(root: Jet, a: float, b: float, c: float, x0: float) -> Jet:
    q, weight = math.sqrt(4 * c - b * b), b * x0 / (x0 * x0 + b * x0 + c)
    angle = arctan(q / (2 * root + b)) * (2 / q * (b - weight * (b + 2 * x0)))
    plain = log1p((b * root + c) / (root * root))
    shifted = log1p(((b + 2 * x0) * root + (c - x0 * x0)) * (root - x0) ** -2)
    return a * (angle - plain + weight * shifted)


# The unpolarised gas, the fully polarised gas, and minus the spin stiffness.
_FITS = {
    "pw92": (
        (0.0310907, 0.21370, 7.5957, 3.5876, 1.6382, 0.49294),
        (0.01554535, 0.20548, 14.1189, 6.1977, 3.3662, 0.62517),
        (0.0168869, 0.11125, 10.357, 3.6231, 0.88026, 0.49671),
    ),
    "vwn": (
        (0.0310907, 3.72744, 12.9352, -0.10498),
        (0.01554535, 7.06042, 18.0578, -0.32500),
        (1 / (6 * math.pi**2), 1.13107, 13.0045, -0.0047584),
    ),
}


def _correlation(name: str, rs: Jet, up: Jet, down: Jet) -> Jet:
    """Energy per electron. `up` and `down` are 1 + ζ and 1 - ζ."""
    root, form = rs**0.5, _pw92 if name == "pw92" else _vwn
    unpolarised, polarised, softness = (form(root, *fit) for fit in _FITS[name])
    mixing = (up ** (4 / 3) + down ** (4 / 3) - 2) / (2 ** (4 / 3) - 2)
    zeta4 = polynomial(up - 1, 0, 0, 0, 0, 1)
    change = (polarised - unpolarised) * zeta4 - _STIFFNESS_SCALE * softness * (1 - zeta4)
    return unpolarised + mixing * change


def _short_range_correlation(full: Jet, rs: Jet, up: Any, down: Any, mu: Array) -> Jet:
    """The full correlation minus Paziani's Eq. 26, with the terms that cancel taken out."""
    phi = (up ** (2 / 3) + down ** (2 / 3)) / 2
    x, d = mu * rs**0.5 / phi, 3.44851
    excess = polynomial(x, 0, 0, -3 * math.pi * _ALPHA / (4 * math.log(2) - 4), 3.91744)
    q = (2 * math.log(2) - 2) / math.pi**2 * log1p(excess / polynomial(x, 1, 5.84605, d))

    # The pair distribution at contact, and its curvature for parallel spins.
    linear = 0.7524 - 2 * _ALPHA * (math.pi**2 + 6 * math.log(2) - 3) / (5 * math.pi)
    on_top = polynomial(rs, 1, linear, 0.08193, -0.01277, 0.001859) * exp(-0.7524 * rs) / 2

    def parallel(share: Jet) -> Jet:
        own = rs * (share / 2) ** (-1 / 3)
        fit = polynomial(own, 1, -0.02267) / polynomial(own, 0, 0, 1, 0.4319, 0.04)
        return 2 ** (5 / 3) / (20 * _ALPHA**2) * share * share * fit

    both, curvature, inverse = up * down, parallel(up) + parallel(down), 1 / rs
    c2 = -3 / 8 * both * (on_top - both / 2)
    c3 = both * on_top / -math.sqrt(2 * math.pi)
    c4 = curvature + both * polynomial(inverse, 0.676, -0.388) * exp(-0.547 * rs)
    c4 = -9 / 64 * (c4 - (up ** (8 / 3) + down ** (8 / 3)) * inverse * inverse / (10 * _ALPHA**2))
    c5 = curvature + both * polynomial(inverse, 0, 1, -4.95) * exp(-0.31 * rs)
    c5 *= -9 / (40 * math.sqrt(2 * math.pi))

    b2 = (0.784949 * rs) ** 2
    powers = (4 + b2 * mu**2) * (c3 + c2 * mu) + b2 * (c5 + c4 * mu)
    powers *= (b2 * inverse * mu) ** 3
    return (full * (1 + 4 * b2 * mu**2) - phi**3 * q - powers) * (1 + b2 * mu**2) ** -4


@dataclass(frozen=True, eq=False)
class LocalTerms:
    """Exchange and correlation at some points."""

    energy: Floats
    """[point] per volume."""
    potential: Floats
    """[spin, point]."""
    kernel: Array
    """[spin, spin, point], if it was asked for."""


def _unpolarised(
    spin: Floats, correlation: str | None, mu: Array, shape: tuple[int, ...]
) -> LocalTerms:
    """The same with one variable in place of two, which is most of an SCF step's time."""
    half = Jet(spin, spin[None], None)
    energy = 2 * _exchange(half, mu)
    if correlation is not None:
        rs, form = (8 * math.pi / 3 * half) ** (-1 / 3), _pw92 if correlation == "pw92" else _vwn
        per_electron = form(rs**0.5, *_FITS[correlation][0])
        if mu is not None:
            per_electron = _short_range_correlation(per_electron, rs, 1.0, 1.0, mu)
        energy += 2 * half * per_electron
    potential = np.repeat(energy.gradient / (2 * spin), 2, axis=0)
    return LocalTerms(energy.value.reshape(shape), potential.reshape(2, *shape), None)


def local_terms(
    densities: Floats, correlation: str | None, mu: Array | None = None, kernel: bool = False
) -> LocalTerms:
    """The functional at the spin densities [2, point].

    `mu`, a number or one per point, selects the short-range form. With no `correlation`, only
    exchange is left.
    """
    shape, densities = densities.shape[1:], densities.reshape(2, -1)
    densities = np.maximum(densities, np.maximum(DENSITY_FLOOR, SPIN_FLOOR * densities.sum(axis=0)))
    mu = None if mu is None else np.maximum(np.ravel(mu), 1e-30)
    if not kernel and np.array_equal(*densities):
        return _unpolarised(densities[0], correlation, mu, shape)
    hessian = np.zeros((2, *densities.shape)) if kernel else None
    # Differentiating with respect to relative changes keeps every intermediate in range.
    up, down = (Jet(densities[s], np.eye(2)[s, :, None] * densities, hessian) for s in range(2))

    energy = _exchange(up, mu) + _exchange(down, mu)
    if correlation is not None:
        density = up + down
        rs, double = (4 * math.pi / 3 * density) ** (-1 / 3), 2 / density
        shares = up * double, down * double
        per_electron = _correlation(correlation, rs, *shares)
        if mu is not None:
            per_electron = _short_range_correlation(per_electron, rs, *shares, mu)
        energy += density * per_electron
    return LocalTerms(
        energy.value.reshape(shape),
        (energy.gradient / densities).reshape(2, *shape),
        (energy.hessian / densities / densities[:, None]).reshape(2, 2, *shape) if kernel else None,
    )

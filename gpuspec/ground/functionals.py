"""The local spin-density approximation, full range and short range.

Correlation is that of Perdew and Wang, Phys. Rev. B 45, 13244 (1992), or of Vosko, Wilk and
Nusair, Can. J. Phys. 58, 1200 (1980), their form V. The short-range functional is that of Paziani,
Moroni, Gori-Giorgi and Bachelet, Phys. Rev. B 73, 155111 (2006). Relativistic exchange is that of
MacDonald and Vosko, J. Phys. C 12, 2977 (1979).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.ground.jets import Constant, Jet, arctan, clipped, erf, exp, log1p, polynomial, where

DENSITY_FLOOR = 1e-30
SPIN_FLOOR = 1e-15
"""The smallest share of the density that a spin is given; the kernel diverges at zero."""
MU_FLOOR = 1e-30
"""In 1/bohr. A local range can vanish; this gives the full-range functional, with k_F/μ finite."""

Share: TypeAlias = Jet | float
"""1 + ζ or 1 - ζ, for the spin polarisation ζ. It is the constant 1 in an unpolarised gas."""

_ALPHA = (4 / (9 * math.pi)) ** (1 / 3)
_STIFFNESS_SCALE = 9 * (2 ** (1 / 3) - 1) / 4  # 1/f''(0) of the spin interpolation


def _attenuation_series(y: Jet) -> Jet:
    terms = (
        2 * (-1) ** n / (math.factorial(n + 1) * (2 * n + 3) * (n + 2) * (n + 3)) for n in range(17)
    )
    square = y * y
    return square * polynomial(square, *terms)


def _attenuation_closed(y: Jet) -> Jet:
    """1 - (8a/3) [√π erf y - 3a + 4a³ + (2a - 4a³) exp(-y²)], with a = 1/(2y)."""
    a = 0.5 / y
    bracket = math.sqrt(math.pi) * erf(y) + polynomial(a, 0, -3, 0, 4)
    bracket += polynomial(a, 0, 2, 0, -4) * exp(-y * y)
    return 1 - 8 / 3 * a * bracket


def _attenuation(y: Jet) -> Jet:
    """Short-range over full-range exchange, at y = k_F/μ. The closed form cancels below y = 1."""
    series = _attenuation_series(clipped(y, 0, 1))
    closed = _attenuation_closed(clipped(y, 1, math.inf))
    return where(y.value < 1, series, closed)


def _exchange(density: Jet, mu: Constant | None) -> Jet:
    """Energy per volume of one spin's exchange."""
    fermi = (6 * math.pi**2 * density) ** (1 / 3)
    energy = -3 / (4 * math.pi) * density * fermi
    return energy if mu is None else energy * _attenuation(fermi / mu)


def _pw92(root: Jet, a: float, slope: float, *betas: float) -> Jet:
    """-2a (1 + slope x²) ln[1 + 1/(2a Σ β_n x^n)], at x = √r_s."""
    prefactor = polynomial(root, -2 * a, 0, -2 * a * slope)
    series = polynomial(root, 0, *betas)
    return prefactor * log1p(0.5 / a / series)


def _vwn(root: Jet, a: float, b: float, c: float, x0: float) -> Jet:
    """Vosko, Wilk and Nusair's interpolation at x = √r_s, with each logarithm as ln(1 + small)."""
    q = math.sqrt(4 * c - b * b)
    weight = b * x0 / (x0 * x0 + b * x0 + c)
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


def _fitted(name: str, root: Jet, fit: tuple[float, ...]) -> Jet:
    return _pw92(root, *fit) if name == "pw92" else _vwn(root, *fit)


def _correlation(name: str, rs: Jet, up: Jet, down: Jet) -> Jet:
    """Energy per electron. `up` and `down` are 1 + ζ and 1 - ζ."""
    root = rs**0.5
    unpolarised, polarised, softness = (_fitted(name, root, fit) for fit in _FITS[name])
    mixing = (up ** (4 / 3) + down ** (4 / 3) - 2) / (2 ** (4 / 3) - 2)
    zeta4 = polynomial(up - 1, 0, 0, 0, 0, 1)
    change = (polarised - unpolarised) * zeta4 - _STIFFNESS_SCALE * softness * (1 - zeta4)
    return unpolarised + mixing * change


def _small_mu_form(x: Jet) -> Jet:
    """Paziani's Q(x) = (2 ln 2 - 2)/π² ln[(1 + ax + bx² + cx³)/(1 + ax + dx²)]."""
    b_minus_d = -3 * math.pi * _ALPHA / (4 * math.log(2) - 4)
    excess = polynomial(x, 0, 0, b_minus_d, 3.91744)
    denominator = polynomial(x, 1, 5.84605, 3.44851)
    return (2 * math.log(2) - 2) / math.pi**2 * log1p(excess / denominator)


def _on_top(rs: Jet) -> Jet:
    """g(0), the pair distribution of the unpolarised gas at contact."""
    linear = 0.7524 - 2 * _ALPHA * (math.pi**2 + 6 * math.log(2) - 3) / (5 * math.pi)
    return polynomial(rs, 1, linear, 0.08193, -0.01277, 0.001859) * exp(-0.7524 * rs) / 2


def _parallel_curvature(rs: Jet, share: Share) -> Jet:
    """One spin's part of g''(0), the curvature of the pair distribution at contact."""
    own_rs = rs * (share / 2) ** (-1 / 3)
    fit = polynomial(own_rs, 1, -0.02267) / polynomial(own_rs, 0, 0, 1, 0.4319, 0.04)
    return 2 ** (5 / 3) / (20 * _ALPHA**2) * share * share * fit


def _large_mu_terms(rs: Jet, up: Share, down: Share) -> tuple[Jet, Jet, Jet, Jet]:
    """r_s³ times the coefficients C2 to C5 of the expansion in 1/μ."""
    both = up * down  # 1 - ζ²
    inverse = 1 / rs
    on_top = _on_top(rs)
    parallel = _parallel_curvature(rs, up) + _parallel_curvature(rs, down)
    antiparallel_2 = both * polynomial(inverse, 0.676, -0.388) * exp(-0.547 * rs)
    antiparallel_3 = both * polynomial(inverse, 0, 1, -4.95) * exp(-0.31 * rs)
    exchange = (up ** (8 / 3) + down ** (8 / 3)) * inverse * inverse / (10 * _ALPHA**2)

    c2 = -3 / 8 * both * (on_top - both / 2)
    c3 = both * on_top / -math.sqrt(2 * math.pi)
    c4 = -9 / 64 * (parallel + antiparallel_2 - exchange)
    c5 = -9 / (40 * math.sqrt(2 * math.pi)) * (parallel + antiparallel_3)
    return c2, c3, c4, c5


def _short_range_correlation(full: Jet, rs: Jet, up: Share, down: Share, mu: Constant) -> Jet:
    """The full correlation ε minus Paziani's Eq. 26, with the terms that cancel taken out.

    With t = (b μ)² and b = 0.784949 r_s, it is [(1 + 4t) ε - φ³ Q(μ √r_s/φ) - P] / (1 + t)⁴, where

        P = b⁶ μ³ [(4 + t)(C3 + C2 μ) + b² (C5 + C4 μ)].
    """
    phi = (up ** (2 / 3) + down ** (2 / 3)) / 2
    q = _small_mu_form(rs**0.5 * mu / phi)
    c2, c3, c4, c5 = _large_mu_terms(rs, up, down)
    b2 = (0.784949 * rs) ** 2
    t = b2 * mu**2
    bracket = (4 + t) * (c3 + c2 * mu) + b2 * (c5 + c4 * mu)
    p = bracket * (b2 / rs * mu) ** 3
    return (full * (1 + 4 * t) - phi**3 * q - p) * (1 + t) ** -4


@dataclass(frozen=True, eq=False)
class LocalTerms:
    """Exchange and correlation at some points."""

    energy: Floats
    """[point] in Ha/bohr³."""
    potential: Floats
    """[spin, point] in Ha."""
    kernel: Floats
    """[spin, spin, point] in Ha bohr³. It has no points unless it was asked for."""


NO_KERNEL = np.empty((2, 2, 0))


def _unpolarised_energy(spin: Jet, correlation: str | None, mu: Constant | None) -> Jet:
    """Per volume, where both spins have the density `spin`."""
    energy = 2 * _exchange(spin, mu)
    if correlation is None:
        return energy
    rs = (8 * math.pi / 3 * spin) ** (-1 / 3)
    per_electron = _fitted(correlation, rs**0.5, _FITS[correlation][0])
    if mu is not None:
        per_electron = _short_range_correlation(per_electron, rs, 1.0, 1.0, mu)
    return energy + 2 * spin * per_electron


def _polarised_energy(up: Jet, down: Jet, correlation: str | None, mu: Constant | None) -> Jet:
    """Per volume, at the densities of the two spins."""
    energy = _exchange(up, mu) + _exchange(down, mu)
    if correlation is None:
        return energy
    density = up + down
    rs = (4 * math.pi / 3 * density) ** (-1 / 3)
    per_half = 2 / density
    shares = up * per_half, down * per_half
    per_electron = _correlation(correlation, rs, *shares)
    if mu is not None:
        per_electron = _short_range_correlation(per_electron, rs, *shares, mu)
    return energy + density * per_electron


def _variables(densities: Floats, second_order: bool) -> list[Jet]:
    """Each row of [variable, point] as a jet.

    The derivatives are with respect to relative changes, which keeps every intermediate in range.
    """
    count = len(densities)
    hessian = np.zeros((count, *densities.shape)) if second_order else None
    unit = np.eye(count)
    return [Jet(densities[i], unit[i, :, None] * densities, hessian) for i in range(count)]


def local_terms(
    densities: Floats, correlation: str | None, mu: Constant | None = None, kernel: bool = False
) -> LocalTerms:
    """The functional at the spin densities [2, point], in 1/bohr³. Points may have any shape.

    `mu` in 1/bohr, a number or one per point, selects the short-range form. With no `correlation`,
    only exchange is left.
    """
    shape = densities.shape[1:]
    densities = densities.reshape(2, -1)
    floor = np.maximum(DENSITY_FLOOR, SPIN_FLOOR * densities.sum(axis=0))
    densities = np.maximum(densities, floor)
    if mu is not None:
        mu = np.maximum(np.ravel(mu), MU_FLOOR)

    if not kernel and np.array_equal(densities[0], densities[1]):
        # One variable in place of two: the functional is most of an SCF step's time.
        (spin,) = _variables(densities[:1], second_order=False)
        energy = _unpolarised_energy(spin, correlation, mu)
        potential = energy.gradient / (2 * densities)
    else:
        up, down = _variables(densities, second_order=kernel)
        energy = _polarised_energy(up, down, correlation, mu)
        potential = energy.gradient / densities

    second: Floats = NO_KERNEL
    if energy.hessian is not None:
        second = (energy.hessian / densities / densities[:, None]).reshape(2, 2, *shape)
    return LocalTerms(energy.value.reshape(shape), potential.reshape(2, *shape), second)


def _relativistic_factor(beta: Jet) -> Jet:
    """1 - 3t²/2 at β = k_F/c, with t = (β √(1 + β²) - asinh β)/β², which cancels at small β."""
    b = beta.value
    root = np.sqrt(1 + b * b)
    series = b * np.polyval([-5 / 72, 3 / 28, -1 / 5, 2 / 3], b * b)
    value = np.where(b < 0.01, series, (b * root - np.arcsinh(b)) / (b * b))
    slope = 2 / root - 2 * value / b
    curvature = -2 * b / root**3 - 2 * (slope - value / b) / b
    t = beta.through(value, slope, curvature)
    return 1 - 1.5 * t * t


class UnpolarisedTerms(NamedTuple):
    """Exchange and correlation as functions of the total density, in its shape."""

    energy: Floats
    """In Ha/bohr³."""
    potential: Floats
    """In Ha."""
    kernel: Floats | None
    """In Ha bohr³, if it was asked for."""


def relativistic_terms(
    density: Floats, correlation: str | None, c: float, kernel: bool = False
) -> UnpolarisedTerms:
    """The LDA with relativistic exchange, at the total density in 1/bohr³."""
    total = np.maximum(density, 2 * DENSITY_FLOOR)
    (variable,) = _variables(total.reshape(1, -1), second_order=kernel)
    spin = 0.5 * variable
    factor = _relativistic_factor((3 * math.pi**2 * variable) ** (1 / 3) / c)
    energy = _unpolarised_energy(spin, correlation, None)
    energy += 2 * _exchange(spin, None) * (factor - 1)
    value, slope = energy.value.reshape(total.shape), energy.gradient.reshape(total.shape)
    second = None if energy.hessian is None else energy.hessian.reshape(total.shape) / total**2
    return UnpolarisedTerms(value, slope / total, second)

"""Log-derivatives of Whittaker functions at and near κ = 0, one point at a time.

The series of Tricomi's U (Abramowitz and Stegun 13.1.3 and 13.1.6) has a finite limit at κ = 0,
but cancels like exp(sqrt(8|Z|r)). It is therefore summed at a small radius, and Taylor steps carry
the solution outward. Under a repulsive barrier the wanted solution decays outward, so there the
steps run inward from a WKB start.
"""

import cmath
import math

from gpuspec.backend.arrays import Complexes, Floats
from gpuspec.backend.cpu.gamma_ratios import exp_slope, gamma_slope, right_gamma_slope, square
from gpuspec.backend.cpu.jit import inlined, kernel
from gpuspec.backend.problems import ON_THRESHOLD

_NEGLIGIBLE = 1e-40
"""The squared size of a term, beside the sum, at which the series ends."""
_TAYLOR_TERMS = 34
"""For a step of at most 0.3 r, with the singular point at r = 0: 0.3³⁴ is below rounding."""


@inlined
def _inverse(z: complex) -> complex:
    """With one division, where 1/z takes three."""
    return z.conjugate() * (1 / square(z))


@inlined
def _logarithm(a_kappa: complex, kappa: complex, delta: complex) -> complex:
    """ln(2κ) + [ln Γ(a + δ) - ln Γ(a)]/δ, and its limit from above the threshold, where aκ = -Z."""
    if kappa == 0:
        return complex(math.log(2 * abs(a_kappa)), -math.pi if a_kappa.real < 0 else 0.0)
    return cmath.log(2 * kappa) + gamma_slope(a_kappa / kappa, delta)


@inlined
def _series(centrifugal: float, charge: complex, kappa: complex, r: float) -> complex:
    """u'/u for u = r^(l+1) exp(-κr) U(l + 1 - Z/κ, 2l + 2, 2κr).

    U is a series from r^(-2l-1) on and one from r⁰ on. Let 2l + 1 = n + δ with the nearest whole n.
    After n terms of the first, both have poles at δ = 0, which cancel. So they are summed in pairs,
    `paired` = (second - first)/δ, where the first pair has second/first = exp(δF) and

        F = ln(2κr) + ln[Γ(a + δ) Γ(1 - δ) n! / (Γ(a) Γ(n + 1 + δ))]/δ,      a = n - l - Z/κ.

    At δ = 0 this is the logarithmic series.
    """
    root = math.sqrt(abs(4 * centrifugal + 1))
    n = int(root + 0.5) if centrifugal >= -0.25 else 0
    delta = complex(root - n, 0.0) if centrifugal >= -0.25 else complex(0.0, -root)
    l = 0.5 * (n - 1 + delta)
    if kappa == 0 and charge == 0:
        return -l / r

    term, value, slope = 1 + 0j, 0j, 0j
    for j in range(n):
        value += term
        slope += j * term
        divisor = j + 1 - root if j < n - 1 else -1.0  # the last is -δ, whose δ is kept apart
        term *= ((j - l) * kappa - charge) * (2 * r / ((j + 1) * divisor))
    term = -term

    a_kappa = (n - l) * kappa - charge
    factorials = right_gamma_slope(1 + 0j, -delta) + right_gamma_slope(n + 1 + 0j, delta)
    exponent = _logarithm(a_kappa, kappa, delta) + math.log(r) - factorials
    paired = term * exponent * exp_slope(delta * exponent)
    for j in range(1, 39 + 2 * n):
        value += paired
        slope += (n + j - 1 + delta) * paired + term
        if square(paired) + square(term) < _NEGLIGIBLE * square(value):
            break
        scale = _inverse(j * (n + j + delta))
        first = 2 * r * a_kappa * _inverse((j - delta) * (n + j))  # ratios of successive terms
        second = 2 * r * (a_kappa + delta * kappa) * scale
        paired = paired * second + term * scale * (2 * r * kappa - (n + 2 * j) * first)
        term *= first
        a_kappa += kappa
    return (slope / value - l) / r - kappa


@inlined
def _carry(
    centrifugal: float, charge: complex, energy: complex, r: float, stop: float, b: complex
) -> complex:
    """Carry u'/u = b from r to stop, by Taylor steps of r² u'' = [l(l+1) - 2Zr - 2Er²] u."""
    while r != stop:
        attraction, kinetic = 2 * charge * r, 2 * energy * r * r
        local = centrifugal - attraction - kinetic
        rate = math.sqrt(abs(centrifugal) + abs(attraction.real) + math.sqrt(square(kinetic)) + 1)
        limit = min(0.3, 2 / rate) * r
        end = stop if abs(stop - r) <= limit else r + math.copysign(limit, stop - r)
        t = (end - r) / r
        c0, c1, c2, c3 = 0j, 0j, 1 + 0j, b * (end - r)
        value, slope = c2 + c3, c3
        for n in range(_TAYLOR_TERMS):
            new = (local - n * (n - 1)) * c2 - t * (
                (attraction + 2 * kinetic) * c1 + t * kinetic * c0
            )
            new = t * (t * new - 2 * n * (n + 1) * c3) * (1 / ((n + 1) * (n + 2)))
            value += new
            slope += (n + 2) * new
            c0, c1, c2, c3 = c1, c2, c3, new
        b, r = slope / (value * (end - r)), end
    return b


@kernel
def near_threshold(
    omegas: Complexes,
    thresholds: Floats,
    centrifugals: Floats,
    charge: float,
    radius: float,
    relativity: float,
    barrier: float,
    out: Complexes,
) -> None:
    """Fill in the NaN entries of out[channel, frequency] with u'/u, in 1/bohr. See `Exterior`."""
    for channel in range(thresholds.size):
        centrifugal = centrifugals[channel]
        for point in range(omegas.size):
            if not math.isnan(out[channel, point].real):
                continue
            energy = omegas[point] - thresholds[channel]
            if abs(energy) <= ON_THRESHOLD * thresholds[channel]:
                energy = 0j
            z, stretch = charge * (1 + relativity * energy), 1 + 0.5 * relativity * energy
            if barrier > 0:
                start = barrier
                b = complex(-math.sqrt(-2 * charge / start), 0.0)
            else:
                closed = energy.real < 0
                kappa = cmath.sqrt(energy * (-2 if closed else 2)) * (1 + 0j if closed else -1j)
                reach = max(2.0, centrifugal / 2 + 0.125)  # the Zr up to which little cancels
                start = reach / charge if charge * radius > reach else radius
                b = _series(centrifugal, z, kappa * cmath.sqrt(stretch), start)
            out[channel, point] = _carry(centrifugal, z, energy * stretch, start, radius, b)

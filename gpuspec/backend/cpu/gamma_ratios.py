"""The slope [ln Γ(x + δ) - ln Γ(x)]/δ for complex x and δ, which is ψ(x) at δ = 0.

No step subtracts two close numbers, so a small δ loses no digits. The logarithms are on any
branch: only exp(δ × slope) has a meaning.
"""

import cmath
import math

from gpuspec.backend.cpu.jit import inlined

_SMALL = 0.1
"""Below this size of the argument, the power series here reach the last digit."""
_ASYMPTOTIC = 20
"""From this |x| on, so does Stirling's series."""
_STIRLING = (1 / 1188, 0.0, -1 / 1680, 0.0, 1 / 1260, 0.0, -1 / 360, 0.0, 1 / 12, 0.0)
"""Its coefficients, from that of 1/x⁹ to the constant."""
_OFF_THE_POLE = 1e-30
"""Keeps Γ finite at a negative whole number."""


@inlined
def square(z: complex) -> float:
    """|z|²."""
    return z.real * z.real + z.imag * z.imag


@inlined
def exp_slope(z: complex) -> complex:
    """(exp(z) - 1)/z."""
    if square(z) > _SMALL**2:
        return (cmath.exp(z) - 1) / z
    value = 1 + 0j
    for n in range(10, 1, -1):
        value = 1 + value * z * (1 / n)
    return value


@inlined
def _log_slope(ratio: complex, slope: complex, delta: complex) -> complex:
    """ln(ratio)/δ, where ratio = 1 + δ × slope. Near 1, ln(ratio) = 2 artanh(t)."""
    if square(delta * slope) > _SMALL**2:
        return cmath.log(ratio) / delta
    half = slope / (2 + delta * slope)
    t, series = delta * half, 0j
    for n in range(13, 0, -2):
        series = 1 / n + series * t * t
    return 2 * half * series


@inlined
def right_gamma_slope(x: complex, delta: complex) -> complex:
    """For x and x + δ in the right half-plane: Γ(x + 1) = x Γ(x), then Stirling's series."""
    ratio, slope = 1 + 0j, 0j
    far = (_ASYMPTOTIC + abs(delta)) ** 2
    while square(x) < far:
        step = ratio * x.conjugate() * (1 / square(x))
        ratio, slope, x = ratio + delta * step, slope + step, x + 1
    u, v = 1 / x, 1 / (x + delta)
    series, difference = 0j, 0j  # Horner's rule at u, and for the divided difference from u to v
    for coefficient in _STIRLING:
        series, difference = series * u + coefficient, difference * v + series
    leading = cmath.log(x + delta) + (x - 0.5) * _log_slope(1 + delta * u, u, delta) - 1
    return leading - u * v * difference - _log_slope(ratio, slope, delta)


@inlined
def _angle(turn: complex, x: complex) -> complex:
    """turn × x, less its whole turns."""
    return turn * complex(x.real - math.floor(x.real + 0.5) + _OFF_THE_POLE, x.imag)


@inlined
def gamma_slope(x: complex, delta: complex) -> complex:
    """For |Re δ| <= 1/2. On the left, Γ(x) Γ(1 - x) = π/sin πx, with

        sin πx / sin π(x + δ) = exp(±iπδ) (1 - q)/(1 - p),

    where q = exp(±2πi x) and p = exp(±2πi (x + δ)) have the sign that keeps them small.
    """
    middle = x + 0.5 * delta
    if middle.real > 0.5:
        return right_gamma_slope(x, delta)
    turn = complex(0.0, math.copysign(2 * math.pi, middle.imag))
    log_q, log_p = _angle(turn, x), _angle(turn, x + delta)
    top, bottom = -log_q * exp_slope(log_q), -log_p * exp_slope(log_p)
    slope = turn * cmath.exp(log_q) * exp_slope(turn * delta) / bottom
    sines = 0.5 * turn + _log_slope(top / bottom, slope, delta)
    return right_gamma_slope(1 - x, -delta) + sines

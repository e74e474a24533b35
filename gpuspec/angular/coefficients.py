"""Wigner's 3-j and 6-j symbols and Gaunt's coefficients, for whole and half-whole momenta."""

import math
from fractions import Fraction
from functools import cache
from math import factorial


def sign(power: float) -> int:
    """(-1)^power, for a whole power."""
    return -1 if power % 2 else 1


def _factorials(*numbers: float) -> int:
    return math.prod(factorial(round(number)) for number in numbers)


def _is_triangle(a: float, b: float, c: float) -> bool:
    return abs(a - b) <= c <= a + b and (a + b + c) % 1 == 0


def _triangle(a: float, b: float, c: float) -> Fraction:
    """Racah's Δ(abc)²."""
    return Fraction(_factorials(a + b - c, a - b + c, b + c - a), _factorials(a + b + c + 1))


def _racah_denominator(t: int, lows: tuple[float, ...], highs: tuple[float, ...]) -> int:
    """Π (t - low)! Π (high - t)!."""
    return _factorials(*(t - low for low in lows), *(high - t for high in highs))


def _times_root(series: Fraction, square: Fraction) -> float:
    """series √square. Either factor alone may be out of a float's range."""
    size = math.sqrt(series**2 * square)
    return -size if series < 0 else size


@cache
def three_j(a: float, b: float, c: float, ma: float = 0, mb: float = 0, mc: float = 0) -> float:
    """Wigner's 3-j symbol (a b c; ma mb mc), from Racah's sum in exact arithmetic."""
    if ma + mb + mc != 0 or not _is_triangle(a, b, c):
        return 0.0
    if abs(ma) > a or abs(mb) > b or abs(mc) > c:
        return 0.0
    lows = 0, b - c - ma, a - c + mb
    highs = a + b - c, a - ma, b + mb
    series = Fraction(0)
    for t in range(round(max(lows)), round(min(highs)) + 1):
        series += Fraction(sign(t), _racah_denominator(t, lows, highs))
    square = _triangle(a, b, c) * _factorials(a + ma, a - ma, b + mb, b - mb, c + mc, c - mc)
    return sign(a - b - mc) * _times_root(series, square)


@cache
def gaunt(k: int, l1: int, m1: int, l2: int, m2: int) -> float:
    """c^k(l1 m1, l2 m2) = <l1 m1| C^k_(m1-m2) |l2 m2>."""
    size = math.sqrt((2 * l1 + 1) * (2 * l2 + 1)) * three_j(l1, k, l2)
    if size == 0:
        return 0.0
    return sign(m1) * size * three_j(l1, k, l2, -m1, m1 - m2, m2)


def coupled(l1: int, l2: int) -> range:
    """The angular momenta that l1 and l2 couple to with natural parity."""
    return range(abs(l1 - l2), l1 + l2 + 1, 2)


@cache
def six_j(a: float, b: float, c: float, d: float, e: float, f: float) -> float:
    """Wigner's 6-j symbol {a b c; d e f}, from Racah's sum in exact arithmetic."""
    triads = (a, b, c), (a, e, f), (d, b, f), (d, e, c)
    if not all(_is_triangle(*triad) for triad in triads):
        return 0.0
    lows = tuple(sum(triad) for triad in triads)
    highs = a + b + d + e, a + c + d + f, b + c + e + f
    series = Fraction(0)
    for t in range(round(max(lows)), round(min(highs)) + 1):
        series += Fraction(sign(t) * factorial(t + 1), _racah_denominator(t, lows, highs))
    square = math.prod((_triangle(*triad) for triad in triads), start=Fraction(1))
    return _times_root(series, square)

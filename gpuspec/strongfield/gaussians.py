"""Gaussians for the continuum (Kaufmann, Baumeister and Jungen 1989), and their redundancy."""

import math
from functools import cache

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.radial.quadrature import composite_rule

_FITS = ((0.584342, 0.424483), (0.452615, 0.309805), (0.382362, 0.251333))
"""Their (a, b) for l = 0, 1 and 2, with the exponent 1/[4(an + b)²]."""


@cache
def best_exponent(slater: int, gaussian: int, dimensions: int) -> float:
    """The α at which r^gaussian exp(-αr²) overlaps most with r^slater exp(-r)."""
    from scipy.optimize import brentq

    r, w = (a.ravel() for a in composite_rule(np.linspace(0, 12 + 4 * slater, 200), 8))
    power = slater + gaussian + dimensions - 1

    def slope(alpha: float) -> float:
        weights = w * np.exp(power * np.log(r / r[-1]) - r - alpha * r * r)
        return (gaussian + dimensions / 2) / (2 * alpha) - weights @ r**2 / weights.sum()

    return float(brentq(slope, 1e-2 / (slater + 2) ** 2, 20, xtol=1e-14))


def kaufmann_exponents(l: int, count: int) -> list[float]:
    """From their fit up to l = 2, and from the overlap with Slater functions above."""
    if l < len(_FITS):
        return [1 / (4 * (_FITS[l][0] * n + _FITS[l][1]) ** 2) for n in range(1, count + 1)]
    return [best_exponent(n, l, 3) for n in range(count)]


def independent(overlap: Floats, cutoff: float) -> Floats:
    """[function, combination] orthonormal combinations, less those of overlap below `cutoff`."""
    scales = np.diag(overlap) ** -0.5
    values, vectors = np.linalg.eigh(overlap * scales * scales[:, None])
    kept = values > cutoff
    return scales[:, None] * vectors[:, kept] / np.sqrt(values[kept])


def escape_speeds(energies: Floats) -> Floats:
    return math.sqrt(2) * np.sqrt(np.maximum(energies, 0))

"""Coefficient tables that the kernels of every backend share."""

import math

import numpy as np
from numpy.polynomial import chebyshev

from gpuspec.backend.arrays import Floats

ERFCX_LIMIT = 12.0
ERFCX_SHIFT = 3.0
ERFCX_SLOPE = 2 * (ERFCX_LIMIT + ERFCX_SHIFT) / ERFCX_LIMIT


def _erfcx_polynomial(degree: int = 20) -> Floats:
    """exp(y²) erfc(y) = p(t) / (y + SHIFT) with t = SLOPE y / (y + SHIFT) - 1, for y <= LIMIT."""
    ratio = (chebyshev.chebpts1(8 * degree) + 1) / ERFCX_SLOPE
    # Single-precision nodes have exact squares, so the samples are good to the last digit.
    y = (ERFCX_SHIFT * ratio / (1 - ratio)).astype(np.float32).astype(np.float64)
    samples = np.array([math.exp(v * v) * math.erfc(v) * (v + ERFCX_SHIFT) for v in y])
    fit = chebyshev.chebfit(ERFCX_SLOPE * y / (y + ERFCX_SHIFT) - 1, samples, degree)
    return np.array(chebyshev.cheb2poly(fit)[::-1], dtype=np.float64)


ERFCX = _erfcx_polynomial()
"""Highest power first."""

EXP = np.array([1 / math.factorial(power) for power in range(13, -1, -1)])
"""Taylor coefficients, highest power first."""

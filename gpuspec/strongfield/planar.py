"""Real spherical harmonics as channels, for fields that turn in the z-x plane.

m ≥ 0 stands for Θ_lm cos mφ and m < 0 for Θ_l|m| sin |m|φ, with no Condon-Shortley sign. The mirror
y → -y keeps cosines and sines apart, so a state with m = 0 needs the cosines only. With m = |m|,

    cos θ Θ_lm = √(((l + 1)² - m²)/N) Θ_(l+1)m + ...,      N = (2l + 1)(2l + 3),
    sin θ Θ_lm = √((l + m + 1)(l + m + 2)/N) Θ_(l+1)(m+1) + ...
               = -√((l - m + 1)(l - m + 2)/N) Θ_(l+1)(m-1) + ...,

where the dots have l - 1, and follow by symmetry.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from gpuspec.backend.arrays import Floats, Integers
from gpuspec.strongfield import spherical


def real_channels(l_max: int, sines: bool) -> Integers:
    """[channel, 2] l and m, in order."""
    return np.array([(l, m) for l in range(l_max + 1) for m in range(-l * sines, l + 1)])


def _along_z(l: int, m: int) -> list[tuple[int, float]]:
    """The m of each channel of l + 1 that cos θ reaches, and the element times √N."""
    return [(m, math.sqrt((l + 1) ** 2 - m * m))]


def _along_x(l: int, m: int) -> list[tuple[int, float]]:
    """The same for sin θ cos φ. cos φ gives 1/2 between neighbouring m, or 1/√2 beside m = 0."""
    size, sign = abs(m), -1 if m < 0 else 1
    raising = (l + size + 1) * (l + size + 2) / (2 if m == 0 else 4)
    lowering = (l - size + 1) * (l - size + 2) / (2 if m == 1 else 4)
    reached = [(m + sign, math.sqrt(raising))]
    if m not in (0, -1):
        reached.append((m - sign, -math.sqrt(lowering)))
    return reached


def direction_matrices(channels: Integers, axis: str) -> tuple[csr_array, csr_array]:
    """[channel, channel] z/r or x/r, and the part of r ∂/∂z or r ∂/∂x that has no ∂/∂r."""
    index = {(l, m): place for place, (l, m) in enumerate(channels.tolist())}
    entries = [
        (place, index[l + 1, other], element / math.sqrt((2 * l + 1) * (2 * l + 3)))
        for (l, m), place in index.items()
        for other, element in (_along_z if axis == "z" else _along_x)(l, m)
        if (l + 1, other) in index
    ]
    rows, columns, elements = map(np.array, zip(*entries, strict=True))
    shape = len(channels), len(channels)
    upper = csr_array((elements, (rows, columns)), shape)
    turning = csr_array((elements * channels[columns, 0], (rows, columns)), shape)
    return upper + upper.T, turning - turning.T


def harmonics(channels: Integers, angles: Floats, azimuth: float) -> Floats:
    """[channel, angle]. A polar angle past π lies on the other side of the z axis."""
    ls, ms = channels.T
    values = np.empty((len(channels), angles.size))
    for m in np.unique(ms).tolist():
        turn = math.cos(m * azimuth) if m >= 0 else math.sin(-m * azimuth)
        around = math.sqrt(2) * turn if m else 1.0
        values[ms == m] = around * spherical.harmonics(ls[ms == m], abs(m), angles)
    return values

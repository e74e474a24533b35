"""Channels of different thresholds that a field Q/r^(k+1) still couples at the edge of the box.

The combinations that follow this field adiabatically are the ones that leave the box freely.
Matching the plain channels instead would cost a weak shell some percent of its cross section.

As the field fades the waves lag behind it, the more the faster they are. With the angle θ between
two channels, the gap between their thresholds and τ = 2(k + 1)/(gap R), the free wave is

    x_a - θ τβ/(1 + τβ) x_b.

For a fast electron that undoes the rotation: it is gone before the field can turn it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.namespace import Namespace

NEGLIGIBLE_ANGLE = 1e-6


@dataclass(frozen=True, eq=False)
class Lag:
    """Both are [a, b], over the channels."""

    angles: Floats
    """θ."""
    products: Floats
    """θτ."""

    def subset(self, indices: Sequence[int]) -> "Lag | None":
        """None if these channels are not coupled."""
        block = np.ix_(indices, indices)
        is_coupled = np.abs(self.angles[block]).max(initial=0) > NEGLIGIBLE_ANGLE
        return Lag(self.angles[block], self.products[block]) if is_coupled else None


class FreeWaves:
    """Applies a lag on a backend."""

    def __init__(self, xp: Namespace, lag: Lag) -> None:
        a, b = np.nonzero(np.abs(lag.angles) > NEGLIGIBLE_ANGLE)
        self.xp, self.sources = xp, xp.asarray(b)
        self.times = xp.asarray((lag.products[a, b] / lag.angles[a, b])[:, None])
        weights = np.zeros((len(lag.angles), a.size))
        weights[a, np.arange(a.size)] = lag.products[a, b]
        self.weights = xp.asarray(weights)

    def __call__(self, x: Array, beta: Array) -> Array:
        """All are [channel, frequency]. Only the speed in β makes a wave fall behind."""
        slopes = (beta * x)[self.sources]
        behind = self.times * beta.imag[self.sources]
        share = 1 / (1 + behind**2)
        real = self.weights @ ((slopes.real + behind * slopes.imag) * share)
        imaginary = self.weights @ ((slopes.imag - behind * slopes.real) * share)
        return x - real - 1j * imaginary


def adiabatic_channels(
    fields: Mapping[int, Floats], thresholds: Floats, radius: float
) -> tuple[Floats, Lag]:
    """[channel, channel] the rotation to those combinations, and their lag.

    `fields` has the coupling [channel, channel] of each multipole k at the radius, in Ha.
    """
    gaps = thresholds[:, None] - thresholds
    angles, products = np.zeros((2, *gaps.shape))
    for k, coupling in fields.items():
        squares = gaps**2 + 4 * coupling**2
        angle = coupling * gaps / np.where(squares > 0, squares, 1.0)
        angles += angle
        products += angle * 2 * (k + 1) / radius * gaps / (gaps**2 + (2 / radius) ** 2)
    half, unit = angles.T / 2, np.eye(len(gaps))
    cayley = np.linalg.solve(unit - half, unit + half)
    return np.asarray(cayley, np.float64), Lag(angles, products)

"""Numbers that carry their exact first and second derivatives through a formula."""

import math
from typing import Any

import numpy as np

from gpuspec.backend.arrays import Array


class Jet:
    """A value [point], its gradient [variable, point] and, if wanted, its Hessian."""

    __array_ufunc__ = None  # makes `array * jet` come here

    def __init__(self, value: Array, gradient: Array, hessian: Array = None) -> None:
        self.value, self.gradient, self.hessian = value, gradient, hessian

    def through(self, value: Array, slope: Array, curvature: Array) -> "Jet":
        """f(self), from f, f' and f'' at the value."""
        gradient = slope * self.gradient
        if self.hessian is None:
            return Jet(value, gradient)
        outer = curvature * self.gradient[:, None] * self.gradient
        return Jet(value, gradient, slope * self.hessian + outer)

    def __add__(self, other: Any) -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.gradient, self.hessian)
        hessian = None if self.hessian is None else self.hessian + other.hessian
        return Jet(self.value + other.value, self.gradient + other.gradient, hessian)

    def __mul__(self, other: Any) -> "Jet":
        if not isinstance(other, Jet):
            hessian = None if self.hessian is None else self.hessian * other
            return Jet(self.value * other, self.gradient * other, hessian)
        hessian = None
        if self.hessian is not None:
            cross = self.gradient[:, None] * other.gradient
            hessian = self.hessian * other.value + other.hessian * self.value
            hessian += cross + cross.swapaxes(0, 1)
        gradient = self.gradient * other.value + other.gradient * self.value
        return Jet(self.value * other.value, gradient, hessian)

    def __pow__(self, power: float) -> "Jet":
        value = self.value**power
        slope = power * value / self.value
        return self.through(value, slope, (power - 1) * slope / self.value)

    def __neg__(self) -> "Jet":
        return self * -1.0

    def __sub__(self, other: Any) -> "Jet":
        return self + -other

    def __rsub__(self, other: Any) -> "Jet":
        return -self + other

    def __truediv__(self, other: Any) -> "Jet":
        return self * other**-1.0

    def __rtruediv__(self, other: Any) -> "Jet":
        return self**-1.0 * other

    __radd__, __rmul__ = __add__, __mul__


def exp(x: Jet) -> Jet:
    value = np.exp(x.value)
    return x.through(value, value, value)


def log1p(x: Jet) -> Jet:
    slope = 1 / (1 + x.value)
    return x.through(np.log1p(x.value), slope, -slope * slope)


def arctan(x: Jet) -> Jet:
    slope = 1 / (1 + x.value**2)
    return x.through(np.arctan(x.value), slope, -2 * x.value * slope * slope)


def erf(x: Jet) -> Jet:
    value = np.fromiter(map(math.erf, x.value.tolist()), float, x.value.size)
    slope = 2 / math.sqrt(math.pi) * np.exp(-(x.value**2))
    return x.through(value, slope, -2 * x.value * slope)


def polynomial(x: Jet, *coefficients: float) -> Jet:
    """Lowest power first."""
    value, slope, curvature = coefficients[-1], 0.0, 0.0
    for coefficient in reversed(coefficients[:-1]):
        if x.hessian is not None:
            curvature = curvature * x.value + 2 * slope
        slope = slope * x.value + value
        value = value * x.value + coefficient
    return x.through(value, slope, curvature)


def where(condition: Array, a: Jet, b: Jet) -> Jet:
    hessian = None if a.hessian is None else np.where(condition, a.hessian, b.hessian)
    gradient = np.where(condition, a.gradient, b.gradient)
    return Jet(np.where(condition, a.value, b.value), gradient, hessian)


def clipped(x: Jet, low: float, high: float) -> Jet:
    """Keeps the branch that `where` will discard finite."""
    return Jet(np.clip(x.value, low, high), x.gradient, x.hessian)

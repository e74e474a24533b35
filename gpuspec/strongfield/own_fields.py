"""Fields that the caller gives as a function or a table, with one component or two."""

import dataclasses
import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuspec.backend.arrays import Floats, from_user
from gpuspec.errors import InputError

Field = Callable[[Floats], Floats]
"""One component of E(t), from [time] to [time], in atomic units."""
_PROBES = 5


@dataclasses.dataclass(frozen=True, eq=False)
class SampledField:
    """A cubic spline through the `values` of E at `times`, both [sample] in atomic units."""

    times: Floats
    values: Floats

    @cached_property
    def _spline(self) -> Field:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.times, self.values)

    def __call__(self, times: Floats) -> Floats:
        return np.asarray(self._spline(times))


@dataclasses.dataclass(frozen=True, eq=False)
class _Component:
    """One of the two that a function returns, as a pair or as the columns of an array."""

    function: Callable[[Floats], Any]
    index: int
    in_columns: bool

    def __call__(self, times: Floats) -> Floats:
        both = self.function(times)
        return np.asarray(
            np.asarray(both)[..., self.index] if self.in_columns else both[self.index]
        )


def function_components(function: Callable[[Any], Any], duration: float) -> list[Field]:
    """[E_z] or [E_z, E_x], by what the function returns."""
    try:
        values = function(np.linspace(0, duration, _PROBES))
    except (TypeError, ValueError):  # it takes only numbers
        values = function(duration / 2)
    is_pair = isinstance(values, tuple | list) and len(values) == 2
    shape = (2,) if is_pair else np.shape(values)
    if shape in ((), (1,), (_PROBES,)):
        return [function]
    if shape not in ((2,), (2, _PROBES), (_PROBES, 2)):
        raise InputError(
            f"For {_PROBES} times the field's function returns the shape {shape}. It must return "
            "one value for each time, or two: along z and along x."
        )
    return [_Component(function, index, in_columns=shape == (_PROBES, 2)) for index in (0, 1)]


def table_components(times: ArrayLike, values: ArrayLike) -> list[SampledField]:
    """[E_z] or [E_z, E_x], from `values` [sample] or [sample, 2]. Time starts at the first."""
    t = np.array(from_user(times), float)
    e = np.array(from_user(values), float)
    fits = t.ndim == 1 and e.shape in ((t.size,), (t.size, 2))
    if not fits or t.size < 8 or not np.isfinite(np.c_[t, e]).all():
        raise InputError(
            "A field needs 8 or more times and as many values, all finite. Two components are "
            "two columns, z and x."
        )
    t, *columns = np.unique(np.c_[t, e], axis=0).T  # in order, without repeated rows
    if not np.diff(t).all():
        raise InputError("The field has two values at one time. Remove one of them.")
    return [SampledField(t - t[0], column) for column in columns]


def mean_frequency(values: Floats, interval: float) -> float:
    """Of a field [component, time].

    It is weighted by the square of the power, so that the carrier outweighs the wings.
    """
    size = values.shape[1]
    soft_ends = np.minimum(np.hanning(size) * 50, 1)
    power = np.sum(np.abs(np.fft.rfft(values * soft_ends)) ** 2, axis=0)
    omega = 2 * math.pi * np.fft.rfftfreq(size, interval)
    return float(omega @ power**2 / np.sum(power**2))

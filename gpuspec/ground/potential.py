"""Local potentials as functions of the radius."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuspec.backend.arrays import Floats, from_user
from gpuspec.errors import InputError, warn

RadialFunction = Callable[[Floats], Floats]


def sampled(function: RadialFunction, points: Floats, what: str = "potential") -> Floats:
    """A user's function at some points, checked. It may take arrays or only numbers."""
    try:
        values = np.broadcast_to(function(points), points.shape)
    except (TypeError, ValueError):
        values = np.vectorize(function)(points)
    if values.dtype.kind not in "iufb" or not np.isfinite(values).all():
        where = points.flat[np.argmin(np.isfinite(values))] if values.dtype.kind == "f" else None
        detail = "" if where is None else f", which it is not at {where:g}"
        raise InputError(f"The {what} must be real and finite{detail}. Check its function.")
    return np.array(values, float)


def tail_charge(potential: RadialFunction) -> float:
    """The q of a tail -q/r."""
    if isinstance(potential, Potential):
        return potential.charge
    r = np.array([3e4, 6e4])
    with np.errstate(all="ignore"):
        near, far = -r * sampled(potential, r)
    if abs(near - far) > 1e-4 * (1 + abs(far)):
        raise InputError("The potential must vanish far out, like 1/r or faster. Shift or cut it.")
    return round(2 * far - near, 7) + 0.0


@dataclass(frozen=True, eq=False)
class Potential:
    """A tabulated potential energy in Ha, nucleus included, to be called with radii in bohr.

    r v(r) is interpolated by a cubic spline. Past the table, v + charge/r falls like 1/r⁴.
    """

    radii: Floats = field(repr=False)
    values: Floats = field(repr=False)
    charge: float
    """Of the tail -charge/r."""
    name: str = "table"

    @classmethod
    def from_table(cls, radii: ArrayLike, values: ArrayLike, name: str = "table") -> "Potential":
        """From samples in any order. They must reach the tail, whose charge is read off them."""
        r, v = (np.array(from_user(array), float) for array in (radii, values))
        if r.ndim != 1 or r.shape != v.shape or not (np.isfinite(r + v) & (r >= 0)).all():
            raise InputError(f"{name}: radii and values must be finite, equally many, with r >= 0.")
        r, v = np.unique(np.c_[r, v][r > 1e-12], axis=0).T
        if r.size < 8 or not np.diff(r).all():
            raise InputError(f"{name}: a potential needs 8 or more radii, each with one value.")
        outer = np.flatnonzero(r >= min(r[-1] / 2, r[-3]))
        seen = -(r * v)[outer]
        charge = float(seen[-1] if np.ptp(seen) < 1e-6 else np.round(np.median(seen))) + 0.0
        excess = np.abs(seen - charge)
        if excess.min() > 0.02:
            raise InputError(
                f"{name}: the potential does not reach a Coulomb tail or zero: r v(r) is "
                f"{-seen[-1]:.4g} at its end. Extend the table, and give v in Ha against bohr."
            )
        if excess[-1] > 3 * excess.min() + 2e-3:
            end = outer[np.argmin(np.maximum.accumulate(excess) + excess)] + 1
            warn([f"{name}: the potential leaves its tail. It is cut at {r[end - 1]:.4g} bohr."])
            r, v = r[:end], v[:end]
        return cls(r, v, charge, name)

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.radii, self.radii * self.values)

    def __call__(self, r: ArrayLike) -> Floats:
        r = from_user(r).astype(float)
        inside = np.minimum(r, self.radii[-1])
        with np.errstate(divide="ignore", invalid="ignore"):
            return ((self._spline(inside) + self.charge) * (inside / r) ** 3 - self.charge) / r

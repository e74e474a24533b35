"""Occupied orbitals."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gpuspec.atoms.atom import Subshell
from gpuspec.backend.arrays import Floats, from_user
from gpuspec.errors import InputError
from gpuspec.radial.basis import Basis
from gpuspec.radial.spinors import small_basis
from gpuspec.radial.splines import evaluate


def radial_function(basis: Basis, coefficients: Floats, r: ArrayLike) -> Floats:
    """An expansion [spline] that vanishes at the wall, at radii in bohr and in their shape."""
    radii = from_user(r).astype(float)
    if not np.all(radii >= 0):
        raise InputError("Radii must be numbers of at least 0, in bohr.")
    inside = np.minimum(radii, basis.rmax).ravel()
    values, _ = evaluate(basis, coefficients, inside)
    return values.reshape(radii.shape)


@dataclass(frozen=True, eq=False, kw_only=True)
class Orbital(Subshell):
    """An occupied subshell with its energy (Ha) and radial function.

    `orbital(r)` is u(r) = r R(r) at radii in bohr: normalised to ∫u² dr = 1, positive near the
    nucleus and zero outside the box. It is in 1/√bohr and has the shape of r.
    """

    energy: float
    basis: Basis = field(repr=False)
    coefficients: Floats = field(repr=False)

    def __call__(self, r: ArrayLike) -> Floats:
        return radial_function(self.basis, self.coefficients, r)

    @property
    def decay(self) -> float:
        """κ in u ~ exp(-κr), in 1/bohr."""
        return float(np.sqrt(2 * abs(self.energy)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Spinor(Orbital):
    """A relativistic orbital (P Ω_κ, iQ Ω_-κ)/r, with ∫(P² + Q²) dr = 1 and no rest energy.

    `orbital(r)` is P and `orbital.small(r)` is Q. The coefficients are those of P, then of Q.
    """

    def __call__(self, r: ArrayLike) -> Floats:
        return radial_function(self.basis, self.coefficients[: self.basis.splines], r)

    def small(self, r: ArrayLike) -> Floats:
        """Q at radii in bohr."""
        return radial_function(small_basis(self.basis), self.coefficients[self.basis.splines :], r)

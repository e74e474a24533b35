"""Carrying spinors from one basis to another."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import solveh_banded

from gpuspec.backend.arrays import Floats
from gpuspec.ground.dirac.field import DiracSpace
from gpuspec.ground.orbitals import Orbital
from gpuspec.radial.bands import orthonormal
from gpuspec.radial.basis import Basis
from gpuspec.radial.spinors import small_basis
from gpuspec.radial.splines import Splines, values_at


def _fitted(old: Basis, coefficients: Floats, splines: Splines, free: slice) -> Floats:
    """[orbital, spline] one component by least squares. It is zero beyond the old box."""
    waves = values_at(old, coefficients, np.minimum(splines.r, old.rmax))
    overlaps = splines.integrals(np.where(splines.r < old.rmax, waves, 0.0))
    bands = splines.overlap_bands[:, free]
    vectors = np.zeros_like(overlaps)
    vectors[:, free] = solveh_banded(bands, overlaps[:, free].T, lower=True).T
    return vectors


def projected_spinors(orbitals: Sequence[Orbital], space: DiracSpace) -> tuple[Orbital, ...]:
    """The closest orthonormal spinors in this space, with the same energies."""
    old, splines = orbitals[0].basis, space.splines
    large, small = np.split(np.array([o.coefficients for o in orbitals]), [old.splines], axis=1)
    large = _fitted(old, large, splines.large, slice(1, -1))
    small = _fitted(small_basis(old), small, splines.small, slice(1, None))
    vectors = np.hstack([large, small])
    for members in space.members(orbitals).values():
        vectors[members] = orthonormal(splines.overlap_bands, vectors[members])
    pairs = zip(orbitals, vectors, strict=True)
    return tuple(replace(o, basis=space.basis, coefficients=vector) for o, vector in pairs)

"""The source of the response: <a|z|i>, summed over m and spin so that α = d·(x + y).

The commutator [H, z] = -∂/∂z reads (A - B) d = -<a|∂/∂z|i>. Its solution d gives exactly the
velocity form of every strength and amplitude, and stays finite at ω = 0.
"""

import math
from collections.abc import Sequence

import numpy as np

from gpuspec.angular.ls import gradient_barrier, multipole_factor
from gpuspec.backend.arrays import Floats
from gpuspec.ground.weights import filling
from gpuspec.models.particle_hole.channels import Transition
from gpuspec.models.particle_hole.rotations import AllowedRows
from gpuspec.models.particle_hole.shells import Shells
from gpuspec.models.particle_hole.virtuals import Expansion
from gpuspec.radial.band_products import band_product
from gpuspec.radial.splines import Splines
from gpuspec.solvers.problem import Matrices


def _angular(transition: Transition) -> float:
    spins = 1 if transition.hole.spin else 2
    return math.sqrt(spins * filling(transition.hole)) * multipole_factor(transition.pair, 1)


def _holes(transitions: Sequence[Transition]) -> Floats:
    """[channel, spline] each one's orbital, times its angular factor and √f."""
    return np.array([_angular(t) * t.hole.coefficients for t in transitions])


def lengths_over_splines(transitions: Sequence[Transition], splines: Splines) -> Floats:
    """[channel, spline] <B|z|i>."""
    return band_product(splines.bands(splines.r), _holes(transitions))


def gradients_over_splines(transitions: Sequence[Transition], splines: Splines) -> Floats:
    """[channel, spline] -<B|∂/∂z|i>."""
    holes = _holes(transitions)
    centrifugal = np.array([[gradient_barrier(t.l, t.hole.l)] for t in transitions])
    slopes = band_product(splines.bands(right_slope=True), holes, splines.bands(left_slope=True))
    return centrifugal * band_product(splines.bands(1 / splines.r), holes) - slopes


def source_of(
    shells: Shells, expansion: Expansion, dipoles: Floats, gauge: str, matrices: Matrices
) -> Floats:
    """[row] d, from the lengths or the gradients over the splines [channel, spline]."""
    by_channel = zip(expansion.virtuals, dipoles, strict=True)
    whole = np.concatenate([virtuals.vectors @ own for virtuals, own in by_channel])
    allowed, backend = AllowedRows(expansion, shells.rotations), shells.field.space.backend
    if gauge == "length":
        return allowed.vector(whole, sign=1)
    gradients = backend.xp.asarray(allowed.vector(whole, sign=-1))
    return backend.to_host(backend.xp.linalg.solve(matrices.minus, gradients))

"""The channels that are uncoupled at the edge of the box.

With nonlocal exchange, the electron's field still mixes two holes there through Q/r^(k+1). The
combinations that follow this field adiabatically are the ones that leave the box freely. Matching
the plain channels instead would cost a weak shell some percent of its cross section.

As the field fades they lag behind it, so the free waves are x - lag (βx). The two j of one shell
are too close in energy to follow at all, and are left as they are.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.ground.weights import filling
from gpuspec.models.particle_hole.channels import Transition
from gpuspec.models.particle_hole.factors import attraction_factors
from gpuspec.radial.spinors import SpinorSplines
from gpuspec.radial.splines import Splines


def edge_mixing(
    transitions: Sequence[Transition],
    splines: Splines | SpinorSplines,
    rmax: float,
    thresholds: Mapping[str, float],
) -> tuple[Floats, Floats]:
    """[channel, channel] the rotation to those channels, and their lag."""
    waves = splines.functions(np.array([t.hole.coefficients for t in transitions]))
    weights = np.broadcast_to(splines.weights, waves.shape[1:]).ravel()
    r = np.broadcast_to(splines.r, waves.shape[1:]).ravel()
    waves = waves.reshape(len(waves), -1)
    multipoles = range(2 * max(t.hole.l for t in transitions) + 1)
    moments = [waves * (weights * (r / rmax) ** k) @ waves.T for k in multipoles]
    angles, lag = np.zeros((2, len(transitions), len(transitions)))
    for (a, one), (b, two) in combinations(enumerate(transitions), 2):
        is_one_shell = (one.hole.n, one.hole.l) == (two.hole.n, two.hole.l)
        if is_one_shell or one.hole.spin != two.hole.spin:
            continue
        gap = thresholds[one.hole.label] - thresholds[two.hole.label]
        if gap == 0:  # measured thresholds may coincide
            continue
        weight = math.sqrt(filling(one.hole) * filling(two.hole))
        for k, alpha in attraction_factors(one, two, 1).items():
            coupling = -weight * alpha * moments[k][a, b] / rmax
            angle = coupling * gap / (gap**2 + 4 * coupling**2)
            angles[b, a] += angle
            lag[b, a] += 2 * (k + 1) / rmax * angle * gap / (gap**2 + (2 / rmax) ** 2)
    half, unit = (angles - angles.T) / 2, np.eye(len(transitions))
    cayley = np.linalg.solve(unit - half, unit + half)
    return np.asarray(cayley, np.float64), lag + lag.T

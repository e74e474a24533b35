"""The channels that are uncoupled at the edge of the box.

With nonlocal exchange, the electron's field still mixes two holes there through Q/r^(k+1). The two
j of one shell are too close in energy to follow it at all, and are left as they are.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.continuum.adiabatic import Lag, adiabatic_channels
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
) -> tuple[Floats, Lag]:
    """[channel, channel] the rotation to those channels, and their lag."""
    waves = splines.functions(np.array([t.hole.coefficients for t in transitions]))
    weights = np.broadcast_to(splines.weights, waves.shape[1:]).ravel()
    r = np.broadcast_to(splines.r, waves.shape[1:]).ravel()
    waves = waves.reshape(len(waves), -1)
    multipoles = range(2 * max(t.hole.l for t in transitions) + 1)
    moments = [waves * (weights * (r / rmax) ** k) @ waves.T for k in multipoles]
    fields = {k: np.zeros((len(transitions), len(transitions))) for k in multipoles}
    for (a, one), (b, two) in combinations(enumerate(transitions), 2):
        is_one_shell = (one.hole.n, one.hole.l) == (two.hole.n, two.hole.l)
        if is_one_shell or one.hole.spin != two.hole.spin:
            continue
        weight = math.sqrt(filling(one.hole) * filling(two.hole))
        for k, alpha in attraction_factors(one, two, 1).items():
            fields[k][a, b] = fields[k][b, a] = -weight * alpha * moments[k][a, b] / rmax
    return adiabatic_channels(
        fields, np.array([thresholds[t.hole.label] for t in transitions]), rmax
    )

"""Fields of radial densities, point by point."""

import numpy as np
from numpy.polynomial.legendre import legint, legvander

from gpuspec.backend.arrays import Floats
from gpuspec.radial.quadrature import unit_rule
from gpuspec.radial.splines import Splines


def _running_integral(splines: Splines, values: Floats, inward: bool = False) -> Floats:
    """From 0 up to each node, or from each node to rmax."""
    if inward:
        values = values[::-1, ::-1]
    points = splines.r.shape[1]
    x, widths = 2 * unit_rule(points)[0] - 1, splines.weights.sum(axis=1)[:: -1 if inward else 1]
    antiderivatives = legvander(x, points) @ legint(np.eye(points), lbnd=-1)
    partial = values @ (antiderivatives @ np.linalg.inv(legvander(x, points - 1))).T / 2
    whole = np.cumsum(np.r_[0, (values @ unit_rule(points)[1] * widths)[:-1]])
    sums = whole[:, None] + partial * widths[:, None]
    return sums[::-1, ::-1] if inward else sums


def multipole_field(splines: Splines, density: Floats, k: int = 0) -> Floats:
    """∫ density(r') r_<^k / r_>^(k+1) dr' at the nodes."""
    r = splines.r
    inside = _running_integral(splines, density * r**k) / r ** (k + 1)
    if k:  # in the first cell the division would magnify rounding, and the term is negligible
        inside[0] = 0.0
    return inside + r**k * _running_integral(splines, density / r ** (k + 1), inward=True)

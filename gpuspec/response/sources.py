"""The vectors that border the response matrices: the dipole, and the values at rmax."""

import math

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.radial.splines import Splines
from gpuspec.response.channels import multipole_factor
from gpuspec.response.matrices import ResponseMatrices


def dipole_vector(matrices: ResponseMatrices, splines: Splines) -> Floats:
    """<a|z|i> summed over m and spin, so that α = d·(x + y)."""
    radius, parts = splines.matrix(splines.r), []
    for channel, virtual in zip(matrices.channels, matrices.virtuals, strict=True):
        factor = multipole_factor(channel.pair, 1) * (1 if channel.hole.spin else math.sqrt(2))
        parts.append(factor * virtual.vectors @ (radius @ channel.hole.coefficients))
    return np.concatenate(parts)


def border(matrices: ResponseMatrices, dipole: Floats, wall: bool) -> Floats:
    """[x or y, row, column]: E, with one column per channel unless there is a wall, then d."""
    columns = np.zeros((2, dipole.size, 1 if wall else len(matrices.channels) + 1))
    for column in range(columns.shape[2] - 1):
        columns[0, matrices.rows[column], column] = matrices.virtuals[column].vectors[:, -1]
    columns[:, :, -1] = dipole
    return columns

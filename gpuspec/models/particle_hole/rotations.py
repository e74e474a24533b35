"""From channels that range over all functions to the rows that keep the orbitals orthonormal.

Those are each channel's unoccupied orbitals, and after them the rotations. See `shells`.
"""

from collections.abc import Sequence

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.namespace import Namespace
from gpuspec.ground.orbitals import Orbital
from gpuspec.models.particle_hole.shells import Rotation
from gpuspec.models.particle_hole.virtuals import Expansion


def _row_of(whole: Expansion, particle: Orbital, hole: Orbital) -> int:
    """That of an occupied orbital in a channel."""
    virtuals, rows = next(
        (v, rows)
        for t, v, rows in whole
        if (t.hole.label, t.symmetry) == (hole.label, particle.symmetry)
    )
    return rows.start + virtuals.count + virtuals.occupied.index(particle.label)


class AllowedRows:
    """The map T from them to the rows of `whole`. It takes the `sign` of B."""

    def __init__(self, whole: Expansion, rotations: Sequence[Rotation]) -> None:
        ranges = [rows.start + np.arange(v.count) for _, v, rows in whole]
        self.unoccupied = np.concatenate(ranges)
        self.forth = np.array([_row_of(whole, r.target, r.source) for r in rotations], int)
        self.back = np.array([_row_of(whole, r.source, r.target) for r in rotations], int)
        self.forward = np.array([r.forward for r in rotations])
        self.backward = np.array([r.backward for r in rotations])

    def vector(self, values: Floats, sign: int) -> Floats:
        """Tᵀ values."""
        rotated = self.forward * values[self.forth] - sign * self.backward * values[self.back]
        return np.concatenate([values[self.unoccupied], rotated])

    def matrix(self, xp: Namespace, whole: Array, sign: int) -> Array:
        """Tᵀ whole T, on the backend."""
        if self.unoccupied.size == len(whole):
            return whole
        forth, back, unoccupied = map(xp.asarray, (self.forth, self.back, self.unoccupied))
        forward = xp.asarray(self.forward[:, None])
        backward = xp.asarray(sign * self.backward[:, None])
        strip = (forward * whole[forth] - backward * whole[back]).T
        corner = forward * strip[forth] - backward * strip[back]
        border = strip[unoccupied]

        first, rows = self.unoccupied.size, xp.concatenate([unoccupied, forth])
        matrix = whole[rows[:, None], rows]
        matrix[:first, first:] = border
        matrix[first:, :first] = border.T
        matrix[first:, first:] = (corner + corner.T) / 2
        return matrix

"""A ± B as an action, with the rows of the rotations between shells after those of the channels.

A rotation is a fixed function in two channels (see `shells`), so its few columns of A ± B are
computed once. Its row is normalised and overlaps no other.
"""

import copy
from collections.abc import Sequence

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.ground.orbitals import Orbital
from gpuspec.models.particle_hole.action import ParticleHoleAction
from gpuspec.models.particle_hole.shells import Rotation
from gpuspec.solvers.gmres import Operator

SMALLEST_GAP = 1e-3
"""In Ha. A definite preconditioner gives no rotation a lower energy."""


def rotation_functions(
    action: ParticleHoleAction, rotations: Sequence[Rotation], sign: int
) -> Floats:
    """[channel × spline, rotation] their coefficients, for A + sign B."""
    arranged = action.grid.arranged
    channels = [(t.hole.label, t.symmetry) for t in action.transitions]

    def channel(particle: Orbital, hole: Orbital) -> int:
        return channels.index((hole.label, particle.symmetry))

    functions = np.zeros((len(channels), action.grid.size, len(rotations)))
    for column, r in enumerate(rotations):
        forth, back = channel(r.target, r.source), channel(r.source, r.target)
        functions[forth, :, column] = r.forward * arranged(r.target.coefficients)
        functions[back, :, column] = -sign * r.backward * arranged(r.source.coefficients)
    return functions.reshape(len(channels) * functions.shape[1], len(rotations))


def rotation_columns(
    whole: ParticleHoleAction, rotations: Sequence[Rotation], shifts: Floats
) -> tuple[Array, Array]:
    """[row, rotation] of A + B and of A - B, with `shifts` [rotation] in Ha on the diagonal."""
    xp = whole.backend.xp
    functions = [xp.asarray(rotation_functions(whole, rotations, s)) for s in (1, -1)]
    plus, minus = (
        xp.vstack([images, own.T @ images + xp.asarray(np.diag(shifts))])
        for own, images in zip(functions, whole.apply(*functions), strict=True)
    )
    return plus, minus


class RotatingAction:
    """See `PreconditionedAction`. A rotation's preconditioner is its diagonal element of A."""

    is_indefinite = False

    def __init__(self, channels: ParticleHoleAction, plus: Array, minus: Array) -> None:
        """`plus` and `minus` are the rotations' columns."""
        self.channels, self.plus, self.minus = channels, plus, minus
        self.xp, self.vector_bytes = channels.backend.xp, channels.vector_bytes
        self.first = len(plus) - plus.shape[1]
        """The first rotation's row."""
        self.gaps = self.xp.diagonal((plus + minus)[self.first :]) / 2

    def definite(self) -> "RotatingAction":
        """The same, with a static preconditioner that is positive."""
        other = copy.copy(self)
        other.channels = self.channels.definite()
        other.gaps = self.xp.maximum(self.xp.abs(self.gaps), SMALLEST_GAP)
        return other

    def _bordered(self, columns: Array, vectors: Array, images: Array) -> Array:
        """The whole product, given the `images` of the channels' part among the channels."""
        upper = images + columns[: self.first] @ vectors[self.first :]
        return self.xp.vstack([upper, columns.T @ vectors])

    def apply(self, sums: Array, differences: Array) -> tuple[Array, Array]:
        plus, minus = self.channels.apply(sums[: self.first], differences[: self.first])
        return self._bordered(self.plus, sums, plus), self._bordered(self.minus, differences, minus)

    def overlap(self, vectors: Array) -> Array:
        return self.xp.vstack([self.channels.overlap(vectors[: self.first]), vectors[self.first :]])

    def preconditioner(self, omega: Array, beta: Array) -> Operator:
        xp, first, count = self.xp, self.first, omega.size
        of_channels = self.channels.preconditioner(omega, beta)
        gaps = self.gaps - xp.stack([omega, -omega], axis=1)[:, :, None]

        def precondition(residuals: Array) -> Array:
            halves = residuals.reshape(count, 2, -1)
            solved = of_channels(halves[:, :, :first].reshape(count, -1)).reshape(count, 2, first)
            return xp.concatenate([solved, halves[:, :, first:] / gaps], axis=2).reshape(count, -1)

        return precondition

"""The lowest states of a pair space, by Davidson's method."""

import numpy as np
import scipy.linalg

from gpuspec import progress
from gpuspec.backend.arrays import Floats
from gpuspec.errors import ConvergenceError
from gpuspec.ground.pairs import PairSpace
from gpuspec.radial.eigenstates import eigenstates

MAX_STEPS = 80


class _Preconditioner:
    """Exact in the space's model, and diagonal outside it."""

    def __init__(self, space: PairSpace, floor: float) -> None:
        self.space = space
        self.elements, self.norms, matrix = space.model()
        self.levels, self.states = eigenstates(matrix, np.eye(len(matrix)), floor)

    def expand(self, amplitudes: Floats) -> Floats:
        vectors = np.zeros((len(amplitudes), self.space.metric.size))
        vectors[:, self.elements] = amplitudes * self.norms * (2 if self.space.sign else 1)
        return self.space.project(vectors)

    def __call__(self, residuals: Floats, energies: Floats) -> Floats:
        space = self.space
        gaps = space.metric * (space.energies - energies[:, None])
        steps = residuals / np.maximum(gaps, 0.05)
        steps[:, self.elements] = steps[:, space.swap[self.elements]] = 0.0
        inside = residuals[:, self.elements] * self.norms * (2 if space.sign else 1)
        gaps = self.levels - energies[:, None]
        gaps = np.copysign(np.maximum(np.abs(gaps), 1e-4), gaps)
        return steps + self.expand(inside @ self.states.T / gaps @ self.states)


def lowest_pairs(space: PairSpace, count: int, tolerance: float = 1e-6) -> tuple[Floats, Floats]:
    """The lowest `count` two-electron addition energies, and their vectors with X² - Y² = 1.

    Measured from a `floor` between removal and addition, the matrix is positive definite, and the
    wanted roots are the largest of the inverted problem. `tolerance` is on the vectors.
    """
    lowest = space.energies[space.metric > 0].min()
    floor = max(
        1.2 * lowest - 0.1, (lowest + space.energies[space.metric < 0].max(initial=-1e9)) / 2
    )
    diagonal, precondition = space.metric * (space.energies - floor), _Preconditioner(space, floor)
    tracked = min(count + 2, len(precondition.levels))
    new = precondition.expand(precondition.states[: tracked + 3])
    basis, images = np.zeros((2, 0, diagonal.size))
    with progress.task("Two-electron states"):
        for _ in range(MAX_STEPS):
            for _ in range(2):
                new /= np.linalg.norm(new, axis=1, keepdims=True)
                new -= new @ basis.T @ basis
                sizes, mixtures = np.linalg.eigh(new @ new.T)
                new = space.project(mixtures[:, sizes > 1e-14].T @ new)
            new /= np.linalg.norm(new, axis=1, keepdims=True)
            basis = np.vstack([basis, new])
            images = np.vstack([images, space.repulsion(new) + diagonal * new])
            inverse, mixtures = scipy.linalg.eigh(basis * space.metric @ basis.T, images @ basis.T)
            inverse, mixtures = inverse[::-1][: 2 * tracked], mixtures.T[::-1][: 2 * tracked]
            wanted = mixtures[:tracked] / np.sqrt(inverse[:tracked, None])
            vectors, gaps = wanted @ basis, 1 / inverse[:tracked]
            residuals = wanted @ images - gaps[:, None] * space.metric * vectors
            steps = precondition(residuals, floor + gaps)
            errors = np.linalg.norm(steps, axis=1)
            open_ = ~(errors < np.where(np.arange(tracked) < count, tolerance, 0.02))
            if not open_.any():
                return floor + gaps[:count], vectors[:count]
            new = steps[open_]
            if len(basis) > 8 * tracked + 20:
                kept = np.linalg.qr(mixtures.T)[0].T
                basis, images = kept @ basis, kept @ images
    raise ConvergenceError(
        f"The two-electron states did not converge (error {errors[:count].max():.1e}). "
        "Ask for fewer, or check the basis."
    )

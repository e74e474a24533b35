"""Implicit time steps of coupled radial channels, for several drives at once.

A wave ψ [row, channel] takes steps of a two-stage Runge-Kutta rule. In each step the stage values
Y₀ and Y₁ solve

    P_k X_k = S ψ + Σ_j into[k, j] V_j Y_j,        Y_j = Σ_k back[j, k] X_k,

where V_j is the coupling with the drive of stage j, and P_k is factorised once. This is iterated
from the Y that the last step predicted. Then `onward` turns (ψ, Y₀, Y₁) into the next step's.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from gpuspec.backend.arrays import Complexes, Floats, Integers

if TYPE_CHECKING:
    from scipy.sparse import csr_array

STAGES = 2
MAX_SWEEPS = 300
PATIENT_SWEEPS = 30
"""After this many sweeps of one step, a move below `ROUNDING` counts as none."""
ROUNDING = 1e-11
DIVERGED = 1e6
"""A move that only a diverging iteration makes, as ψ has a norm of at most 1."""
FLOOR = 1e-100
"""Added to S ψ. It keeps the empty part of a box out of the subnormal numbers, which are slow."""


def nonzero_rows(array: Floats) -> tuple[int, int]:
    """The first row that is not zero, and the one after the last."""
    rows = np.nonzero(array)[0]
    return (int(rows[0]), int(rows[-1]) + 1) if rows.size else (0, 0)


class Term(NamedTuple):
    """ψ → band ψ matrixᵀ. An operator is a sum of such terms."""

    band: Floats
    """[row, 2 half + 1] with the entry (i, i + d) at [i, half + d], and 0 outside the matrix."""
    matrices: tuple["csr_array", ...]
    """Real [channel, channel]. The coupling has one for each component of the drive, which
    multiplies it. Any other operator has just one."""


@dataclass(frozen=True, eq=False)
class Evolution:
    """The steps to take. All arrays are on the host."""

    overlap: Sequence[Term]
    coupling: Sequence[Term]
    integrated: Sequence[Sequence[Term]]
    observed: Sequence[Sequence[Term]]
    """Both are lists of operators, which may have no terms."""
    factors: Complexes
    """[stage, kind, row, half + 1] of bands L D Lᵀ: 1/D[i], then L[i, i - 1] to L[i, i - half]."""
    kinds: Integers
    """[channel] which factors each channel has."""
    rotations: Complexes
    """[stage, 0 or 2, channel, channel]. P⁻¹ b is (L D Lᵀ)⁻¹ b, channel by channel, or with
    rotations it is ((L D Lᵀ)⁻¹ (b @ rotations[0])) @ rotations[1]."""
    colours: Integers
    """[channel] 0 or 1. A sweep renews colour 0 and then colour 1. No rotation mixes the two. The
    coupling may join channels of one colour, which only slows the iteration."""
    into: Complexes
    back: Complexes
    """Both [stage, stage]."""
    onward: Floats
    """[3, 3]."""
    quadrature: Floats
    """[stage] each step adds Σ_j quadrature[j] <Y_j|operator|Y_j> to each of the integrals."""
    reference: Floats
    """[row, channel] whose product with ψ is the first column of the samples."""
    probes: Floats
    """[probe, row] whose products with each channel of ψ are recorded with the samples."""
    drives: Floats
    """[drive, step, stage, component]."""
    stride: int
    """Steps between two samples."""
    tolerance: float
    """The iteration ends when what a channel is coupled to has moved by less, in the 2-norm."""

    @property
    def shape(self) -> tuple[int, int]:
        """How many rows and channels a wave has."""
        rows, channels = self.reference.shape
        return rows, channels

    @property
    def half(self) -> int:
        return self.factors.shape[-1] - 1

    @property
    def steps(self) -> int:
        return self.drives.shape[1]

    def at_rest(self, wave: Floats) -> "Progress":
        """Before the first step, with this `wave` [row, channel] for every drive."""
        count, samples = len(self.drives), self.steps // self.stride + 1
        intervals = -(-self.steps // self.stride)
        return Progress(
            done=0,
            waves=np.broadcast_to(wave, (count, 1 + STAGES, *self.shape)).astype(complex),
            integrals=np.zeros((count, intervals, len(self.integrated)), complex),
            samples=np.zeros((count, samples, 1 + len(self.observed)), complex),
            probed=np.zeros((count, samples, len(self.probes), self.shape[1]), complex),
        )


@dataclass(frozen=True, eq=False)
class Progress:
    """All that changes in an evolution, on the host."""

    done: int
    """How many steps were taken."""
    waves: Complexes
    """[drive, 3, row, channel] ψ, and the predicted Y₀ and Y₁."""
    integrals: Complexes
    """[drive, interval, integrated] from each sample to the next."""
    samples: Complexes
    """[drive, sample, 1 + observed] Σ reference ψ, and then Σ conj(ψ) (operator ψ) of each."""
    probed: Complexes
    """[drive, sample, probe, channel]."""


class TimeLoop(ABC):
    """An evolution under way, in a backend's own layout."""

    done: int
    """How many steps were taken."""

    @abstractmethod
    def advance(self, stop: int) -> bool:
        """Take steps until `stop` are done, and fill the samples up to and including that time.

        False if a step's iteration diverged, gave NaN or used up its sweeps, for any drive. `done`
        is then the number of steps before that one, and the loop is of no further use.
        """

    @abstractmethod
    def progress(self) -> Progress:
        """A copy of where it stands. A new loop that starts from it goes on exactly alike."""

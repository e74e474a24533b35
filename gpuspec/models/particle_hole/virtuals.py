"""The unoccupied orbitals, in which the response is expanded."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.ground.mean_field import Discretisation, MeanField
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.state import GroundState
from gpuspec.models.particle_hole.channels import Transition, transitions_of
from gpuspec.radial.eigenstates import eigenstates


@dataclass(frozen=True, eq=False)
class Virtuals:
    """An orthonormal basis of all that is orthogonal to the occupied orbitals of one spin and l."""

    vectors: Floats
    """[orbital, spline], by rising energy."""
    fock: Floats
    """The common Fock matrix among them. In full shells' fields it is diagonal up to rounding."""
    occupied: tuple[str, ...] = ()
    """The labels of any occupied orbitals that follow them in both arrays."""

    @property
    def count(self) -> int:
        """Without the occupied ones."""
        return len(self.vectors) - len(self.occupied)


@dataclass(frozen=True, eq=False)
class Expansion:
    """The unknowns: for each channel its virtual orbitals, and its place in the matrices."""

    transitions: tuple[Transition, ...]
    virtuals: tuple[Virtuals, ...]

    @cached_property
    def rows(self) -> tuple[slice, ...]:
        ends = accumulate((len(v.fock) for v in self.virtuals), initial=0)
        return tuple(slice(*pair) for pair in pairwise(ends))

    def unoccupied(self) -> "Expansion":
        """The same without any occupied orbitals."""
        parts = (
            Virtuals(v.vectors[: v.count], v.fock[: v.count, : v.count]) for v in self.virtuals
        )
        return Expansion(self.transitions, tuple(parts))

    def __iter__(self) -> Iterator[tuple[Transition, Virtuals, slice]]:
        return zip(self.transitions, self.virtuals, self.rows, strict=True)


def unoccupied(
    states: Floats, fock: Floats, overlap: Floats, occupied: Sequence[Orbital]
) -> Virtuals:
    """What is left of the `states` [state, spline] of a Fock matrix without the occupied ones."""
    if occupied:
        # Freeing the last spline can slip a surface state in among the occupied ones.
        taken = np.array([orbital.coefficients for orbital in occupied])
        overlaps = states @ overlap @ taken.T
        least_occupied = np.argsort(np.sum(overlaps**2, axis=1))[: len(states) - len(taken)]
        states = (states - overlaps @ taken)[np.sort(least_occupied)]
    vectors = np.linalg.solve(np.linalg.cholesky(states @ overlap @ states.T), states)
    return Virtuals(vectors, vectors @ fock @ vectors.T)


def _virtuals(
    space: Discretisation, fock: Floats, occupied: Sequence[Orbital], wall: bool
) -> Virtuals:
    """Without a `wall` the last spline is kept, so the orbitals have a value at rmax."""
    kept, overlap = slice(1, -1 if wall else None), space.splines.overlap
    _, states = eigenstates(fock[kept, kept], overlap[kept, kept], space.floor)
    return unoccupied(np.pad(states, ((0, 0), (1, 1 if wall else 0))), fock, overlap, occupied)


def completed(virtuals: Virtuals, fock: Floats, occupied: Sequence[Orbital]) -> Virtuals:
    vectors = np.vstack([virtuals.vectors, *(orbital.coefficients for orbital in occupied)])
    return Virtuals(vectors, vectors @ fock @ vectors.T, tuple(o.label for o in occupied))


def expansion_of(field: MeanField, state: GroundState, rank: int, wall: bool) -> Expansion:
    """With partly filled shells it includes the occupied orbitals, for the rotations."""
    transitions = transitions_of(state, rank)
    blocks = sorted({(t.hole.spin, t.l) for t in transitions}, key=str)
    by_block = {}
    for (spin, l), potential in field.potentials(state.orbitals, blocks)[0].items():
        occupied = [o for o in state.orbitals if (o.spin, o.l) == (spin, l)]
        fock = field.space.core(l) + potential
        by_block[spin, l] = _virtuals(field.space, fock, occupied, wall)
        if not state.atom.spherical:
            by_block[spin, l] = completed(by_block[spin, l], fock, occupied)
    return Expansion(transitions, tuple(by_block[t.hole.spin, t.l] for t in transitions))

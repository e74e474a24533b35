"""The unoccupied orbitals, in which the response is expanded."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.ground.mean_field import Block, MeanField
from gpuspec.ground.orbitals import Orbital
from gpuspec.radial.eigenstates import eigenstates


@dataclass(frozen=True, eq=False)
class Virtuals:
    """An orthonormal basis of all that is orthogonal to the occupied orbitals of one block."""

    vectors: Floats
    """[orbital, spline], by rising energy."""
    fock: Floats
    """The Fock matrix among them: diagonal up to rounding, which is kept."""


def virtual_orbitals(
    field: MeanField, orbitals: Sequence[Orbital], blocks: set[Block], wall: bool
) -> dict[Block, Virtuals]:
    """Without a `wall` the last spline is kept, so the orbitals have a value at rmax."""
    space, virtuals = field.space, {}
    kept = slice(1, -1 if wall else None)
    overlap = space.splines.overlap[kept, kept]
    for block, potential in field.potentials(orbitals, sorted(blocks, key=str))[0].items():
        fock = (space.core(block[1]) + potential)[kept, kept]
        occupied = [o.coefficients[kept] for o in orbitals if (o.spin, o.l) == block]
        energies, vectors = eigenstates(fock, overlap, space.floor)
        if occupied:
            # Freeing the last spline can slip a surface state in among the occupied ones.
            overlaps = vectors @ overlap @ np.array(occupied).T
            rest = np.sort(np.argsort(np.sum(overlaps**2, axis=1))[: len(energies) - len(occupied)])
            vectors = (vectors - overlaps @ np.array(occupied))[rest]
        vectors = np.linalg.solve(np.linalg.cholesky(vectors @ overlap @ vectors.T), vectors)
        padded = np.pad(vectors, ((0, 0), (1, int(wall))))
        virtuals[block] = Virtuals(padded, vectors @ fock @ vectors.T)
    return virtuals

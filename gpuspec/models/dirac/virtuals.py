"""The unoccupied spinors of positive energy, and what the others add at the edge of the box.

Leaving out the states of negative energy keeps M definite. All that they do is to add
N(ε) = Σ P_n(R)²/(ε_n - ε) to a channel's Green function at the edge, which β then takes in.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.continuum.channels import Sea
from gpuspec.ground.dirac.field import DiracField, DiracSpace
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.state import GroundState
from gpuspec.models.particle_hole.channels import transitions_of
from gpuspec.models.particle_hole.virtuals import Expansion, Virtuals, completed, unoccupied

AT_THE_NUCLEUS = 30.0
"""States above this many Z² Ha are packed so close to the nucleus that nothing drives them."""
NO_EDGE = 1e-10
"""They are left out if they add less than this to the Green function at the edge, in bohr."""


@dataclass(frozen=True, eq=False)
class DiracExpansion(Expansion):
    seas: tuple[Sea, ...]
    """[channel]."""


def _sea(energies: Floats, edges: Floats) -> Sea:
    """The one pole that gives N and its slope at ε = 0."""
    value, slope = np.sum(edges**2 / energies), np.sum((edges / energies) ** 2)
    return Sea(float(value), float(slope / value)) if value else Sea()


def _virtuals(
    space: DiracSpace, fock: Floats, occupied: Sequence[Orbital], wall: bool
) -> tuple[Virtuals, Sea]:
    energies, vectors = space.states(fock, wall)
    edges = vectors[:, space.splines.last_large]
    is_negative = energies < -(space.atom.c**2)
    is_idle = (energies > AT_THE_NUCLEUS * space.atom.z**2) & (edges**2 < NO_EDGE * energies)
    virtuals = unoccupied(vectors[~is_negative & ~is_idle], fock, space.splines.overlap, occupied)
    if not space.atom.spherical:
        virtuals = completed(virtuals, fock, occupied)
    return virtuals, _sea(energies[is_negative], edges[is_negative])


def expansion_of(field: DiracField, state: GroundState, wall: bool) -> DiracExpansion:
    """With partly filled shells it includes the occupied orbitals, for the rotations."""
    transitions = transitions_of(state, 1)
    kappas = sorted({t.kappa for t in transitions})
    virtuals, seas = {}, {}
    for kappa, potential in field.potentials(state.orbitals, kappas)[0].items():
        occupied = [o for o in state.orbitals if o.kappa == kappa]
        fock = field.space.core(kappa) + potential
        virtuals[kappa], seas[kappa] = _virtuals(field.space, fock, occupied, wall)
    return DiracExpansion(
        transitions,
        tuple(virtuals[t.kappa] for t in transitions),
        tuple(seas[t.kappa] for t in transitions),
    )

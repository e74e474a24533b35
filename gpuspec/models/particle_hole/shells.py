"""What partly filled shells change in A ± B, the Hessian of the averaged energy.

Let every channel (a, i) range over all functions a, the occupied ones included, with the unknown
√f_i δu_i. With the common Fock operator F, and the couplings C of full shells,

    A ± B = (F + e_i G_i) δ_ij - Λ_ij + √(f_i f_j) C±_ij + e_i C±_ii[long range] δ_ij.

f is the filling, and e_i = (w_ii - f_i²)/f_i the excess of a shell's weight with itself. G_i is the
direct less the exchange field of shell i if it were full. It and C[long range] have the interaction
of the nonlocal exchange, in their direct parts too. Λ joins channels of equal spin, l and hole's l.
With relativity the two j of an (n, l) are one shell in e_i, G_i and δ_ij of the last term.

The orbitals have to stay orthonormal. That leaves the unoccupied a, and one `Rotation` for each two
shells of unequal filling. The form "tda" is the mean of A + B and A - B on those rows. So is
"bare", which has only F and Λ.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Generic, TypeVar

import numpy as np

from gpuspec.angular import jj
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.fock_action import FockAction
from gpuspec.ground.mean_field import MeanField
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.weights import filling, self_excess
from gpuspec.models.particle_hole.channels import (
    Transition,
    dipole_couples,
    is_rotation,
    transition_label,
)

AnyField = TypeVar("AnyField", MeanField, DiracField)


@dataclass(frozen=True, eq=False)
class Rotation:
    """A row that moves an electron from the fuller shell i, its `source`, to the `target` j.

    It is `forward` × (j, i) ∓ `backward` × (i, j) in A ± B, where (a, i) is the orbital a in the
    channel of the hole i. Its element of d, and of the gradient, takes the sign of A + B and of
    A - B: either way it is √(f_i - f_j) times that of (j, i) for a full shell.
    """

    source: Orbital
    target: Orbital

    @property
    def forward(self) -> float:
        """√(f_i/(f_i - f_j))."""
        return math.sqrt(filling(self.source) / (filling(self.source) - filling(self.target)))

    @property
    def backward(self) -> float:
        """√(f_j/(f_i - f_j)), with the sign that reversing a channel gives in jj coupling."""
        size = math.sqrt(filling(self.target) / (filling(self.source) - filling(self.target)))
        if self.source.j is None:
            return size
        return size * jj.reversal_sign((self.target.kappa, self.source.kappa))


class Shells(Generic[AnyField]):
    """The occupied orbitals of a mean field. Energies are in Ha."""

    def __init__(self, field: AnyField, orbitals: Sequence[Orbital]) -> None:
        self.field: AnyField = field
        self.orbitals = orbitals
        self.index = {o.label: i for i, o in enumerate(orbitals)}
        self._alike = [
            [i for i, o in enumerate(orbitals) if o.symmetry == symmetry]
            for symmetry in dict.fromkeys(o.symmetry for o in orbitals)
        ]
        """The indices of the orbitals of each symmetry."""

    def excess(self, orbital: Orbital) -> float:
        """e. A full shell has none: a lone electron's would cancel between G and C."""
        if orbital.full or self.field.exchange is None:
            return 0.0
        return self_excess(orbital)

    @cached_property
    def rotations(self) -> tuple[Rotation, ...]:
        """Those of the dipole. Between equal fillings the density stays as it is."""
        rotations = []
        for pair in combinations(self.orbitals, 2):
            emptier, fuller = sorted(pair, key=filling)
            if is_rotation(fuller, emptier):
                rotations.append(Rotation(fuller, emptier))
            elif dipole_couples(*pair) and any(map(self.excess, pair)):
                raise InputError(self._without_metric(*pair))
        return tuple(rotations)

    @property
    def names(self) -> tuple[tuple[str, int], ...]:
        """Each rotation's label, such as "2s->2p down", and its n."""
        atom = self.field.space.atom
        return tuple(
            (transition_label(atom, r.source, r.target), r.target.n) for r in self.rotations
        )

    def _without_metric(self, one: Orbital, two: Orbital) -> str:
        atom = self.field.space.atom
        is_forced = atom.polarised or atom.relativistic
        remedy = "Change an occupation" if is_forced else "Leave out --unpolarised"
        return (
            f"The open shells {one.label} and {two.label} of {atom} are equally full, and the "
            f"response of {self.field.method} is not available for that. {remedy}, or use lda."
        )

    def _images(self) -> Floats:
        """[orbital, spline] F_i u_i."""
        if isinstance(self.field, DiracField):
            return self.field.images(self.orbitals)
        return FockAction(self.field, self.orbitals)(self.orbitals)[0]

    def partners(self, orbital: Orbital) -> list[Orbital]:
        """Those that make up its shell: itself, and with relativity the other j."""
        return [
            o for o in self.orbitals if (o.n, o.l, o.spin) == (orbital.n, orbital.l, orbital.spin)
        ]

    @cached_property
    def _own_multipliers(self) -> Floats:
        """Λ_ij = √(f_i/f_j) <j|F_i|i>. It is diagonal among shells that share their operator."""
        orbitals = self.orbitals
        multipliers = np.diag([o.energy for o in orbitals])
        pairs = [
            (i, j)
            for members in self._alike
            if any(self.excess(orbitals[i]) for i in members)
            for i, j in combinations(members, 2)
        ]
        if pairs:
            images = self._images()
        for pair in pairs:
            i, j = sorted(pair, key=lambda index: filling(orbitals[index]))
            scale = math.sqrt(filling(orbitals[i]) / filling(orbitals[j]))
            multipliers[i, j] = multipliers[j, i] = scale * images[i] @ orbitals[j].coefficients
        return multipliers

    @cached_property
    def _ion_states(self) -> tuple[Floats, Floats]:
        """Λ's eigenvalues, and its vectors [orbital, state]. Each has its main orbital's place."""
        levels, vectors = np.empty(len(self.orbitals)), np.eye(len(self.orbitals))
        for members in self._alike:
            rising = sorted(members, key=lambda i: self.orbitals[i].energy)
            block = np.ix_(rising, rising)
            levels[rising], own = np.linalg.eigh(self._own_multipliers[block])
            vectors[block] = own * np.where(np.diagonal(own) < 0, -1, 1)
        return levels, vectors

    @property
    def thresholds(self) -> dict[str, float]:
        """Minus the eigenvalues of Λ, by label."""
        return dict(zip(self.index, (-self._ion_states[0]).tolist(), strict=True))

    def multipliers(self, thresholds: Mapping[str, float]) -> Floats:
        """Λ [orbital, orbital], with any of these `thresholds` in place of its own."""
        vectors = self._ion_states[1]
        levels = -np.array(list((self.thresholds | dict(thresholds)).values()))
        return np.asarray(vectors * levels @ vectors.T)

    def rotation_shifts(self, thresholds: Mapping[str, float]) -> Floats:
        """[rotation] what other `thresholds` add to A's diagonal: ΔI_source - ΔI_target.

        That is all they do to these rows, which keep the Λ of `multipliers({})`.
        """
        rise = {label: thresholds.get(label, own) - own for label, own in self.thresholds.items()}
        return np.array([rise[r.source.label] - rise[r.target.label] for r in self.rotations])

    def between(self, transitions: Sequence[Transition], matrix: Floats) -> Floats:
        """[channel, channel] from a `matrix` [orbital, orbital] that keeps the electron's l, j."""
        holes = [self.index[t.hole.label] for t in transitions]
        alike = [[one.symmetry == two.symmetry for two in transitions] for one in transitions]
        return np.where(alike, matrix[np.ix_(holes, holes)], 0.0)

    def mixing(self, transitions: Sequence[Transition]) -> Floats | None:
        """[channel, channel] the rotation to the channels that have a threshold, if any."""
        vectors = self._ion_states[1]
        if np.count_nonzero(vectors) == len(vectors):
            return None
        return self.between(transitions, vectors)

"""A ± B as an action on spinors, with P and Q kept whole.

The states of negative energy are thus among the unknowns, as in Johnson and Lin's differential
equations. They make the two gauges equal, and M indefinite. GMRES does not mind, since the
preconditioner has them too. The test of stability is confined to positive energies.
"""

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy.linalg

from gpuspec.angular.jj import kappa_of
from gpuspec.atoms.atom import Symmetry
from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.namespace import HOST
from gpuspec.ground.dirac.field import DiracField
from gpuspec.models.particle_hole.action import CLEARANCE, ParticleHoleAction
from gpuspec.models.particle_hole.nodal_orbitals import NodalOrbitals
from gpuspec.radial.spinor_bands import SpinorBands, SpinorGrid
from gpuspec.radial.splines import unpack
from gpuspec.solvers.gmres import Operator


class NodalSpinors(NodalOrbitals):
    """The occupied spinors of a `DiracField`."""

    grid_type = SpinorGrid
    local_exchange = None
    has_hartree_kernel = True

    @cached_property
    def dirac_field(self) -> DiracField:
        field: object = self.field
        assert isinstance(field, DiracField)
        return field

    @property
    def layout(self) -> SpinorBands:
        return self.dirac_field.space.bands

    @property
    def overlap_bands(self) -> Floats:
        return self.layout.overlap

    def core_bands(self, symmetry: Symmetry) -> Floats:
        _, l, j = symmetry
        assert j is not None
        return self.dirac_field.space.core_bands(kappa_of(l, j))

    def local_bands(self) -> dict[str | None, Floats]:
        return {None: self.layout.potential(self.dirac_field.screening_of(self.orbitals)[0])}

    def kernel(self, triplet: bool) -> Floats | None:
        kernel = self.dirac_field.kernel(self.orbitals)
        return None if kernel is None else kernel[None, None]


@dataclass(frozen=True, eq=False)
class _PositiveBlock:
    """The channels of one κ, and its unoccupied states of positive energy, on the backend."""

    channels: Array
    states: Array
    """[state, coefficient]."""
    gaps: Array
    """[channel, state] in Ha, all positive."""


class DiracAction(ParticleHoleAction):
    """See `ParticleHoleAction`. A channel's rows are interleaved, as in `spinor_bands`."""

    nodal: NodalSpinors
    _positive: tuple[_PositiveBlock, ...] = ()

    def _unoccupied(self, symmetry: Symmetry) -> tuple[Floats, Floats]:
        """The preconditioner's levels of positive energy in Ha, and [state, coefficient]."""
        layout, space = self.nodal.layout, self.nodal.dirac_field.space
        hamiltonian = layout.separated(
            layout.separated(unpack(HOST, self.hamiltonians[symmetry])).T
        )
        levels, states = space.states(hamiltonian, wall=self.kept.stop is not None)
        is_positive = levels > space.gap
        levels, states = levels[is_positive], states[is_positive]
        taken = [o.coefficients for o in self.orbitals if o.symmetry == symmetry]
        if taken:
            # Rotating (H - gap)⁻¹, not H, keeps the digits of the low levels.
            clear = scipy.linalg.null_space(np.array(taken) @ space.overlap @ states.T)
            heights = levels - space.gap
            _, axes = np.linalg.eigh(clear.T / heights @ clear)
            mixtures = (clear @ axes).T
            levels, states = mixtures**2 @ levels, mixtures @ states
        return levels, layout.interleaved(states)

    def definite(self) -> Self:
        """The same, with a static preconditioner that is positive and has no negative energies.

        It takes dense matrices over the splines.
        """
        xp, blocks = self.backend.xp, []
        for symmetry, own in zip(self.hamiltonians, self.blocks, strict=True):
            levels, states = self._unoccupied(symmetry)
            ceiling = levels.min() - CLEARANCE * abs(levels.min())
            holes = np.minimum(self.backend.to_host(own.energies), ceiling)
            gaps = levels - holes[:, None]
            blocks.append(_PositiveBlock(own.channels, xp.asarray(states), xp.asarray(gaps)))
        other = copy.copy(self)
        other._positive = tuple(blocks)
        return other

    def _on_positive_states(self, residuals: Array) -> Array:
        given = residuals.real.reshape(-1, len(self.transitions), self.grid.size)
        solved = self.backend.xp.zeros(given.shape)
        for block in self._positive:
            amplitudes = given[:, block.channels] @ block.states.T
            solved[:, block.channels] = amplitudes / block.gaps @ block.states
        return solved.reshape(residuals.shape)

    def preconditioner(self, omega: Array, beta: Array) -> Operator:
        return self._on_positive_states if self._positive else super().preconditioner(omega, beta)

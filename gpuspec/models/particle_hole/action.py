"""A ± B as an action, in time and memory linear in the splines.

The unknowns are each channel's spline coefficients, so the rows are not orthonormal. The local
part of the Fock operator is a band, and all else acts through `fields` on Gauss nodes. It is the
preconditioner that keeps the solution zero at the origin and clear of the occupied orbitals.
"""

import copy
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Self

import numpy as np

from gpuspec.atoms.atom import Symmetry
from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.namespace import HOST
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.channels import Transition
from gpuspec.models.particle_hole.fields import Fields
from gpuspec.models.particle_hole.local_kernel import LocalKernel
from gpuspec.models.particle_hole.nodal_orbitals import NodalOrbitals
from gpuspec.models.particle_hole.preconditioner import LocalBlock, LocalPreconditioner
from gpuspec.radial.band_products import band_product, band_rows
from gpuspec.radial.eigenstates import eigenstates
from gpuspec.radial.splines import unpack
from gpuspec.solvers.gmres import Operator

CLEARANCE = 0.2
"""A definite preconditioner stays below the lowest unoccupied level by this part of its energy."""


class ParticleHoleAction:
    """See `PreconditionedAction`. The rows are [channel, spline], flattened."""

    is_indefinite = False

    def __init__(
        self,
        nodal: NodalOrbitals,
        transitions: Sequence[Transition],
        request: Request,
        multipliers: Floats,
    ) -> None:
        """`multipliers` is Λ [channel, channel], in Ha."""
        self.nodal, self.grid, self.transitions = nodal, nodal.grid, transitions
        self.backend, self.space, self.orbitals = (
            nodal.grid.backend,
            nodal.field.space,
            nodal.orbitals,
        )
        self.kept = slice(self.grid.at_origin, -1 if request.wall else None)
        self.rows = self.grid.components * len(transitions)
        """Those of the values on the nodes."""
        self.vector_bytes = 2 * 8 * 4 * self.rows * self.grid.r.size

        fields = Fields(nodal, transitions, request)
        self.has_b, self.couplings = fields.has_b, list(fields.couplings())
        kernel = None if request.form == "bare" else nodal.kernel(request.triplet)
        self.local_kernel = None if kernel is None else LocalKernel(fields, kernel)

        xp, overlap, electrons = self.backend.xp, nodal.overlap_bands, nodal.local_bands()
        blocks = [t.symmetry for t in transitions]
        hamiltonians = {b: nodal.core_bands(b) + electrons[b[0]] for b in dict.fromkeys(blocks)}
        own = np.array([hamiltonians[block] for block in blocks])
        self.local_bands, self.overlap_bands = xp.asarray(own[:, None]), xp.asarray(overlap)
        self._set_multipliers(multipliers)

        if nodal.exchange is not None:
            slater = {s: nodal.slater_bands(s) for s in self.space.atom.spins}
            hamiltonians = {block: h + slater[block[0]] for block, h in hamiltonians.items()}
        self.hamiltonians = hamiltonians
        """Those of the preconditioner."""
        self.blocks = [self._block(b, h, overlap) for b, h in hamiltonians.items()]

    def _set_multipliers(self, multipliers: Floats) -> None:
        xp = self.backend.xp
        self.energies = np.diagonal(multipliers)
        """[channel] of the holes."""
        self.gap_bands = (
            self.local_bands - xp.asarray(self.energies)[:, None, None, None] * self.overlap_bands
        )
        between = multipliers - np.diag(self.energies)
        self.between_holes = xp.asarray(between) if between.any() else None

    def with_multipliers(self, multipliers: Floats) -> "ParticleHoleAction":
        """The same with another Λ [channel, channel]."""
        other = copy.copy(self)
        other._set_multipliers(multipliers)
        energies = self.backend.xp.asarray(other.energies)
        other.blocks = [replace(own, energies=energies[own.channels]) for own in self.blocks]
        return other

    def _block(self, block: Symmetry, hamiltonian: Floats, overlap: Floats) -> LocalBlock:
        xp = self.backend.xp
        channels = [a for a, t in enumerate(self.transitions) if t.symmetry == block]
        taken = [i for i, o in enumerate(self.orbitals) if o.symmetry == block]
        occupied = band_product(overlap, self.nodal.vectors[taken])
        return LocalBlock(
            channels=xp.asarray(np.array(channels)),
            energies=xp.asarray(self.energies[channels]),
            hamiltonian=xp.asarray(band_rows(hamiltonian, self.kept)),
            overlap=xp.asarray(band_rows(overlap, self.kept)),
            occupied=xp.asarray(occupied[:, self.kept].T.copy(), dtype=complex),
        )

    def _lowest_unoccupied(self, block: Symmetry) -> float:
        """That level of the preconditioner's Hamiltonian, in Ha."""
        taken = {o.n - o.l for o in self.orbitals if o.symmetry == block}
        number = next(number for number in count(1) if number not in taken)
        hamiltonian = unpack(HOST, self.hamiltonians[block])[self.kept, self.kept]
        overlap = self.space.splines.overlap[self.kept, self.kept]
        return float(eigenstates(hamiltonian, overlap, self.space.floor, number)[0][-1])

    def definite(self) -> Self:
        """The same, with a static preconditioner that is positive even if a hole lies too high.

        It takes dense matrices over the splines.
        """
        other = copy.copy(self)
        other.blocks = []
        for block, own in zip(self.hamiltonians, self.blocks, strict=True):
            level = self._lowest_unoccupied(block)
            ceiling = level - CLEARANCE * abs(level)
            lowered = self.backend.xp.where(own.energies < ceiling, own.energies, ceiling)
            other.blocks.append(replace(own, energies=lowered))
        return other

    def _by_channel(self, vectors: Array) -> Array:
        """[channel, vector, spline] from [row, vector]."""
        split = vectors.reshape(len(self.transitions), self.grid.size, -1)
        return self.backend.xp.ascontiguousarray(split.transpose(0, 2, 1))

    def _by_row(self, vectors: Array) -> Array:
        return vectors.transpose(0, 2, 1).reshape(-1, vectors.shape[1])

    def apply(self, sums: Array, differences: Array) -> tuple[Array, Array]:
        channels, rows, first = len(self.transitions), self.rows, sums.shape[1]
        coefficients = self._by_channel(self.backend.xp.hstack([sums, differences]))
        x = self.grid.values(coefficients)
        out = self.grid.apply(self.couplings, x, 2 * rows if self.has_b else rows)
        if self.local_kernel is not None:
            self.local_kernel.add(x, out)
        total = out[:rows]
        if self.has_b:
            total[:, :first] += out[rows:, :first]
            total[:, first:] -= out[rows:, first:]
        integrals = band_product(self.gap_bands, coefficients) + self.grid.integrals(total)
        if self.between_holes is not None:
            mixed = self.between_holes @ coefficients.reshape(channels, -1)
            integrals -= band_product(self.overlap_bands, mixed.reshape(coefficients.shape))
        both = self._by_row(integrals)
        return both[:, :first], both[:, first:]

    def overlap(self, vectors: Array) -> Array:
        return self._by_row(band_product(self.overlap_bands, self._by_channel(vectors)))

    def preconditioner(self, omega: Array, beta: Array) -> Operator:
        return LocalPreconditioner(self.backend, self.blocks, self.kept, omega, beta)

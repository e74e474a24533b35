"""The occupied orbitals on Gauss nodes, and the local potentials that they give."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from gpuspec.atoms.atom import Symmetry
from gpuspec.backend.arrays import Array, Floats
from gpuspec.ground.kohn_sham import FixedField
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.weights import filling
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.channels import Transition
from gpuspec.models.particle_hole.factors import exchange_shares
from gpuspec.models.particle_hole.shells import Shells
from gpuspec.radial.interaction import Interaction
from gpuspec.radial.nodal import Field, NodalInteraction, NodeGrid, Term


def _shares(orbital: Orbital, shell: Orbital) -> dict[int, float]:
    """`exchange_shares` for an electron that stays in its orbital."""
    return exchange_shares(Transition(orbital, orbital.l, orbital.j), shell)


class NodalOrbitals:
    """A mean field's orbitals and interactions on a grid. Orbitals are known by their index."""

    grid_type: type[NodeGrid] = NodeGrid

    def __init__(self, shells: Shells, request: Request) -> None:
        """The interactions get the multipoles that the request needs."""
        field, orbitals, rank = shells.field, shells.orbitals, request.rank
        self.field, self.orbitals, self.is_bare = field, orbitals, request.form == "bare"
        self.grid = self.grid_type(field.space.basis, field.space.backend)
        self.xp = field.space.backend.xp
        self.vectors = self.grid.arranged(np.array([o.coefficients for o in orbitals]))
        """[orbital, coefficient] on the host."""
        self.values = self.grid.values(self.xp.asarray(self.vectors))
        """[orbital × component, node] on the backend."""
        self.coulomb = NodalInteraction(self.grid)
        self.exchange = self._nodal(field.exchange)
        if self.exchange is not None:
            self.exchange.prepare(2 * max(o.l for o in orbitals) + rank)
        self.coulomb.prepare(rank)
        self.excess = [0.0 if self.is_bare else shells.excess(orbital) for orbital in orbitals]
        """[orbital] e, as in `shells`. Bare electrons all have the common operator."""
        self.shell = [[shells.index[o.label] for o in shells.partners(own)] for own in orbitals]
        """[orbital] those that make up its shell: itself, and with relativity its other j."""

    def _nodal(self, interaction: Interaction | None) -> NodalInteraction | None:
        if interaction is None:
            return None
        if interaction is self.field.space.coulomb:
            return self.coulomb
        return NodalInteraction(self.grid, interaction.mu)

    @cached_property
    def pairs(self) -> dict[tuple[int, int, int], int]:
        """Each (i, j, k) with i <= j and equal spins, and its place in `pair_potentials`."""
        keys = [
            (i, j, k)
            for (i, one), (j, two) in combinations_with_replacement(enumerate(self.orbitals), 2)
            if one.spin == two.spin
            for k in _shares(one, two)
        ]
        return {key: index for index, key in enumerate(keys)}

    @cached_property
    def pair_potentials(self) -> Array:
        """[pair, node] Y^k[u_i u_j] with the interaction of the nonlocal exchange, in Ha."""
        assert self.exchange is not None
        one = len(self.values)
        fields = [
            Field(k, self.grid.paired([Term(1.0, i, j)]), [Term(1.0, one, row)])
            for (i, j, k), row in self.pairs.items()
        ]
        couplings = self.exchange.couplings(fields, self.with_one())
        return self.grid.apply([couplings], self.values[:, None], len(fields))[:, 0]

    def weight(self, i: int, j: int) -> float:
        """w_ij/√(f_i f_j), which the nonlocal exchange between two holes carries."""
        common = math.sqrt(filling(self.orbitals[i]) * filling(self.orbitals[j]))
        return common + self.excess[i] if j in self.shell[i] else common

    def exchanging(self, j: int, i: int) -> float:
        """How much of the full shell j counts in the exchange of the shell i's operator."""
        return filling(self.orbitals[j]) + (self.excess[i] if j in self.shell[i] else 0.0)

    def own_charges(self, i: int) -> list[tuple[float, int]]:
        """The direct part of e G for the shell i: charges, and their places in `pairs`."""
        if not self.excess[i]:
            return []
        excess = self.excess[i]
        return [(excess * self.orbitals[j].places, self.pairs[j, j, 0]) for j in self.shell[i]]

    def with_one(self) -> Array:
        """The rows of `values`, and then the constant 1."""
        return self.xp.vstack([self.values, self.xp.ones(self.grid.r.size)])

    def density(self, spin: str | None = None) -> Array:
        """[node] electrons per bohr, of one spin or of all."""
        electrons = [o.occupation if spin in (None, o.spin) else 0 for o in self.orbitals]
        by_row = np.repeat(np.array(electrons, float), self.grid.components)
        return self.xp.asarray(by_row) @ self.values**2

    def _averaged_terms(self, spin: str | None) -> Iterator[tuple[float, int, int, int]]:
        """The c, i, j and place of Y in Σ c u_i u_j Y, the energy density of the exchange."""
        for (i, j, k), index in self.pairs.items():
            one, two = self.orbitals[i], self.orbitals[j]
            if one.spin != spin:
                continue
            orderings = 1 if i == j else 2
            share = _shares(one, two)[k] * self.exchanging(j, i)
            yield -orderings * one.occupation * share, i, j, index
        for i, orbital in enumerate(self.orbitals):
            if orbital.spin != spin:
                continue
            for charge, index in self.own_charges(i):
                yield orbital.occupation * charge, i, i, index
            if self.is_bare:
                yield orbital.occupation * filling(orbital), i, i, self.pairs[i, i, 0]

    def slater_bands(self, spin: str | None) -> Floats:
        """[offset, a] the nonlocal exchange averaged over the orbitals (Slater 1951), in Ha.

        It has the attractive tail of the hole. For bare electrons that is taken off again.
        """
        fields = [
            Field(0, [Term(weight, one, index)], [Term(1.0, two, 0)])
            for weight, i, j, index in self._averaged_terms(spin)
            for one, two in zip(self.grid.rows(i), self.grid.rows(j), strict=True)
        ]
        products = self.grid.contact(fields, self.values)
        energy = self.grid.apply([products], self.pair_potentials[:, None], 1)[0, 0]
        density = self.density(spin)
        return self.grid.bands(energy / self.xp.where(density > 0, density, 1.0))

    # What follows knows the kind of mean field.

    @property
    def overlap_bands(self) -> Floats:
        return self.field.space.splines.overlap_bands

    def core_bands(self, symmetry: Symmetry) -> Floats:
        """[offset, a] kinetic energy and the nucleus, in Ha."""
        return self.field.space.core_bands(symmetry[1])

    @cached_property
    def local_exchange(self) -> NodalInteraction | None:
        return self._nodal(self.field.local_exchange)

    @property
    def has_hartree_kernel(self) -> bool:
        return self.field.hartree_kernel

    def local_bands(self) -> dict[str | None, Floats]:
        """By spin, [offset, a] the electrons' field without the nonlocal exchange, in Ha."""
        field, space = self.field, self.field.space
        if isinstance(field, FixedField):
            return dict.fromkeys(space.atom.spins, space.splines.bands(field.screening))
        density = self.density()[None]
        hartree = self.coulomb.potentials([0], density)[0]
        if self.local_exchange is not None:
            hartree -= self.local_exchange.potentials([0], density)[0] / space.atom.electrons
        bands = self.grid.bands(hartree)
        local = field.local(self.orbitals)
        if local is None:
            return dict.fromkeys(space.atom.spins, bands)
        by_spin = zip(space.atom.spins, local.potential, strict=False)
        return {spin: bands + space.splines.bands(values) for spin, values in by_spin}

    def kernel(self, triplet: bool) -> Floats | None:
        """f_xc [spin, spin, panel, point] at the field's nodes, for the spins of the channels."""
        local = self.field.local(self.orbitals, kernel=True)
        if local is None:
            return None
        kernel, spins = local.kernel, self.field.space.atom.spins
        if spins != (None,):
            return kernel[: len(spins), : len(spins)]
        closed = kernel[0, 0] - kernel[0, 1] if triplet else kernel[0, 0] + kernel[0, 1]
        return np.array([[closed]])

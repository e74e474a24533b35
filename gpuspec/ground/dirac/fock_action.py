"""The Dirac-Fock operator applied to the occupied spinors, with no matrix and no four-index table.

Vectors are interleaved, as in `spinor_bands`.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations_with_replacement, product

import numpy as np

from gpuspec.angular.jj import exchange_share, multipoles
from gpuspec.backend.arrays import Floats
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.space import Space
from gpuspec.ground.weights import self_excess
from gpuspec.radial.bands import times
from gpuspec.radial.nodal import Field, NodalInteraction, Term
from gpuspec.radial.spinor_bands import SpinorBands, SpinorGrid
from gpuspec.radial.spinors import SpinorSplines


class BandedSpace(Space[int]):
    """What a relativistic atom in a basis has as bands."""

    splines: SpinorSplines

    @cached_property
    def bands(self) -> SpinorBands:
        return SpinorBands(self.basis, self.splines)

    @cached_property
    def _nuclear_bands(self) -> Floats:
        return self.bands.potential(self.nuclear)

    def core_bands(self, kappa: int) -> Floats:
        """[offset, coefficient] the Dirac Hamiltonian of the bare nucleus, in Ha."""
        return self.bands.kinetic(kappa, self.atom.c) + self._nuclear_bands


def _excess(one: Orbital, two: Orbital) -> float:
    """e, between the parts of one open shell."""
    return self_excess(one) if (one.n, one.l) == (two.n, two.l) and not one.full else 0.0


def _exchange_fields(orbitals: Sequence[Orbital]) -> Iterator[Field]:
    """K u_j = Σ_ik (f_i + e) ⟨j‖i⟩_k²/(2j + 1) Y^k[u_i u_j] u_i. One Y serves both orbitals."""
    deepest_first = sorted(range(len(orbitals)), key=lambda i: orbitals[i].energy)
    for i, j in combinations_with_replacement(deepest_first, 2):
        for k in multipoles(orbitals[i].kappa, orbitals[j].kappa):
            targets = []
            for source, target in dict.fromkeys([(i, j), (j, i)]):
                other, own = orbitals[source], orbitals[target]
                weight = other.occupation / other.places + _excess(own, other)
                share = exchange_share(own.kappa, other.kappa, k)
                targets.append(Term(weight * share, source, target))
            yield Field(k, [Term(1.0, i, j)], targets)


def _own_charge_fields(orbitals: Sequence[Orbital]) -> Iterator[Field]:
    """Minus the direct part of e G."""
    for (i, other), (j, own) in product(enumerate(orbitals), repeat=2):
        if excess := _excess(own, other):
            yield Field(0, [Term(other.places, i, i)], [Term(-excess, j, j)])


class SpinorFockAction:
    """For spinors with the quantum numbers of `orbitals`, in the same order."""

    def __init__(self, space: BandedSpace, orbitals: Sequence[Orbital], exchange: bool) -> None:
        self.layout = space.bands
        self._members = space.members(orbitals)
        self.cores = {kappa: space.core_bands(kappa) for kappa in self._members}
        self._occupations = np.array([o.occupation for o in orbitals])
        self._interaction: NodalInteraction | None = None
        if exchange:
            grid = SpinorGrid(space.basis, space.backend)
            self._interaction = NodalInteraction(grid)
            fields = [*_exchange_fields(orbitals), *_own_charge_fields(orbitals)]
            self._fields = grid.of_pairs(fields)

    def _exchange(self, vectors: Floats) -> Floats:
        """[orbital, coefficient] counted positive."""
        if self._interaction is None:
            return np.zeros_like(vectors)
        grid = self._interaction.grid
        waves = grid.values(grid.backend.xp.asarray(vectors))
        couplings = self._interaction.couplings(self._fields, waves)
        images = grid.apply([couplings], waves[:, None], len(waves))
        return grid.backend.to_host(grid.integrals(images))[:, 0]

    def __call__(self, vectors: Floats, screening: Floats) -> tuple[Floats, float]:
        """[orbital, coefficient] <B| F_i |u_i>, and the energy but for that of `screening`; Ha.

        That is the local part of the electrons' field, [panel, point].
        """
        core = np.empty_like(vectors)
        for kappa, members in self._members.items():
            core[members] = times(self.cores[kappa], vectors[members])
        local = times(self.layout.potential(screening), vectors)
        exchange = self._exchange(vectors)
        energy = float(self._occupations @ (vectors * (core - exchange / 2)).sum(axis=1))
        return core + local - exchange, energy

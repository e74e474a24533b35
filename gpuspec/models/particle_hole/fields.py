"""The couplings of `couplings`, and the Fock exchange, as fields that act on the channels.

For C channels, the output's row a is what A gives to the channel a, and row C + a what B gives.
`shells` gives the weights of partly filled shells. The grid spreads a row over its components.
"""

import math
from collections.abc import Iterable, Iterator, Sequence

from gpuspec.backend.couplings import Couplings
from gpuspec.ground.weights import filling
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.channels import Transition
from gpuspec.models.particle_hole.factors import (
    attraction_factors,
    crossed_factors,
    exchange_shares,
    multipole_factor,
    spins,
)
from gpuspec.models.particle_hole.nodal_orbitals import NodalOrbitals
from gpuspec.radial.nodal import NEGLIGIBLE, Field, NodalInteraction, Term

FAINT = 1e-8
"""The exchange with an orbital ends where it has fallen to this fraction of its peak.

For gold at 40 keV that moves no subshell's cross section by 1e-8 of itself.
"""


class Fields:
    """Those of one request. The factors are the orbitals, unless a method says otherwise."""

    def __init__(
        self, nodal: NodalOrbitals, transitions: Sequence[Transition], request: Request
    ) -> None:
        self.nodal, self.transitions, self.request = nodal, transitions, request
        labels = [orbital.label for orbital in nodal.orbitals]
        self.holes = [labels.index(t.hole.label) for t in transitions]
        """[channel] the index of its orbital."""
        self.has_b = request.form == "full"
        self.spins = spins(transitions[0].hole)
        """How many spins a channel stands for."""

    def density_terms(self, strength: float = 1.0) -> list[Term]:
        """[channel] √f g u_i x_a, whose sum is the transition density."""
        terms = []
        for a, t in enumerate(self.transitions):
            factor = math.sqrt(filling(t.hole)) * multipole_factor(t, self.request.rank)
            terms.append(Term(strength * factor, self.holes[a], a))
        return terms

    def in_a_and_b(self, terms: list[Term]) -> list[Term]:
        """The targets for a coupling that A and B share."""
        if not self.has_b:
            return terms
        return terms + [term._replace(row=term.row + len(self.transitions)) for term in terms]

    def _density_field(self, strength: float) -> Field:
        targets = self.in_a_and_b(self.density_terms())
        return Field(self.request.rank, self.density_terms(strength), targets)

    def _own_density_fields(self) -> Iterator[Field]:
        """What each open shell's excess adds to the field of its own transition density."""
        for i, orbital in enumerate(self.nodal.orbitals):
            shell = self.nodal.shell[i]
            if self.nodal.excess[i] and i == shell[0]:
                strength = self.spins * self.nodal.excess[i] / filling(orbital)
                sources = [term for term in self.density_terms(strength) if term.factor in shell]
                targets = [term for term in self.density_terms() if term.factor in shell]
                yield Field(self.request.rank, sources, self.in_a_and_b(targets))

    def _crossed_terms(self, b: int, i: int) -> Iterator[tuple[int, Term]]:
        """Each k with its -β_k (aj|bi)^k, for the channels a of the hole i."""
        column, weight = self.transitions[b], self.nodal.weight(i, self.holes[b])
        for a, row in enumerate(self.transitions):
            if self.holes[a] == i:
                for k, beta in crossed_factors(row, column, self.request.rank).items():
                    yield k, Term(-weight * beta, self.holes[b], len(self.transitions) + a)

    def _exchange_fields(self) -> Iterator[Field]:
        """Y^k[u_i x_b], which serves both the Fock exchange and B."""
        for b, column in enumerate(self.transitions):
            spin = column.hole.spin
            partners = [(i, o) for i, o in enumerate(self.nodal.orbitals) if o.spin == spin]
            fields = []
            for i, orbital in partners:
                crossed = list(self._crossed_terms(b, i)) if self.has_b else []
                for k, share in exchange_shares(column, orbital).items():
                    targets = [Term(-self.nodal.exchanging(i, self.holes[b]) * share, i, b)]
                    targets += [term for multipole, term in crossed if multipole == k]
                    fields.append(Field(k, [Term(1.0, i, b)], targets))
            yield from sorted(fields, key=lambda field: field.k)  # to reuse each k's blocks

    def _direct_terms(self, a: int) -> Iterator[Term]:
        """-α_k (ab|ij)^k. The factors are the pair potentials."""
        row = self.transitions[a]
        for b, column in enumerate(self.transitions):
            if row.hole.spin != column.hole.spin:
                continue
            i, j = sorted((self.holes[a], self.holes[b]))
            for k, alpha in attraction_factors(row, column, self.request.rank).items():
                yield Term(-self.nodal.weight(i, j) * alpha, self.nodal.pairs[i, j, k], b)

    def _own_charge_terms(self, a: int) -> list[Term]:
        """The direct part of e G. Its factor is a pair potential too."""
        return [Term(charge, pair, a) for charge, pair in self.nodal.own_charges(self.holes[a])]

    def _direct(self) -> Couplings:
        """Potentials, which act on each component alike."""
        nodal, grid, one = self.nodal, self.nodal.grid, len(self.nodal.pairs)
        factors = nodal.xp.vstack([nodal.pair_potentials, nodal.xp.ones(grid.r.size)])
        fields = []
        for a in range(len(self.transitions)):
            terms = [*self._direct_terms(a), *self._own_charge_terms(a)]
            for component, row in enumerate(grid.rows(a)):
                sources = [Term(c, pair, grid.rows(b)[component]) for c, pair, b in terms]
                fields.append(Field(0, sources, [Term(1.0, one, row)]))
        return grid.contact(fields, factors)

    def _through(
        self, interaction: NodalInteraction, fields: Iterable[Field], faint: float = NEGLIGIBLE
    ) -> Couplings:
        return interaction.couplings(self.nodal.grid.of_pairs(fields), self.nodal.values, faint)

    def couplings(self) -> Iterator[Couplings]:
        """All but the local kernel f_xc."""
        nodal = self.nodal
        if nodal.exchange is not None:
            yield self._through(nodal.exchange, self._exchange_fields(), FAINT)
        if self.request.form == "bare":
            return
        if nodal.exchange is not None:
            yield self._direct()
            if any(nodal.excess):
                yield self._through(nodal.exchange, self._own_density_fields())
        if nodal.has_hartree_kernel and not self.request.triplet:
            yield self._through(nodal.coulomb, [self._density_field(self.spins)])
        if nodal.local_exchange is not None:
            yield self._through(nodal.local_exchange, [self._density_field(-1)])

"""The couplings in A and B (Schwinn Eqs. 28-32), as weighted sums of radial integrals.

For channels (a, i) and (b, j) of rank L, with multipole factors g,

    A = (F_ab - ε_i δ_ab) δ_ij + D - Σ_k α_k (ab|ij)^k,      B = D - Σ_k β_k (aj|bi)^k,
    D = g g' [(ai|bj)^L + (2L+1)/(4π) ∫ a i f_xc b j / r²],

where the exchange sums use the long-range interaction and join equal spins only. For a closed
shell the two spins are added (singlet) or subtracted (triplet) from the start. `shells` gives the
weights of partly filled shells. With relativity a product of two orbitals is PP + QQ.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.problems import Pairing
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.orbitals import Orbital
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
from gpuspec.models.particle_hole.shells import Shells
from gpuspec.radial.interaction import Interaction
from gpuspec.radial.spinors import SpinorSplines


class Integral(NamedTuple):
    """A matrix over the splines a and b."""

    interaction: Interaction | None
    """None for the local kernel."""
    k: int
    pairing: Pairing
    i: str
    j: str
    """The labels of the two holes."""


class Term(NamedTuple):
    """An integral, and its weights in one block of A and of B."""

    integral: Integral
    in_a: float
    in_b: float

    def times(self, weight: float) -> "Term":
        return Term(self.integral, weight * self.in_a, weight * self.in_b)


class Couplings:
    """The terms of A - F + ε and of B, and the values of their integrals."""

    def __init__(self, shells: Shells, request: Request) -> None:
        self.shells, self.field = shells, shells.field
        self.rank, self.triplet = request.rank, request.triplet
        self.holes = {orbital.label: orbital for orbital in shells.orbitals}
        self.local = self._local_kernel()

    def _local_kernel(self) -> Floats | None:
        """f_xc [spin, spin, panel, point]. Without spin polarisation it has one entry."""
        orbitals, field = self.shells.orbitals, self.field
        if isinstance(field, DiracField):
            kernel = field.kernel(orbitals)
            return None if kernel is None else kernel[None, None]
        local = field.local(orbitals, kernel=True, singlet=not self.triplet)
        if local is None or field.space.atom.polarised:
            return None if local is None else local.kernel
        parallel, antiparallel = local.kernel[0]
        return (parallel - antiparallel if self.triplet else parallel + antiparallel)[None, None]

    def terms(self, row: Transition, column: Transition) -> list[Term]:
        """Those of the block between the channels (a, i) and (b, j)."""
        terms = [*self._density_terms(row, column), *self._exchange_terms(row, column)]
        if row.hole.full and column.hole.full:
            return terms
        weight = math.sqrt(filling(row.hole) * filling(column.hole))
        terms = [term.times(weight) for term in terms]
        excess = self.shells.excess(row.hole)
        if excess and any(o is column.hole for o in self.shells.partners(row.hole)):
            terms += [term.times(excess) for term in self._own_terms(row, column)]
        return terms

    def _transition_term(
        self, interaction: Interaction | None, row: Transition, column: Transition
    ) -> Term:
        """g g' (ai|bj)^L, for one spin."""
        holes = row.hole.label, column.hole.label
        g = multipole_factor(row, self.rank) * multipole_factor(column, self.rank)
        return Term(Integral(interaction, self.rank, Pairing.TRANSITION, *holes), in_a=g, in_b=g)

    def _own_terms(self, row: Transition, column: Transition) -> Iterator[Term]:
        """The long-range couplings of a shell with itself, and its field G."""
        exchange = self.field.exchange
        yield self._transition_term(exchange, row, column).times(spins(row.hole))
        yield from self._exchange_terms(row, column)
        if (row.hole.label, row.symmetry) != (column.hole.label, column.symmetry):
            return
        for shell in self.shells.partners(row.hole):
            holes = shell.label, shell.label
            yield Term(Integral(exchange, 0, Pairing.DIRECT, *holes), in_a=shell.places, in_b=0.0)
            for k, share in exchange_shares(row, shell).items():
                yield Term(Integral(exchange, k, Pairing.TRANSITION, *holes), -share, in_b=0.0)

    def _density_terms(self, row: Transition, column: Transition) -> Iterator[Term]:
        """D."""
        field = self.field
        if field.hartree_kernel and not self.triplet:
            yield self._transition_term(field.space.coulomb, row, column).times(spins(row.hole))
        if field.local_exchange is not None:
            yield self._transition_term(field.local_exchange, row, column).times(-1)
        if self.local is not None:
            yield self._transition_term(None, row, column)

    def _exchange_terms(self, row: Transition, column: Transition) -> Iterator[Term]:
        exchange, holes = self.field.exchange, (row.hole.label, column.hole.label)
        if exchange is None or row.hole.spin != column.hole.spin:
            return
        for k, alpha in attraction_factors(row, column, self.rank).items():
            yield Term(Integral(exchange, k, Pairing.DIRECT, *holes), in_a=-alpha, in_b=0.0)
        for k, beta in crossed_factors(row, column, self.rank).items():
            yield Term(Integral(exchange, k, Pairing.CROSSED, *holes), in_a=0.0, in_b=-beta)

    def evaluate(self, wanted: Iterable[Integral]) -> tuple[list[Integral], Array]:
        """The distinct integrals, and their values [integral, a, b] on the backend, in Ha."""
        batches: dict[tuple[Interaction | None, int, str], list[Integral]] = {}
        for integral in dict.fromkeys(wanted):
            batches.setdefault((integral.interaction, integral.k, integral.j), []).append(integral)
        integrals = [integral for batch in batches.values() for integral in batch]

        backend, n = self.field.space.backend, self.field.space.splines.size
        values = backend.xp.empty((len(integrals), n, n))
        start = 0
        for (interaction, k, label), batch in batches.items():
            out = values[start : start + len(batch)]
            start += len(batch)
            j, holes = self.holes[label], [self.holes[integral.i] for integral in batch]
            if interaction is None:
                out[:] = backend.xp.asarray(np.array([self._local_matrix(i, j) for i in holes]))
                continue
            partners = np.array([i.coefficients for i in holes])
            pairings = tuple(integral.pairing for integral in batch)
            backend.pair_matrices(interaction.integrals(k), j.coefficients, partners, pairings, out)
        return integrals, values

    def _local_matrix(self, i: Orbital, j: Orbital) -> Floats:
        """(2L+1)/(4π) ∫ a i f_xc b j / r²."""
        assert self.local is not None
        splines = self.field.space.splines
        kernel = self.local[int(j.spin == "down"), int(i.spin == "down")]
        weight = kernel * (2 * self.rank + 1) / (4 * math.pi * splines.r**2)
        left, right = splines.functions(i.coefficients), splines.functions(j.coefficients)
        if isinstance(splines, SpinorSplines):
            return splines.component_matrix(weight * left[:, None] * right)
        return splines.matrix(weight * left * right)

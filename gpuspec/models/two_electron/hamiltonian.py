"""H = h₁ + h₂ + 1/r₁₂ among the configurations, from the four-index integrals:

    ⟨ab|H|cd⟩ = h_ac δ_bd + δ_ac h_bd + Σ_k f_k (ac|bd)^k,      H = 2 N N' (⟨ab|H|cd⟩ ± ⟨ab|H|dc⟩).

It is built for whole products of two groups of orbitals, and the configurations are picked from
those. One electron's pair densities give fields, which are banded matrices for the other.
"""

import math
from itertools import accumulate, combinations_with_replacement
from typing import NamedTuple

import numpy as np

from gpuspec.angular.coefficients import coupled
from gpuspec.angular.ls import pair_factor
from gpuspec.backend.arrays import Array, Floats, Integers
from gpuspec.models.two_electron.configurations import Configurations, Rung
from gpuspec.models.two_electron.ion import Ion
from gpuspec.radial.splines import unpack

FEW_DENSITIES = 3
"""Up to this many for each field, densities are cheaper than unpacking the fields."""


class Group(NamedTuple):
    """A stretch of one ladder."""

    l: int
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start

    @property
    def places(self) -> slice:
        return slice(self.start, self.stop)


Block = tuple[Group, Group]
"""All products of an orbital from each."""


def pair_densities(left: Floats, right: Floats, order: int) -> Floats:
    """[left and right, offset, a] the weight of B_a B_(a+offset) in each product of orbitals."""
    n = left.shape[1]
    pairs = np.zeros((len(left), len(right), order, n))
    pairs[:, :, 0] = left[:, None] * right
    for offset in range(1, order):
        low, high = slice(n - offset), slice(offset, n)
        pairs[:, :, offset, low] = left[:, None, low] * right[:, high]
        pairs[:, :, offset, low] += left[:, None, high] * right[:, low]
    return pairs.reshape(-1, order, n)


class _Products:
    """⟨ab|H|cd⟩ between blocks, as [a, b, c, d] on the backend."""

    def __init__(self, ion: Ion, configurations: Configurations) -> None:
        self.ion, self.ladders, self.total = ion, configurations.ladders, configurations.total
        self.backend, self.xp = ion.space.backend, ion.space.backend.xp
        self._densities: dict[tuple[Group, Group], Array] = {}
        self._fields: dict[tuple[Group, Group, int], Array] = {}
        self._on_backend = [self.xp.asarray(ladder.vectors) for ladder in self.ladders]
        if ion.polarisation is not None:
            self._induced = ion.space.splines.matrix(ion.polarisation.induced)

    def _vectors(self, group: Group) -> Floats:
        return self.ladders[group.l].vectors[group.places]

    def _density(self, a: Group, c: Group) -> Array:
        """[a and c, offset, spline]."""
        if (a, c) not in self._densities:
            pairs = pair_densities(self._vectors(a), self._vectors(c), self.ion.space.basis.order)
            self._densities[a, c] = self.xp.asarray(pairs)
        return self._densities[a, c]

    def _field(self, a: Group, c: Group, k: int) -> Array:
        """[a and c, offset, spline]."""
        if (a, c, k) not in self._fields:
            table = self.ion.space.coulomb.integrals(k)
            self._fields[a, c, k] = self.backend.direct(table, self._density(a, c))
        return self._fields[a, c, k]

    def _between(self, fields: Array, b: Group, d: Group) -> Array:
        """[field, b and d]. Two large groups have too many densities to form them."""
        if b.size * d.size <= FEW_DENSITIES * len(fields):
            densities = self._density(b, d)
            return fields.reshape(len(fields), -1) @ densities.reshape(len(densities), -1).T
        left, right = self._on_backend[b.l][b.places], self._on_backend[d.l][d.places]
        half = unpack(self.xp, fields).reshape(-1, right.shape[1]) @ right.T
        return left @ half.reshape(len(fields), -1, d.size)

    def _factors(self, bra: Block, ket: Block) -> dict[int, float]:
        (a, b), (c, d) = bra, ket
        orders = sorted(set(coupled(a.l, c.l)) & set(coupled(b.l, d.l)))
        return {k: pair_factor((a.l, b.l), (c.l, d.l), self.total, k) for k in orders}

    def _repulsion(self, bra: Block, ket: Block) -> Array:
        (a, b), (c, d) = bra, ket
        if a.size * c.size > b.size * d.size:  # the fewer densities make the fields
            return self._repulsion((b, a), (d, c)).transpose(1, 0, 3, 2)
        if a > c:  # the two orders of a and c share their fields
            return self._repulsion(ket, bra).transpose(2, 3, 0, 1)
        terms = [factor * self._field(a, c, k) for k, factor in self._factors(bra, ket).items()]
        if not terms:
            return self.xp.zeros((a.size, b.size, c.size, d.size))
        elements = self._between(sum(terms[1:], terms[0]), b, d)
        return elements.reshape(a.size, c.size, b.size, d.size).transpose(0, 2, 1, 3)

    def _separable(self, bra: Block, ket: Block) -> list[tuple[Floats, Floats]]:
        """The terms of the form x_ac y_bd."""
        (a, b), (c, d) = bra, ket
        terms = []
        if (a.l, b.l) == (c.l, d.l):
            first, second = self.ladders[a.l].hamiltonian, self.ladders[b.l].hamiltonian
            terms.append((first[a.places, c.places], np.eye(b.size, d.size, b.start - d.start)))
            terms.append((np.eye(a.size, c.size, a.start - c.start), second[b.places, d.places]))
        if self.ion.polarisation is not None and (dipole := self._factors(bra, ket).get(1)):
            first = self._vectors(a) @ self._induced @ self._vectors(c).T
            second = self._vectors(b) @ self._induced @ self._vectors(d).T
            terms.append((-dipole / self.ion.polarisation.alpha * first, second))
        return terms

    def __call__(self, bra: Block, ket: Block) -> Array:
        elements = self._repulsion(bra, ket)
        for first, second in self._separable(bra, ket):
            elements = elements + self.xp.asarray(first[:, None, :, None] * second[:, None])
        return elements


class _Layout:
    """The blocks, one after another, and where each configuration is among them."""

    def __init__(self, configurations: Configurations) -> None:
        self.ladders = configurations.ladders
        self.blocks = list(
            dict.fromkeys(self._block(*pair) for pair in self._ordered(configurations))
        )
        ends = list(accumulate((a.size * b.size for a, b in self.blocks), initial=0))
        self.size = ends[-1]
        self.rows = {block: slice(*ends[i : i + 2]) for i, block in enumerate(self.blocks)}

    def _is_outer(self, rung: Rung) -> bool:
        return rung.place >= self.ladders[rung.l].inner

    def is_swapped(self, a: Rung, b: Rung) -> bool:
        return a.l > b.l and not self._is_outer(b)

    def _ordered(self, configurations: Configurations) -> list[tuple[Rung, Rung]]:
        return [(b, a) if self.is_swapped(a, b) else (a, b) for a, b in configurations.pairs]

    def _block(self, a: Rung, b: Rung) -> Block:
        first, second = self.ladders[a.l], self.ladders[b.l]
        if self._is_outer(b):
            return Group(a.l, 0, first.true), Group(b.l, second.inner, len(second.vectors))
        return Group(a.l, 0, first.inner), Group(b.l, 0, second.inner)

    def places(self, configurations: Configurations) -> Integers:
        places = []
        for a, b in self._ordered(configurations):
            block = self._block(a, b)
            second = block[1]
            places.append(self.rows[block].start + a.place * second.size + b.place - second.start)
        return np.array(places)


def hamiltonian(ion: Ion, configurations: Configurations) -> Array:
    """[configuration, configuration] on the backend, in Ha from the bare core."""
    xp, sign = ion.space.backend.xp, configurations.sign
    products, layout = _Products(ion, configurations), _Layout(configurations)
    whole = xp.empty((layout.size, layout.size))
    for bra, (c, d) in combinations_with_replacement(layout.blocks, 2):
        rows, columns = layout.rows[bra], layout.rows[c, d]
        elements = products(bra, (c, d)) + sign * products(bra, (d, c)).transpose(0, 1, 3, 2)
        whole[rows, columns] = elements = elements.reshape(rows.stop - rows.start, -1)
        whole[columns, rows] = elements.T

    phases = [sign if layout.is_swapped(*pair) else 1 for pair in configurations.pairs]
    weights = xp.asarray(math.sqrt(2) * configurations.norms * phases)
    places = xp.asarray(layout.places(configurations))
    return whole[places[:, None], places] * (weights[:, None] * weights)

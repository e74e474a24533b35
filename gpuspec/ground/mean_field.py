"""The mean field that a method assigns to a set of orbitals."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from gpuspec.angular.coefficients import coupled, three_j
from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.backend.namespace import HOST
from gpuspec.ground.exchange import exchange_fields
from gpuspec.ground.functional_table import HIGHEST_DENSITY, FunctionalTable
from gpuspec.ground.functionals import LocalTerms, local_terms
from gpuspec.ground.methods import HF, LDA, RSHEXX, Method
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.space import TOLERANCE as TOLERANCE
from gpuspec.ground.space import Space, padded_factors
from gpuspec.radial.bands import times
from gpuspec.radial.basis import Basis
from gpuspec.radial.cells import Range
from gpuspec.radial.eigenstates import box_states
from gpuspec.radial.interaction import Interaction
from gpuspec.radial.reuse import kept
from gpuspec.radial.splines import Splines, unpack

Block: TypeAlias = tuple[str | None, int]
"""The spin and l that label one Fock matrix."""

SPIN_SHARES = {None: (0.5, 0.5), "up": (1, 0), "down": (0, 1)}


@kept(2)
def _overlap_factors(basis: Basis) -> tuple[Floats, Floats]:
    return padded_factors(Splines.of(basis).overlap, range(1, basis.splines - 1))


class Discretisation(Space[Block]):
    """An atom in a basis, without relativity.

    Tables and dense matrices are built when they are first asked for.
    """

    orbital_kind = Orbital

    def __init__(
        self, atom: Atom, basis: Basis, backend: Backend, tolerance: float = TOLERANCE
    ) -> None:
        super().__init__(atom, basis, backend, tolerance)
        self.splines = self.grid = Splines.of(basis)
        self.coulomb = Interaction(basis, backend)
        self.floor = -0.6 * atom.z**2 - 1
        """An energy below every orbital's."""
        self.hartree_fock: tuple[Orbital, ...] | None = None
        """Kept once they are known, since every LRSH range derives from them."""
        self._core_bands: dict[int, Floats] = {}
        self._cores: dict[int, Floats] = {}

    def core_bands(self, l: int) -> Floats:
        """[offset, spline] kinetic energy plus the nuclear attraction, in Ha."""
        if l not in self._core_bands:
            self._core_bands[l] = self.splines.hamiltonian_bands(l, self.nuclear)
        return self._core_bands[l]

    def core(self, l: int) -> Floats:
        """The same as a matrix."""
        if l not in self._cores:
            self._cores[l] = unpack(HOST, self.core_bands(l))
        return self._cores[l]

    def block_of(self, shell: Subshell) -> Block:
        return shell.spin, shell.l

    def core_of(self, block: Block) -> Floats:
        return self.core(block[1])

    def matrix(self, potential: Floats) -> Floats:
        return self.splines.matrix(potential)

    @property
    def overlap(self) -> Floats:
        return self.splines.overlap

    def overlap_factors(self) -> tuple[Floats, Floats]:
        return _overlap_factors(self.basis)

    def lowest_states(self, fock: Floats, count: int) -> tuple[Floats, Floats]:
        return box_states(fock, self.overlap, self.floor, count)

    def kinetic_energy(self, orbitals: Sequence[Orbital]) -> float:
        energy = 0.0
        for o in orbitals:
            image = times(self.splines.hamiltonian_bands(o.l, 0.0), o.coefficients[None])[0]
            energy += o.occupation * float(o.coefficients @ image)
        return energy

    def density(self, orbitals: Sequence[Orbital]) -> Floats:
        return self.spin_densities(orbitals).sum(axis=0)

    def spin_densities(self, orbitals: Sequence[Orbital]) -> Floats:
        """[spin, panel, point] electrons per bohr³."""
        shares = np.array([SPIN_SHARES[o.spin] for o in orbitals]).T
        weights = shares * [o.occupation for o in orbitals]
        waves = self.splines.functions(np.array([o.coefficients for o in orbitals]))
        radial = (weights @ waves.reshape(len(waves), -1) ** 2).reshape(2, *waves.shape[1:])
        return radial / (4 * math.pi * self.splines.r**2)


def exchange_factor(target: Block, k: int, source: Block) -> float:
    """The share of K^k[D_source] in the target's exchange. D holds both spins of a closed shell."""
    if target[0] != source[0] or k not in coupled(target[1], source[1]):
        return 0.0
    same_spin = 0.5 if target[0] is None else 1.0
    return same_spin * three_j(target[1], k, source[1]) ** 2


def _exchange_factors(target: Block, source: Block) -> dict[int, float]:
    """F_l -= Σ_l' Σ_k (l k l'; 0 0 0)² K^k[D_l'], within each spin."""
    if target[0] != source[0]:
        return {}
    return {k: exchange_factor(target, k, source) for k in coupled(target[1], source[1])}


class MeanField:
    """Hartree, exact exchange with the range `mu`, and the complementary local functional.

    The contractions for exchange run on the backend. The rest is too small to gain from a device,
    and lives on the host.
    """

    hartree_kernel = True
    exchange: Interaction | None = None
    """The interaction of the nonlocal exchange."""
    local_exchange: Interaction | None = None
    """That of an exchange which only cancels a lone orbital's interaction with itself."""

    def __init__(self, space: Discretisation, method: Method, mu: Range) -> None:
        self.space, self.method, self.mu = space, method, mu
        long_range = None
        if mu == math.inf:
            long_range = space.coulomb
        elif mu != 0:
            long_range = Interaction(space.basis, space.backend, mu)
        if isinstance(method, RSHEXX):
            self.local_exchange = long_range
        else:
            self.exchange = long_range

    @cached_property
    def _mu_at_nodes(self) -> Floats | float | None:
        """None selects the full-range functional."""
        if callable(self.mu):
            return self.mu(self.space.splines.r)
        return None if self.mu == 0 else self.mu

    @cached_property
    def _table(self) -> FunctionalTable | None:
        """There is one for a closed shell with a constant range."""
        if self.space.atom.polarised or callable(self.mu):
            return None
        return FunctionalTable(self._correlation, self.mu or None)

    @property
    def _correlation(self) -> str:
        return self.method.correlation if isinstance(self.method, LDA) else "pw92"

    def local(
        self, orbitals: Sequence[Orbital], kernel: bool = False, singlet: bool = False
    ) -> LocalTerms | None:
        """The local functional at the quadrature nodes; None for HF.

        For a `singlet`, a closed shell's kernel may be its mean over the spins, which costs less.
        """
        if isinstance(self.method, HF):
            return None
        return self._functional(self.space.spin_densities(orbitals), kernel, singlet)

    def _functional(self, densities: Floats, kernel: bool, singlet: bool) -> LocalTerms:
        spins_alike = singlet or not kernel
        if spins_alike and self._table is not None and densities.max() < HIGHEST_DENSITY:
            return self._table(densities[0], kernel)
        return local_terms(densities, self._correlation, self._mu_at_nodes, kernel)

    def screening_of(self, orbitals: Sequence[Orbital]) -> tuple[Floats, float]:
        """[spin, panel, point] the Hartree and the functional's potential, and their energy; Ha."""
        space = self.space
        densities = space.spin_densities(orbitals)
        hartree, energy = space.hartree(densities[0] + densities[1])
        if isinstance(self.method, HF):
            return np.array([hartree, hartree]), energy
        local = self._functional(densities, kernel=False, singlet=False)
        return hartree + local.potential, energy + float(np.vdot(space.volumes, local.energy))

    def potentials(
        self, orbitals: Sequence[Orbital], blocks: Iterable[Block]
    ) -> tuple[dict[Block, Floats], float]:
        """The electrons' part [spline, spline] of each Fock matrix, and their interaction energy.

        Both are in Ha. The energy is complete only if `blocks` includes every occupied one.
        """
        blocks = tuple(dict.fromkeys(blocks))
        screening, energy = self.screening_of(orbitals)
        by_spin = zip(self.space.atom.spins, screening, strict=False)
        local = {spin: self.space.splines.matrix(values) for spin, values in by_spin}
        densities = self.space.density_matrices(orbitals)
        matrices = {}
        for block, exchange in zip(blocks, self._exchange_fields(densities, blocks), strict=True):
            matrices[block] = local[block[0]] - exchange
            if block in densities:
                energy -= float(np.vdot(densities[block], exchange)) / 2
        return matrices, energy

    def _exchange_fields(self, densities: dict[Block, Floats], blocks: tuple[Block, ...]) -> Floats:
        """[block, spline, spline] counted positive. A local exchange is one electron's field."""
        space = self.space
        fields = np.zeros((len(blocks), space.basis.splines, space.basis.splines))
        if self.local_exchange is not None:
            one_electron = np.sum(list(densities.values()), axis=0) / space.atom.electrons
            direct = self.local_exchange.direct(0, space.backend.xp.asarray(one_electron[None]))
            fields += space.backend.to_host(direct)
        if self.exchange is not None:
            fields += exchange_fields(self.exchange, _exchange_factors, densities, blocks)
        return fields

"""What the self-consistent field needs to know, with relativity or without."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import ClassVar, Generic, Protocol, TypeVar

import numpy as np
from numpy.polynomial.legendre import legvander

from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.atoms.nucleus import gaussian_width, nuclear_potential
from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.ground.methods import Method
from gpuspec.ground.orbitals import Orbital
from gpuspec.radial.basis import Basis
from gpuspec.radial.cells import Range
from gpuspec.radial.fields import multipole_field
from gpuspec.radial.interaction import Interaction
from gpuspec.radial.quadrature import composite_rule
from gpuspec.radial.splines import Splines

TOLERANCE = 1e-9
"""On the change of the mean field acting on the orbitals, in Ha, per unit of the ion's charge."""

Key = TypeVar("Key", bound=Hashable)
"""What labels one Fock matrix: the spin and l, or Dirac's κ."""


def attraction_at_nodes(atom: Atom, splines: Splines) -> Floats:
    """[panel, point] the nuclear potential in Ha, as the quadrature has to see it.

    A finite nucleus can lie inside the first node. So in the first panel its departure d from -Z/r
    is given the values d_i for which Σ w_i d_i r_i² p(r_i) = ∫ d r² p dr, for every polynomial p
    that the nodes determine. Products of two splines are of the form r² p.
    """
    potential = nuclear_potential(atom, splines.r)
    if atom.nucleus == "point":
        return potential
    nodes, weights = splines.r[0], splines.weights[0]
    end, degree = weights.sum(), nodes.size - 1
    edges = np.linspace(0, min(end, 6 * gaussian_width(atom)), 4)
    r, fine_weights = (part.ravel() for part in composite_rule(edges, nodes.size + 8))
    departure = nuclear_potential(atom, r) + atom.z / r
    moments = (fine_weights * departure * r**2) @ legvander(2 * r / end - 1, degree)
    shares = np.linalg.solve(legvander(2 * nodes / end - 1, degree).T, moments)
    potential[0] = shares / (weights * nodes**2) - atom.z / nodes
    return potential


class Space(ABC, Generic[Key]):
    """An atom in a basis: everything that does not depend on the method.

    `grid` has the quadrature nodes [panel, point]. Matrices are [size, size] over all splines.
    """

    orbital_kind: ClassVar[type[Orbital]]
    grid: Splines

    def __init__(
        self, atom: Atom, basis: Basis, backend: Backend, tolerance: float = TOLERANCE
    ) -> None:
        self.atom, self.basis, self.backend = atom, basis, backend
        self.tolerance = tolerance
        """Of every self-consistent field in this space."""

    @abstractmethod
    def block_of(self, shell: Subshell) -> Key:
        """The label of its Fock matrix."""

    @abstractmethod
    def core_of(self, block: Key) -> Floats:
        """The kinetic energy plus the nuclear attraction, in Ha."""

    @abstractmethod
    def matrix(self, potential: Floats) -> Floats:
        """That of a potential given at the nodes."""

    @property
    @abstractmethod
    def overlap(self) -> Floats:
        """S."""

    @abstractmethod
    def overlap_factors(self) -> tuple[Floats, Floats]:
        """L [size, free] and L⁻¹ [free, size], with L Lᵀ = S among the splines free at a wall."""

    @abstractmethod
    def lowest_states(self, fock: Floats, count: int) -> tuple[Floats, Floats]:
        """An electron's energies in Ha and vectors [state, size] at a wall, starting positive."""

    @abstractmethod
    def density(self, orbitals: Sequence[Orbital]) -> Floats:
        """[panel, point] electrons per bohr³."""

    @abstractmethod
    def kinetic_energy(self, orbitals: Sequence[Orbital]) -> float:
        """In Ha."""

    @cached_property
    def nuclear(self) -> Floats:
        """[panel, point] the potential of the nucleus, in Ha."""
        return attraction_at_nodes(self.atom, self.grid)

    @cached_property
    def volumes(self) -> Floats:
        """[panel, point] in bohr³."""
        return 4 * math.pi * self.grid.r**2 * self.grid.weights

    def hartree(self, density: Floats) -> tuple[Floats, float]:
        """[panel, point] the potential of a `density`, and its repulsion with itself; Ha."""
        potential = multipole_field(self.grid, 4 * math.pi * self.grid.r**2 * density)
        return potential, float(np.vdot(self.volumes * density, potential)) / 2

    def core_energy(self, orbitals: Sequence[Orbital]) -> float:
        """Σ_i n_i <i| core |i>, in Ha."""
        energy = 0.0
        for o in orbitals:
            core = self.core_of(self.block_of(o))
            energy += o.occupation * float(o.coefficients @ core @ o.coefficients)
        return energy

    def members(self, shells: Sequence[Subshell]) -> dict[Key, list[int]]:
        """The indices of each block's shells, by rising n."""
        members: dict[Key, list[int]] = {}
        for i in sorted(range(len(shells)), key=lambda i: shells[i].n):
            members.setdefault(self.block_of(shells[i]), []).append(i)
        return members

    def density_matrices(self, orbitals: Sequence[Orbital]) -> dict[Key, Floats]:
        """Σ_i n_i c_i c_iᵀ of each occupied block."""
        rows = np.array([math.sqrt(o.occupation) * o.coefficients for o in orbitals])
        return {block: rows[own].T @ rows[own] for block, own in self.members(orbitals).items()}


def padded_factors(overlap: Floats, free: Sequence[int]) -> tuple[Floats, Floats]:
    """`Space.overlap_factors` for the splines with these indices."""
    factor = np.linalg.cholesky(overlap[np.ix_(free, free)])
    lower, inverse = np.zeros((len(overlap), len(free))), np.zeros((len(free), len(overlap)))
    lower[free] = factor
    inverse[:, free] = np.linalg.inv(factor)
    return lower, inverse


class Field(Protocol[Key]):
    """The mean field that a method assigns to a set of orbitals."""

    @property
    def space(self) -> Space[Key]: ...

    @property
    def method(self) -> Method: ...

    @property
    def mu(self) -> Range:
        """The range of its exact exchange: 0 for none, and infinite for all."""

    @property
    def exchange(self) -> Interaction | None:
        """The interaction of the nonlocal exchange."""

    def potentials(
        self, orbitals: Sequence[Orbital], blocks: Iterable[Key], /
    ) -> tuple[dict[Key, Floats], float]:
        """The electrons' part of each common Fock matrix, and their interaction energy; Ha."""

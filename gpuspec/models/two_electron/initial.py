"""The pair's initial S state, and the dipole that leads away from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy.linalg

from gpuspec.angular.ls import gradient_barrier, pair_dipole_factor
from gpuspec.backend.arrays import Floats
from gpuspec.errors import UnboundError
from gpuspec.ground.orbitals import Orbital
from gpuspec.models.two_electron.configurations import Configurations
from gpuspec.models.two_electron.hamiltonian import hamiltonian
from gpuspec.models.two_electron.ion import Ion
from gpuspec.radial.eigenstates import starting_positive

EMPTY = 1e-14
"""The occupation below which a natural orbital is left out of the density."""


@dataclass(frozen=True, eq=False)
class InitialState:
    ion: Ion
    configurations: Configurations
    energy: float
    """From the bare core, in Ha."""
    vector: Floats
    """[configuration]."""

    @cached_property
    def blocks(self) -> list[Floats]:
        """[l][a, b] C in Σ C_ab |a l, b l⟩, over each ladder."""
        configurations, blocks = self.configurations, []
        amplitudes = self.vector * configurations.norms
        for (l, _), (rows, a, b) in sorted(configurations.by_momenta().items()):
            half = np.zeros_like(configurations.ladders[l].hamiltonian)
            half[a, b] = amplitudes[rows]
            blocks.append(half + configurations.sign * half.T)
        return blocks

    def _orbital(
        self, n: int, l: int, occupation: float, energy: float, mixture: Floats
    ) -> Orbital:
        vector = mixture / np.linalg.norm(mixture) @ self.configurations.ladders[l].vectors
        coefficients = starting_positive(vector[None])[0]
        basis = self.ion.space.basis
        return Orbital(n, l, occupation, energy=energy, basis=basis, coefficients=coefficients)

    def natural_orbitals(self) -> list[Orbital]:
        """They give the pair's density, and have no energies."""
        orbitals = []
        for l, block in enumerate(self.blocks):
            occupations, mixtures = np.linalg.eigh(2 * block @ block.T)
            for i in np.flatnonzero(occupations > EMPTY):
                orbitals.append(self._orbital(l + 1, l, occupations[i], np.nan, mixtures[:, i]))
        return orbitals

    def dyson_orbitals(self) -> list[Orbital]:
        """What each electron is in while the other is in the ion's state, and its binding."""
        pair, block = self.ion.pair, self.blocks[0]
        orbitals = []
        for n, other in dict.fromkeys([(pair.inner, pair.outer), (pair.outer, pair.inner)]):
            left = self.ion.state(other, 0)
            orbitals.append(self._orbital(n, 0, 1, self.energy - left.energy, block[left.index]))
        return orbitals if len(orbitals) == 2 else [replace(orbitals[0], occupation=2)]

    def _operator(self, final: int, l: int, gauge: str) -> Floats:
        """[spline, spline] the radial part of z, or of -∂/∂z, from l to `final`."""
        splines, polarisation = self.ion.space.splines, self.ion.polarisation
        if gauge == "velocity":
            return splines.matrix(gradient_barrier(final, l) / splines.r) - splines.derivative
        return splines.matrix(splines.r - (polarisation.induced if polarisation else 0))

    def _moved(self, final: Configurations, moved: int, l: int, gauge: str) -> Floats:
        """[a, b] ⟨a b|z₁|Ψ⟩, where a has the angular momentum `moved`, and b keeps l."""
        own = self.configurations.ladders[l].vectors
        first = final.ladders[moved].vectors @ self._operator(moved, l, gauge) @ own.T
        second = final.ladders[l].vectors @ self.ion.space.overlap @ own.T
        return pair_dipole_factor(moved, l) * first @ self.blocks[l] @ second.T

    def dipoles(self, final: Configurations, gauge: str) -> Floats:
        """[configuration] ⟨P|z₁ + z₂|Ψ⟩, or that of the gradient."""
        dipoles = np.zeros(len(final))
        for (one, two), (rows, a, b) in final.by_momenta().items():
            first_moves = self._moved(final, one, two, gauge)[a, b]
            second_moves = final.sign * self._moved(final, two, one, gauge)[b, a]
            dipoles[rows] = first_moves + second_moves
        return 2 * final.norms * dipoles


def initial_state(ion: Ion, configurations: Configurations) -> InitialState:
    """Raises UnboundError unless it lies below the ion."""
    pair, root = ion.pair, ion.pair.root
    matrix = ion.space.backend.to_host(hamiltonian(ion, configurations))
    energies, vectors = scipy.linalg.eigh(matrix, subset_by_index=(root, root))
    if not energies[0] < ion.state(pair.inner, 0).energy:
        raise UnboundError(
            f"{pair.atom} {pair.atom.configuration} {pair.term} is not bound in a box of "
            f"{ion.space.basis.rmax:g} bohr. Check the configuration, or use a larger rmax."
        )
    return InitialState(ion, configurations, float(energies[0]), vectors[:, 0])

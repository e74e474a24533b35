"""One electron in the field of the frozen core: the ion that photoionization leaves."""

import math
from dataclasses import dataclass

import numpy as np

from gpuspec.atoms.notation import shell_name
from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.ground.assembly import as_state
from gpuspec.ground.mean_field import Discretisation, MeanField
from gpuspec.ground.methods import HF
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.scf import solve_scf
from gpuspec.models.particle_hole.virtuals import unoccupied
from gpuspec.models.two_electron.pair import Pair
from gpuspec.models.two_electron.polarisation import CorePolarisation, core_polarisation
from gpuspec.radial.basis import Basis
from gpuspec.radial.eigenstates import box_states, starting_positive


@dataclass(frozen=True)
class IonState:
    n: int
    l: int
    index: int
    """Its place among the orbitals of its l outside the core."""
    energy: float
    """From the bare core, in Ha."""
    effective_n: float

    @property
    def label(self) -> str:
        return shell_name(self.n, self.l)


class Ion:
    """Its Hamiltonians and its orbitals in a box with a wall, for each l up to `l_max`."""

    def __init__(
        self,
        pair: Pair,
        basis: Basis,
        backend: Backend,
        l_max: int,
        polarisable: bool,
        max_iterations: int,
        tolerance: float,
    ) -> None:
        self.pair, self.charge = pair, pair.core.charge
        self.space = Discretisation(pair.core, basis, backend, tolerance)
        self.core: tuple[Orbital, ...] = ()
        self.core_energy, self.iterations = 0.0, 0
        self.polarisation: CorePolarisation | None = None
        self.hamiltonians = [self.space.core(l) for l in range(l_max + 1)]
        """[l][spline, spline] in Ha."""
        if pair.core.subshells:
            self._add_core(polarisable, max_iterations)
        self.orbitals = [self._box_orbitals(l) for l in range(l_max + 1)]
        """[l][orbital, spline] all that are orthogonal to the core, by rising energy."""

    def _add_core(self, polarisable: bool, max_iterations: int) -> None:
        field = MeanField(self.space, HF(), math.inf)
        solution = solve_scf(field, None, max_iterations)
        self.core, self.core_energy = solution.orbitals, solution.energy
        self.iterations = solution.iterations
        blocks = [(None, l) for l in range(len(self.hamiltonians))]
        potentials = list(field.potentials(self.core, blocks)[0].values())
        if polarisable:
            self.polarisation = core_polarisation(as_state(field, solution, None, None, {}), field)
            attraction = self.space.splines.matrix(self.polarisation.potential)
            potentials = [potential + attraction for potential in potentials]
        self.hamiltonians = [h + v for h, v in zip(self.hamiltonians, potentials, strict=True)]

    def _box_orbitals(self, l: int) -> Floats:
        hamiltonian, overlap = self.hamiltonians[l], self.space.overlap
        _, states = box_states(hamiltonian, overlap, self.space.floor)
        outside = unoccupied(states, hamiltonian, overlap, [o for o in self.core if o.l == l])
        return starting_positive(np.linalg.eigh(outside.fock)[1].T @ outside.vectors)

    def _energy(self, l: int, index: int) -> float:
        if not self.core:  # the levels of one n are to be exactly degenerate
            l, index = 0, index + l
        orbital = self.orbitals[l][index]
        return float(orbital @ self.hamiltonians[l] @ orbital)

    def state(self, n: int, l: int) -> IonState:
        index = n - l - 1 - self.pair.in_core(l)
        energy = self._energy(l, index)
        effective_n = self.charge / math.sqrt(-2 * energy) if energy < 0 else math.inf
        return IonState(n, l, index, energy, effective_n)

    def states(self, top: float) -> list[IonState]:
        """Those up to the effective quantum number `top`, by rising energy and l."""
        found = []
        for l in range(len(self.orbitals)):
            n = l + 1 + self.pair.in_core(l)
            while (state := self.state(n, l)).effective_n <= top:
                found.append(state)
                n += 1
        return sorted(found, key=lambda state: (state.energy, state.l))

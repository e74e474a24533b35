"""The Dirac-Coulomb mean field of an atom: Dirac-Fock, or the LDA with relativistic exchange.

There is one Fock matrix for each κ, over the stacked splines of P and Q:

    F_κ = H_κ + V_H + v_xc - Σ_i f_i Σ_k ⟨κ‖κ_i⟩_k²/(2j + 1) K^k[u_i u_iᵀ],

with v_xc in the LDA alone, and the last term in Dirac-Fock alone.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from gpuspec.angular.jj import exchange_share, multipoles
from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.errors import ConvergenceError, InputError
from gpuspec.ground.dirac.fock_action import BandedSpace, SpinorFockAction
from gpuspec.ground.exchange import exchange_fields
from gpuspec.ground.functionals import relativistic_terms
from gpuspec.ground.methods import HF, LDA, Method
from gpuspec.ground.orbitals import Orbital, Spinor
from gpuspec.ground.space import TOLERANCE, padded_factors
from gpuspec.radial.bands import times
from gpuspec.radial.basis import Basis
from gpuspec.radial.dirac_states import all_states, electron_states
from gpuspec.radial.spinor_interaction import SpinorInteraction
from gpuspec.radial.spinors import SpinorSplines


class DiracSpace(BandedSpace):
    """A relativistic atom in a basis. Tables and matrices are built when first asked for."""

    orbital_kind = Spinor

    def __init__(
        self, atom: Atom, basis: Basis, backend: Backend, tolerance: float = TOLERANCE
    ) -> None:
        super().__init__(atom, basis, backend, tolerance)
        self.splines = SpinorSplines.of(basis)
        self.grid = self.splines.large
        self.coulomb = SpinorInteraction(basis, backend)
        self.gap = max(-1.1 * atom.z**2 - 1, -1.1 * atom.c**2)
        """An energy in Ha below every orbital's, and above the negative-energy states."""
        self._cores: dict[int, Floats] = {}

    def core(self, kappa: int) -> Floats:
        """[size, size] the Dirac Hamiltonian of the bare nucleus, in Ha."""
        if kappa not in self._cores:
            self._cores[kappa] = self.splines.hamiltonian(kappa, self.atom.c, self.nuclear)
        return self._cores[kappa]

    def states(self, fock: Floats, wall: bool) -> tuple[Floats, Floats]:
        """All energies in Ha, rising, and the orthonormal vectors [state, size] of a Fock matrix.

        The first `splines.small.size - 1` states are those of negative energy.
        """
        return all_states(self.splines, fock, self.gap, wall)

    def lowest_states(self, fock: Floats, count: int) -> tuple[Floats, Floats]:
        gap = self.gap
        while gap >= -1.1 * self.atom.c**2:
            try:
                return electron_states(self.splines, fock, gap, count)
            except np.linalg.LinAlgError:
                gap *= 4  # far from self-consistency, a state can lie below it
        raise ConvergenceError(
            f"The field of {self.atom} closed the gap to the states of negative energy. Check the "
            "basis, the configuration and the speed of light."
        )

    def block_of(self, shell: Subshell) -> int:
        return shell.kappa

    def core_of(self, block: int) -> Floats:
        return self.core(block)

    def matrix(self, potential: Floats) -> Floats:
        return self.splines.matrix(potential)

    @property
    def overlap(self) -> Floats:
        return self.splines.overlap

    def overlap_factors(self) -> tuple[Floats, Floats]:
        return padded_factors(self.overlap, self.splines.free(wall=True).tolist())

    def density(self, orbitals: Sequence[Orbital]) -> Floats:
        waves = self.splines.functions(np.array([o.coefficients for o in orbitals]))
        radial = np.tensordot([o.occupation for o in orbitals], waves**2, 1).sum(axis=0)
        return radial / (4 * math.pi * self.splines.r**2)

    def momentum_energy(self, orbitals: Sequence[Orbital]) -> float:
        """⟨c α·p⟩ = 2c Σ_i n_i ∫ Q (P' + κP/r) dr, in Ha."""
        energy = 0.0
        for o in orbitals:
            large, small = np.split(o.coefficients, [self.basis.splines])
            energy += o.occupation * float(small @ self.splines.coupling(o.kappa) @ large)
        return 2 * self.atom.c * energy

    def kinetic_energy(self, orbitals: Sequence[Orbital]) -> float:
        """⟨c α·p + (β - 1) c²⟩, in Ha."""
        small = np.array([o.coefficients[self.basis.splines :] for o in orbitals])
        norms = (small * times(self.splines.small.overlap_bands, small)).sum(axis=1)
        in_small = float(norms @ [o.occupation for o in orbitals])
        return self.momentum_energy(orbitals) - 2 * self.atom.c**2 * in_small


def require_relativistic_form(method: Method) -> None:
    """Raises InputError unless the method exists for Dirac's equation."""
    if isinstance(method, HF | LDA):
        return
    if method.name == "ks":
        reason = "its potentials and kernels are those of the Schrödinger equation"
    else:
        reason = "its short-range functional is that of a non-relativistic electron gas"
    raise InputError(
        f"{method} has no relativistic form here: {reason}. Use hf or lda, or leave out relativity."
    )


def _exchange_factors(target: int, source: int) -> dict[int, float]:
    """For each electron of the source."""
    places = 2 * abs(source)
    return {k: exchange_share(target, source, k) / places for k in multipoles(target, source)}


class DiracField:
    """The field of `HF()` or `LDA()`. The contractions for exchange run on the backend."""

    hartree_kernel = True
    local_exchange = None

    def __init__(self, space: DiracSpace, method: Method) -> None:
        require_relativistic_form(method)
        self.space, self.method = space, method
        self.exchange = space.coulomb if isinstance(method, HF) else None
        self.mu = math.inf if isinstance(method, HF) else 0.0

    def screening_of(self, orbitals: Sequence[Orbital]) -> tuple[Floats, float]:
        """[panel, point] the Hartree and the functional's potential, and their energy; Ha."""
        space = self.space
        density = space.density(orbitals)
        hartree, energy = space.hartree(density)
        if not isinstance(self.method, LDA):
            return hartree, energy
        local = relativistic_terms(density, self.method.correlation, space.atom.c)
        return hartree + local.potential, energy + float(np.vdot(space.volumes, local.energy))

    def kernel(self, orbitals: Sequence[Orbital]) -> Floats | None:
        """[panel, point] dv_xc/dn of the total density, in Ha bohr³; None for HF."""
        if not isinstance(self.method, LDA):
            return None
        density = self.space.density(orbitals)
        return relativistic_terms(density, self.method.correlation, self.space.atom.c, True).kernel

    def potentials(
        self, orbitals: Sequence[Orbital], kappas: Iterable[int]
    ) -> tuple[dict[int, Floats], float]:
        """F - core [size, size] for each κ, with the weights f, and the interaction energy.

        Both are in Ha. The energy is complete only if `kappas` includes every occupied one.
        """
        kappas = tuple(dict.fromkeys(kappas))
        screening, energy = self.screening_of(orbitals)
        local = self.space.matrix(screening)
        if self.exchange is None:
            return dict.fromkeys(kappas, local), energy
        densities = self.space.density_matrices(orbitals)
        fields = exchange_fields(self.exchange, _exchange_factors, densities, kappas)
        matrices = {}
        for kappa, exchange in zip(kappas, fields, strict=True):
            matrices[kappa] = local - exchange
            if kappa in densities:
                energy -= float(np.vdot(densities[kappa], exchange)) / 2
        return matrices, energy

    def images(self, orbitals: Sequence[Orbital]) -> Floats:
        """[orbital, size] F_i u_i in Ha, with each shell's own operator F_i = F + e G_nl."""
        fock = SpinorFockAction(self.space, orbitals, self.exchange is not None)
        vectors = fock.layout.interleaved(np.array([o.coefficients for o in orbitals]))
        images, _ = fock(vectors, self.screening_of(orbitals)[0])
        return fock.layout.separated(images)

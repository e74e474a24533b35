"""A local Kohn-Sham potential and a kernel, chosen separately (Faassen Section II)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from gpuspec.atoms.atom import Atom
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.ground.functionals import LocalTerms, local_terms
from gpuspec.ground.inversion import two_electron_potential
from gpuspec.ground.mean_field import Block, Discretisation, MeanField
from gpuspec.ground.methods import LDA, KohnSham
from gpuspec.ground.oep import optimised_potential
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.potential import sampled, tail_charge
from gpuspec.ground.scf import solve_scf


class FixedField(MeanField):
    """A potential that does not follow the orbitals.

    `screening` [panel, point] is v + Z/r, in Ha.
    """

    def __init__(self, space: Discretisation, method: KohnSham, screening: Floats) -> None:
        super().__init__(space, method, 0.0)
        self.kernel, self.screening = method.kernel, screening
        self.hartree_kernel = self.kernel != "none"
        if self.kernel in ("exx", "hybrid"):
            self.local_exchange = space.coulomb

    def potentials(
        self, orbitals: Sequence[Orbital], blocks: Iterable[Block]
    ) -> tuple[dict[Block, Floats], float]:
        return dict.fromkeys(blocks, self.space.splines.matrix(self.screening)), math.nan

    def screening_of(self, orbitals: Sequence[Orbital]) -> tuple[Floats, float]:
        return np.array([self.screening, self.screening]), math.nan

    def local(
        self, orbitals: Sequence[Orbital], kernel: bool = False, singlet: bool = False
    ) -> LocalTerms | None:
        if self.kernel not in ("aldax", "alda", "hybrid"):
            return None
        correlation = None if self.kernel == "aldax" else "pw92"
        terms = local_terms(self.space.spin_densities(orbitals), correlation, kernel=True)
        if self.kernel == "hybrid":  # exact exchange takes care of the parallel spins
            antiparallel = terms.kernel.copy()
            antiparallel[0, 0] = 0.0
            antiparallel[1, 1] = 0.0
            return replace(terms, kernel=antiparallel)
        return terms


def check_kohn_sham(atom: Atom, method: KohnSham) -> None:
    """Raises InputError if the potential or the kernel does not exist for this atom."""
    shells = [(s.shell, s.spin) for s in atom.subshells]
    if method.kernel in ("exx", "hybrid") and shells not in ([("1s", None)], [("1s", "up")]):
        raise InputError(f"The kernel {method.kernel} is for two electrons in 1s. Use alda.")
    closed = atom.spherical and not atom.polarised
    if method.potential == "exact" and (shells != [("1s", None)] or atom.electrons != 2):
        other = "oep" if closed else "the method lda, hf or rsh"
        raise InputError(f"The exact potential is for two-electron ions. Use {other} for {atom}.")
    if method.potential in ("oep", "lda") and not closed:
        raise InputError(
            f"The {method.potential} potential with a kernel of choice is for closed shells. "
            f"Use the method lda, hf or rsh for {atom}."
        )


def local_screening(space: Discretisation, method: LDA, orbitals: Sequence[Orbital]) -> Floats:
    """[spin, panel, point] the LDA's Hartree, exchange and correlation potential, in Ha."""
    return MeanField(space, method, 0.0).screening_of(orbitals)[0]


def kohn_sham_field(
    space: Discretisation, method: KohnSham, max_iterations: int
) -> tuple[FixedField, float, float]:
    """The field, the total energy in Ha (NaN for a user's potential) and the charge of its tail."""
    atom, r, potential = space.atom, space.splines.r, method.potential
    if potential == "lda":
        solution = solve_scf(MeanField(space, LDA(), 0.0), None, max_iterations)
        screening = local_screening(space, LDA(), solution.orbitals)[0]
        return FixedField(space, method, screening), solution.energy, atom.charge
    if potential == "oep":
        screening, energy = optimised_potential(space, max_iterations)
        return FixedField(space, method, screening), energy, atom.charge + 1
    energy = math.nan
    if isinstance(potential, str):
        potential, energy = two_electron_potential(atom.z)
    screening = sampled(potential, r) + atom.z / r
    return FixedField(space, method, screening), energy, tail_charge(potential)


def nucleus_warnings(field: FixedField) -> list[str]:
    """Whether a user's potential has the atom's nucleus."""
    atom = field.space.atom
    near_nucleus = (0, 2)  # a panel and a point
    seen = atom.z - field.space.splines.r[near_nucleus] * field.screening[near_nucleus]
    if abs(seen - atom.z) < 0.1:
        return []
    return [
        f"The potential goes like {-seen:.3g}/r at the nucleus, where {atom} has {-atom.z}/r. "
        "It is used as it is: make sure that it is the whole potential, in Ha."
    ]

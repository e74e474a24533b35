"""The ground state as a result."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from gpuspec.atoms.atom import Atom
from gpuspec.atoms.nucleus import nuclear_radius
from gpuspec.backend.arrays import Floats
from gpuspec.backend.select import get_backend
from gpuspec.declarations.common import (
    ATOM,
    BASIS,
    CHARGE,
    ENERGY,
    METHOD,
    TOTAL_ENERGY,
    run_facts,
    setting_facts,
)
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.declarations.result import Result
from gpuspec.declarations.tables import Rows, Sketch
from gpuspec.declarations.units import ATOMIC, BOHR, EV, HARTREE
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.dirac.field import DiracSpace
from gpuspec.ground.energy_parts import EnergyParts, energy_parts
from gpuspec.ground.mean_field import TOLERANCE, Discretisation
from gpuspec.ground.methods import CI, Method
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.space import Space
from gpuspec.radial.basis import Basis
from gpuspec.radial.cells import Range
from gpuspec.schema import Schema, names, renamed

OCCUPATION = Quantity("occupation", checked=False)
ORBITALS = Rows(
    (Quantity("shell"), Quantity("spin", optional=True), OCCUPATION, ENERGY, ENERGY.in_unit(EV)),
    "orbitals",
)
ORBITAL_SKETCH = Sketch((OCCUPATION,), (ENERGY,), joined=False)
MU = Quantity("mu", label=r"$\mu$", checked=False)


def basis_fact(basis: Basis) -> Fact:
    described = {
        "knots": basis.knots,
        "splines": basis.splines,
        "order": basis.order,
        "rmax_bohr": basis.rmax,
        "breakpoints_bohr": basis.breakpoints,
    }
    return BASIS.of(described)


def hamiltonian_facts(atom: Atom) -> list[Fact]:
    """Files always have them. The terminal has those that depart from the plain Hamiltonian."""
    relativity = Output.ALL if atom.relativistic else Output.FILES
    size = Output.FILES if atom.nucleus == "point" else Output.ALL
    speed = Quantity("speed_of_light", ATOMIC, own_key="speed_of_light", checked=False)
    radius = Quantity("nuclear_radius", BOHR, outputs=size, checked=False)
    return [
        Quantity("relativistic", outputs=relativity).of(atom.relativistic),
        replace(speed, outputs=relativity).of(atom.speed_of_light),
        Quantity("nucleus", outputs=relativity | size).of(atom.nucleus),
        radius.of(nuclear_radius(atom)),
    ]


def edge_mu(mu: Range, rmax: float) -> float:
    """The range parameter at `rmax` bohr, in 1/bohr."""
    return float(mu(np.array([rmax]))[0]) if callable(mu) else mu


def edge_charge(atom: Atom, mu: Range, rmax: float, tail: float | None) -> float:
    """The charge that an excited electron sees at rmax: the ion's, and some of its hole's.

    A fixed potential has its own `tail`.
    """
    if tail is not None:
        return float(tail)
    return atom.charge + math.erf(edge_mu(mu, rmax) * rmax)


@dataclass(frozen=True, eq=False)
class GroundState(Result):
    """A converged ground state. Energies are in Ha and timings in seconds.

    A user's own potential has no `total_energy`; it is NaN, as are its exchange and
    correlation energies and its virial ratio.
    """

    atom: Atom
    method: Method
    basis: Basis
    total_energy: float
    orbitals: tuple[Orbital, ...] = field(repr=False)
    iterations: int = field(repr=False)
    backend: str
    timings: dict[str, float] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    _mu: Range = field(repr=False)
    _request: AutoBasis | None = field(repr=False)
    """What was asked for, where the basis was left to us."""
    _screening: Floats | None = field(default=None, repr=False)
    """v + Z/r at the quadrature nodes, for a `KohnSham` method."""
    _tail: float | None = field(default=None, repr=False)
    """The charge of that potential's tail."""
    _tolerance: float = field(default=TOLERANCE, repr=False)
    """Of the SCF, for when the state is carried to another basis."""

    _kind = "ground"
    _tables = (ORBITALS,)
    _sketch = ORBITAL_SKETCH
    _schema = Schema(
        "GroundState",
        names(
            "atom method basis total_energy orbitals iterations backend timings warnings "
            "range_parameter requested_basis screening tail_charge"
        ),
        migrations=(
            renamed(
                _mu="range_parameter",
                _request="requested_basis",
                _screening="screening",
                _tail="tail_charge",
            ),
        ),
        attributes={
            "range_parameter": "_mu",
            "requested_basis": "_request",
            "screening": "_screening",
            "tail_charge": "_tail",
        },
        unstored=("_tolerance",),
    )

    def _job_facts(self) -> list[Fact]:
        """The atom, the method and the basis, which every result built on this state records."""
        parameters = self.method.parameters()
        facts = [
            ATOM.of(self.atom.name),
            CHARGE.of(self.atom.charge),
            Quantity("configuration").of(self.atom.configuration),
            METHOD.of(self.method.name),
            *setting_facts(parameters),
            *hamiltonian_facts(self.atom),
            basis_fact(self.basis),
        ]
        if MU.key in parameters:  # the terminal has it in the title
            facts.append(replace(MU, outputs=Output.FILES).of(parameters[MU.key]))
        return facts

    def _facts(self) -> list[Fact]:
        parts = self._parts._asdict()
        return [
            *self._job_facts(),
            *run_facts(self.backend, self.timings, self.warnings),
            Quantity("iterations", outputs=Output.FILES).of(self.iterations),
            Quantity("spherically_averaged").of(self._is_averaged),
            TOTAL_ENERGY.of(self.total_energy),
            *(Quantity(f"{name}_energy", HARTREE).of(part) for name, part in parts.items()),
            Quantity("virial_ratio").of(self.virial_ratio),
        ]

    @property
    def _is_averaged(self) -> bool:
        """Whether it is the average of a configuration's terms. A correlated state is one term."""
        return not self.atom.spherical and not isinstance(self.method, CI)

    @cached_property
    def _parts(self) -> EnergyParts:
        kind = DiracSpace if self.atom.relativistic else Discretisation
        space: Space[Any] = kind(self.atom, self.basis, get_backend("cpu"))
        return energy_parts(space, self.method, self._mu, self.orbitals, self.total_energy)

    @property
    def kinetic_energy(self) -> float:
        """Of the orbitals, in Ha. For spinors it is ⟨c α·p + (β - 1) c²⟩."""
        return self._parts.kinetic

    @property
    def nuclear_energy(self) -> float:
        """The attraction of the nucleus, in Ha."""
        return self._parts.nuclear

    @property
    def hartree_energy(self) -> float:
        """The repulsion of the spherical density with itself, in Ha."""
        return self._parts.hartree

    @property
    def exchange_energy(self) -> float:
        """Exact and local together, in Ha. It includes what cancels the self-interaction."""
        return self._parts.exchange

    @property
    def correlation_energy(self) -> float:
        """In Ha. It is 0 in HF."""
        return self._parts.correlation

    @property
    def virial_ratio(self) -> float:
        """-V/T, where V is the total energy less the kinetic. In HF with a point nucleus it is 2.

        For spinors the theorem has ⟨c α·p⟩/2 in the place of T.
        """
        if not self.atom.relativistic:
            return 1 - self.total_energy / self.kinetic_energy
        space = DiracSpace(self.atom, self.basis, get_backend("cpu"))
        return 2 * (self.kinetic_energy - self.total_energy) / space.momentum_energy(self.orbitals)

    @property
    def thresholds(self) -> dict[str, float]:
        """The ionization energy of each orbital in Ha, by label."""
        return {o.label: -o.energy for o in self.orbitals}

    def orbital(self, shell: str) -> Orbital:
        """The occupied orbital "2p" or, where both spins have one, "2p up" or "2p down"."""
        return self.orbitals[self.atom.index(shell)]

    @property
    def _edge_mu(self) -> float:
        return edge_mu(self._mu, self.basis.rmax)

    @property
    def _edge_charge(self) -> float:
        return edge_charge(self.atom, self._mu, self.basis.rmax, self._tail)

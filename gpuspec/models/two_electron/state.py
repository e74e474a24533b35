"""The correlated state of two electrons, as a result."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from gpuspec.backend.select import get_backend
from gpuspec.declarations.quantity import Fact, Quantity
from gpuspec.declarations.units import EV
from gpuspec.ground.energy_parts import EnergyParts
from gpuspec.ground.methods import HF
from gpuspec.ground.solve import solve
from gpuspec.ground.state import GroundState
from gpuspec.schema import Schema, names


@dataclass(frozen=True, eq=False, kw_only=True)
class PairState(GroundState):
    """The state of the method `CI`.

    Its `orbitals` are the frozen core's, and the Dyson orbitals of the pair, whose energies are
    minus the ionization energies. The kinetic, nuclear and Hartree energies are those of the
    correlated state. The correlation energy is the distance from HF, and the exchange energy is
    what remains of the total, which is not HF's. Those two are NaN for an excited state.
    """

    term: str
    """"1S" or "3S"."""
    _thresholds: dict[str, float] = field(repr=False)
    _density_parts: tuple[float, ...] = field(repr=False)
    """The kinetic, nuclear and Hartree energies."""

    _schema = Schema(
        "PairState",
        names(
            "atom method basis total_energy orbitals iterations backend timings warnings "
            "range_parameter requested_basis term thresholds density_parts"
        ),
        attributes={
            "range_parameter": "_mu",
            "requested_basis": "_request",
            "thresholds": "_thresholds",
            "density_parts": "_density_parts",
        },
        unstored=("_screening", "_tail", "_tolerance"),
    )

    @property
    def thresholds(self) -> dict[str, float]:
        """The ionization energies in Ha, by the state in which the ion is left."""
        return dict(self._thresholds)

    def _job_facts(self) -> list[Fact]:
        facts = [fact for fact in super()._job_facts() if fact.quantity.name != "initial_term"]
        return [*facts, Quantity("initial_term").of(self.term)]

    def _facts(self) -> list[Fact]:
        return [*super()._facts(), Quantity("thresholds", EV).of(self.thresholds)]

    @cached_property
    def _parts(self) -> EnergyParts:
        kinetic, nuclear, hartree = self._density_parts
        correlation = math.nan
        if self.atom.spherical:
            uncorrelated, _ = solve(self.atom, HF(), self.basis, get_backend("cpu"))
            correlation = self.total_energy - uncorrelated.total_energy
        exchange = self.total_energy - kinetic - nuclear - hartree - correlation
        return EnergyParts(kinetic, nuclear, hartree, exchange, correlation)

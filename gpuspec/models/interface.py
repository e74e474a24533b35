"""What every model offers. Observables see no more of it than this."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.ground.state import GroundState
from gpuspec.radial.basis import Basis
from gpuspec.settings import Settings
from gpuspec.solvers.problem import Problem

FORMS = ("full", "tda", "bare")
BOX_FORMS = (*FORMS, "sma")
"""The small-matrix approximation has a meaning only for the discrete states of a box."""
GAUGES = ("length", "velocity")


@dataclass(frozen=True)
class Request:
    """Which of its problems a model is to build."""

    form: str = "full"
    """"tda" drops B, "bare" all coupling, and "sma" all but the diagonals."""
    gauge: str = "length"
    wall: bool = False
    """Whether the functions vanish at the edge of the box."""
    rank: int = 1
    """The total angular momentum of the excitation."""
    triplet: bool = False
    matrix_free: bool = False
    """Whether M is to be a `PreconditionedAction`. The form "sma" has none."""

    @property
    def has_dipole(self) -> bool:
        return self.rank == 1 and not self.triplet


class Model(Protocol):
    """An atom in one description and one basis.

    `copies` is the number of dense matrices that a solver will hold. What cannot fit is refused.
    With 0 the problem is to be matrix-free, and needs no four-index tables either.
    """

    @property
    def state(self) -> GroundState: ...

    @property
    def backend(self) -> Backend: ...

    @property
    def thresholds(self) -> dict[str, float]:
        """Ionization energies by hole, in Ha."""

    @property
    def timings(self) -> dict[str, float]:
        """Seconds by stage, to which later stages add."""

    @property
    def warnings(self) -> tuple[str, ...]: ...

    def in_basis(self, basis: Basis, rank: int = 1, copies: int = 4) -> "Model":
        """The same in `basis`, with the thresholds that it has there."""

    def resolving(self, highest: float, rank: int = 1, copies: int = 4) -> "Model":
        """The same for photon energies up to `highest`: refined, or else with a warning.

        Refining moves thresholds in their last digits. It keeps the old ones, since an energy that
        is exactly on a threshold has to stay on it.
        """

    def with_thresholds(self, thresholds: Mapping[str, float] | str) -> "Model":
        """The same orbitals with other ionization energies, which stay in every basis.

        They are in Ha, by label or shell, or "relaxed" for differences of SCF energies. Where a
        shell has both spins its value is the lower threshold, and the other keeps its distance.
        """

    def outer_charge(self, form: str) -> float:
        """The charge that an excited electron sees beyond the box."""

    def doubts(self, form: str, energies: Floats) -> list[str]:
        """Warnings about results in this form at these photon energies."""

    def facts(self, energies: Floats) -> Settings:
        """What a result at these photon energies is to record of the model, beyond its inputs."""

    def problem(self, request: Request) -> Problem: ...

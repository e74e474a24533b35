"""What the propagation needs to know of a target."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple

from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.errors import InputError
from gpuspec.settings import Settings
from gpuspec.strongfield.frames import Frame, GivenStates
from gpuspec.strongfield.model import Model
from gpuspec.strongfield.plan import Plan
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.start import Start


class Size(NamedTuple):
    """About how large a model will be, before it is built."""

    rows: float
    channels: int
    block: int
    """Channels per block."""
    planar: bool = False
    """Whether the field may turn."""

    @property
    def coupled(self) -> bool:
        """Whether the field-free H couples channels."""
        return self.block > 1


def only_linear(name: str) -> InputError:
    """For a target that is given a field with an x component."""
    return InputError(
        f"{name} takes only linear polarisation, along its axis. Elliptical pulses and fields with "
        "two components are for atoms. Leave the ellipticity or the second component out."
    )


class BandedTarget(ABC):
    """One electron in splines or on a grid, propagated by implicit steps."""

    central = False
    """Whether its potential is."""

    @property
    def in_gaussians(self) -> bool:
        """True for a target of both kinds that is set to be a `DenseTarget`."""
        return False

    @property
    @abstractmethod
    def start(self) -> Start:
        """The initial state."""

    @abstractmethod
    def facts(self) -> Settings:
        """For the result's record; "target" is its name."""

    def in_plane(self) -> "BandedTarget":
        """The same target for fields in the z-x plane."""
        raise only_linear(str(self.facts()["target"]))

    @abstractmethod
    def shape(self, plan: Plan) -> Size:
        """Of the model."""

    @abstractmethod
    def model(self, plan: Plan) -> Model:
        """The matrices in the plan's box and basis, in atomic units."""


@dataclass(frozen=True, eq=False)
class Eigenbasis:
    """Field-free states, the ground state first, in atomic units."""

    energies: Floats
    """[state] from the ionization threshold."""
    dipole: Floats
    """[state, state] along the field."""
    speeds: Floats
    """[state] the mean speed of the electron that leaves; 0 for a bound state."""
    frame: Frame = field(default_factory=GivenStates)
    """In which checkpoints hold a wave."""


class DenseTarget(ABC):
    """A target in Gaussians, propagated in its own eigenstates by the split operator."""

    @abstractmethod
    def facts(self) -> Settings:
        """For the result's record; "target" is its name."""

    def flops(self, pulse: Pulse) -> float:
        """About how many operations this pulse will take."""
        return 0.0

    @abstractmethod
    def eigenbasis(self, backend: Backend) -> Eigenbasis:
        """All field-free states, in atomic units."""

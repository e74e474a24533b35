"""What the store and the workers know of a job, whatever it computes.

A store has a grid of places. A case is the work that fills some of them. It is prepared once, which
gives each place its own values, and may then have chunks of photon energies to solve.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.errors import GpuspecError

CHUNK = 1 << 17
"""How many energies are solved and stored together."""
MAX_PLACES = 100_000
FAILURES = GpuspecError, MemoryError, np.linalg.LinAlgError
"""What is recorded in the store, while the rest of the scan goes on."""

Place: TypeAlias = tuple[int, ...]
"""Indices into the grid, such as those of an atom, a method and a mu."""
CaseValues: TypeAlias = dict[str, Floats | float | str]
"""A place's own variables, by name."""
ChunkValues: TypeAlias = dict[str, Floats | dict[str, Floats]]
"""A chunk's [energy] arrays, by name and, for some, by shell."""


@dataclass(frozen=True)
class Case:
    places: tuple[Place, ...]


@dataclass(frozen=True)
class Failure:
    reason: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(str(error) or type(error).__name__)


Outcomes: TypeAlias = dict[Place, CaseValues | Failure]


@dataclass(frozen=True, eq=False)
class Prepared:
    """A case after all the work that no chunk repeats. It holds only host arrays."""

    outcomes: Outcomes


class Job(ABC):
    """What follows from a scan's checked settings."""

    settings: Mapping[str, Any]
    """Plain JSON values, which the store keeps."""
    format_version: ClassVar[int]
    """The first that has stores of this kind as they are written now."""
    preparation_chunks: ClassVar[int] = 0
    """What preparing a case counts for, in the chunks that a run reports."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """Of the grid of places."""

    @abstractmethod
    def cases(self) -> Iterator[Case]:
        """In the order of the store."""

    @abstractmethod
    def place_name(self, place: Place) -> str:
        """For messages."""

    @abstractmethod
    def reported(self) -> Iterator[tuple[str, Place]]:
        """The name of each calculation that may fail or warn, and a place that holds it."""

    @property
    def points(self) -> int:
        """The number of photon energies that are solved in chunks."""
        return 0

    @property
    def chunks(self) -> int:
        """Per case."""
        return -(-self.points // CHUNK)

    def energies(self, start: int, stop: int) -> Floats:
        """[energy] the stretch start:stop of them, in Ha."""
        return np.empty(0)

    @property
    def identity(self) -> dict[str, Any]:
        """The settings that a store's job must share with this one."""
        return dict(self.settings)

    def resumed_by(self, job: "Job") -> Self:
        """This stored job, with whatever the same `job` may have changed since."""
        return self

    def warnings(self, messages: Mapping[str, str]) -> list[str]:
        """The scan's, from the message of each calculation by its name."""
        return [f"{name}: {message}" for name, message in messages.items()]

    @property
    def averaged(self) -> tuple[str, ...]:
        """The atoms whose results are configuration averages."""
        return ()

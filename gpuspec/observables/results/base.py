"""What every response result records."""

from dataclasses import dataclass, field

from gpuspec.declarations.common import (
    run_facts,
    setting_facts,
)
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.declarations.result import Result
from gpuspec.declarations.units import (
    ATOMIC,
    EV,
)
from gpuspec.ground.state import GroundState
from gpuspec.settings import Settings

THRESHOLDS = Quantity("thresholds", EV)
STATIC_POLARIZABILITY = Quantity("polarizability", ATOMIC)


def _averaging_facts(state: GroundState) -> list[Fact]:
    """Nothing for a state of one term."""
    if not state._is_averaged:
        return []
    return [
        Quantity("spherically_averaged", outputs=Output.FILES).of(True),
        Quantity("open_shells").of("configuration average, without multiplets"),
        Quantity("unpolarised").of(not state.atom.polarised),
    ]


@dataclass(frozen=True, eq=False, kw_only=True)
class ResponseResult(Result):
    """The provenance of a result: `state` has the atom, the method and the basis used."""

    state: GroundState
    backend: str
    settings: Settings
    """The options of the calculation, such as solver and boundary."""
    thresholds: dict[str, float] = field(repr=False)
    """Ionization energies by orbital, in Ha."""
    timings: dict[str, float] = field(repr=False)
    """Seconds by stage."""
    warnings: tuple[str, ...] = field(repr=False)

    def _facts(self) -> list[Fact]:
        return [
            *self.state._job_facts(),
            *_averaging_facts(self.state),
            *setting_facts(self.settings),
            *run_facts(self.backend, self.timings, self.warnings),
            THRESHOLDS.of(self.thresholds),
        ]

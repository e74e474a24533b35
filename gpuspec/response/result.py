"""What every response result records."""

from dataclasses import dataclass, field
from typing import Any

from gpuspec.errors import warn
from gpuspec.ground.state import GroundState
from gpuspec.response.preparation import Reference


@dataclass(frozen=True, eq=False, kw_only=True)
class ResponseResult:
    """The provenance of a result: `state` has the atom, the method and the basis used."""

    state: GroundState
    backend: str
    settings: dict[str, Any]
    """The options of the calculation, such as solver and boundary."""
    thresholds: dict[str, float] = field(repr=False)
    """Ionization energies by orbital, in Ha."""
    timings: dict[str, float] = field(repr=False)
    """Seconds by stage."""
    warnings: tuple[str, ...] = field(repr=False)


def provenance(reference: Reference, *warnings: str, **settings: Any) -> dict[str, Any]:
    """The fields of `ResponseResult`. Issues the warnings."""
    return {
        "state": reference.state,
        "backend": reference.field.space.backend.name,
        "settings": settings,
        "thresholds": reference.thresholds,
        "timings": reference.timings,
        "warnings": warn((*reference.warnings, *warnings), depth=2),
    }

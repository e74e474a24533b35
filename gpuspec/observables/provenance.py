"""The fields that every response result has."""

from collections.abc import Iterable
from typing import TypedDict

import numpy as np
from numpy.typing import ArrayLike

from gpuspec.ground.state import GroundState
from gpuspec.models.interface import Model
from gpuspec.settings import Settings


class Provenance(TypedDict):
    state: GroundState
    backend: str
    settings: Settings
    thresholds: dict[str, float]
    timings: dict[str, float]
    warnings: tuple[str, ...]


def provenance(
    model: Model, settings: Settings, warnings: Iterable[str], energies: ArrayLike = ()
) -> Provenance:
    """Of a result at these photon energies, in Ha. The model's own warnings come first."""
    return Provenance(
        state=model.state,
        backend=model.backend.name,
        settings=settings | model.facts(np.asarray(energies, float)),
        thresholds=model.thresholds,
        timings=model.timings,
        warnings=tuple(dict.fromkeys([*model.warnings, *warnings])),
    )

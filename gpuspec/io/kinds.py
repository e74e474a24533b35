"""Finding the code that describes or draws a result, without importing that of the others."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from gpuspec.errors import InputError

KINDS = {
    "GroundState": "ground.ground_state",
    "Tuning": "ground.tuning",
    "Spectrum": "response.spectrum",
    "Polarizability": "response.polarizability",
    "Lines": "excitations.lines",
    "Resonances": "excitations.resonances",
    "Defects": "rydberg.defects",
    "Phases": "rydberg.phases",
    "Scattering": "rydberg.scattering",
    "PairLines": "rydberg.pair_lines",
    "Propagation": "strongfield.propagation",
    "Curves": "strongfield.curves",
    "CisLines": "strongfield.cis_lines",
    "Scan": "scan.scan",
    "Exported": "scan.exported",
}
"""For each class, the module and function that both `io.describe` and `plot` have."""


def handler(package: str, result: Any) -> Callable[..., Any]:
    if type(result).__name__ not in KINDS or not type(result).__module__.startswith("gpuspec."):
        raise InputError(f"Expected a gpuspec result, not {type(result).__name__}.")
    module, name = KINDS[type(result).__name__].split(".")
    return getattr(import_module(f"{package}.{module}"), name)

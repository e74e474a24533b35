"""Results as plain data: what the JSON and CSV files say, with units in the names."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import singledispatch
from typing import Any

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.errors import InputError
from gpuspec.ground.state import GroundState
from gpuspec.response.photoionization import Spectrum
from gpuspec.response.polarizability import Polarizability
from gpuspec.response.result import ResponseResult
from gpuspec.units import Mb, eV

CHUNK = 8192


@dataclass(frozen=True, eq=False)
class Column:
    """An array in atomic units and the unit to show it in. It converts a piece at a time."""

    values: Array
    unit: float = 1.0

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Any) -> list[Any]:
        values = self.values[rows] / self.unit
        if self.unit == eV:  # 15 digits, so that what was typed comes back as typed
            scale = 10.0 ** (14 - np.floor(np.log10(np.clip(np.abs(values), 1e-8, 1e14))))
            values = np.where(np.abs(values) > 1e-8, np.round(values * scale) / scale, values)
        return [value if value == value else None for value in values.tolist()]

    def chunks(self) -> Iterator[list[Any]]:
        return (self[start : start + CHUNK] for start in range(0, len(self), CHUNK))


@dataclass(frozen=True, eq=False)
class Record:
    kind: str
    facts: dict[str, Any]
    """Inputs, provenance and single values: JSON keys, and the # lines of a CSV file."""
    data: dict[str, Any]
    """The other JSON keys."""
    table: dict[str, Any]
    """The same data as CSV columns, each a `Column` or a list."""


def listed(
    kind: str, facts: dict[str, Any], key: str, rows: list[dict[str, Any]], *names: str
) -> Record:
    """A record whose data is a list of like objects. `names` head the table if there are none."""
    names = tuple(rows[0]) if rows else names
    return Record(kind, facts, {key: rows}, {name: [row[name] for row in rows] for name in names})


def state_facts(state: GroundState) -> dict[str, Any]:
    basis = state.basis
    described = {"knots": basis.knots, "splines": basis.splines, "order": basis.order}
    return {
        "atom": state.atom.name,
        "configuration": state.atom.configuration,
        "method": state.method.name,
        **asdict(state.method),
        "basis": described | {"rmax_bohr": basis.rmax, "breakpoints_bohr": basis.breakpoints},
    }


def run_facts(result: Any) -> dict[str, Any]:
    return {"backend": result.backend, "timings_s": result.timings, "warnings": result.warnings}


def response_facts(result: ResponseResult) -> dict[str, Any]:
    thresholds = {label: energy / eV for label, energy in result.thresholds.items()}
    facts = state_facts(result.state) | result.settings | run_facts(result)
    return facts | {"thresholds_eV": thresholds}


@singledispatch
def record(result: Any) -> Record:
    raise InputError(f"Expected a gpuspec result, not {type(result).__name__}.")


@record.register
def _(state: GroundState) -> Record:
    orbitals = [
        {"shell": o.shell}
        | ({"spin": o.spin} if o.spin else {})
        | {"occupation": o.occupation, "energy_Ha": o.energy, "energy_eV": o.energy / eV}
        for o in state.orbitals
    ]
    facts = state_facts(state) | run_facts(state) | {"iterations": state.iterations}
    facts |= {
        "spherically_averaged": not state.atom.spherical,
        "total_energy_Ha": state.total_energy,
    }
    return listed("ground", facts, "orbitals", orbitals)


@record.register
def _(spectrum: Spectrum) -> Record:
    totals = {
        "photon_energy_eV": Column(spectrum.energies, eV),
        "cross_section_Mb": Column(spectrum.cross_section, Mb),
    }
    partial = {shell: Column(values, Mb) for shell, values in spectrum.partial.items()}
    table = totals | {f"partial_{shell}_Mb": column for shell, column in partial.items()}
    return Record("spectrum", response_facts(spectrum), totals | {"partial_Mb": partial}, table)


@record.register
def _(result: Polarizability) -> Record:
    facts = response_facts(result) | {"polarizability_au": result.static, "c6_au": result.c6}
    omega, alpha = result.frequencies, result.values
    if not omega.size:
        omega, alpha = np.zeros(1, complex), np.full(1, result.static, complex)
    table = {
        "frequency_real_eV": Column(omega.real, eV),
        "frequency_imag_eV": Column(omega.imag, eV),
        "polarizability_real_au": Column(alpha.real),
        "polarizability_imag_au": Column(alpha.imag),
    }
    return Record("polarizability", facts, table, table)

"""Cross sections from users' tables, and curves from our own exported files."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gpuspec.atomic_files import PathLike
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.io.energies import column_unit, energy_column
from gpuspec.io.energy_units import to_hartree
from gpuspec.io.export import FORMAT_VERSION
from gpuspec.io.tables import read_table
from gpuspec.io.text import read_text
from gpuspec.units import Mb, nm

_CROSS_SECTION = r"^((total|measured)[ _])?(cross[ _-]?section|sigma|σ|xs|cs)"
_AREAS = {"mb|megabarns?": Mb, "kb": Mb / 1e3, "b|barns?": Mb / 1e6, r"cm\^?2": (1e7 * nm) ** 2}
_AREAS |= {r"a\.? ?u\.?|bohr\^?2": 1.0}


def read_cross_sections(path: PathLike, unit: str | None = None) -> tuple[Floats, Floats]:
    """Photon energies and cross sections in atomic units. The table's default is eV and Mb."""
    table = read_table(path)
    bare = len(table.headings) == 2 and not any(table.headings)
    energy, found = 0 if bare else energy_column(table), [1] if bare else table.find(_CROSS_SECTION)
    found = [column for column in found if column not in table.find("err|uncert")]
    found = [column for column in found if column in table.find(r"(?<![a-z])mb\b")] or found
    if len(found) != 1:
        raise InputError(f"{path} needs exactly one column headed, say, 'cross section (Mb)'.")
    sizes = {pattern: size / Mb for pattern, size in _AREAS.items()}
    energies = to_hartree(table.column(energy), column_unit(table, energy, unit) or "eV")
    return energies, table.scaled(found[0], _CROSS_SECTION, sizes) * Mb


@dataclass(frozen=True, eq=False)
class Exported:
    """What a .csv or .json file of ours holds: its facts, and its numeric columns by name."""

    facts: dict[str, Any]
    columns: dict[str, Floats]


def _flattened(data: dict[str, Any]) -> dict[str, Any]:
    for key in "harmonics", "series", "lines", "resonances", "orbitals":
        if data.get(key) and "photon_energy_eV" not in data:
            rows = data[key][0]["levels"] if key == "series" else data[key]
            return (
                rows if isinstance(rows, dict) else {k: [row[k] for row in rows] for k in rows[0]}
            )
    columns = {key: value for key, value in data.items() if isinstance(value, list)}
    groups = (
        ("partial_{}_Mb", data.get("partial_Mb")),
        ("total_{}_Ha", data.get("total_energy_Ha")),
    )
    return columns | {
        n.format(k): v for n, g in groups if isinstance(g, dict) for k, v in g.items()
    }


def read_exported(path: PathLike) -> Exported:
    text = read_text(path)
    try:
        if Path(path).suffix.lower() == ".json":
            facts = json.loads(text)
            table = _flattened(facts)
        else:
            lines = text.splitlines()
            notes = [line[2:].split(": ", 1) for line in lines if line.startswith("# ")]
            facts = {key: json.loads(value) for key, value in notes}
            table = {
                name: cells for name, *cells in zip(*csv.reader(lines[len(notes) :]), strict=True)
            }
        version, _ = int(facts["format_version"]), facts["result"]
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is not a result as gpuspec wrote it. Write it again.") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} is from the newer gpuspec {facts.get('version')}. Upgrade to read it."
        )
    columns = {}
    for name, cells in table.items():
        try:
            columns[name] = np.array(
                [np.nan if cell in ("", None) else cell for cell in cells], float
            )
        except (ValueError, TypeError):
            continue
    return Exported(facts, {name: values for name, values in columns.items() if values.size})

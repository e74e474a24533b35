"""Other people's tables. They are not part of the project; tests that need them skip without."""

import csv
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDER = Path(os.environ.get("GPUSPEC_REFERENCE", ROOT.parent / "shared" / "reference"))


def path(name):
    if not (FOLDER / name).exists():
        pytest.skip(f"{name} is not in the folder that GPUSPEC_REFERENCE names")
    return FOLDER / name


def rows(name, **wanted):
    lines = (line for line in path(name).read_text().splitlines() if not line.startswith("#"))
    return [r for r in csv.DictReader(lines) if all(r[k] == str(v) for k, v in wanted.items())]


def values(name, **wanted):
    found = {row["quantity"]: float(row["value_Ha"]) for row in rows(name, **wanted)}
    assert found
    return found

"""The commands of docs/which-method.md: their times, and the errors that only that page states."""

import os
import re
import shlex
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

import gpuspec as gs
from bench.measured import interpolated, table_rows
from bench.timing import python, report
from gpuspec.units import Mb, eV

PAGE = Path(__file__).parents[1] / "docs" / "which-method.md"
RARE_GASES = "He", "Ne", "Ar", "Kr", "Xe"


def commands() -> list[str]:
    """Those in the page's table, without the word gpuspec."""
    return re.findall(r"^\|[^|]*\| `([^`]+)`", PAGE.read_text("utf-8"), re.MULTILINE)


def _times(backend: str) -> None:
    """The second run of each in a new process, so that its kernels are compiled."""
    with tempfile.TemporaryDirectory() as folder:
        for command in commands():
            for _ in range(2):
                start = time.perf_counter()
                python("-m", "gpuspec", *shlex.split(command), "--json", cwd=folder)
            report(f"{command[:56]}, s", time.perf_counter() - start)


def _errors(folder: Path) -> None:
    rows = table_rows(folder, "thresholds_nist.csv")
    thresholds = {row["atom"]: row["threshold_eV"] for row in rows if row["kind"] == "first_IE"}
    rows = table_rows(folder, "polarizability_recommended.csv")
    polarizabilities = {row["atom"]: row["alpha_au"] for row in rows}
    for atom in *RARE_GASES, "Li", "Na", "Be", "Mg", "C", "N", "O", "F":
        ours = -max(orbital.energy for orbital in gs.ground_state(atom).orbitals) / eV
        report(f"{atom}: first threshold of HF less NIST's, eV", ours - float(thresholds[atom]))
    for atom in *RARE_GASES, "Li", "Na", "Be", "Mg":
        (ours,) = gs.polarizability(atom, 0.0).values.real
        excess = ours / float(polarizabilities[atom]) - 1
        report(f"{atom}: polarizability of HF over Schwerdtfeger and Nagle's, %", 100 * excess)

    energies = np.geomspace(14, 160, 150)
    xenon = gs.photoionization("Xe", energies * eV, relativistic=True).cross_section / Mb
    errors = np.abs(xenon / interpolated(folder, "xs_Xe_west_morton_1978.csv", energies) - 1)
    report("Xe, relativistic: median distance from West and Morton, %", 100 * np.median(errors))


def run(backend: str) -> None:
    warnings.simplefilter("ignore", gs.GpuspecWarning)
    _times(backend)
    if "GPUSPEC_REFERENCE" in os.environ:
        _errors(Path(os.environ["GPUSPEC_REFERENCE"]))

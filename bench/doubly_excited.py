"""The method ci against other people's tables, in the folder GPUSPEC_REFERENCE names."""

import os
import warnings
from pathlib import Path

import numpy as np

import gpuspec as gs
from bench.measured import table_rows
from gpuspec.units import Mb, eV

CROSS_SECTIONS = [
    ("He", "two_electron_He_measured.csv", {}, (24.6, 58)),
    ("H-", "two_electron_Hminus.csv", {"source": "McLaughlin2017"}, (0.8, 10.5)),
    ("H-", "two_electron_Hminus.csv", {"source": "Wishart1979"}, (0.8, 10.5)),
]
"""The atom, its table, what selects the rows, and a range in eV below the resonances."""
WINDOWS = {"Be": (9.4, 12.7), "Mg": (7.7, 11.45)}
"""In eV. They hold the first five levels."""


def _cross_sections(folder: Path, backend: str) -> None:
    print("| | Median | Largest |")
    for atom, name, wanted, (low, high) in CROSS_SECTIONS:
        rows = [row for row in table_rows(folder, name) if wanted.items() <= row.items()]
        points = np.array([(float(row["energy_eV"]), float(row["sigma_Mb"])) for row in rows])
        energies, theirs = points[(points[:, 0] >= low) & (points[:, 0] <= high)].T
        ours = gs.photoionization(atom, energies * eV, method=gs.CI(), backend=backend)
        errors = abs(ours.cross_section / Mb / theirs - 1)
        label = f"{atom}, {low}-{high} eV {wanted.get('source', '')}"
        print(f"| {label} | {np.median(errors):.1%} | {errors.max():.1%} |", flush=True)


def _helium_resonances(folder: Path, backend: str) -> None:
    """By total energy, so that the ground state's error stays out."""
    found = gs.resonances("He", 59 * eV, 64.6 * eV, method=gs.CI(), backend=backend)
    totals = np.array([found.state.total_energy + line.energy for line in found.resonances])
    print("| He | eV | Above Langner et al. (meV) | Width (meV): ours; theirs | q |")
    rows = table_rows(folder, "two_electron_He_resonances.csv")
    for row in [row for row in rows if row["source"] == "Langner2025"][:6]:
        shifts = totals - float(row["E_Ha"])
        nearest = int(np.argmin(abs(shifts)))
        line = found.resonances[nearest]
        print(
            f"| {line.label} | {line.energy / eV:.4f} | {1e3 * shifts[nearest] / eV:.1f} "
            f"| {1e3 * line.width / eV:.3g}; {row['width_meV']} | {line.q:.2f} |"
        )


def _hydrogen_anion_resonances(folder: Path, backend: str) -> None:
    found = gs.resonances("H-", 10.5 * eV, 13.4 * eV, method=gs.CI(), backend=backend)
    for row in table_rows(folder, "two_electron_Hminus.csv"):
        if row["kind"] == "resonance":
            measured = float(row["energy_eV"])
            line = min(found.resonances, key=lambda line: abs(line.energy / eV - measured))
            print(f"| H- {line.label} | {line.energy / eV:.3f} | measured {measured} |")


def _alkaline_earth_resonances(folder: Path, backend: str) -> None:
    rows = table_rows(folder, "two_electron_Be_Mg_resonances.csv")
    for atom, (low, high) in WINDOWS.items():
        levels = [row for row in rows if row["atom"] == atom and row["term"] == "1P*"][:5]
        print(f"| {atom} | {' | '.join(row['configuration'] for row in levels)} |")
        print(f"| Observed | {' | '.join(row['energy_eV'] for row in levels)} |")
        for method in gs.CI(), gs.CI(core_polarisation=True):
            found = gs.resonances(atom, low * eV, high * eV, method=method, backend=backend)
            cells = [f"{line.label} {line.energy / eV:.3f}" for line in found.resonances][:5]
            print(f"| {method} | {' | '.join(cells)} |", flush=True)


def run(backend: str) -> None:
    if "GPUSPEC_REFERENCE" not in os.environ:
        print("  Not run: GPUSPEC_REFERENCE is not set.")
        return
    folder = Path(os.environ["GPUSPEC_REFERENCE"])
    warnings.simplefilter("ignore", gs.GpuspecWarning)
    _cross_sections(folder, backend)
    _helium_resonances(folder, backend)
    _hydrogen_anion_resonances(folder, backend)
    _alkaline_earth_resonances(folder, backend)

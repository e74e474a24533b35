"""Relativistic subshell cross sections over those of other programs, from GPUSPEC_REFERENCE."""

import os
import warnings
from pathlib import Path

import numpy as np

import gpuspec as gs
from bench.measured import table_rows
from gpuspec.units import Mb, eV

AL_K_ALPHA = 1486.6
RADON_RANGES = [(10.7, 14.2), (14.8, 17.3)]
"""In eV: the resonances below the 6p1/2 threshold, and the continuum above it."""
RADON_THRESHOLDS = {"6p3/2": 10.7485 * eV, "6p1/2": 14.579 * eV}
"""Measured."""


def gold(folder: Path, backend: str) -> None:
    rows = [row for row in table_rows(folder, "xs_subshell_scofield.csv") if row["atom"] == "Au"]
    spectrum = gs.photoionization("Au", [AL_K_ALPHA * eV], relativistic=True, backend=backend)
    for row in rows:
        shell, theirs = row["subshell"].replace("s1/2", "s"), row[f"sigma_Mb_{AL_K_ALPHA}"]
        if theirs:
            ours = spectrum.partial[shell][0] / Mb
            print(f"  Au {shell}: {ours:.4g} Mb, {ours / float(theirs):.3f} of Scofield's")


def radon(folder: Path, backend: str, thresholds: dict[str, float] | None) -> None:
    rows = table_rows(folder, "xs_Rn_rrpa_relcode.csv")
    table = [(float(row["energy_eV"]), float(row["sigma_6p3/2_Mb"])) for row in rows]
    energies, theirs = np.array(sorted(table)).T
    spectrum = gs.photoionization(
        "Rn", energies * eV, relativistic=True, thresholds=thresholds, backend=backend
    )
    edges = [spectrum.thresholds[shell] / eV for shell in RADON_THRESHOLDS]
    print(f"  Rn 6p3/2 against relcode, with thresholds at {edges[0]:.3f} and {edges[1]:.3f} eV")
    deviations = np.abs(spectrum.partial["6p3/2"] / Mb / theirs - 1)
    for low, high in RADON_RANGES:
        median, most = np.percentile(deviations[(energies >= low) & (energies < high)], [50, 90])
        print(f"    {low} to {high} eV: median {median:.1%}, 90th percentile {most:.1%}")


def run(backend: str) -> None:
    if "GPUSPEC_REFERENCE" not in os.environ:
        print("  Not run: GPUSPEC_REFERENCE is not set.")
        return
    warnings.simplefilter("ignore", gs.GpuspecWarning)
    folder = Path(os.environ["GPUSPEC_REFERENCE"])
    gold(folder, backend)
    for thresholds in None, RADON_THRESHOLDS:
        radon(folder, backend, thresholds)

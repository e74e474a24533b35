"""Where the time of four whole jobs goes, on one thread, in the default basis."""

from collections import Counter
from typing import Any

import numpy as np

import gpuspec as gs
from bench.timing import report
from gpuspec.units import eV

JOBS: dict[str, tuple[str, list[Any], float, float, int]] = {
    "Be RSH, 20,000 frequencies": ("Be", [gs.RSH(1.608)], 9, 140, 20_000),
    "Ar HF, 100,000": ("Ar", [gs.HF()], 16, 200, 100_000),
    "Xe HF, 100,000": ("Xe", [gs.HF()], 13, 200, 100_000),
    "Be, 50 values of mu, 20,000 each": (
        "Be",
        [gs.RSH(m) for m in np.linspace(0.2, 3, 50)],
        9,
        140,
        20_000,
    ),
}


def run(backend: str) -> None:
    gs.photoionization("Be", np.linspace(0, 5, 999), method=gs.RSH(1.0), backend=backend)
    for name, (atom, methods, low, high, count) in JOBS.items():
        energies, stages = np.linspace(low, high, count) * eV, Counter[str]()
        for method in methods:
            stages.update(
                gs.photoionization(
                    atom, energies, method=method, backend=backend, threads=1
                ).timings
            )
        report(f"{name}, s", sum(stages.values()))
        print("     ", ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in stages.items()))

"""Six Be pp-TDA series with l_max = 2, against PySCF's pp-RPA in Gaussians."""

import time
from importlib.util import find_spec
from typing import Any

import gpuspec as gs
from bench.timing import best, peak_bytes, report

TERMS = "1S", "3S", "1P", "3P", "1D", "3D"
YANG = [(0, 22, 2.0**-12, 2), (1, 18, 2.0**-11, 2), (2, 17, 2.0**-12, 2)]
"""l, number, smallest exponent and ratio of the 22s18p17d basis."""


def pyscf_levels(shells: list[Any], singlets: int, triplets: int) -> list[Any]:
    """The lowest two-electron addition energies of Be2+."""
    from pyscf import df, gto, scf
    from pyscf.pprpa.rpprpa_davidson import RppRPADavidson

    molecule = gto.M(atom="Be", basis=gto.etbs(shells), charge=2, verbose=0, max_memory=16000)
    reference, levels = scf.RHF(molecule).run(), []
    for spin, count in ("s", singlets), ("t", triplets):
        solver = RppRPADavidson(reference, nroot=count, max_vec=100 * count, residue_thresh=1e-4)
        solver.auxbasis = df.autoaux(molecule)
        solver.kernel(spin)
        levels.append(getattr(solver, f"exci_{spin}"))
    return levels


def six_series(backend: str, **options: Any) -> list[float]:
    runs = (gs.pprpa("Be", term, 4 + (term == "1D"), backend=backend, **options) for term in TERMS)
    return [line.energy for result in runs for line in result.lines]


def run(backend: str) -> None:
    ours = best(lambda: six_series(backend), least=1)
    larger = gs.pprpa("Be", "1D", 5).basis.enlarged()
    changes = zip(six_series(backend), six_series(backend, basis=larger), strict=True)
    report("four members of each series, s", ours)
    report(
        "largest change in a larger basis, mHa", 1e3 * max(abs(a - b) for a, b in changes), most=0.1
    )
    job = f"from bench.pair_lines import six_series; six_series({backend!r})"
    report("peak memory, GB", peak_bytes(job) / 1e9, most=2)
    if find_spec("pyscf") is None:
        return
    # The same states are over 40 roots of each spin there. PySCF is asked for only 4 and 3.
    start = time.perf_counter()
    pyscf_levels(YANG, 4, 3)
    report(
        "PySCF's lowest 7 roots in 22s18p17d / our six series",
        (time.perf_counter() - start) / ours,
        1,
    )

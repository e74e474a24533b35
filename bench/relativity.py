"""Relativistic jobs with the defaults on one thread, in dense solves of 2,812 unknowns."""

import gpuspec as gs
from bench.jobs import dense_solve_time
from bench.timing import in_turn, report
from bench.xrays import measure

SPECTRA = {"Xe": 15, "Hg": 40}


def run(backend: str) -> None:
    dense = dense_solve_time("Xe")
    report("a dense solve, s", dense)
    (seconds,) = in_turn(lambda: gs.ground_state("Hg", relativistic=True, backend=backend), least=2)
    report("Dirac-Fock for Hg", seconds / dense, most=3)
    for atom, most in SPECTRA.items():
        seconds, peak, _ = measure(backend, atom, 5, 200, 100_000, relativistic=True)
        report(f"{atom}, 100,000 energies up to 200 eV", seconds / dense, most=most)
        report("  peak memory, GB", peak / 1e9, most=3)
    for energy in 1486.6, 40_000:
        seconds, peak, solver = measure(backend, "Au", energy, energy, 1, relativistic=True)
        report(f"Au at {energy:,g} eV ({solver})", seconds / dense, most=20)
        report("  peak memory, GB", peak / 1e9)

"""Whole jobs of the method ci on one thread, in dense solves of 2,812 unknowns."""

from bench.jobs import dense_solve_time
from bench.timing import report
from bench.xrays import measure

OTHERS = {"H-": (0.76, 12.5), "Mg": (7.6, 11.7)}
"""Ranges in eV."""


def run(backend: str) -> None:
    dense = dense_solve_time("Xe")
    report("a dense solve, s", dense)
    seconds, peak, _ = measure(backend, "He", 24.6, 72.5, 100_000, method="ci")
    report("He, 100,000 energies up to 72.5 eV", seconds / dense, most=3)
    report("  peak memory, GB", peak / 1e9, most=1)
    for atom, (low, high) in OTHERS.items():
        seconds, peak, _ = measure(backend, atom, low, high, 100_000, method="ci")
        report(f"{atom}, 100,000 energies up to {high} eV", seconds / dense)
        report("  peak memory, GB", peak / 1e9)

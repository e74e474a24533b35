"""Peak memory of a Be spectrum beyond its results, by the number of frequencies."""

from bench.timing import peak_bytes, report

JOB = """
import numpy as np, gpuspec as gs
gs.photoionization("Be", np.linspace(0.3, 5, {count}), backend={backend!r})
"""
RESULT_BYTES = 8 + 48
"""Per frequency: the caller's energy, then our copy, the total, two shells and α."""


def run(backend: str) -> None:
    peak_bytes(JOB.format(count=10, backend=backend))
    base = peak_bytes(JOB.format(count=10, backend=backend))
    for count in 10**5, 10**6, 10**7:
        extra = peak_bytes(JOB.format(count=count, backend=backend)) - base - RESULT_BYTES * count
        report(f"{count:,} frequencies: working buffer, MB", extra / 1e6)

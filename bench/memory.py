"""Peak memory of a process that computes a Be spectrum, beyond its results."""

from bench.timing import peak_bytes, report

JOB = """
import numpy as np, gpuspec as gs
gs.photoionization("Be", np.linspace(0.3, 5, {count}), backend={backend!r})
"""
RESULT_BYTES = 48
"""Per frequency: the energy, the total, two shells and the complex α."""


def run(backend: str) -> None:
    peak_bytes(JOB.format(count=1000, backend=backend))  # compiling takes memory of its own
    for count in 10**3, 10**5, 10**6, 10**7:
        extra = peak_bytes(JOB.format(count=count, backend=backend)) - RESULT_BYTES * count
        report(f"{count:,} frequencies: peak beyond the results, MB", extra / 1e6)

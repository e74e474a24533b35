"""Measuring, and printing a ratio beside its target."""

import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from gpuspec.backend.threads import blas_threads, thread_count


def best(work: Callable[[], Any], budget: float = 1.5, least: int = 3) -> float:
    """The shortest of several runs, in seconds."""
    times: list[float] = []
    while len(times) < least or sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def at_best_thread_count(work: Callable[[], Any], least: int = 3) -> float:
    """`best`, over the numbers of BLAS threads."""
    times = []
    for count in sorted({1, 2, thread_count()}):
        with blas_threads(count):
            times.append(best(work, 0.7, least))
    return min(times)


def python(*arguments: str, **options: Any) -> str:
    """The output of a new interpreter."""
    command = [sys.executable, *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def peak_bytes(code: str) -> int:
    """The peak resident memory of a new interpreter that runs `code`."""
    probe = (
        "\nimport re; print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
    )
    return 1024 * int(python("-c", code + probe).split()[-1])


def report(what: str, value: float, least: float | None = None, most: float | None = None) -> None:
    shown = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    verdict = ""
    if least is not None:
        verdict = f"target >= {least:,g}: {'met' if value >= least else 'MISSED'}"
    elif most is not None:
        verdict = f"target <= {most:,g}: {'met' if value <= most else 'MISSED'}"
    print(f"  {what:<62}{shown:>10}   {verdict}", flush=True)

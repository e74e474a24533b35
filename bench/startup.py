"""The README's command, without --plot, against importing numpy, scipy.linalg and numba."""

import os
import tempfile

from bench.timing import best, python, report

JOB = "spectrum Be --method rsh --mu 1.608 --from 9 --to 140 --points 20000 -o be.csv"


def run(backend: str) -> None:
    imports = best(lambda: python("-c", "import numpy, scipy.linalg, numba"), least=7)
    with tempfile.TemporaryDirectory() as folder:

        def job() -> None:
            cache = os.environ | {"NUMBA_CACHE_DIR": folder}
            python("-m", "gpuspec", *JOB.split(), "--backend", backend, cwd=folder, env=cache)

        first, later = best(job, 0, 1), best(job, least=7)
    report("imports, s", imports)
    report("first run / imports", first / imports, most=20)
    report("later runs / imports", later / imports, most=3)

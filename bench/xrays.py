"""X-ray jobs with the defaults on one thread, in dense solves of 2,812 unknowns."""

import json

from bench.jobs import dense_solve_time
from bench.timing import python, report

JOB = """
import json, re, time, warnings, numpy as np, gpuspec as gs
from gpuspec.atoms.atom import make_atom
warnings.simplefilter("ignore")
options = dict(backend={backend!r}, threads=1, **{options!r})
for solver in "banded", "iterative":  # loads the kernels
    gs.photoionization("He", [2.0], solver=solver, **options)
energies, start = np.linspace({low}, {high}, {count}) * gs.units.eV, time.perf_counter()
atom = make_atom({atom!r}, polarised={polarised})
spectrum = gs.photoionization(atom, energies, **options)
seconds = time.perf_counter() - start
status = open("/proc/self/status", encoding="utf-8").read()
peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status)[1])
print(json.dumps([seconds, peak, spectrum.settings["solver"]]))
"""
SINGLE = [
    ("Au", 1486.6),
    ("Cs", 1486.6),
    ("Xe", 10_000),
    ("Xe", 40_000),
    ("Au", 40_000),
    ("Cs", 40_000),
]


def measure(
    backend: str,
    atom: str,
    low: float,
    high: float,
    count: int,
    polarised: bool = True,
    **options: object,
) -> tuple[float, int, str]:
    code = JOB.format(
        backend=backend,
        atom=atom,
        low=low,
        high=high,
        count=count,
        polarised=polarised,
        options=options,
    )
    seconds, peak, solver = json.loads(python("-c", code))
    return seconds, peak, solver


def run(backend: str) -> None:
    dense = dense_solve_time("Xe")
    report("a dense solve, s", dense)
    for atom, energy in SINGLE:
        seconds, peak, solver = measure(backend, atom, energy, energy, 1)
        report(f"{atom} at {energy:,g} eV ({solver})", seconds / dense, most=5)
        report("  peak memory, GB", peak / 1e9, most=1.5)
    seconds, peak, solver = measure(backend, "Xe", 12.5, 2000, 1000)
    report(f"Xe, 1,000 energies up to 2 keV ({solver})", seconds / dense, most=30)
    report("  peak memory, GB", peak / 1e9)

"""The work of a job of spectra: its size, preparing a case, and solving a chunk of it."""

from dataclasses import dataclass, field

import numpy as np

from gpuspec.atoms.terms import fine_structure_doubts
from gpuspec.backend.interface import Backend
from gpuspec.backend.select import get_backend
from gpuspec.models.selection import backend_for, response_size
from gpuspec.observables.cross_sections import cross_sections
from gpuspec.observables.options import Options
from gpuspec.observables.resonances import find_resonances
from gpuspec.observables.validity import instability_warnings, validity_warnings
from gpuspec.scan.job import CHUNK, FAILURES, ChunkValues, Failure, Prepared
from gpuspec.scan.spectra.job import SpectrumCase, SpectrumJob
from gpuspec.scan.spectra.variables import (
    stored_resonances,
    stored_spectra,
    stored_state,
    unstored_warnings,
)
from gpuspec.solvers.sternheimer import Sternheimer

BUFFER_BYTES = 200.0
"""Per energy and shell of a chunk, on its way to the store."""


@dataclass(frozen=True, eq=False)
class PreparedSpectrum(Prepared):
    equations: Sternheimer | None = field(repr=False)
    backend: str


def size(job: SpectrumJob) -> tuple[dict[str, float], float]:
    """Counts, and the bytes of the largest case, from the bases that a first attempt would use."""
    cases = len(list(job.cases()))
    one_of_each = {(case.atom, type(case.method)): case for case in job.cases()}.values()
    sizes = [response_size(case.atom, case.method, job.highest, job.basis) for case in one_of_each]
    buffers = BUFFER_BYTES * min(job.points, CHUNK) * len(job.shells)
    counts: dict[str, float] = {
        "cases": cases,
        "energies": job.points,
        "solves": cases * job.points,
        "chunks": cases * job.chunks,
        "largest_unknowns": max(each.unknowns for each in sizes),
    }
    return counts, buffers + max(each.bytes for each in sizes)


def _prepare(job: SpectrumJob, case: SpectrumCase, device: Backend) -> Prepared:
    options = Options(form=job.settings["form"], gauge=job.settings["gauge"])
    start = job.adjustments.model(case.atom, case.method, job.basis, device)
    model = options.resolving(start, job.highest)
    warnings = [*model.warnings, *model.doubts(options.form, np.linspace(0, job.highest, 9999))]
    warnings += job.adjustments.doubts(model)
    warnings += validity_warnings(case.atom, job.highest, job.settings["angular"])
    problem, values, equations = (
        model.problem(options.request),
        stored_state(model, job.shells),
        None,
    )
    if job.window:
        low, high = job.window
        found, doubts = find_resonances(problem, low, high, job.max_n, model.timings)
        values |= stored_resonances(found, job.lines)
        warnings += doubts + fine_structure_doubts(case.atom) + unstored_warnings(found, job.lines)
    if job.points:
        equations = Sternheimer(problem, highest=job.highest).moved_to(get_backend("cpu", 1))
        warnings += instability_warnings(model.state, equations.is_indefinite)
    values |= {"backend": device.name, "message": " ".join(warnings)}
    return PreparedSpectrum(dict.fromkeys(case.places, values), equations, device.name)


def prepare_case(
    job: SpectrumJob, case: SpectrumCase, backend: str, threads: int | None
) -> Prepared | Failure:
    try:
        with backend_for(case.atom, job.basis, backend, threads, job.points, job.highest) as device:
            return _prepare(job, case, device)
    except FAILURES as error:
        return Failure.of(error)


def solve_chunk(
    prepared: PreparedSpectrum, job: SpectrumJob, chunk: int, backend: str, threads: int | None
) -> ChunkValues | Failure:
    """The chunk's arrays in the store's units, by variable and shell."""
    assert prepared.equations is not None
    energies = job.energies(chunk * CHUNK, (chunk + 1) * CHUNK)
    try:
        flops = np.inf if prepared.backend == "cuda" else 0
        with get_backend(backend, threads, flops).active() as device:
            arrays = cross_sections(
                prepared.equations.moved_to(device), energies, 0, job.settings["angular"]
            )
    except FAILURES as error:
        return Failure.of(error)
    return stored_spectra(arrays)

"""The two tasks of a scan, wherever they run: preparing a case, and solving a chunk of it."""

from dataclasses import dataclass, field

import numpy as np

from gpuspec.atoms.terms import fine_structure_doubts
from gpuspec.backend.interface import Backend
from gpuspec.backend.select import get_backend
from gpuspec.errors import GpuspecError
from gpuspec.models.selection import backend_for
from gpuspec.observables.cross_sections import cross_sections
from gpuspec.observables.options import Options
from gpuspec.observables.resonances import find_resonances
from gpuspec.observables.validity import instability_warnings, validity_warnings
from gpuspec.scan.job import CHUNK, Case, Job
from gpuspec.scan.variables import (
    CaseValues,
    ChunkValues,
    stored_resonances,
    stored_spectra,
    stored_state,
    unstored_warnings,
)
from gpuspec.solvers.sternheimer import Sternheimer

FAILURES = GpuspecError, MemoryError, np.linalg.LinAlgError


@dataclass(frozen=True)
class Failure:
    reason: str


@dataclass(frozen=True, eq=False)
class Prepared:
    """A case after all the work that no frequency repeats. It holds only host arrays."""

    equations: Sternheimer | None = field(repr=False)
    values: CaseValues
    """The case's small variables of the store."""
    backend: str


def _failure(error: BaseException) -> Failure:
    return Failure(str(error) or type(error).__name__)


def _prepare(job: Job, case: Case, device: Backend) -> Prepared:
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
    return Prepared(equations, values, device.name)


def prepare_case(job: Job, case: Case, backend: str, threads: int | None) -> Prepared | Failure:
    try:
        with backend_for(case.atom, job.basis, backend, threads, job.points, job.highest) as device:
            return _prepare(job, case, device)
    except FAILURES as error:
        return _failure(error)


def summary(prepared: Prepared | Failure) -> CaseValues | Failure:
    """What the driver needs of a case, which leaves the large part on the workers."""
    return prepared if isinstance(prepared, Failure) else prepared.values


def solve_chunk(
    prepared: Prepared, job: Job, chunk: int, backend: str, threads: int | None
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
        return _failure(error)
    return stored_spectra(arrays)

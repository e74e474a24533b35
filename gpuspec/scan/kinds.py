"""The kinds of scan: telling which one a job is, and handing its work to that kind."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from gpuspec.atomic_files import PathLike
from gpuspec.errors import InputError
from gpuspec.io.tables.text import plain, read_text
from gpuspec.scan.job import Case, ChunkValues, Failure, Job, Outcomes, Prepared
from gpuspec.scan.layout import Layout
from gpuspec.scan.pulses import work as pulse_work
from gpuspec.scan.pulses.job import PulseJob, checked_pulse_job
from gpuspec.scan.pulses.layout import PulseLayout
from gpuspec.scan.pulses.settings import is_about_pulses
from gpuspec.scan.spectra import work as spectrum_work
from gpuspec.scan.spectra.job import SpectrumJob, checked_spectrum_job
from gpuspec.scan.spectra.layout import SpectrumLayout

PROCESS_BYTES = 3e8
"""What a worker takes with its libraries loaded."""


@dataclass(frozen=True)
class _Kind:
    """Each function takes the kind's own job and cases."""

    job: Callable[[Any], Job]
    """From settings that are known to be good."""
    checked_job: Callable[[Mapping[str, object]], Job]
    """From what a user typed."""
    layout: Callable[[Any], Layout]
    size: Callable[[Any], tuple[dict[str, float], float]]
    """Counts by name, and the bytes that the largest case takes."""
    prepare: Callable[..., Prepared | Failure]
    solve: Callable[..., ChunkValues | Failure] | None = None


_SPECTRA = _Kind(
    SpectrumJob,
    checked_spectrum_job,
    SpectrumLayout,
    spectrum_work.size,
    spectrum_work.prepare_case,
    spectrum_work.solve_chunk,
)
_PULSES = _Kind(PulseJob, checked_pulse_job, PulseLayout, pulse_work.size, pulse_work.run_batch)


def _kind(settings: Mapping[str, object]) -> _Kind:
    return _PULSES if is_about_pulses(settings) else _SPECTRA


def _read_toml(path: PathLike) -> Mapping[str, object]:
    try:
        return tomllib.loads(plain(read_text(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text in quotes and use decimal points."
        ) from None


def read_job(source: PathLike | Mapping[str, object]) -> Job:
    """The job in a TOML file, or in a dictionary of the same form, checked as a whole."""
    given = source if isinstance(source, Mapping) else _read_toml(source)
    return _kind(given).checked_job(given)


def stored_job(settings: Mapping[str, Any]) -> Job:
    return _kind(settings).job(settings)


def layout_of(job: Job) -> Layout:
    return _kind(job.settings).layout(job)


def job_size(job: Job) -> dict[str, float]:
    """Counts, and sizes in GB. Raises InputError for a case that is past a limit."""
    counts, nbytes = _kind(job.settings).size(job)
    return counts | {
        "memory_per_worker_GB": (PROCESS_BYTES + nbytes) / 1e9,
        "disk_GB": layout_of(job).disk_bytes / 1e9,
    }


def prepare_case(job: Job, case: Case, backend: str, threads: int | None) -> Prepared | Failure:
    """The first task of a case, wherever it runs."""
    return _kind(job.settings).prepare(job, case, backend, threads)


def summary(prepared: Prepared | Failure) -> Outcomes | Failure:
    """What the driver needs of a case, which leaves the large part on the workers."""
    return prepared if isinstance(prepared, Failure) else prepared.outcomes


def solve_chunk(
    prepared: Prepared, job: Job, chunk: int, backend: str, threads: int | None
) -> ChunkValues | Failure:
    """The other tasks of a case, if its kind has chunks."""
    solve = _kind(job.settings).solve
    assert solve is not None
    return solve(prepared, job, chunk, backend, threads)

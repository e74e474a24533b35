"""Running a scan."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING

from gpuspec import checks, progress
from gpuspec.atomic_files import PathLike
from gpuspec.backend.memory import require_memory
from gpuspec.backend.select import get_backend
from gpuspec.backend.threads import MAX_THREADS
from gpuspec.errors import InputError, warn
from gpuspec.scan import cluster
from gpuspec.scan.fan_out import fan_out
from gpuspec.scan.job import Case, Failure, Job
from gpuspec.scan.kinds import job_size, prepare_case, read_job, solve_chunk
from gpuspec.scan.store import Scan, Store, describe_store, opened

if TYPE_CHECKING:
    from distributed import Client

MAX_WORKERS = 1024


def _check_this_machine(job: Job, backend: str, processes: int) -> None:
    """Raise InputError unless the backend works here and the largest case fits each process."""
    each = job_size(job)["memory_per_worker_GB"] * 1e9
    get_backend(backend)
    remedy = "Lower the highest energy or the batch of pulses, or use fewer workers."
    require_memory(each * processes, "The largest case", remedy)


def _check_for_a_cluster(job: Job, backend: str) -> None:
    """Its devices and memory are out of sight, so only the bases and the name can be checked."""
    job_size(job)
    if not backend.startswith("cuda:"):
        checks.choice("backend", backend, ("auto", "cpu", "cuda"))


def _run_case(
    store: Store, case: Case, backend: str, threads: int | None, written: Callable[[int], None]
) -> None:
    """In this process. `written` counts the chunks."""
    prepared = prepare_case(store.job, case, backend, threads)
    if isinstance(prepared, Failure):
        store.close_case(case, prepared.reason)
        return
    store.write_case(case, prepared.outcomes)
    written(store.job.preparation_chunks)
    for chunk in store.missing(case):
        arrays = solve_chunk(prepared, store.job, chunk, backend, threads)
        if isinstance(arrays, Failure):
            store.close_case(case, arrays.reason)
            return
        store.write_chunk(case, chunk, arrays)
        written(1)
    store.close_case(case)


def _finish(
    store: Store,
    workers: int | None,
    client: "Client | str | None",
    backend: str,
    threads: int | None,
) -> int:
    """Compute what the store lacks. Returns the number of chunks that were written."""
    cases = [case for case in store.job.cases() if not store.is_done(case)]
    missing = sum(store.job.preparation_chunks + len(store.missing(case)) for case in cases)
    count = 0
    with progress.task("Chunks", missing) as advance, ExitStack() as stack:

        def written(chunks: int) -> None:
            nonlocal count
            count += chunks
            advance(chunks)

        if not cases:
            return 0
        if workers is not None:
            client, threads = stack.enter_context(cluster.local_client(workers, threads, backend))
        elif isinstance(client, str):
            client = stack.enter_context(cluster.joined_client(client))
        if client is None:
            for case in cases:
                _run_case(store, case, backend, threads, written)
        else:
            fan_out(client, store, cases, backend, threads or 1, written)
    return count


def run_scan(
    job: PathLike | Mapping[str, object],
    store: PathLike,
    *,
    workers: int | None = None,
    client: "Client | str | None" = None,
    backend: str = "auto",
    threads: int | None = None,
) -> Scan:
    """Run a job of spectra or pulses, a TOML file or a dictionary, into a Zarr store; or finish it.

    It runs in this process, on `workers` new ones, or on the dask.distributed `client`, which may
    also be a scheduler's address. `threads` is per worker. A case that fails is recorded in the
    store and in `failures`, with a warning, and is tried again by the next run. Damaged parts of
    the store are computed again, and listed in `repairs`.
    """
    checked = read_job(job)
    if workers is not None and client is not None:
        raise InputError("Give either a number of workers or a scheduler, not both.")
    if workers is not None:
        workers = checks.integer("workers", workers, 1, MAX_WORKERS)
    if threads is not None:
        threads = checks.integer("threads", threads, 1, MAX_THREADS)
    backend = str(backend).lower()
    if client is None:
        _check_this_machine(checked, backend, workers or 1)
    else:
        _check_for_a_cluster(checked, backend)

    with opened(store, checked) as target:
        computed = _finish(target, workers, client, backend, threads)
    result = describe_store(target.root, checked)
    result = replace(result, computed_chunks=computed, repairs=target.repairs)
    failures = {f"{case} failed": why for case, why in result.failures.items()}
    warn([*result.warnings, *checked.warnings(failures)])
    return result

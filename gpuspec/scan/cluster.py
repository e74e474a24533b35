"""Dask workers: starting local ones, or joining a cluster."""

import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from typing import TYPE_CHECKING

from gpuspec.backend.cuda.probe import load_cupy
from gpuspec.backend.threads import thread_count
from gpuspec.errors import CalculationError, InputError, require_extra

if TYPE_CHECKING:
    from distributed import Client, SpecCluster

LOOPBACK = "127.0.0.1"
START_SECONDS = 300
"""How long a worker may take to start."""
LEAN = {
    "distributed.worker.multiprocessing-method": "spawn",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.admin.system-monitor.interval": "5s",
    "distributed.admin.tick.interval": "500ms",
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}
"""For our own cluster. It has no dashboard to feed, and trimming refaults every chunk's memory."""


def visible_gpus(backend: str) -> list[str]:
    """As CUDA_VISIBLE_DEVICES names them."""
    if backend == "cpu":
        return []
    try:
        _, count = load_cupy()
    except InputError:
        return []
    if named := os.environ.get("CUDA_VISIBLE_DEVICES"):
        return named.split(",")[:count]
    return [str(index) for index in range(count)]


def worker_environment(index: int, threads: int, gpus: list[str], backend: str) -> dict[str, str]:
    """Each worker has a GPU of its own while they last. Only the backend cuda shares them."""
    names = "GPUSPEC_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"
    environment = dict.fromkeys(names, str(threads))
    if gpus and backend in ("auto", "cuda"):
        own = index < len(gpus) or backend == "cuda"
        environment["CUDA_VISIBLE_DEVICES"] = gpus[index % len(gpus)] if own else ""
    return environment


@contextmanager
def _without_the_callers_script() -> Iterator[None]:
    """Keep new workers, and those that replace dead ones, from running the user's script.

    A spawned process first imports its parent's main module. In a script with no `__main__` guard
    that would start the scan again. Our tasks need nothing from it, and multiprocessing leaves
    alone a main module that was imported under the name "__main__".
    """
    main = sys.modules["__main__"]
    before = getattr(main, "__spec__", None)
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = before


@contextmanager
def _environment_kept() -> Iterator[None]:
    """Dask sets thread counts in this process too."""
    before = dict(os.environ)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


def dask_setup(worker: object) -> None:
    """Dask calls this in each of our workers. Ctrl-C is left to the driver, which closes them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _start_cluster(workers: int, threads: int, backend: str) -> "SpecCluster":
    """It listens on the loopback address only."""
    distributed = require_extra("distributed", "scan")
    gpus = visible_gpus(backend)
    private = {"host": LOOPBACK, "dashboard": False, "dashboard_address": f"{LOOPBACK}:0"}
    scheduler = {"cls": distributed.Scheduler, "options": private | {"port": 0}}
    nannies = {}
    for index in range(workers):
        options = private | {
            "nthreads": 1,
            "preload": [__name__],
            "memory_limit": 0,
            "silence_logs": logging.CRITICAL,
            "death_timeout": START_SECONDS,
            "env": worker_environment(index, threads, gpus, backend),
        }
        nannies[index] = {"cls": distributed.Nanny, "options": options}
    try:
        return distributed.SpecCluster(nannies, scheduler, silence_logs=logging.CRITICAL)
    except (RuntimeError, TimeoutError) as error:
        raise CalculationError(
            f"The workers did not start ({error}). Run with fewer of them, or with none."
        ) from None


@contextmanager
def local_client(workers: int, threads: int | None, backend: str) -> Iterator[tuple["Client", int]]:
    """A client of new worker processes, and the threads that each may use."""
    distributed = require_extra("distributed", "scan")
    dask = require_extra("dask", "scan")
    threads = thread_count(threads) if threads else max(thread_count() // workers, 1)
    with (
        _environment_kept(),
        _without_the_callers_script(),
        dask.config.set(LEAN),
        _start_cluster(workers, threads, backend) as cluster,
        distributed.Client(cluster, set_as_default=False, direct_to_workers=True) as client,
    ):
        yield client, threads


@contextmanager
def joined_client(address: str) -> Iterator["Client"]:
    """A client of the scheduler at `address`, such as tcp://host:8786."""
    distributed = require_extra("distributed", "scan")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a scheduler at {address}: {error}. Check the address."
        ) from None
    with client:
        yield client

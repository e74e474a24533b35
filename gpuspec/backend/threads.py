"""CPU threads: how many to use, and keeping BLAS's pool out of the way of ours."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

from gpuspec import checks

_lock = threading.Lock()
_holders = 0
_limit: Any = None


def thread_count(requested: int | None = None) -> int:
    """`requested`, else GPUSPEC_THREADS, else OMP_NUM_THREADS, else all the cores we may use."""
    if requested is not None:
        return checks.integer("threads", requested, 1, 1024)
    if own := os.environ.get("GPUSPEC_THREADS", "").strip():
        return checks.integer("GPUSPEC_THREADS", int(own) if own.isdecimal() else own, 1, 1024)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    shared = os.environ.get("OMP_NUM_THREADS", "")
    return min(int(shared), cores or 1) if shared.isdecimal() and int(shared) else cores or 1


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  (it has a BLAS of its own, which must be loaded to be found)

    return ThreadpoolController()


@contextmanager
def blas_threads(count: int) -> Iterator[None]:
    """Limit BLAS to `count` threads. The setting is global, so the first holder decides."""
    global _holders, _limit
    with _lock:
        if _holders == 0:
            _limit = _controller().limit(limits=count, user_api="blas")
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                _limit.restore_original_limits()

"""How kernels are compiled, and the buffers that they work in."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba.core import event
from numpy.typing import DTypeLike

from gpuspec import progress
from gpuspec.backend.arrays import Array
from gpuspec.backend.cpu.kernel_cache import KernelCache
from gpuspec.backend.cpu.lanes import WIDTH

_CACHE_LINE = 64
"""In bytes."""

# Kernels are serial and release the GIL: a thread pool drives them, which survives forks and
# callers' own threads where numba's parallel layers abort. They allocate nothing, so they are
# compiled without reference counting.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep the code on disk where that is possible."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # no writable folder anywhere, or no sources to read
        dispatcher._cache = KernelCache(function)
    return dispatcher


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only kernels call."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def called(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same for a long one that they call from several places."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def scratch(slots: int, dtype: DTypeLike = np.float64) -> Array:
    """Zeroed room for `slots` sets of lanes, starting on a cache line."""
    size = slots * WIDTH * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype)


def padded(array: Array) -> Array:
    """`array`, contiguous, with its last axis filled up to whole lanes by repeating the end."""
    missing = -array.shape[-1] % WIDTH
    if missing:
        filling = np.repeat(array[..., -1:], missing, axis=-1)
        return np.ascontiguousarray(np.concatenate([array, filling], axis=-1))
    return np.require(array, requirements=["C", "W"])


class _CompileNotice(event.Listener):
    """Says once that the wait is for the compiler."""

    said = False

    def on_start(self, started: event.Event) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("gpuspec."):
            self.said = True
            progress.note("Compiling CPU kernels. Each is compiled on its first use, and kept.")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompileNotice())

"""Launching kernels. CuPy checks no argument, so layouts and types are fixed here."""

from typing import Any

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.cuda.sources import OPTIONS, source

DEFAULT_SHARED_BYTES = 48 << 10
"""More than this per block needs an opt-in."""
STATIC_SHARED_BYTES = 256
"""What a kernel with dynamic shared memory may declare besides."""


class Launcher:
    """The kernels of the current device, compiled on first use."""

    def __init__(self, cupy: Any) -> None:
        self.xp = cupy
        attributes = cupy.cuda.Device().attributes
        most = max(attributes.get("MaxSharedMemoryPerBlockOptin", 0), DEFAULT_SHARED_BYTES)
        self.shared_bytes = most - STATIC_SHARED_BYTES
        self._kernels: dict[tuple[str, str], Any] = {}

    def dense(self, array: Array, dtype: Any = np.float64) -> Array:
        """`array` on the device, C-contiguous and of this type."""
        return self.xp.ascontiguousarray(self.xp.asarray(array), dtype=dtype)

    def launch(
        self,
        name: str,
        threads: int,
        block: int,
        *arguments: Any,
        shared: int = 0,
        **constants: int | str,
    ) -> None:
        """Run the kernel "file.function" or "file" on at least `threads` threads.

        A Python int is passed as a C int and a float as a double; an Index is a `numpy.int64`.
        """
        if threads == 0:  # CuPy would run an empty grid as one block
            return
        key = source(name.split(".")[0], **constants), name.split(".")[-1]
        if key not in self._kernels:
            self._kernels[key] = self.xp.RawKernel(*key, options=OPTIONS)
        kernel = self._kernels[key]
        if shared + STATIC_SHARED_BYTES > DEFAULT_SHARED_BYTES:
            kernel.max_dynamic_shared_size_bytes = shared
        typed = tuple(np.int32(a) if isinstance(a, int) else a for a in arguments)
        kernel((-(-threads // block),), (block,), typed, shared_mem=shared)

    def window(self, count: int, numbers: int, dtype: Any) -> tuple[int, Array]:
        """Room for `numbers` per block: bytes of shared memory, or 0 and an array instead."""
        size = numbers * np.dtype(dtype).itemsize
        fits = size <= self.shared_bytes
        return size * fits, self.xp.empty(1 if fits else count * numbers, dtype=dtype)

"""The backend interface on NumPy arrays."""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from threading import Lock

import numpy as np
import scipy.linalg

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.couplings import Couplings
from gpuspec.backend.cpu import banded_lu, elimination, integrals, whittaker
from gpuspec.backend.cpu.couplings import add_couplings
from gpuspec.backend.cpu.exchange import exchange
from gpuspec.backend.cpu.lanes import WIDTH
from gpuspec.backend.cpu.pair_matrices import pair_matrices
from gpuspec.backend.eigenbasis import Eigenbasis, FactoredEigenbasis
from gpuspec.backend.evolution import Evolution, Progress, TimeLoop
from gpuspec.backend.interface import Backend, not_converged
from gpuspec.backend.memory import free_host_memory
from gpuspec.backend.namespace import HOST
from gpuspec.backend.problems import CellPlan, Exterior, Multipole, Pairing, Pencil
from gpuspec.backend.threads import blas_threads, thread_count

CHUNK_BYTES = 8 << 20
"""The working memory of one thread's chunk."""

# glibc maps and unmaps every large array, page fault by page fault, until it has once freed a
# larger one. Freeing this untouched block lets a chunk's temporaries reuse their memory.
np.empty(24 << 20, np.uint8)


def _chunks(count: int, largest: int) -> deque[slice]:
    """Even pieces, from the end, where frequencies cost most.

    They do not depend on the number of threads, so neither do the results.
    """
    pieces = math.ceil(count / largest)
    if pieces > 1:
        pieces += pieces % 2
    size = math.ceil(count / max(pieces, 1))
    if size > WIDTH:
        size += -size % WIDTH  # whole sets of lanes
    return deque(slice(max(stop - size, 0), stop) for stop in range(count, 0, -max(size, 1)))


class CpuBackend(Backend):
    """NumPy arrays and numba kernels. `Backend` gives the units and shapes."""

    name = "cpu"
    xp = HOST
    drives_at_once = WIDTH

    def __init__(self, threads: int | None = None) -> None:
        self.threads = self.host_threads = thread_count(threads)

    def to_host(self, array: Array) -> Array:
        return array

    def free_memory(self) -> int:
        return free_host_memory()

    def cholesky(self, matrix: Array, *, overwrite: bool = False) -> Array | None:
        # LAPACK sees an array in C order as its transpose.
        upper, failure = scipy.linalg.lapack.dpotrf(matrix.T, clean=True, overwrite_a=overwrite)
        return None if failure or not np.isfinite(upper.diagonal()).all() else upper.T

    def eigh(self, matrix: Array, *, overwrite: bool = False) -> tuple[Array, Array]:
        as_transpose = overwrite and matrix.flags.c_contiguous and np.isrealobj(matrix)
        with suppress(np.linalg.LinAlgError):
            values, vectors = scipy.linalg.eigh(
                matrix.T if as_transpose else matrix,
                lower=not as_transpose,
                overwrite_a=overwrite,
                check_finite=False,
                driver="evd",
            )
            if np.isfinite(values).all():
                return values, vectors
        raise not_converged("diagonalisation", matrix)

    def eigenbasis(self, plus: Array, minus: Array) -> Eigenbasis:
        try:
            return FactoredEigenbasis(plus, minus)
        except np.linalg.LinAlgError:
            raise not_converged("diagonalisation", plus) from None

    def svd(self, matrix: Array) -> tuple[Array, Array, Array]:
        if np.isfinite(matrix).all():
            for driver in "gesdd", "gesvd":  # the second is slower, and fails more rarely
                with suppress(np.linalg.LinAlgError):
                    return scipy.linalg.svd(matrix, full_matrices=False, lapack_driver=driver)
        raise not_converged("singular value decomposition", matrix)

    def solve_lower(self, lower: Array, rhs: Array, transposed: bool = False) -> Array:
        return scipy.linalg.solve_triangular(
            lower, rhs, lower=True, trans=int(transposed), check_finite=False
        )

    def in_chunks(self, work: Callable[[slice], None], count: int, item_bytes: int) -> None:
        largest = max(1, CHUNK_BYTES // item_bytes)
        chunks = _chunks(count, largest)
        lock = Lock()

        def drain() -> None:
            try:
                while True:
                    with lock:
                        if not chunks:
                            return
                        chunk = chunks.popleft()
                    work(chunk)
            finally:  # an error, or Ctrl-C, stops the other threads too
                with lock:
                    chunks.clear()

        others = min(self.threads, len(chunks)) - 1
        with blas_threads(1), ThreadPoolExecutor(self.threads) as pool:
            helpers = [pool.submit(copy_context().run, drain) for _ in range(others)]
            drain()
        for helper in helpers:
            helper.result()

    def radial_integrals(self, plan: CellPlan, *sets: Multipole) -> Array:
        return integrals.radial_integrals(plan, sets)

    def cell_pairs(self, plan: CellPlan, k: int) -> Array:
        return integrals.cell_pairs(plan, k)

    def add_couplings(self, couplings: Couplings, x: Array, out: Array) -> None:
        add_couplings(couplings, x, out)

    def direct(self, packed: Array, pairs: Array) -> Array:
        size = packed.shape[0] * packed.shape[1]
        return (pairs.reshape(len(pairs), size) @ packed.reshape(size, size)).reshape(pairs.shape)

    def exchange(self, packed: Array, densities: Array) -> Array:
        return exchange(packed, densities)

    def pair_matrices(
        self,
        packed: Array,
        orbital: Floats,
        partners: Floats,
        pairings: tuple[Pairing, ...],
        out: Array,
    ) -> Array:
        return pair_matrices(packed, orbital, partners, pairings, out)

    def log_derivatives(self, exterior: Exterior, omega: Array) -> Array:
        return whittaker.log_derivatives(exterior, omega)

    def eliminate(self, pencil: Pencil, omega: Array, shift: Array) -> tuple[Array, Array]:
        return elimination.eliminate(pencil, omega, shift)

    def banded_solve(
        self, h: Array, s: Array, z: Array, rhs: Array, shift: Array | None = None
    ) -> Array:
        return banded_lu.banded_solve(h, s, z, rhs, shift)

    def time_loop(self, evolution: Evolution, start: Progress) -> TimeLoop:
        from gpuspec.backend.cpu.time_loop import LaneLoop  # only pulses need it

        return LaneLoop(evolution, start)

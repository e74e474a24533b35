"""The backend interface on CuPy arrays."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from types import ModuleType
from typing import cast

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.couplings import Couplings
from gpuspec.backend.cuda import integrals, solves
from gpuspec.backend.cuda.couplings import add_couplings
from gpuspec.backend.cuda.launch import Launcher
from gpuspec.backend.cuda.pair_matrices import pair_matrices
from gpuspec.backend.cuda.time_loop import CudaTimeLoop
from gpuspec.backend.evolution import Evolution, Progress, TimeLoop
from gpuspec.backend.interface import Backend, not_converged
from gpuspec.backend.namespace import Namespace
from gpuspec.backend.problems import CellPlan, Exterior, Multipole, Pairing, Pencil
from gpuspec.errors import CalculationError

LARGEST_CHUNK = 1 << 20
"""Enough to fill any device, and few enough for a progress bar to move."""
CHOLESKY_ERROR = 1e-9
"""Relative. Rounding leaves at most 1e-16 for each row, however ill-conditioned the matrix."""


@contextmanager
def _failures_reported() -> Iterator[None]:
    """Leave the block if cuSOLVER reports a failure. By default CuPy does not look."""
    with suppress(np.linalg.LinAlgError), import_module("cupyx").errstate(linalg="raise"):
        yield


class CudaBackend(Backend):
    """Its arrays may be used only inside `active()`, which selects its device."""

    name = "cuda"
    threads = 1
    drives_at_once = 256
    """A drive takes one block, and the largest devices have about 200 multiprocessors."""

    def __init__(self, cupy: ModuleType, device: int, host_threads: int) -> None:
        self.cupy = cupy
        self.host_threads = host_threads
        self.xp = cast(Namespace, cupy)
        self.device = device
        with cupy.cuda.Device(device):
            self.gpu = Launcher(cupy)

    @contextmanager
    def active(self) -> Iterator["CudaBackend"]:
        try:
            with self.cupy.cuda.Device(self.device):
                yield self
        except self.cupy.cuda.memory.OutOfMemoryError as error:
            raise CalculationError(
                f"GPU {self.device} ran out of memory ({error}). Free it, use a smaller basis, "
                "or use the backend cpu."
            ) from None
        except Exception as error:
            if not type(error).__module__.startswith("cupy"):
                raise
            raise CalculationError(
                f"CUDA failed with {type(error).__name__}: {error}. Run `gpuspec doctor`, "
                "or use the backend cpu."
            ) from error

    def to_host(self, array: Array) -> Array:
        return self.cupy.asnumpy(array)

    def free_memory(self) -> int:
        cached = self.cupy.get_default_memory_pool().free_bytes()
        return int(self.cupy.cuda.Device(self.device).mem_info[0] + cached)

    def cholesky(self, matrix: Array, *, overwrite: bool = False) -> Array | None:
        # The factor itself is checked, by diag(L Lᵀ) = diag(matrix). That takes one
        # synchronisation, where cuSOLVER's status and a search for NaN would take two.
        xp = self.xp
        with import_module("cupyx").errstate(linalg="ignore"):
            lower = self.cupy.linalg.cholesky(matrix)
        error = xp.abs((lower * lower).sum(axis=1) / xp.diagonal(matrix) - 1)
        is_factor = (error < CHOLESKY_ERROR) & (xp.diagonal(lower) > 0)
        return lower if is_factor.all() else None

    def eigh(self, matrix: Array, *, overwrite: bool = False) -> tuple[Array, Array]:
        with _failures_reported():
            values, vectors = self.cupy.linalg.eigh(matrix)
            if self.xp.isfinite(values).all():
                return values, vectors
        raise not_converged("diagonalisation", matrix)

    def svd(self, matrix: Array) -> tuple[Array, Array, Array]:
        with _failures_reported():
            u, values, vt = self.cupy.linalg.svd(matrix, full_matrices=False)
            if self.xp.isfinite(values).all():
                return u, values, vt
        raise not_converged("singular value decomposition", matrix)

    def solve_lower(self, lower: Array, rhs: Array, transposed: bool = False) -> Array:
        solve = import_module("cupyx.scipy.linalg").solve_triangular
        if lower.flags.f_contiguous:
            return solve(lower, rhs, lower=True, trans=int(transposed))
        # CuPy would copy it into Fortran order, which its transpose already has.
        return solve(lower.T, rhs, lower=False, trans=int(not transposed))

    def in_chunks(self, work: Callable[[slice], None], count: int, item_bytes: int) -> None:
        fitting = self.free_memory() // (2 * item_bytes)
        size = max(1, min(fitting, LARGEST_CHUNK))
        start = 0
        while start < count:
            size = min(size, count - start)
            try:
                work(slice(start, start + size))
                start += size
                continue
            except MemoryError:
                if size == 1:
                    raise
            # Only here has the traceback let go of the failed chunk's arrays.
            self.cupy.get_default_memory_pool().free_all_blocks()
            size //= 2

    def radial_integrals(self, plan: CellPlan, *sets: Multipole) -> Array:
        return integrals.radial_integrals(self.gpu, plan, sets)

    def cell_pairs(self, plan: CellPlan, k: int) -> Array:
        return integrals.cell_pairs(self.gpu, plan, k)

    def add_couplings(self, couplings: Couplings, x: Array, out: Array) -> None:
        add_couplings(self.gpu, couplings, x, out)

    def direct(self, packed: Array, pairs: Array) -> Array:
        return integrals.direct(self.gpu, packed, pairs)

    def exchange(self, packed: Array, densities: Array) -> Array:
        return integrals.exchange(self.gpu, packed, densities)

    def pair_matrices(
        self,
        packed: Array,
        orbital: Floats,
        partners: Floats,
        pairings: tuple[Pairing, ...],
        out: Array,
    ) -> Array:
        return pair_matrices(self.gpu, packed, orbital, partners, pairings, out)

    def log_derivatives(self, exterior: Exterior, omega: Array) -> Array:
        return solves.log_derivatives(self.gpu, exterior, omega)

    def eliminate(self, pencil: Pencil, omega: Array, shift: Array) -> tuple[Array, Array]:
        return solves.eliminate(self.gpu, pencil, omega, shift)

    def banded_solve(
        self, h: Array, s: Array, z: Array, rhs: Array, shift: Array | None = None
    ) -> Array:
        return solves.banded_solve(self.gpu, h, s, z, rhs, shift)

    def time_loop(self, evolution: Evolution, start: Progress) -> TimeLoop:
        return CudaTimeLoop(self, self.gpu, evolution, start)

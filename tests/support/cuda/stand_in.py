"""A strict stand-in for CuPy: only the names listed here, with CuPy's known differences."""

import sys
from contextlib import contextmanager
from importlib.machinery import ModuleSpec
from types import SimpleNamespace

import numpy as np
import scipy.linalg

from tests.support.cuda import emulator
from tests.support.cuda.device_array import DeviceArray, on_device, unwrap, wrap

FUNCTIONS = """abs all angle arange argmax argmin concatenate conj cos diag diagonal exp eye
flatnonzero full hstack isfinite log matmul maximum multiply ones sqrt stack tril triu vstack where
zeros"""


class OutOfMemoryError(MemoryError):
    pass


class CUDARuntimeError(RuntimeError):
    pass


def _empty(shape, dtype=float):
    return np.full(shape, complex(np.nan, np.nan) if np.dtype(dtype).kind == "c" else np.nan, dtype)


def _asarray(values, dtype=None):
    if isinstance(values, DeviceArray):
        return wrap(np.asarray(unwrap(values), dtype))
    return wrap(np.array(values, dtype))


def _ascontiguousarray(array, dtype=None):
    assert isinstance(array, DeviceArray)
    return wrap(np.ascontiguousarray(unwrap(array), dtype))


def _solve(a, b):
    assert a.shape[:-2] == b.shape[: a.ndim - 2], "CuPy does not broadcast batches"
    try:
        return np.linalg.solve(a, b)
    except np.linalg.LinAlgError:
        return np.full(b.shape, np.nan, np.result_type(a, b))


def _solve_triangular(a, b, trans=0, lower=False):
    assert a.dtype == b.dtype, "CuPy would cast b to the type of a"
    return np.asfortranarray(scipy.linalg.solve_triangular(a, b, trans=trans, lower=lower))


def _eigh(a):
    return tuple(np.linalg.eigh(a))


def make_cupy(devices=1, driver=13000, built=13000, capability="75", shared=64 << 10, free=8 << 30):
    """The modules, by name. `cupy.log_book` lists (device, kernel, shared bytes) by launch."""
    state = SimpleNamespace(device=0, raises=False, log=[])

    class Device:
        compute_capability, mem_info = capability, (free, free)

        def __init__(self, index=None):
            self.id = state.device if index is None else index
            self.attributes = {"MaxSharedMemoryPerBlockOptin": shared}

        def __enter__(self):
            self.before, state.device = state.device, self.id
            return self

        def __exit__(self, *error):
            state.device = self.before

    class RawKernel:
        def __init__(self, code, name, options=()):
            self.code, self.name, self.max_dynamic_shared_size_bytes = code, name, 48 << 10

        def __call__(self, grid, block, args, *, shared_mem=0):
            assert isinstance(args, tuple) and len(grid) == len(block) == 1
            assert shared_mem <= self.max_dynamic_shared_size_bytes <= shared
            state.log.append((state.device, self.name, shared_mem))
            emulator.launch(self.code, self.name, *grid, *block, unwrap(args), shared_mem)

    def device_count():
        if not devices:
            raise CUDARuntimeError("cudaErrorNoDevice: no CUDA-capable device is detected")
        return devices

    @contextmanager
    def errstate(*, linalg):
        state.raises = linalg == "raise"
        try:
            yield
        finally:
            state.raises = False

    def cholesky(a):
        lower, info = scipy.linalg.lapack.dpotrf(a, lower=True)
        if info and state.raises:
            raise np.linalg.LinAlgError
        return lower

    linalg = {name: getattr(np.linalg, name) for name in ("inv", "qr", "svd")}
    linalg |= {"solve": _solve, "cholesky": cholesky, "eigh": _eigh}
    runtime = SimpleNamespace(
        CUDARuntimeError=CUDARuntimeError,
        driverGetVersion=lambda: driver,
        getDeviceCount=device_count,
        getDeviceProperties=lambda index: {"name": b"Emulated"},
    )
    pool = SimpleNamespace(free_bytes=lambda: 0, free_all_blocks=lambda: None)
    cupy = SimpleNamespace(
        **{name: on_device(getattr(np, name)) for name in FUNCTIONS.split()},
        __spec__=ModuleSpec("cupy", None),
        __version__="0",
        empty=on_device(_empty),
        asarray=_asarray,
        ascontiguousarray=_ascontiguousarray,
        asnumpy=lambda array: array.get(),
        linalg=SimpleNamespace(**{name: on_device(f) for name, f in linalg.items()}),
        RawKernel=RawKernel,
        get_default_memory_pool=lambda: pool,
        cuda=SimpleNamespace(
            Device=Device,
            runtime=runtime,
            driver=SimpleNamespace(get_build_version=lambda: built),
            memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
        ),
        log_book=state.log,
    )
    return {
        "cupy": cupy,
        "cupyx": SimpleNamespace(errstate=errstate),
        "cupyx.scipy.linalg": SimpleNamespace(solve_triangular=on_device(_solve_triangular)),
    }


def install(monkeypatch, **machine):
    modules = make_cupy(**machine)
    for name, module in modules.items():
        monkeypatch.setitem(sys.modules, name, module)
    return modules["cupy"]

"""Counting a whole job on the stand-in, by stage.

The emulator is too slow for a whole job. So each operation in `TWINS` goes through its launchers,
which are counted, with the kernels switched off, and takes its values from the CPU's twin. Any
other kernel is emulated. The time loop has a state, so `_TwinLoop` does the same for it.
"""

import dataclasses
import sys
from collections import Counter, defaultdict
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from gpuspec import progress
from gpuspec.backend.cuda.backend import CudaBackend
from gpuspec.backend.cuda.time_loop import CudaTimeLoop
from gpuspec.backend.evolution import Progress
from gpuspec.backend.select import get_backend
from tests.support.cuda import emulator, ledger
from tests.support.cuda.device_array import DeviceArray
from tests.support.cuda.stand_in import make_cupy


def _size(result):
    return sum(map(_size, result)) if isinstance(result, tuple | list) else result.size


def _integral_flops(result, plan, *rest):
    """The assembly only: a product for each polynomial on each cell of a pair of splines."""
    _, terms, order, _ = plan.products.shape
    return _size(result) * order * (terms + 2)


def _coupling_flops(result, couplings, x, out):
    terms = len(couplings.sources.coefficients) + len(couplings.targets.coefficients)
    near = 0 if couplings.kernel is None else couplings.kernel.blocks[0].size
    return 3 * terms * x[0].size + 2 * near * len(couplings.multipoles) * x.shape[1]


def _pair_flops(result, packed, *rest):
    order, n = packed.shape[:2]
    return 2 * (2 * order - 1) * (order * n * n + result.size)


def _elimination_flops(result, pencil, omega, shift):
    m = len(shift)
    real = len(pencil.band) * (m * m + 4 * m + 3) * omega.size
    return 4 * real if np.iscomplexobj(omega) else real


def _lu_flops(result, h, *rest):
    m = h.shape[1] // 2
    return 16 * m * (m + 2) * result.size


TWINS = {
    "radial_integrals": _integral_flops,
    "cell_pairs": lambda result, plan, k: 2 * plan.rule.shape[1] * result.size,
    "add_couplings": _coupling_flops,
    "direct": lambda result, packed, pairs: 2 * packed.size * len(pairs),
    "exchange": lambda result, packed, densities: 2 * (2 * len(packed) - 1) ** 2 * result.size,
    "pair_matrices": _pair_flops,
    "log_derivatives": lambda result, *arguments: 2000 * result.size,  # about 30 terms
    "eliminate": _elimination_flops,
    "banded_solve": _lu_flops,
}
"""The arithmetic of each, from its result and its arguments on the host."""


def _on_host(value):
    if isinstance(value, DeviceArray):
        return value._array
    if isinstance(value, tuple | list):
        return type(value)(map(_on_host, value))
    if dataclasses.is_dataclass(value):
        fields = {f.name: _on_host(getattr(value, f.name)) for f in dataclasses.fields(value)}
        return dataclasses.replace(value, **fields)
    return value


def _fill(outputs, values):
    if isinstance(outputs, DeviceArray):
        outputs._array[...] = values
        return
    for output, value in zip(outputs, values, strict=True):
        _fill(output, value)


def _through_twin(name, cpu):
    launcher = getattr(CudaBackend, name)

    def operation(backend, *arguments):
        with patch.object(emulator, "launch", lambda *launched: None):
            outputs = launcher(backend, *arguments)
        values = getattr(cpu, name)(*_on_host(arguments))
        if outputs is not None:  # otherwise the twin has worked in place
            _fill(outputs, values)
        ledger.charge(flops=TWINS[name](values, *_on_host(arguments)))
        return outputs

    return operation


def _step_flops(evolution):
    """For one drive: the band products and substitutions of five sweeps, and S ψ."""
    band = 4 * (2 * evolution.half + 1)
    sweep = 2 * (len(evolution.coupling) + 2) * band
    return evolution.reference.size * (5 * sweep + len(evolution.overlap) * band)


_BY_DRIVE = "waves", "integrals", "samples", "probed"


def _cpu_loops(cpu, evolution, start):
    """The CPU takes fewer drives at once."""
    for first in range(0, len(evolution.drives), cpu.drives_at_once):
        own = slice(first, first + cpu.drives_at_once)
        part = dataclasses.replace(evolution, drives=evolution.drives[own])
        yield cpu.time_loop(
            part, Progress(start.done, *(getattr(start, n)[own] for n in _BY_DRIVE))
        )


class _TwinLoop(CudaTimeLoop):
    def __init__(self, backend, cpu, evolution, start):
        super().__init__(backend, backend.gpu, evolution, start)
        self.twins = list(_cpu_loops(cpu, evolution, start))

    def advance(self, stop):
        before = self.done
        with patch.object(emulator, "launch", lambda *launched: None):
            super().advance(stop)
        converged = [twin.advance(stop) for twin in self.twins]
        self.done = min(twin.done for twin in self.twins)
        steps = (self.done - before) * len(self._evolution.drives)
        ledger.charge(flops=steps * _step_flops(self._evolution))
        return all(converged)

    def progress(self):
        super().progress()
        parts = [twin.progress() for twin in self.twins]
        joined = (np.concatenate([getattr(part, name) for part in parts]) for name in _BY_DRIVE)
        return Progress(self.done, *joined)


@contextmanager
def _stand_in():
    modules = make_cupy()
    before = {name: sys.modules[name] for name in modules if name in sys.modules}
    sys.modules.update(modules)
    try:
        yield
    finally:
        for name in modules:
            del sys.modules[name]
        sys.modules.update(before)


@contextmanager
def counted():
    """In the block the backend cuda is the stand-in. Yields {stage: counts}; see `ledger`."""
    stages, cpu, timed = defaultdict(Counter), get_backend("cpu"), progress.timed

    @contextmanager
    def staged(timings, stage):
        with timed(timings, stage), ledger.account(stages[stage]):
            yield

    def time_loop(backend, evolution, start):
        return _TwinLoop(backend, cpu, evolution, start)

    with ExitStack() as stack:
        stack.enter_context(_stand_in())
        stack.enter_context(patch.object(progress, "timed", staged))
        for name in TWINS:
            stack.enter_context(patch.object(CudaBackend, name, _through_twin(name, cpu)))
        stack.enter_context(patch.object(CudaBackend, "time_loop", time_loop))
        stack.enter_context(ledger.account(stages["other"]))
        yield stages

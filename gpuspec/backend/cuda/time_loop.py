"""The time loop on the device: its layout there, and its launcher.

The channels are sorted by colour, so that neighbouring threads work on neighbouring numbers.
"""

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from gpuspec.backend import evolution as rules
from gpuspec.backend.arrays import Array, Integers
from gpuspec.backend.cuda.launch import WARP, Argument, Launcher
from gpuspec.backend.evolution import STAGES, Evolution, Progress, TimeLoop, nonzero_rows
from gpuspec.backend.interface import Backend

LARGEST_BLOCK = 256
"""Threads, as in the kernel."""
ELEMENTS_PER_THREAD = 2
"""Of a wave, at least. A half sweep then has about one for each thread."""
WORK_WAVES = 1 + 2 * STAGES
"""S ψ, and for each stage X and a wave whose channels are mixed."""


def constants(half: int) -> dict[str, int | str]:
    """What the kernel is compiled with."""
    names = "MAX_SWEEPS", "PATIENT_SWEEPS", "ROUNDING", "DIVERGED", "FLOOR"
    return {"HALF": half, **{name: repr(getattr(rules, name)) for name in names}}


def _block_size(rows: int, channels: int) -> int:
    """It fixes the order of the sums, so it must not depend on the number of drives."""
    warps = -(-rows * channels // (ELEMENTS_PER_THREAD * WARP))
    return min(warps * WARP, LARGEST_BLOCK)


def _upload(gpu: Launcher, values: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    return gpu.xp.asarray(np.ascontiguousarray(values, dtype))


def _offsets(counts: ArrayLike) -> Integers:
    return np.concatenate([[0], np.cumsum(counts, dtype=int)])


def _colours_alternate(evolution: Evolution) -> bool:
    """Whether the coupling joins only channels of different colours."""
    colours = evolution.colours
    pairs = (matrix.nonzero() for term in evolution.coupling for matrix in term.matrices)
    return all((colours[to] != colours[source]).all() for to, source in pairs)


def _operators(gpu: Launcher, evolution: Evolution, order: Integers) -> tuple[Argument, ...]:
    """The tables of the kernel's `Operators`."""
    from scipy.sparse import vstack

    operators = evolution.overlap, evolution.coupling, *evolution.integrated, *evolution.observed
    terms = [term for operator in operators for term in operator]
    matrices = [matrix[order][:, order] for term in terms for matrix in term.matrices]
    stacked = vstack(matrices, format="csr")
    return (
        _upload(gpu, _offsets([len(operator) for operator in operators]), np.int32),
        _upload(gpu, [term.band.T for term in terms]),
        _upload(gpu, [nonzero_rows(term.band) for term in terms], np.int32),
        _upload(gpu, _offsets([len(term.matrices) for term in terms]), np.int32),
        _upload(gpu, stacked.indptr, np.int32),
        _upload(gpu, stacked.indices, np.int32),
        _upload(gpu, stacked.data),
    )


def _implicit(gpu: Launcher, evolution: Evolution, order: Integers) -> tuple[Argument, ...]:
    """The tables of the kernel's `Implicit`."""
    return (
        evolution.factors.shape[1],
        _upload(gpu, np.moveaxis(evolution.factors, 1, -1), np.complex128),
        _upload(gpu, evolution.kinds[order], np.int32),
        int(evolution.rotations.size > 0),
        _upload(gpu, evolution.rotations[:, :, order][..., order], np.complex128),
    )


def _stepper(gpu: Launcher, evolution: Evolution) -> tuple[Argument, ...]:
    """The rule of the kernel's `Stepper`, and the drives."""
    return (
        int(np.count_nonzero(evolution.colours == 0)),
        int(_colours_alternate(evolution)),
        float(evolution.tolerance),
        _upload(gpu, evolution.into, np.complex128),
        _upload(gpu, evolution.back, np.complex128),
        _upload(gpu, evolution.onward),
        _upload(gpu, evolution.quadrature),
        evolution.steps,
        evolution.drives.shape[-1],
        _upload(gpu, evolution.drives),
    )


def _recorder(gpu: Launcher, evolution: Evolution, order: Integers) -> tuple[Argument, ...]:
    """The tables of the kernel's `Recorder`."""
    return (
        int(evolution.stride),
        len(evolution.integrated),
        len(evolution.observed),
        len(evolution.probes),
        _upload(gpu, evolution.reference[:, order]),
        _upload(gpu, evolution.probes),
        _upload(gpu, [nonzero_rows(probe) for probe in evolution.probes], np.int32),
    )


class CudaTimeLoop(TimeLoop):
    """It takes and gives host arrays only, so it enters its backend's `active()` by itself."""

    def __init__(
        self, backend: Backend, gpu: Launcher, evolution: Evolution, start: Progress
    ) -> None:
        self.done = int(start.done)
        self._backend, self._gpu, self._evolution = backend, gpu, evolution
        order = np.argsort(evolution.colours, kind="stable")
        self._unsorted = np.argsort(order)
        rows, channels = evolution.shape
        count = len(evolution.drives)
        with backend.active():
            work_shape = count, WORK_WAVES, rows + 2 * evolution.half, channels
            self._work = gpu.xp.zeros(work_shape, dtype=np.complex128)
            self._reached = gpu.xp.zeros(count, dtype=np.int32)
            self._problem = (
                *evolution.shape,
                *_operators(gpu, evolution, order),
                *_implicit(gpu, evolution, order),
                *_stepper(gpu, evolution),
                *_recorder(gpu, evolution, order),
            )
            self._state = (
                _upload(gpu, start.waves.take(order, axis=-1), np.complex128),
                _upload(gpu, start.integrals, np.complex128),
                _upload(gpu, start.samples, np.complex128),
                _upload(gpu, start.probed.take(order, axis=-1), np.complex128),
            )

    def advance(self, stop: int) -> bool:
        evolution, stop = self._evolution, int(stop)
        if not self.done <= stop <= evolution.steps:
            raise ValueError(f"stop must be from {self.done} to {evolution.steps}, not {stop}")
        block = _block_size(*evolution.shape)
        arguments = *self._problem, *self._state, self._work, self.done, stop, self._reached
        with self._backend.active():
            self._gpu.launch(
                "time_loop",
                block * len(evolution.drives),
                block,
                *arguments,
                shared=0,
                **constants(evolution.half),
            )
            self.done = int(self._backend.to_host(self._reached).min(initial=stop))
        return self.done == stop

    def progress(self) -> Progress:
        with self._backend.active():
            waves, integrals, samples, probed = map(self._backend.to_host, self._state)
        waves, probed = (array.take(self._unsorted, axis=-1) for array in (waves, probed))
        return Progress(self.done, waves, integrals, samples, probed)

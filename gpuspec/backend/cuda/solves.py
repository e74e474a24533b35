"""Launchers for the boundary values and the batched banded solves."""

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.cuda.launch import WARP, Launcher
from gpuspec.backend.problems import ON_THRESHOLD, Exterior, Pencil

# The widest bands whose windows fit in the registers of a thread, and of a warp.
THREAD_ELIMINATION = {"double": 12, "Complex": 8}
WARP_ELIMINATION = 32
THREAD_LU = 3

LAUNCH_FLOPS = 3e10
"""Keeps one launch well inside the two seconds that a display driver allows."""
LAUNCH_BYTES = 1 << 29
"""The most working memory that one launch takes."""
SMALLEST_LAUNCH = 256
"""Frequencies. An elimination is never split further."""
COMPLEX_BYTES = 16


def _pieces(count: int, most: int) -> list[slice]:
    return [slice(start, start + most) for start in range(0, count, most)]


def log_derivatives(gpu: Launcher, exterior: Exterior, omega: Array) -> Array:
    """See `Backend.log_derivatives`."""
    out = gpu.xp.empty((exterior.thresholds.size, omega.size), dtype=np.complex128)
    channels = gpu.dense(exterior.thresholds), gpu.dense(exterior.centrifugal), len(out)
    points = gpu.dense(omega, np.complex128), np.int64(omega.size)
    constants = float(exterior.charge), float(exterior.radius), float(exterior.relativity)
    problem = *points, *channels, *constants
    gpu.launch("whittaker.continued_fraction", out.size, 128, *problem, exterior.near, out)
    limits = exterior.barrier, ON_THRESHOLD
    gpu.launch("whittaker.near_threshold", out.size, 128, *problem, *limits, out)
    return out


def _number(omega: Array) -> str:
    """The frequencies' type, as the kernels name it."""
    return "Complex" if omega.dtype.kind == "c" else "double"


def _frequencies_per_launch(rows: int, m: int, number: str) -> int:
    # Beyond the thread kernel a row occupies a whole warp, however narrow the band.
    width = m if m <= THREAD_ELIMINATION[number] else max(m, WARP)
    flops_per_product = 8 if number == "Complex" else 2
    by_time = LAUNCH_FLOPS / (rows * m * width * flops_per_product)
    by_memory = LAUNCH_BYTES / (COMPLEX_BYTES * (m + 2) ** 2)
    return max(int(min(by_time, by_memory)), SMALLEST_LAUNCH)


def eliminate(gpu: Launcher, pencil: Pencil, omega: Array, shift: Array) -> tuple[Array, Array]:
    """See `Backend.eliminate`."""
    m, count = shift.shape
    most = _frequencies_per_launch(len(pencil.band), m, _number(omega))
    if count <= most:
        return _eliminate_at_once(gpu, pencil, omega, shift)
    parts = [_eliminate_at_once(gpu, pencil, omega[p], shift[:, p]) for p in _pieces(count, most)]
    solutions, growths = zip(*parts, strict=True)
    return gpu.xp.concatenate(solutions, axis=1), gpu.xp.concatenate(growths)


def _eliminate_at_once(
    gpu: Launcher, pencil: Pencil, omega: Array, shift: Array
) -> tuple[Array, Array]:
    m, count = shift.shape
    number = _number(omega)
    out = gpu.xp.empty((m, count), dtype=np.complex128)
    growth = gpu.xp.empty(count)
    arguments = (
        gpu.dense(pencil.band),
        gpu.dense(pencil.metric),
        len(pencil.band) - m,
        gpu.dense(omega, np.complex128 if number == "Complex" else np.float64),
        gpu.dense(shift, np.complex128),
        np.int64(count),
        out,
        growth,
    )
    if m <= THREAD_ELIMINATION[number]:
        gpu.launch("eliminate_thread", count, 128, *arguments, M=m, NUMBER=number)
    elif m <= WARP_ELIMINATION:
        gpu.launch("eliminate_warp", WARP * count, 128, *arguments, M=m, NUMBER=number)
    else:
        window = gpu.window(count, 2 * (m + 1) * (m + 2), np.float64)
        room = m, *window.arguments
        gpu.launch(
            "eliminate_block",
            256 * count,
            256,
            *arguments,
            *room,
            shared=window.shared_bytes,
            NUMBER=number,
        )
    return out, growth


def banded_solve(
    gpu: Launcher, h: Array, s: Array, z: Array, rhs: Array, shift: Array | None
) -> Array:
    """See `Backend.banded_solve`."""
    n, diagonals = h.shape
    system_bytes = COMPLEX_BYTES * diagonals * (n + diagonals)
    most = max(LAUNCH_BYTES // system_bytes, 1)
    if z.size <= most:
        return _solve_at_once(gpu, h, s, z, rhs, shift)
    out = gpu.xp.empty((n, z.size), dtype=np.complex128)
    for piece in _pieces(z.size, most):
        own_rhs = rhs if rhs.ndim == 1 else rhs[:, piece]
        own_shift = None if shift is None else shift[:, piece]
        out[:, piece] = _solve_at_once(gpu, h, s, z[piece], own_rhs, own_shift)
    return out


def _solve_at_once(
    gpu: Launcher, h: Array, s: Array, z: Array, rhs: Array, shift: Array | None
) -> Array:
    xp = gpu.xp
    n, diagonals = h.shape
    m, count = diagonals // 2, z.size
    upper = xp.empty(n * diagonals * count, dtype=np.complex128)
    out = xp.empty((n, count), dtype=np.complex128)
    arguments = (
        gpu.dense(h),
        gpu.dense(s),
        n,
        gpu.dense(z, np.complex128),
        np.int64(count),
        gpu.dense(rhs, np.complex128),
        np.int64(1 if rhs.ndim == 1 else rhs.shape[1]),
        xp.empty(1, dtype=np.complex128) if shift is None else gpu.dense(shift, np.complex128),
        0 if shift is None else len(shift),
        upper,
        out,
    )
    if m <= THREAD_LU:
        gpu.launch("banded_lu_thread", count, 64, *arguments, M=m)
    else:
        window = gpu.window(count, (m + 1) * (diagonals + 1), np.complex128)
        room = m, *window.arguments
        gpu.launch(
            "banded_lu_warp", WARP * count, WARP, *arguments, *room, shared=window.shared_bytes
        )
    return out

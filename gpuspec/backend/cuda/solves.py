"""Launchers for the boundary values and the batched banded solves."""

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.cuda.launch import Launcher
from gpuspec.backend.problems import ON_THRESHOLD, Exterior, Pencil

# The widest bands whose windows fit in the registers of a thread, and of a warp.
THREAD_ELIMINATION = 8
WARP_ELIMINATION = 32
THREAD_LU = 3

LAUNCH_FLOPS = 3e10
"""Keeps one launch well inside the two seconds that a display driver allows."""
LAUNCH_BYTES = 1 << 29
"""The most working memory that one launch takes."""


def log_derivatives(gpu: Launcher, exterior: Exterior, omega: Array) -> Array:
    """See `Backend.log_derivatives`."""
    out = gpu.xp.empty((exterior.l.size, omega.size), dtype=np.complex128)
    channels = gpu.dense(exterior.thresholds), gpu.dense(exterior.l, np.int64), exterior.l.size
    points = gpu.dense(omega, np.complex128), np.int64(omega.size)
    problem = *points, *channels, float(exterior.charge), float(exterior.radius)
    gpu.launch("whittaker.continued_fraction", out.size, 128, *problem, exterior.near, out)
    limits = exterior.barrier, ON_THRESHOLD
    gpu.launch("whittaker.near_threshold", out.size, 128, *problem, *limits, out)
    return out


def eliminate(gpu: Launcher, pencil: Pencil, omega: Array, shift: Array) -> tuple[Array, Array]:
    """See `Backend.eliminate`."""
    (m, count), is_complex = shift.shape, omega.dtype.kind == "c"
    number = "Complex" if is_complex else "double"
    most = LAUNCH_FLOPS / (len(pencil.band) * m * max(m, 32 * (m > 8)) * (8 if is_complex else 2))
    most = max(int(min(most, LAUNCH_BYTES / (16 * (m + 2) ** 2))), 256)
    if count > most:
        pieces = (slice(start, start + most) for start in range(0, count, most))
        outs, growths = zip(
            *(eliminate(gpu, pencil, omega[p], shift[:, p]) for p in pieces), strict=True
        )
        return gpu.xp.concatenate(outs, axis=1), gpu.xp.concatenate(growths)
    out, growth = gpu.xp.empty((m, count), dtype=np.complex128), gpu.xp.empty(count)
    arguments = (
        gpu.dense(pencil.band),
        gpu.dense(pencil.metric),
        len(pencil.band) - m,
        gpu.dense(omega, np.complex128 if is_complex else np.float64),
        gpu.dense(shift, np.complex128),
        np.int64(count),
        out,
        growth,
    )
    if m <= THREAD_ELIMINATION:
        gpu.launch("eliminate_thread", count, 128, *arguments, M=m, NUMBER=number)
    elif m <= WARP_ELIMINATION:
        gpu.launch("eliminate_warp", 32 * count, 128, *arguments, M=m, NUMBER=number)
    else:
        shared, fallback = gpu.window(count, 2 * (m + 1) * (m + 2), np.float64)
        room = m, int(shared > 0), fallback
        gpu.launch(
            "eliminate_block", 256 * count, 256, *arguments, *room, shared=shared, NUMBER=number
        )
    return out, growth


def banded_solve(
    gpu: Launcher, h: Array, s: Array, z: Array, rhs: Array, shift: Array | None
) -> Array:
    """See `Backend.banded_solve`."""
    xp, (n, diagonals), count = gpu.xp, h.shape, z.size
    m, out = diagonals // 2, xp.empty((n, count), dtype=np.complex128)
    most = max(LAUNCH_BYTES // (16 * diagonals * (n + diagonals)), 1)
    if count > most:
        for p in (slice(start, start + most) for start in range(0, count, most)):
            own = rhs if rhs.ndim == 1 else rhs[:, p], None if shift is None else shift[:, p]
            out[:, p] = banded_solve(gpu, h, s, z[p], *own)
        return out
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
        xp.empty(n * diagonals * count, dtype=np.complex128),
        out,
    )
    if m <= THREAD_LU:
        gpu.launch("banded_lu_thread", count, 64, *arguments, M=m)
    else:
        shared, fallback = gpu.window(count, (m + 1) * (diagonals + 1), np.complex128)
        room = m, int(shared > 0), fallback
        gpu.launch("banded_lu_warp", 32 * count, 32, *arguments, *room, shared=shared)
    return out

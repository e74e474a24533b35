"""Batched complex banded LU with partial pivoting, with systems in the SIMD lanes."""

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.backend.cpu.jit import kernel, padded, scratch
from gpuspec.backend.cpu.lanes import (
    WIDTH,
    any_of,
    load,
    minus_product,
    read,
    size,
    splat,
    store,
    where,
    write,
)


@kernel
def _solve(
    h: Floats,
    s: Floats,
    zs: Complexes,
    rhs: Complexes,
    shifts: Complexes,
    window: Complexes,
    upper: Complexes,
    out: Complexes,
) -> None:
    """The window holds the m + 1 rows that can be the next pivot, each with its right-hand side.

    Every elimination moves it up and left by one, and one row of the matrix enters at the bottom.
    """
    n, diagonals = h.shape
    m, count = diagonals // 2, zs.size
    last = diagonals * WIDTH
    line = last + WIDTH
    for start in range(0, count, WIDTH):
        z = read(zs, start)
        for at in range(0, (m + 1) * line, WIDTH):
            store(window, at, 0.0)
        for j in range(-m, n):
            new, bottom = j + m, m * line
            if new < n:
                # The first m rows start left of column 0, so they enter already shifted.
                skip = max(-j, 0)
                bottom -= skip * line
                for d in range(skip, diagonals):
                    store(window, bottom + (d - skip) * WIDTH, h[new, d] - z * s[new, d])
                if new >= n - shifts.shape[0]:
                    at = bottom + (m - skip) * WIDTH
                    shift = read(shifts, (new - n + shifts.shape[0]) * count + start)
                    store(window, at, load(window, at) - shift)
                if rhs.shape[1] == 1:
                    store(window, bottom + last, rhs[new, 0])
                else:
                    store(window, bottom + last, read(rhs, new * count + start))
            if j < 0:
                continue
            rows = min(m + 1, n - j)
            best, choice = size(load(window, 0)), splat(0.0)
            for i in range(1, rows):
                candidate = size(load(window, i * line))
                choice = where(candidate > best, i, choice)
                best = where(candidate > best, candidate, best)
            for i in range(1, rows):
                swap = choice == i
                if any_of(swap):
                    for at in range(0, line, WIDTH):
                        top, other = load(window, at), load(window, i * line + at)
                        store(window, at, where(swap, other, top))
                        store(window, i * line + at, where(swap, top, other))
            inverse, kept = 1.0 / load(window, 0), j * last - WIDTH
            for at in range(WIDTH, line, WIDTH):
                store(upper, kept + at, load(window, at) * inverse)
            for i in range(1, rows):
                source, target = i * line, (i - 1) * line - WIDTH
                factor = load(window, source)
                for at in range(WIDTH, last, WIDTH):
                    value = minus_product(load(window, source + at), factor, load(upper, kept + at))
                    store(window, target + at, value)
                store(window, target + last, 0.0)
                value = minus_product(load(window, source + last), factor, load(upper, kept + last))
                store(window, target + line, value)
        for j in range(n - 1, -1, -1):
            own = (j + 1) * last - WIDTH
            value = load(upper, own)
            for d in range(min(2 * m, n - 1 - j), 0, -1):
                entry = load(upper, j * last + (d - 1) * WIDTH)
                value = minus_product(value, entry, load(upper, own + d * last))
            store(upper, own, value)
            write(out, j * count + start, value)


def banded_solve(h: Floats, s: Floats, z: Array, rhs: Array, shift: Array | None) -> Complexes:
    """See `Backend.banded_solve`."""
    (n, diagonals), count = h.shape, z.size
    z, rhs = padded(z.astype(np.complex128)), rhs.astype(np.complex128)
    shift = np.empty((0, count)) if shift is None else shift
    out = np.empty((n, z.size), np.complex128)
    _solve(
        np.require(h, np.float64, ["C", "W"]),
        np.require(s, np.float64, ["C", "W"]),
        z,
        rhs.reshape(n, 1) if rhs.ndim == 1 else padded(rhs),
        padded(shift.astype(np.complex128)),
        scratch((diagonals // 2 + 1) * (diagonals + 1), np.complex128),
        scratch(n * diagonals, np.complex128),
        out,
    )
    return out[:, :count]

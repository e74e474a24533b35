"""Batched symmetric band elimination, with frequencies in the SIMD lanes."""

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.backend.cpu.jit import inlined, kernel, padded, scratch
from gpuspec.backend.cpu.lanes import (
    WIDTH,
    Lanes,
    load,
    maximum,
    minus_product,
    read,
    size,
    splat,
    store,
    write,
)
from gpuspec.backend.problems import Pencil


@inlined
def _row(i: int) -> int:
    """Where row i of a packed lower triangle starts."""
    return i * (i + 1) * (WIDTH // 2)


@inlined
def _sweep(band: Floats, interior: int, omega: Lanes, window: Array, columns: Array) -> Lanes:
    """Eliminate the interior rows, two per pass. Returns the largest multiplier.

    `window` holds what the eliminated rows have added to the next m, followed by two zero rows.
    """
    m = band.shape[1] - 2
    growth = splat(0.0)
    for j in range(0, interior, 2):
        first = 1.0 / minus_product(load(window, 0) + 1.0, omega, band[j, 0])
        link = minus_product(load(window, WIDTH), omega, band[j, 1])
        ratio = link * first
        second = minus_product(load(window, 2 * WIDTH) + 1.0, omega, band[j + 1, 0])
        second = 1.0 / minus_product(second, ratio, link)
        growth = maximum(growth, size(ratio))
        source, target = 3 * WIDTH, 0
        for i in range(m):
            c = minus_product(load(window, source), omega, band[j, i + 2])
            e = minus_product(load(window, source + WIDTH), omega, band[j + 1, i + 1])
            e = minus_product(e, ratio, c)
            store(columns, 2 * i * WIDTH, c)
            store(columns, (2 * i + 1) * WIDTH, e)
            c, e = c * first, e * second
            growth = maximum(growth, maximum(size(c), size(e)))
            source += 2 * WIDTH
            for at in range(0, (i + 1) * WIDTH, WIDTH):
                value = minus_product(load(window, source + at), c, load(columns, 2 * at))
                store(window, target + at, minus_product(value, e, load(columns, 2 * at + WIDTH)))
            source += (i + 1) * WIDTH
            target += (i + 1) * WIDTH
    return growth


@inlined
def _solve_corner(m: int, corner: Complexes, column: Complexes, growth: Lanes) -> Lanes:
    """Solve the packed symmetric `corner` against the last unit vector, into `column`."""
    for j in range(m):
        inverse = 1.0 / load(corner, _row(j) + j * WIDTH)
        for i in range(j + 1, m):
            entry = load(corner, _row(i) + j * WIDTH)
            store(column, i * WIDTH, entry)
            entry *= inverse
            store(corner, _row(i) + j * WIDTH, entry)
            growth = maximum(growth, size(entry))
            for at in range((j + 1) * WIDTH, (i + 1) * WIDTH, WIDTH):
                value = minus_product(load(corner, _row(i) + at), entry, load(column, at))
                store(corner, _row(i) + at, value)
        store(column, j * WIDTH, inverse)
    for j in range(m - 2, -1, -1):
        value = splat(0j)
        for i in range(j + 1, m):
            value = minus_product(value, load(corner, _row(i) + j * WIDTH), load(column, i * WIDTH))
        store(column, j * WIDTH, value)
    return growth


@kernel
def _eliminate(
    band: Floats,
    metric: Floats,
    omegas: Array,
    shifts: Complexes,
    window: Array,
    columns: Array,
    corner: Complexes,
    column: Complexes,
    out: Complexes,
    growths: Floats,
) -> None:
    m, count = metric.shape[0], omegas.size
    interior = band.shape[0] - m
    for start in range(0, count, WIDTH):
        omega = read(omegas, start)
        for at in range(0, _row(m), WIDTH):
            store(window, at, 0.0)
        growth = _sweep(band, interior, omega, window, columns)
        for i in range(m):
            for j in range(i + 1):
                at = _row(i) + j * WIDTH
                value = minus_product(load(window, at), omega, band[interior + j, i - j])
                store(corner, at, value + metric[i, j])
            at = _row(i) + i * WIDTH
            store(corner, at, load(corner, at) - read(shifts, i * count + start))
        write(growths, start, _solve_corner(m, corner, column, growth))
        for i in range(m):
            write(out, i * count + start, load(column, i * WIDTH))


def eliminate(pencil: Pencil, omega: Array, shift: Complexes) -> tuple[Complexes, Floats]:
    """See `Backend.eliminate`."""
    m, count = shift.shape
    omega = padded(omega)
    out, growth = np.empty((m, omega.size), np.complex128), np.empty(omega.size)
    _eliminate(
        pencil.band,
        pencil.metric,
        omega,
        padded(shift),
        scratch((m + 2) * (m + 3) // 2, omega.dtype),
        scratch(2 * m, omega.dtype),
        scratch(m * (m + 1) // 2, np.complex128),
        scratch(m, np.complex128),
        out,
        growth,
    )
    return out[:, :count], growth[:count]

"""Batched symmetric band elimination, with frequencies in the SIMD lanes."""

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.backend.cpu.jit import inlined, kernel, padded, scratch
from gpuspec.backend.cpu.lanes import (
    WIDTH,
    Lanes,
    element,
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
        for i in range(m):
            source = _row(i + 2)
            c = minus_product(load(window, source), omega, element(band, j * (m + 2) + i + 2))
            e = minus_product(
                load(window, source + WIDTH), omega, element(band, (j + 1) * (m + 2) + i + 1)
            )
            store(columns, 2 * i * WIDTH, c)
            store(columns, (2 * i + 1) * WIDTH, minus_product(e, ratio, c))
        # Two rows at a time share the loads of the columns. An odd m starts with one row alone.
        if m % 2:
            c, e = load(columns, 0), load(columns, WIDTH)
            growth = maximum(growth, maximum(size(c * first), size(e * second)))
            value = minus_product(load(window, _row(2) + 2 * WIDTH), c * first, c)
            store(window, 0, minus_product(value, e * second, e))
        for i in range(m % 2, m, 2):
            c, e = load(columns, 2 * i * WIDTH) * first, load(columns, (2 * i + 1) * WIDTH) * second
            f, g = load(columns, (2 * i + 2) * WIDTH), load(columns, (2 * i + 3) * WIDTH)
            upper, lower, target = _row(i + 2) + 2 * WIDTH, _row(i + 3) + 2 * WIDTH, _row(i)
            end, below = (i + 1) * WIDTH, _row(i + 1)
            c_next, e_next = f * first, g * second
            largest = maximum(maximum(size(c), size(e)), maximum(size(c_next), size(e_next)))
            growth = maximum(growth, largest)
            for at in range(0, end, WIDTH):
                left, right = load(columns, 2 * at), load(columns, 2 * at + WIDTH)
                value = minus_product(load(window, upper + at), c, left)
                other = minus_product(load(window, lower + at), c_next, left)
                store(window, target + at, minus_product(value, e, right))
                store(window, below + at, minus_product(other, e_next, right))
            value = minus_product(load(window, lower + end), c_next, f)
            store(window, below + end, minus_product(value, e_next, g))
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

"""Banded products and solves on blocks of radial channels, in the SIMD lanes.

A block is [padded row, real or imaginary, lane]. Its lanes are `slots` channels times `8 / slots`
drives, with the drive running fastest. Rows of zeros lie at either end, so that no loop
has a special case. Blocks are addressed by the offset of their first true row in a real array.
"""

from typing import NamedTuple

from gpuspec.backend.arrays import Floats, Integers
from gpuspec.backend.cpu.jit import called, inlined
from gpuspec.backend.cpu.lanes import (
    WIDTH,
    Lanes,
    compose,
    element,
    imag,
    load,
    minus_product,
    queued,
    real,
    repeated,
    splat,
    store,
    tiled,
    zeros,
)

LINE = 2 * WIDTH
"""The numbers in one row of a block."""
ROWS_AT_ONCE = 4
TILE = 128
"""The rows that are mixed into one buffer, which stays in the first cache."""


class Terms(NamedTuple):
    """Operators as sums of terms. A term mixes channels by its links, and then applies its band.

    A link adds `weight` times a block of the wave, shifted by some lanes, to a block of the result.
    """

    first_term: Integers
    """[operator + 1]."""
    bands: Floats
    """[term, row, 2 half + 1]."""
    rows: Integers
    """[term, 2] the range, in whole `ROWS_AT_ONCE`, outside which the band vanishes."""
    first_link: Integers
    """[term, block + 1]."""
    offsets: Integers
    """[link] from the start of the wave."""
    components: Integers
    """[link] which of the drive multiplies it."""
    weights: Floats
    """[link, lane]."""
    half: tuple[int, ...]
    """`half` long. A tuple's length is known to the compiler, which unrolls the loops."""


@inlined
def get(array: Floats, at: int) -> Lanes:
    return compose(load(array, at), load(array, at + WIDTH))


@inlined
def put(array: Floats, at: int, value: Lanes) -> None:
    store(array, at, real(value))
    store(array, at + WIDTH, imag(value))


@inlined
def _mix(terms: Terms, links: range, wave: Floats, drive: Floats, mixed: Floats, row: int) -> None:
    """mixed = Σ_link drive weight wave, in four rows from this one on."""
    sum0 = sum1 = sum2 = sum3 = splat(0j)
    for link in links:
        strength = load(drive, element(terms.components, link) * WIDTH)
        weight = load(terms.weights, link * WIDTH) * strength
        at = element(terms.offsets, link) + row * LINE
        sum0 += weight * get(wave, at)
        sum1 += weight * get(wave, at + LINE)
        sum2 += weight * get(wave, at + 2 * LINE)
        sum3 += weight * get(wave, at + 3 * LINE)
    put(mixed, 0, sum0)
    put(mixed, LINE, sum1)
    put(mixed, 2 * LINE, sum2)
    put(mixed, 3 * LINE, sum3)


@inlined
def _add_band(terms: Terms, term: int, mixed: Floats, out: Floats, start: int, row: int) -> None:
    """out += band mixed, in four rows that share one pass. `mixed` starts `half` rows above."""
    bands, width = terms.bands, 2 * len(terms.half) + 1
    entries = (term * bands.shape[1] + row) * width
    to = start + row * LINE
    sum0, sum1 = get(out, to), get(out, to + LINE)
    sum2, sum3 = get(out, to + 2 * LINE), get(out, to + 3 * LINE)
    x0, x1, x2 = get(mixed, 0), get(mixed, LINE), get(mixed, 2 * LINE)
    for d in range(width):
        x3 = get(mixed, (d + 3) * LINE)
        sum0 += element(bands, entries + d) * x0
        sum1 += element(bands, entries + width + d) * x1
        sum2 += element(bands, entries + 2 * width + d) * x2
        sum3 += element(bands, entries + 3 * width + d) * x3
        x0, x1, x2 = x1, x2, x3
    put(out, to, sum0)
    put(out, to + LINE, sum1)
    put(out, to + 2 * LINE, sum2)
    put(out, to + 3 * LINE, sum3)


@inlined
def reach(terms: Terms, operator: int, block: int) -> tuple[int, int]:
    """The range of rows outside which the operator gives this block nothing."""
    low, high = terms.bands.shape[1], 0
    for term in range(terms.first_term[operator], terms.first_term[operator + 1]):
        if terms.first_link[term, block] < terms.first_link[term, block + 1]:
            low, high = min(low, terms.rows[term, 0]), max(high, terms.rows[term, 1])
    return low, high


@called
def add_operator(
    terms: Terms,
    operator: int,
    block: int,
    wave: Floats,
    drive: Floats,
    mixed: Floats,
    out: Floats,
    start: int,
) -> None:
    """Add one block of (operator wave) to `out`. `drive` is [component, lane].

    The channels are mixed just ahead of the band, so that their loads overlap with its products.
    """
    half = len(terms.half)
    for term in range(terms.first_term[operator], terms.first_term[operator + 1]):
        links = range(terms.first_link[term, block], terms.first_link[term, block + 1])
        if not len(links):
            continue
        low, high = terms.rows[term]
        for first in range(low, high, TILE):
            end = min(first + TILE, high)
            ready = first - half
            for row in range(first, end, ROWS_AT_ONCE):
                while ready < row + ROWS_AT_ONCE + half:
                    _mix(terms, links, wave, drive, mixed[ready - first + half :], ready)
                    ready += ROWS_AT_ONCE
                _add_band(terms, term, mixed[row - first :], out, start, row)


@inlined
def _factor(factors: Floats, entry: int, slots: tuple[int, ...]) -> Lanes:
    at = 2 * len(slots) * entry
    return compose(repeated(factors, at, slots), repeated(factors, at + len(slots), slots))


@called
def _substitute(
    factors: Floats, half: tuple[int, ...], slots: tuple[int, ...], x: Floats, start: int
) -> None:
    """Both passes go by the stored rows of L, and keep the rows within reach in registers."""
    rows, width = len(factors), len(half) + 1
    above = zeros(half)
    for row in range(rows):
        value = get(x, start + row * LINE)
        for d in range(len(half), 0, -1):
            entry = _factor(factors, row * width + d, slots)
            value = minus_product(value, entry, above[len(half) - d])
        put(x, start + row * LINE, value)
        above = queued(above, value)
    owed = zeros(half)  # by the rows below, to this row and those above it
    for row in range(rows - 1, -1, -1):
        value = get(x, start + row * LINE) * _factor(factors, row * width, slots) + owed[0]
        put(x, start + row * LINE, value)
        owed = queued(owed, splat(0j))
        for d in range(len(half)):
            entry = _factor(factors, row * width + d + 1, slots)
            owed = queued(owed, minus_product(owed[0], entry, value))


@inlined
def substitute(factors: Floats, half: tuple[int, ...], x: Floats, start: int) -> None:
    """x = inv(L D Lᵀ) x in one block. `factors` is [row, half + 1, real or imaginary, slot]."""
    slots = factors.shape[-1]
    if slots == 8:
        _substitute(factors, half, (0, 0, 0, 0, 0, 0, 0, 0), x, start)
    elif slots == 4:
        _substitute(factors, half, (0, 0, 0, 0), x, start)
    elif slots == 2:
        _substitute(factors, half, (0, 0), x, start)
    else:
        _substitute(factors, half, (0,), x, start)


@called
def _rotate(matrix: Floats, drives: tuple[int, ...], blocks: int, x: Floats, out: Floats) -> None:
    size, slots = x.shape[1] * LINE, WIDTH // len(drives)
    for row in range(0, size, 2 * LINE):
        for block in range(blocks):
            upper = lower = splat(0j)
            for other in range(blocks):
                first = (block * matrix.shape[1] + other) * slots * LINE
                for slot in range(slots):
                    entry = get(matrix, first + slot * LINE)
                    at = other * size + row + slot * len(drives)
                    upper += entry * compose(tiled(x, at, drives), tiled(x, at + WIDTH, drives))
                    at += LINE
                    lower += entry * compose(tiled(x, at, drives), tiled(x, at + WIDTH, drives))
            put(out, block * size + row, upper)
            put(out, block * size + row + LINE, lower)


@inlined
def rotate(matrix: Floats, blocks: int, x: Floats, out: Floats) -> None:
    """out = x @ matrix in the first `blocks` of both, which are [block, padded row, 2, lane].

    `matrix` is [block of out, block of x, slot of x, real or imaginary, lane of out].
    """
    slots = matrix.shape[2]
    if slots == 8:
        _rotate(matrix, (0,), blocks, x, out)
    elif slots == 4:
        _rotate(matrix, (0, 0), blocks, x, out)
    elif slots == 2:
        _rotate(matrix, (0, 0, 0, 0), blocks, x, out)
    else:
        _rotate(matrix, (0, 0, 0, 0, 0, 0, 0, 0), blocks, x, out)

"""Banded products and solves on blocks of radial channels, in the SIMD lanes.

A block is [padded row, real or imaginary, lane]. Its lanes are `slots` channels times `8 / slots`
drives, with the slot running fastest. Rows of zeros lie at either end, so that no loop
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
    leaders,
    load,
    minus_product,
    queued,
    real,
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
def _weight(terms: Terms, link: int, drive: Floats) -> Lanes:
    strength = load(drive, element(terms.components, link) * WIDTH)
    return load(terms.weights, link * WIDTH) * strength


@inlined
def _mix(terms: Terms, links: range, wave: Floats, drive: Floats, mixed: Floats, row: int) -> None:
    """mixed = Σ_link drive weight wave, in four rows from this one on."""
    sum0 = sum1 = sum2 = sum3 = splat(0j)
    for link in links:
        weight = _weight(terms, link, drive)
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
def _add_band(
    terms: Terms, term: int, row: int, weight: Lanes, x: Floats, at: int, out: Floats, start: int
) -> None:
    """out += weight band x, in four rows that share one pass. `at` is `half` rows above them."""
    bands, width = terms.bands, 2 * len(terms.half) + 1
    entries = (term * bands.shape[1] + row) * width
    sum0 = sum1 = sum2 = sum3 = splat(0j)
    x0, x1, x2 = get(x, at), get(x, at + LINE), get(x, at + 2 * LINE)
    for d in range(width):
        x3 = get(x, at + (d + 3) * LINE)
        sum0 += element(bands, entries + d) * x0
        sum1 += element(bands, entries + width + d) * x1
        sum2 += element(bands, entries + 2 * width + d) * x2
        sum3 += element(bands, entries + 3 * width + d) * x3
        x0, x1, x2 = x1, x2, x3
    to = start + row * LINE
    for value in sum0, sum1, sum2, sum3:
        put(out, to, get(out, to) + weight * value)
        to += LINE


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
        low, high = terms.rows[term]
        if len(links) <= 1:  # nothing to mix
            for link in links:
                weight = _weight(terms, link, drive)
                for row in range(low, high, ROWS_AT_ONCE):
                    at = terms.offsets[link] + (row - half) * LINE
                    _add_band(terms, term, row, weight, wave, at, out, start)
            continue
        for first in range(low, high, TILE):
            end = min(first + TILE, high)
            ready = first - half
            for row in range(first, end, ROWS_AT_ONCE):
                while ready < row + ROWS_AT_ONCE + half:
                    _mix(terms, links, wave, drive, mixed[ready - first + half :], ready)
                    ready += ROWS_AT_ONCE
                _add_band(terms, term, row, splat(1.0), mixed, (row - first) * LINE, out, start)


@inlined
def _factor(factors: Floats, entry: int, slots: tuple[int, ...]) -> Lanes:
    at = 2 * len(slots) * entry
    return compose(tiled(factors, at, slots), tiled(factors, at + len(slots), slots))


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


@inlined
def _one_slot(x: Floats, at: int, slots: tuple[int, ...]) -> Lanes:
    """The slot at this offset, in all slots of its drive."""
    if len(slots) == WIDTH:
        return compose(splat(element(x, at)), splat(element(x, at + WIDTH)))
    return compose(leaders(load(x, at), slots), leaders(load(x, at + WIDTH), slots))


@called
def _rotate(matrix: Floats, slots: tuple[int, ...], blocks: int, x: Floats, out: Floats) -> None:
    size = x.shape[1] * LINE
    for row in range(0, size - 2 * LINE, 2 * LINE):
        for block in range(blocks):
            upper = lower = splat(0j)
            for other in range(blocks):
                first = (block * matrix.shape[1] + other) * len(slots) * LINE
                for slot in range(len(slots)):
                    entry, at = get(matrix, first + slot * LINE), other * size + row + slot
                    upper += entry * _one_slot(x, at, slots)
                    lower += entry * _one_slot(x, at + LINE, slots)
            put(out, block * size + row, upper)
            put(out, block * size + row + LINE, lower)


@inlined
def rotate(matrix: Floats, blocks: int, x: Floats, out: Floats) -> None:
    """out = x @ matrix in the first `blocks` of both, which are [block, padded row, 2, lane].

    `matrix` is [block of out, block of x, slot of x, real or imaginary, lane of out].
    """
    slots = matrix.shape[2]
    if slots == 8:
        _rotate(matrix, (0, 0, 0, 0, 0, 0, 0, 0), blocks, x, out)
    elif slots == 4:
        _rotate(matrix, (0, 0, 0, 0), blocks, x, out)
    elif slots == 2:
        _rotate(matrix, (0, 0), blocks, x, out)
    else:
        _rotate(matrix, (0,), blocks, x, out)

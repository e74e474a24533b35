"""The steps of an `Evolution`, on the blocks of `channel_blocks`.

The iteration renews one group of blocks at a time from the latest values of the others. A group
is left alone while those that it is coupled to have hardly moved, so nearly empty channels cost
one renewal in a step.
"""

import math
from typing import NamedTuple

from gpuspec.backend.arrays import Complexes, Floats, Integers
from gpuspec.backend.cpu.channel_blocks import (
    LINE,
    Terms,
    add_operator,
    get,
    put,
    reach,
    rotate,
    substitute,
)
from gpuspec.backend.cpu.jit import called, inlined, kernel
from gpuspec.backend.cpu.lanes import WIDTH, Lanes, compose, element, imag, load, real, splat, total
from gpuspec.backend.evolution import DIVERGED, FLOOR, MAX_SWEEPS, PATIENT_SWEEPS, ROUNDING, STAGES

OVERLAP, COUPLING, INTEGRATED = range(3)
"""The operators' places. The observed ones follow the integrated ones."""


class Solver(NamedTuple):
    """P⁻¹ of both stages. A group is a run of blocks that the rotations mix, or else one block."""

    first_block: Integers
    """[group + 1]."""
    order: Integers
    """[group] in which a sweep takes them."""
    first_reader: Integers
    """[group + 1]."""
    readers: Integers
    """The groups whose coupling reads each group."""
    factors: Floats
    """[table, stage, ...] as `substitute` takes them."""
    tables: Integers
    """[block] which of the factors it has."""
    rotations: Floats
    """[group, 0 or 2, stage, ...] as `rotate` takes them."""


class Rule(NamedTuple):
    """As in `Evolution`."""

    into: Complexes
    back: Complexes
    onward: Floats
    quadrature: Floats
    tolerance: float


class Record(NamedTuple):
    """What is read off the wave, and where it goes."""

    stride: int
    reference: Floats
    """[block, row, lane]."""
    probes: Floats
    """[probe, row] from `first_probed` on."""
    first_probed: int
    samples: Complexes
    """[sample, column, drive]."""
    probed: Floats
    """[sample, probe, block, real or imaginary, lane]."""
    integrals: Complexes
    """[interval, integrated, drive]."""


class Work(NamedTuple):
    """The first two are [..., block, padded row, real or imaginary, lane]."""

    waves: Floats
    """ψ, Y₀, Y₁ and S ψ."""
    group: Floats
    """Two sets of both stages of one group."""
    mixed: Floats
    """One tile of rows."""
    image: Floats
    """One block."""
    ones: Floats
    """[1, lane] the drive of an operator that has none."""
    squares: Complexes
    """[drive]."""
    pending: Floats
    """[group] how far the groups that it reads have moved since it was renewed."""


@inlined
def _start(terms: Terms, work: Work, block: int) -> int:
    """The offset of a block's first true row."""
    return (block * work.waves.shape[2] + len(terms.half) + 1) * LINE


@inlined
def _fill(array: Floats, start: int, rows: int, value: float) -> None:
    for at in range(start, start + rows * LINE, LINE):
        put(array, at, compose(splat(value), splat(value)))


@called
def _expectation(terms: Terms, operator: int, wave: Floats, work: Work) -> Lanes:
    """Σ conj(wave) (operator wave), lane by lane."""
    sums = splat(0j)
    for block in range(wave.shape[0]):
        low, high = reach(terms, operator, block)
        _fill(work.image, low * LINE, high - low, 0.0)
        add_operator(terms, operator, block, wave, work.ones, work.mixed, work.image, 0)
        start = _start(terms, work, block)
        for at in range(low * LINE, high * LINE, LINE):
            value = get(wave, start + at)
            sums += compose(real(value), 0.0 - imag(value)) * get(work.image, at)
    return sums


@inlined
def _add_by_drive(value: Lanes, room: Floats, out: Complexes) -> None:
    put(room, 0, value)
    for lane in range(WIDTH):
        out[lane * out.size // WIDTH] += complex(element(room, lane), element(room, WIDTH + lane))


@called
def _take_sample(terms: Terms, record: Record, work: Work, sample: int) -> None:
    psi = work.waves[0]
    record.samples[sample] = 0
    blocks, rows, _ = record.reference.shape
    product = splat(0j)
    for block in range(blocks):
        start = _start(terms, work, block)
        for row in range(rows):
            weight = load(record.reference, (block * rows + row) * WIDTH)
            product += weight * get(psi, start + row * LINE)
        for probe in range(record.probes.shape[0]):
            probed = splat(0j)
            for row in range(record.probes.shape[1]):
                value = get(psi, start + (record.first_probed + row) * LINE)
                probed += record.probes[probe, row] * value
            put(record.probed[sample, probe], block * LINE, probed)
    _add_by_drive(product, work.image, record.samples[sample, 0])
    for column in range(1, record.samples.shape[1]):
        mean = _expectation(terms, INTEGRATED + record.integrals.shape[1] + column - 1, psi, work)
        _add_by_drive(mean, work.image, record.samples[sample, column])


@inlined
def _right_sides(
    terms: Terms, rule: Rule, work: Work, drive: Floats, block: int, x: Floats, start: int
) -> None:
    """x_k = S ψ + Σ_j into[k, j] V_j Y_j in one block."""
    rows, second = terms.bands.shape[1], x.size // 2
    for stage in range(STAGES):
        _fill(x[stage], start, rows, 0.0)
        wave = work.waves[1 + stage]
        add_operator(terms, COUPLING, block, wave, drive[stage], work.mixed, x[stage], start)
    source, shift = work.waves[3], _start(terms, work, block) - start
    m00, m01, m10, m11 = rule.into[0, 0], rule.into[0, 1], rule.into[1, 0], rule.into[1, 1]
    for at in range(start, start + rows * LINE, LINE):
        own, a, b = get(source, shift + at), get(x, at), get(x, second + at)
        put(x, at, own + m00 * a + m01 * b)
        put(x, second + at, own + m10 * a + m11 * b)


@inlined
def _take_stages(terms: Terms, rule: Rule, work: Work, block: int, x: Floats, start: int) -> Lanes:
    """Y_j = Σ_k back[j, k] x_k in one block. Returns the squares of how far they moved."""
    rows, second = terms.bands.shape[1], x.size // 2
    y0, y1, shift = work.waves[1], work.waves[2], _start(terms, work, block) - start
    m00, m01, m10, m11 = rule.back[0, 0], rule.back[0, 1], rule.back[1, 0], rule.back[1, 1]
    squares = splat(0.0)
    for at in range(start, start + rows * LINE, LINE):
        a, b = get(x, at), get(x, second + at)
        new0, new1 = m00 * a + m01 * b, m10 * a + m11 * b
        move0, move1 = new0 - get(y0, shift + at), new1 - get(y1, shift + at)
        put(y0, shift + at, new0)
        put(y1, shift + at, new1)
        square0 = real(move0) * real(move0) + imag(move0) * imag(move0)
        square1 = real(move1) * real(move1) + imag(move1) * imag(move1)
        squares += square0 + square1
    return squares


@inlined
def _renew(
    terms: Terms, solver: Solver, rule: Rule, work: Work, drive: Floats, group: int
) -> float:
    """Solve for one group's stage values. Returns the most that they moved for any drive."""
    first = solver.first_block[group]
    count = solver.first_block[group + 1] - first
    x, spare = work.group[0], work.group[1]
    for own in range(count):
        _right_sides(terms, rule, work, drive, first + own, x, _start(terms, work, own))
    for side in range(2):
        if solver.rotations.size:
            for stage in range(STAGES):
                rotate(solver.rotations[group, side, stage], count, x[stage], spare[stage])
            x, spare = spare, x
        if side == 0:
            for own in range(count):
                factors = solver.factors[solver.tables[first + own]]
                for stage in range(STAGES):
                    substitute(factors[stage], terms.half, x[stage], _start(terms, work, own))
    squares = splat(0.0)
    for own in range(count):
        squares += _take_stages(terms, rule, work, first + own, x, _start(terms, work, own))
    work.squares[:] = 0
    _add_by_drive(squares, work.image, work.squares)
    if math.isnan(total(squares)):
        return math.nan
    farthest = 0.0
    for square in work.squares:
        farthest = max(farthest, square.real)
    return math.sqrt(farthest)


@inlined
def _iterate(terms: Terms, solver: Solver, rule: Rule, work: Work, drive: Floats) -> int:
    """Find the stage values. Returns the number of renewals, or 0 if that fails."""
    pending, renewals = work.pending, 0
    pending[:] = math.inf
    for sweep in range(MAX_SWEEPS):
        allowed = rule.tolerance if sweep < PATIENT_SWEEPS else max(rule.tolerance, ROUNDING)
        before = renewals
        for group in solver.order:
            if pending[group] <= allowed:
                continue
            pending[group] = 0.0
            moved = _renew(terms, solver, rule, work, drive, group)
            if not moved < DIVERGED:
                return 0
            for reader in range(solver.first_reader[group], solver.first_reader[group + 1]):
                pending[solver.readers[reader]] += moved
            renewals += 1
        if renewals == before:
            return renewals
    return 0


@inlined
def _step_onward(onward: Floats, waves: Floats) -> None:
    size = waves[0].size
    (m00, m01, m02), (m10, m11, m12), (m20, m21, m22) = onward[0], onward[1], onward[2]
    for at in range(0, size, LINE):
        psi, y0, y1 = get(waves, at), get(waves, size + at), get(waves, 2 * size + at)
        put(waves, at, m00 * psi + m01 * y0 + m02 * y1)
        put(waves, size + at, m10 * psi + m11 * y0 + m12 * y1)
        put(waves, 2 * size + at, m20 * psi + m21 * y0 + m22 * y1)


@kernel
def advance(
    terms: Terms, solver: Solver, rule: Rule, record: Record, work: Work, drives: Floats, done: int
) -> tuple[int, int]:
    """Take a step for each of the `drives` [step, stage, component, lane], unless one fails.

    `done` steps came before. Returns how many are done now, and how many renewals that took.
    """
    psi, source = work.waves[0], work.waves[3]
    renewals = 0
    if done == 0:
        _take_sample(terms, record, work, 0)
    for drive in drives:
        for block in range(psi.shape[0]):
            start = _start(terms, work, block)
            _fill(source, start, terms.bands.shape[1], FLOOR)
            add_operator(terms, OVERLAP, block, psi, work.ones, work.mixed, source, start)
        needed = _iterate(terms, solver, rule, work, drive)
        if not needed:
            break
        renewals += needed

        for operator, integral in enumerate(record.integrals[done // record.stride]):
            for stage in range(STAGES):
                mean = _expectation(terms, INTEGRATED + operator, work.waves[1 + stage], work)
                _add_by_drive(rule.quadrature[stage] * mean, work.image, integral)
        _step_onward(rule.onward, work.waves)
        done += 1
        if done % record.stride == 0:
            _take_sample(terms, record, work, done // record.stride)
    return done, renewals

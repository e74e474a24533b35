"""An `Evolution`, laid out for the compiled steps in `propagation`."""

import math
from collections.abc import Sequence

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Floats, Integers
from gpuspec.backend.cpu.channel_blocks import LINE, ROWS_AT_ONCE, TILE, Terms
from gpuspec.backend.cpu.jit import scratch
from gpuspec.backend.cpu.lanes import WIDTH
from gpuspec.backend.cpu.propagation import COUPLING, Record, Rule, Solver, Work, advance
from gpuspec.backend.evolution import STAGES, Evolution, Progress, Term, TimeLoop, nonzero_rows

_IDLE = -1
"""In place of a channel."""


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _zeros(*shape: int) -> Floats:
    size = math.prod(shape)
    return scratch(math.ceil(size / WIDTH))[:size].reshape(shape)


def _aligned(values: Floats) -> Floats:
    room = _zeros(*values.shape)
    room[...] = values
    return room


def _parts(values: Complexes) -> Floats:
    """[..., real or imaginary, last axis]."""
    return _aligned(np.stack([values.real, values.imag], axis=-2))


class Layout:
    """Which block and slot each channel has. Each colour fills blocks of its own, in order."""

    def __init__(self, evolution: Evolution) -> None:
        self.size, channels = evolution.shape
        self.half = evolution.half
        self.rows = ROWS_AT_ONCE * math.ceil(self.size / ROWS_AT_ONCE)
        self.padded_rows = self.rows + 2 * (self.half + 1 + ROWS_AT_ONCE // 2)
        self.drives = len(evolution.drives)
        self.slots = min(WIDTH // _power_of_two(self.drives), _power_of_two(channels))
        self.copies = WIDTH // self.slots
        """The lanes of one slot."""

        # Two half-empty blocks would cost what their faster convergence gains.
        colours = evolution.colours if channels > self.slots else np.zeros(channels)
        members = [np.flatnonzero(colours == colour) for colour in np.unique(colours)]
        filled = [np.r_[own, np.full(-own.size % self.slots, _IDLE)] for own in members]
        self.channels = np.concatenate(filled).reshape(-1, self.slots)
        """[block, slot]."""
        self.blocks = len(self.channels)
        self.first_of_colour = np.cumsum([0, *(own.size // self.slots for own in filled)])
        places = np.argsort(self.channels.ravel())[-channels:]
        self.block_of, self.slot_of = np.divmod(places, self.slots)

    def by_slot(self, values: Array) -> Array:
        """[..., block, slot] from [..., channel], with zeros in idle slots."""
        return np.where(self.channels == _IDLE, 0, values[..., self.channels])

    def to_lanes(self, values: Array) -> Array:
        """[..., block, lane] from [drive, ..., channel]."""
        idle = np.zeros((self.copies - self.drives, *values.shape[1:]))
        lanes = np.moveaxis(self.by_slot(np.concatenate([values, idle])), 0, -2)
        return lanes.reshape(*lanes.shape[:-2], WIDTH)

    def from_lanes(self, parts: Floats) -> Complexes:
        """[drive, ..., channel] from [..., block, real or imaginary, lane]."""
        lanes = parts[..., 0, :] + 1j * parts[..., 1, :]
        split = lanes.reshape(*lanes.shape[:-1], self.copies, self.slots).swapaxes(-1, -2)
        return np.moveaxis(split[..., self.block_of, self.slot_of, : self.drives], -1, 0)

    def drives_last(self, values: Complexes) -> Complexes:
        """[..., lane of a slot] from [drive, ...]."""
        room = np.zeros((*values.shape[1:], self.copies), complex)
        room[..., : self.drives] = np.moveaxis(values, 0, -1)
        return room

    def drives_first(self, values: Complexes) -> Complexes:
        """The inverse of `drives_last`."""
        return np.moveaxis(values[..., : self.drives], -1, 0).copy()

    def inside(self, waves: Floats) -> Floats:
        """A view [..., row, block, 2, lane] of waves [..., block, padded row, 2, lane]."""
        first = self.half + 1
        return np.swapaxes(waves, -3, -4)[..., first : first + self.size, :, :, :]


def _links(layout: Layout, term: Term) -> tuple[Integers, Floats]:
    """[link, 4] its block, the block that it reads, the shift in slots and the drive's component.

    And its weights [link, slot]. Entries that share all four are one link.
    """
    keys, slots, values = [], [], []
    for component, matrix in enumerate(term.matrices):
        entries = matrix.tocoo()
        present = entries.data != 0
        to, of = entries.row[present], entries.col[present]
        shift = layout.slot_of[of] - layout.slot_of[to]
        columns = layout.block_of[to], layout.block_of[of], shift, np.full(to.size, component)
        keys.append(np.column_stack(columns))
        slots.append(layout.slot_of[to])
        values.append(entries.data[present])
    links, link_of = np.unique(np.concatenate(keys), axis=0, return_inverse=True)
    weights = np.zeros((len(links), layout.slots))
    np.add.at(weights, (link_of.ravel(), np.concatenate(slots)), np.concatenate(values))
    return links, weights


def _terms(layout: Layout, operators: list[Sequence[Term]]) -> tuple[Terms, Integers]:
    """And [link, 2] the coupling's blocks, with the blocks that they read."""
    terms = [term for operator in operators for term in operator]
    first_term = np.cumsum([0, *map(len, operators)])
    links, weights = zip(*(_links(layout, term) for term in terms), strict=True)
    before = np.cumsum([0, *map(len, links[:-1])])
    within = [np.searchsorted(own[:, 0], np.arange(layout.blocks + 1)) for own in links]
    _, read, shift, component = np.concatenate(links).T
    spans = np.array([nonzero_rows(term.band) for term in terms])
    packed = Terms(
        first_term=first_term,
        bands=np.pad(
            [term.band for term in terms], [(0, 0), (0, layout.rows - layout.size), (0, 0)]
        ),
        rows=(spans + np.array([0, ROWS_AT_ONCE - 1])) // ROWS_AT_ONCE * ROWS_AT_ONCE,
        first_link=before[:, None] + np.array(within),
        offsets=(read * layout.padded_rows + layout.half + 1) * LINE + shift,
        components=component.copy(),
        weights=_aligned(np.tile(np.concatenate(weights), layout.copies)),
        half=(0,) * layout.half,
    )
    coupling = links[first_term[COUPLING] : first_term[COUPLING + 1]]
    return packed, np.concatenate(coupling)[:, :2]


def _factor_tables(layout: Layout, evolution: Evolution) -> tuple[Floats, Integers]:
    """Blocks whose slots have the same kinds share a table. An idle slot has factors of zero."""
    kinds = np.where(layout.channels == _IDLE, _IDLE, evolution.kinds[layout.channels])
    distinct, tables = np.unique(kinds, axis=0, return_inverse=True)
    more_rows = layout.rows - layout.size
    factors = np.pad(evolution.factors, [(0, 0), (0, 1), (0, more_rows), (0, 0)])
    return _parts(factors[:, distinct].transpose(1, 0, 3, 4, 2)), tables.ravel()


def _rotations(layout: Layout, evolution: Evolution, first_block: Integers) -> Floats:
    sides, most = evolution.rotations.shape[1], np.diff(first_block).max()
    shape = first_block.size - 1, sides, STAGES, most, most, layout.slots, layout.slots
    matrices = np.zeros(shape, complex)
    if sides:
        by_column = layout.by_slot(evolution.rotations)
        by_both = layout.by_slot(np.moveaxis(by_column, 2, -1))
        ordered = by_both.transpose(1, 0, 2, 4, 5, 3)  # side, stage, out, x, slot of x, slot of out
        for room, first, end in zip(matrices, first_block, first_block[1:], strict=False):
            room[:, :, : end - first, : end - first] = ordered[:, :, first:end, first:end]
    return _parts(np.tile(matrices, layout.copies))


def _sweep_order(count: int, read: Integers, readers: Integers) -> Integers:
    """Each group follows the earlier ones that it reads at once, while they are in the cache."""
    turns = np.arange(count)
    earlier = read < readers
    latest = np.full(count, -1)
    np.maximum.at(latest, readers[earlier], read[earlier])
    return np.argsort(np.where(latest < 0, turns, latest), kind="stable")


def _solver(layout: Layout, evolution: Evolution, coupled_blocks: Integers) -> Solver:
    rotated = evolution.rotations.size
    first_block = layout.first_of_colour if rotated else np.arange(layout.blocks + 1)
    coupled_groups = np.searchsorted(first_block, coupled_blocks, side="right") - 1
    read, readers = np.unique(coupled_groups[:, ::-1], axis=0).T
    return Solver(
        first_block,
        _sweep_order(first_block.size - 1, read, readers),
        np.searchsorted(read, np.arange(first_block.size)),
        readers.copy(),
        *_factor_tables(layout, evolution),
        _rotations(layout, evolution, first_block),
    )


def _record(layout: Layout, evolution: Evolution, start: Progress) -> Record:
    reference = np.tile(layout.by_slot(evolution.reference), layout.copies)
    first, end = nonzero_rows(evolution.probes.T)
    return Record(
        stride=evolution.stride,
        reference=_aligned(reference.swapaxes(0, 1)),
        probes=_aligned(evolution.probes[:, first:end]),
        first_probed=first,
        samples=layout.drives_last(start.samples),
        probed=_parts(layout.to_lanes(start.probed)),
        integrals=layout.drives_last(start.integrals),
    )


def _work(layout: Layout, solver: Solver, start: Progress) -> Work:
    block = layout.padded_rows, 2, WIDTH
    waves = _zeros(2 + STAGES, layout.blocks, *block)
    layout.inside(waves)[:-1] = _parts(layout.to_lanes(start.waves))
    return Work(
        waves=waves,
        group=_zeros(2, STAGES, np.diff(solver.first_block).max(), *block),
        mixed=_zeros(TILE + 2 * layout.half + ROWS_AT_ONCE, 2, WIDTH),
        image=_zeros(*block),
        ones=np.ones((1, WIDTH)),
        squares=np.zeros(layout.copies, complex),
        pending=np.zeros(solver.first_block.size - 1),
    )


class LaneLoop(TimeLoop):
    """Up to eight drives, on the calling thread."""

    def __init__(self, evolution: Evolution, start: Progress) -> None:
        self.done = start.done
        self.renewals = 0
        """How often a group of blocks was solved for."""
        self._drives = evolution.drives
        self._layout = layout = Layout(evolution)
        operators = [
            evolution.overlap,
            evolution.coupling,
            *evolution.integrated,
            *evolution.observed,
        ]
        self._terms, coupled_blocks = _terms(layout, operators)
        self._solver = _solver(layout, evolution, coupled_blocks)
        self._rule = Rule(
            np.array(evolution.into, complex, order="C"),
            np.array(evolution.back, complex, order="C"),
            np.array(evolution.onward, float, order="C"),
            np.array(evolution.quadrature, float),
            float(evolution.tolerance),
        )
        self._record = _record(layout, evolution, start)
        self._work = _work(layout, self._solver, start)

    def _drive_lanes(self, stop: int) -> Floats:
        """[step, stage, component, lane] of the steps to come."""
        layout, coming = self._layout, self._drives[:, self.done : stop]
        lanes = _zeros(*coming.shape[1:], layout.copies, layout.slots)
        lanes[..., : layout.drives, :] = np.moveaxis(coming, 0, -1)[..., None]
        return lanes.reshape(*coming.shape[1:], WIDTH)

    def advance(self, stop: int) -> bool:
        problem = self._terms, self._solver, self._rule, self._record, self._work
        self.done, renewals = advance(*problem, self._drive_lanes(stop), self.done)
        self.renewals += renewals
        return self.done >= stop

    def progress(self) -> Progress:
        layout, record = self._layout, self._record
        return Progress(
            done=self.done,
            waves=layout.from_lanes(layout.inside(self._work.waves)[:-1]),
            integrals=layout.drives_first(record.integrals),
            samples=layout.drives_first(record.samples),
            probed=layout.from_lanes(record.probed),
        )

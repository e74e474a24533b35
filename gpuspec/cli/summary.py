"""The summary that a command prints for people."""

from collections.abc import Sequence

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from gpuspec.backend.arrays import Integers
from gpuspec.declarations import wording
from gpuspec.declarations.quantity import Output, Quantity
from gpuspec.io.columns import Column, Numbers
from gpuspec.io.records import Record

MOST_ROWS = 40
SAMPLED_ROWS = 12
FEWEST_COLUMNS = 2
_PADDING = 2


def _facts(content: Record) -> Table:
    grid = Table.grid(padding=(0, _PADDING))
    grid.add_column(style="cyan", no_wrap=True)
    for name, text in wording.listed_facts(content.facts.values()):
        grid.add_row(name, text)
    return grid


def _heading(quantity: Quantity) -> str:
    lines = quantity.name.split("_")
    if quantity.unit.symbol:
        lines.append(f"({quantity.unit.symbol})")
    return "\n".join(lines)


def _is_all_zero(column: Column) -> bool:
    return isinstance(column, Numbers) and not np.nan_to_num(column.values).any()


def _data(columns: Sequence[Column], width: int) -> Table:
    """The table: a sample of its rows if it is a long grid, and the columns that fit."""
    count, notes = len(columns[0]), []
    rows: slice | Integers = slice(None)
    if isinstance(columns[0], Numbers) and count > MOST_ROWS:
        rows = np.linspace(0, count - 1, SAMPLED_ROWS).astype(int)
        notes.append(f"{SAMPLED_ROWS} of {count:,} rows")

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    texts: list[list[str]] = []
    left_out = 0
    for column in columns:
        quantity, dispensable = column.quantity, len(texts) >= FEWEST_COLUMNS
        if Output.TERMINAL not in quantity.outputs or (dispensable and _is_all_zero(column)):
            continue
        cells = [wording.text(value, quantity) for value in column.cells(rows)]
        width -= max(map(len, [*cells, *quantity.name.split("_")])) + _PADDING
        if dispensable and width < 0:
            left_out += 1
            continue
        table.add_column(_heading(quantity), justify="right", overflow="fold")
        texts.append(cells)
    for row in zip(*texts, strict=True):
        table.add_row(*row)

    if left_out:
        notes.append(f"{left_out} more columns")
    if notes:
        table.caption = f"{'; '.join(notes)}. -o FILE has all."
    return table


def print_summary(content: Record, files: list[str]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(wording.title(content.kind.capitalize(), content.facts), style="bold")
    console.print(_facts(content))
    columns = content.summary or content.table
    console.print(_data(columns, console.width) if len(columns[0]) else "None found.")
    for path in files:
        console.print(f"Wrote {path}", soft_wrap=True)

"""The summary that a command prints for people."""

from collections.abc import Mapping, Sequence

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from gpuspec.backend.arrays import Integers
from gpuspec.declarations.common import ATOM, CHARGE, METHOD, TIMINGS
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.io.columns import Column, Numbers
from gpuspec.io.records import Record
from gpuspec.settings import Setting

MOST_ROWS = 40
SAMPLED_ROWS = 12
FEWEST_COLUMNS = 2
_PADDING = 2

_NOT_LISTED = (ATOM.key, CHARGE.key, METHOD.key, "relativistic", "geometry_bohr")
_USUAL_SETTINGS = {
    "broadening_Ha": 0,
    "continuum_Ha": 0,
    "extra": 0,
    "form": "full",
    "gauge": "length",
}


def _words(name: str) -> str:
    return name.replace("_", " ")


def _text(value: Setting, quantity: Quantity) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, quantity.unit.number_format)
    if isinstance(value, Mapping):
        if quantity.wording:
            return quantity.wording.format(**value)
        return ", ".join(f"{_words(key)} {_text(item, quantity)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        separator = "\n" if isinstance(value[0], str) else ", "
        return separator.join(_text(item, quantity) for item in value)
    return str(value)


def _worth_listing(fact: Fact) -> bool:
    key, value = fact.quantity.key, fact.value
    if key in _NOT_LISTED or Output.TERMINAL not in fact.quantity.outputs:
        return False
    if value is False or value in (None, [], (), {}):
        return False
    return value != _USUAL_SETTINGS.get(key)


def _facts(content: Record) -> Table:
    grid = Table.grid(padding=(0, _PADDING))
    grid.add_column(style="cyan", no_wrap=True)
    timings_last = sorted(content.facts.values(), key=lambda fact: fact.quantity == TIMINGS)
    for fact in filter(_worth_listing, timings_last):
        name, symbol = _words(fact.quantity.name), fact.quantity.unit.symbol
        grid.add_row(f"{name} ({symbol})" if symbol else name, _text(fact.value, fact.quantity))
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
        cells = [_text(value, quantity) for value in column.cells(rows)]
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


def _title(content: Record) -> str:
    """Such as "Spectrum, Be, RSH, mu = 1.608" or "Lines, Xe, HF, relativistic"."""
    values = {key: fact.value for key, fact in content.facts.items()}
    words = [content.kind.capitalize()]
    if values.get(ATOM.key):
        words.append(str(values[ATOM.key]))
    if values.get(METHOD.key):
        words.append(str(values[METHOD.key]).upper())
    if "mu" in values:
        words.append(f"mu = {values['mu']:.7g}")
    if values.get("relativistic"):
        words.append("relativistic")
    return ", ".join(words)


def print_summary(content: Record, files: list[str]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.print(_title(content), style="bold")
    console.print(_facts(content))
    columns = content.summary or content.table
    console.print(_data(columns, console.width) if len(columns[0]) else "None found.")
    for path in files:
        console.print(f"Wrote {path}", soft_wrap=True)

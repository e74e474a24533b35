"""The summary that a command prints for people."""

from dataclasses import replace
from typing import Any

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

from gpuspec.io.records import Column, Record, name_and_unit

MOST_ROWS = 40
_QUIET = ("atom", "charge", "method", "result", "warnings", "iterations", "geometry_bohr")
_DEFAULTS = (("broadening_Ha", 0), ("continuum_Ha", 0), ("form", "full"), ("gauge", "length"))


def _name_and_unit(key: str) -> tuple[str, str]:
    name, unit = name_and_unit(key)
    return name.replace("_", " "), unit


def _shown(value: Any, unit: str = "") -> str:
    if isinstance(value, dict):
        if "knots" in value:
            return "{splines} {knots} splines of order {order} in {rmax_bohr:g} bohr".format(
                **value
            )
        return ", ".join(
            f"{key.replace('_', ' ')} {_shown(item, unit)}" for key, item in value.items()
        )
    if isinstance(value, list | tuple):
        return ("\n" if isinstance(value[0], str) else ", ").join(
            _shown(item, unit) for item in value
        )
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, {"s": ".2f", "Ha": ".8f", "eV": ".7g"}.get(unit, ".6g"))
    return "" if value is None else str(value)


def _facts(content: Record) -> Table:
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="cyan", no_wrap=True)
    facts = sorted(content.facts.items(), key=lambda item: item[0] == "timings_s")
    for key, value in facts:
        value = value.item() if isinstance(value, np.generic) else value
        if key not in _QUIET and value not in (None, [], (), {}) and value is not False:
            if (key, value) in _DEFAULTS or (key == "mu" and content.kind != "tuning"):
                continue
            name, unit = _name_and_unit(key)
            grid.add_row(
                f"{name} ({unit})" if unit else name,
                _shown(value, "" if key.startswith("error") else unit),
            )
    return grid


def _data(content: Record, width: int) -> Table:
    """The table: a sample of its rows if it is a long grid, and the columns that fit."""
    first = next(iter(content.table.values()))
    sampled = isinstance(first, Column) and len(first) > MOST_ROWS
    rows = np.linspace(0, len(first) - 1, 12).astype(int) if sampled else slice(None)
    table, left_out = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True), 0
    columns: list[list[str]] = []
    for key, column in content.table.items():
        if key in content.details:
            continue
        name, unit = _name_and_unit(key)
        if (
            len(columns) > 1
            and isinstance(column, Column)
            and not np.nan_to_num(column.values).any()
        ):
            continue
        values = column[rows] if isinstance(column, Column) else np.array(column, object)[rows]
        cells = [_shown(value, "" if key.startswith("error") else unit) for value in values]
        width -= max(map(len, [*cells, *name.split()])) + 2
        if width < 0 and len(columns) > 1:
            left_out += 1
            continue
        heading = "\n".join([*name.split(), f"({unit})"] if unit else name.split())
        table.add_column(heading, justify="right", overflow="fold")
        columns.append(cells)
    for row in zip(*columns, strict=True):
        table.add_row(*row)
    notes = [f"12 of {len(first):,} rows"] * sampled + [f"{left_out} more columns"] * bool(left_out)
    table.caption = f"{'; '.join(notes)}. -o FILE has all." if notes else None
    return table


def print_summary(content: Record, files: list[str]) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    facts, content = content.facts, replace(content, table=content.summary or content.table)
    words = [content.kind.capitalize(), facts.get("atom"), str(facts.get("method") or "").upper()]
    words += [f"mu = {facts['mu']:.7g}"] if "mu" in facts else []
    console.print(", ".join(filter(None, words)), style="bold")
    console.print(_facts(content))
    if len(next(iter(content.table.values()))):
        console.print(_data(content, console.width))
    else:
        console.print("None found.")
    for path in files:
        console.print(f"Wrote {path}", soft_wrap=True)

"""A result at a glance: a line for `repr`, and HTML for a notebook.

It has the facts and the table that the terminal has. Only the rows that it shows are converted.
"""

from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from gpuspec.declarations import wording
from gpuspec.declarations.common import TOTAL_ENERGY, WARNINGS
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.declarations.tables import Arrays, Rows

END_ROWS = 5
"""A long table shows so many at each end."""
FEWEST_COLUMNS, MOST_COLUMNS = 2, 12
MOST_LINES = 10
"""Of the warnings, and of a fact that is a list."""
_HEADLINES = TOTAL_ENERGY.name, "polarizability", "ionization_yield", "done", "pending"
"""The facts that `repr` names."""

# Text and background keep the theme's colours, so that light and dark themes both work.
_LEFT = "text-align:left;vertical-align:top;white-space:pre-line;padding:0.15em 0.6em"
_RIGHT = "text-align:right;padding:0.15em 0.6em"
_TABLE = "margin:0.4em 0;border-collapse:collapse;table-layout:auto;width:auto;color:inherit"
_WARNING = (
    "margin:0.4em 0;padding:0.3em 0.6em;"
    "border-left:4px solid #e69f00;background:rgba(230,159,0,0.15)"
)
_NO_MATH = "tex2jax_ignore mathjax_ignore"
"""Without these classes a notebook typesets what stands between two $."""


@dataclass(frozen=True)
class _Column:
    quantity: Quantity
    values: Sequence[Any] | np.ndarray
    """[row] in atomic units."""

    @property
    def is_all_zero(self) -> bool:
        """Or NaN, as the arrays of a shell are whose threshold lies above all the energies."""
        is_floats = isinstance(self.values, np.ndarray) and self.values.dtype.kind == "f"
        return is_floats and not np.any(np.abs(self.values) > 0)

    def text(self, row: int | None) -> str:
        """None is the gap between the first rows and the last."""
        if row is None:
            return "⋮"
        return wording.text(self.quantity.plain(self.values[row]), self.quantity)


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, Sized) and len(value) == 0)


def _columns_of_arrays(table: Arrays, holder: object) -> Iterator[_Column]:
    for quantity in table.quantities:
        values: Any = quantity.read(holder)
        if isinstance(values, dict):
            yield from (_Column(quantity.member(label), values[label]) for label in values)
        elif values is not None and not (quantity.optional and _is_blank(values)):
            yield _Column(quantity, values)


def _columns_of_rows(table: Rows, items: Sequence[object]) -> Iterator[_Column]:
    for quantity in table.quantities:
        values = [quantity.read(item) for item in items]
        is_absent = quantity.optional and all(map(_is_blank, values))
        is_dull = quantity.rare and not any(values)
        if not is_absent and not is_dull:
            yield _Column(quantity, values)


def _main_columns(tables: Sequence[Arrays | Rows], result: object) -> list[_Column]:
    """Of the last table that the result has, among those for the terminal."""
    for table in reversed(tables):
        if Output.TERMINAL not in table.outputs:
            continue
        if isinstance(table, Rows) and (items := table.items(result)) is not None:
            columns = _columns_of_rows(table, items)
        elif isinstance(table, Arrays) and (holder := table.holder(result)) is not None:
            columns = _columns_of_arrays(table, holder)
        else:
            continue
        return [column for column in columns if Output.TERMINAL in column.quantity.outputs]
    return []


def _shown_rows(count: int) -> list[int | None]:
    if count <= 2 * END_ROWS + 1:
        return list(range(count))
    return [*range(END_ROWS), None, *range(count - END_ROWS, count)]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def _first_few(lines: Sequence[str]) -> list[str]:
    if len(lines) <= MOST_LINES:
        return list(lines)
    return [*lines[:MOST_LINES], f"and {len(lines) - MOST_LINES:,} more"]


def _cell(tag: str, style: str, text: str) -> str:
    return f'<{tag} style="{style}">{escape(text)}</{tag}>'


def _row(tag: str, texts: Iterable[str]) -> str:
    return f"<tr>{''.join(_cell(tag, _RIGHT, text) for text in texts)}</tr>"


class Overview:
    """`tables` are those that `holder` declares. Of two facts with one key the later counts."""

    def __init__(
        self, name: str, facts: Iterable[Fact], tables: Sequence[Arrays | Rows], holder: object
    ) -> None:
        self._facts = {fact.quantity.key: fact for fact in facts}
        self._title = wording.title(name, self._facts)
        self._columns = _main_columns(tables, holder)
        self._row_count = len(self._columns[0].values) if self._columns else 0

    @property
    def _warnings(self) -> list[str]:
        fact = self._facts.get(WARNINGS.key)
        return list(map(str, fact.value)) if fact and isinstance(fact.value, list) else []

    def line(self) -> str:
        """Such as "<Spectrum, Ne, HF: 2,000 rows by photon_energy_eV; 1 warning>"."""
        parts = [
            f"{key} = {wording.text(fact.value, fact.quantity)}"
            for key, fact in self._facts.items()
            if fact.quantity.name in _HEADLINES and fact.value is not None
        ]
        if self._row_count or not parts:
            parts.append(f"{_counted(self._row_count, 'row')} by {self._columns[0].quantity.key}")
        if self._warnings:
            parts.append(_counted(len(self._warnings), "warning"))
        return f"<{self._title}: {'; '.join(parts)}>"

    def html(self) -> str:
        parts = [
            f"<div><strong>{escape(self._title)}</strong></div>",
            *(_cell("div", _WARNING, f"Warning: {each}") for each in _first_few(self._warnings)),
            self._facts_html(),
            self._table_html(),
        ]
        return f'<div class="{_NO_MATH}" style="overflow-x:auto">{"".join(parts)}</div>'

    def _facts_html(self) -> str:
        rows = []
        for name, text in wording.listed_facts(self._facts.values()):
            shortened = "\n".join(_first_few(text.splitlines()))
            rows.append(f"<tr>{_cell('th', _LEFT, name)}{_cell('td', _LEFT, shortened)}</tr>")
        return f'<table style="{_TABLE}"><tbody>{"".join(rows)}</tbody></table>'

    def _table_html(self) -> str:
        if not self._row_count:
            return "<div>No rows.</div>"
        further = [column for column in self._columns[FEWEST_COLUMNS:] if not column.is_all_zero]
        columns = [*self._columns[:FEWEST_COLUMNS], *further][:MOST_COLUMNS]
        rows = _shown_rows(self._row_count)
        head = _row("th", (wording.name_with_unit(column.quantity) for column in columns))
        body = "".join(_row("td", (column.text(row) for column in columns)) for row in rows)
        table = f'<table style="{_TABLE}"><thead>{head}</thead><tbody>{body}</tbody></table>'
        if None not in rows and len(columns) == len(self._columns):
            return table
        size = f"{_counted(self._row_count, 'row')} and {_counted(len(self._columns), 'column')}"
        return f"{table}<div>{size} in all.</div>"

"""Energy levels from users' tables: plain ones of n and energy, and those of NIST's database."""

import json
import re
from dataclasses import replace
from itertools import permutations

import numpy as np

from gpuspec import checks
from gpuspec.atomic_files import PathLike
from gpuspec.backend.arrays import Array
from gpuspec.errors import InputError
from gpuspec.io.energies import ENERGY_HEADING, column_unit
from gpuspec.io.energy_units import UNITS, to_hartree, units_in
from gpuspec.io.tables import Row, Table, is_number, numbers, read_rows, table_of
from gpuspec.rydberg.series import Entry, Levels, LevelTable, shells_of, sort_into_series


def _unit(table: Table, column: int, given: str | None) -> str:
    if (unit := column_unit(table, column, given)) is None:
        raise InputError(
            f"{table.path} does not name the unit of its energies. Give one: --unit eV."
        )
    return unit


def _uncertainty_unit(table: Table, column: int, unit: str) -> str:
    return (units_in(table.headings[column]) or {unit}).pop()


def _weight(path: PathLike, row: Row, text: str) -> float:
    """Σ(2J + 1) over a cell such as "3/2" or "1,2"; 1 if there is no J."""
    words = re.findall(r"[^\s,;?]+", re.sub(r"^([0-35-9]),5$", r"\1.5", text).replace(" or ", ","))
    if not all(re.fullmatch(r"\d+(/2|\.[05]0*)?|-+", word) for word in words):
        raise InputError(
            f"{path}, line {row.line}: cannot read J = {text!r}. If a spreadsheet has turned a "
            "fraction into a date, import that column as text."
        )
    values = [float(w.split("/")[0]) / (1 + ("/" in w)) for w in words if w.strip("-")]
    return sum(2 * j + 1 for j in values) or 1.0


def _is_level(row: Row) -> bool:
    """Whether a row has a configuration and, in another cell, a term."""
    term = re.compile(r"(\w )?\d+([a-zA-Z]|\[.*\])\*?")
    return any(term.fullmatch(b) and shells_of(a) for a, b in permutations(row.cells, 2))


def _layout(path: PathLike, rows: list[Row], comments: list[str]) -> tuple[Table, list[int]] | None:
    """The table and its columns of configuration, term, J and level, if it is of NIST's kind."""
    start = next((i for i, row in enumerate(rows[:200]) if _is_level(row)), None)
    if start is None:
        return None
    row = rows[start]
    at = next(i for i, cell in enumerate(row.cells) if shells_of(cell))
    top = next(
        (
            i
            for i in range(start)
            if re.search(r"\bconf.*\bterm|\bterm.*\bconf", rows[i].text.lower())
        ),
        start,
    )
    width = max(len(row.cells) for row in rows[top:])
    headings = tuple(" ".join(row[i] for row in rows[top:start]).strip() for i in range(width))
    titles = "\n".join([*comments, *(row.text for row in rows[:top])])
    table = Table(
        path,
        headings,
        [r for r in rows[start:] if top == start or r.cells != rows[top].cells],
        titles,
    )
    if top == start:
        g = is_number(row[at + 4].strip("[]()")) and row[at + 3].isdecimal() and row[at + 3] != "0"
        return table, [at, at + 1, at + 2, at + 3 + g]
    level = [i for i in table.find(ENERGY_HEADING) if i not in table.find("uncert|split")]
    found = [table.find("^conf"), table.find("^term"), table.find(r"^j\b") or [width], level]
    if len(level) != 1 or not all(found):
        raise InputError(f"{path} needs one column each headed Configuration, Term and Level (eV).")
    return table, [columns[0] for columns in found]


def _nist(table: Table, columns: list[int], given: str | None) -> LevelTable:
    path, (configuration, term, j, level) = table.path, columns
    unit, spread, suffix = _unit(table, level, given), table.find("uncert"), table.find("^suffix")
    kept, floating, last = [], 0, ("", "")
    for row in table.rows:
        names = row[configuration], row[term]
        last = names if any(names) or not row[j] else last
        text = re.sub(r"^[\[(\s]+|[\])?&†a\s]+$", "", row[level])
        if re.search(r"\+[a-z]", (text + "".join(row[i] for i in suffix)).lower()):
            floating += 1
        elif text and not re.match(r"total|sum|mean|average", row.text, re.IGNORECASE):
            kept.append((row, last, text))
    cells = [(row.line, text) for row, _, text in kept]
    energies, errors = to_hartree(numbers(path, cells), unit), np.zeros(len(kept))
    if spread:
        stated = [(row.line, row[spread[0]] or "0") for row, _, _ in kept]
        hint = "," if any(re.search(r",\d{4}|,\d\d?$", text) for _, text in cells) else "."
        errors = to_hartree(numbers(path, stated, hint), _uncertainty_unit(table, spread[0], unit))
    entries = [
        Entry(
            names[0],
            "limit" if "limit" in names[1].lower() else names[1],
            _weight(path, row, row[j]),
            *values,
        )
        for (row, names, _), *values in zip(kept, energies, errors, strict=True)
    ]
    found = sort_into_series(entries)
    notes = [f"{floating} levels with an unknown offset"] * bool(floating)
    return replace(found, left_out=(*found.left_out, *notes))


def _own_lines(path: PathLike, rows: list[Row], comments: list[str]) -> LevelTable | None:
    """The CSV file of `lines` or `pprpa`."""
    if not comments or "gpuspec" not in comments[0] or rows[0].cells[:2] != ("label", "energy_Ha"):
        return None
    try:
        facts = {key: json.loads(text) for key, text in (line.split(": ", 1) for line in comments)}
        limit = facts.get("ionization_Ha") or to_hartree(min(facts["thresholds_eV"].values()), "eV")
        charge = facts["charge"] + 1
    except (ValueError, KeyError):
        raise InputError(
            f"The # lines of {path} have been changed. Write the file again."
        ) from None
    series: dict[str, list[tuple[int, float]]] = {}
    for row in rows[1:]:
        if (
            (match := re.fullmatch(r"(\d+[a-z]->)(\d+)([a-z]( \w+)?)", row[0]))
            and row[1]
            and "True" not in row.cells
        ):
            series.setdefault(f"{match[1]}n{match[3]}", []).append((int(match[2]), float(row[1])))
    tables = ((name, np.array(levels).T) for name, levels in series.items())
    return LevelTable(
        tuple(Levels(t[0], t[1], facts["term"], limit, charge, label=name) for name, t in tables)
    )


def _plain(table: Table, given: str | None) -> LevelTable:
    path, width = table.path, len(table.headings)
    spread, terms = table.find(r"uncert|error|sigma|\+-|±"), table.find("^(term|series)")
    n = table.find(r"^(n|principal.*|quantum number.*)$") or [0]
    others = [i for i in range(width) if i not in (*n, *spread, *terms)]
    named = [i for i in others if i in table.find(ENERGY_HEADING) or units_in(table.headings[i])]
    if len(n) != 1 or len(named or others) != 1:
        raise InputError(
            f"{path}: it is not clear which columns hold n and the energy. Head them 'n' and, say, "
            "'energy (eV)'."
        )
    column = (named or others)[0]
    unit = _unit(table, column, given)
    spelled = [re.fullmatch(r"(\d+)[a-zA-Z]?", row[n[0]]) for row in table.rows]
    limits = np.array(
        [row[n[0]].lower() in ("limit", "inf", "infinity", "∞") for row in table.rows]
    )
    cells = [
        (r.line, m[1] if m else "0" if top else r[n[0]])
        for r, m, top in zip(table.rows, spelled, limits, strict=True)
    ]
    numbering, values = numbers(path, cells), table.column(column)
    energies, errors = to_hartree(values, unit), np.zeros(values.size)
    if spread and unit == "nm":
        errors = energies * table.column(spread[0]) / values
    elif spread:
        errors = to_hartree(table.column(spread[0]), _uncertainty_unit(table, spread[0], unit))
    names = np.array([row[terms[0]].upper().rstrip("*") if terms else "" for row in table.rows])
    limit = float(energies[limits].min()) if limits.any() else None

    def series(name: str, own: Array) -> Levels:
        return Levels(numbering[own], energies[own], name, limit, None, errors[own])

    return LevelTable(
        tuple(series(str(x), (names == x) & ~limits) for x in dict.fromkeys(names[~limits]))
    )


def read_levels(path: PathLike, unit: str | None = None) -> LevelTable:
    """The Rydberg series in a table, for `defects`. `unit` is needed where the file names none.

    It has columns n and energy, or is a list of levels from the NIST Atomic Spectra Database.
    """
    unit = None if unit is None else checks.choice("unit", unit, UNITS)
    rows, comments = read_rows(path)
    found = _own_lines(path, rows, comments) if rows else None
    if found is None:
        layout = _layout(path, rows, comments)
        found = _nist(*layout, unit) if layout else _plain(table_of(path, rows, comments), unit)
    return replace(found, source=str(path))

"""Energies from a column of a user's table."""

import re

from gpuspec.atomic_files import PathLike
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.io.energy_units import UNITS, to_hartree, units_in
from gpuspec.io.tables import Table, numbers, read_table

ENERGY_HEADING = r"energ|level|omega|frequenc|photon|wavel|lambda|^(e|w|hv|hnu|hw)(?![a-z])"


def column_unit(table: Table, column: int, given: str | None) -> str | None:
    """The unit that the column's heading names, else the one given, else one in the titles."""
    heading = table.headings[column]
    named = units_in(heading) or (set() if given else units_in(table.preamble))
    if len(named) > 1 or (named and given and given not in named):
        conflict = f" but the unit given is {given}" if given else ""
        raise InputError(
            f"{table.path} names the unit {' and '.join(sorted(named))}{conflict}. "
            "Name just one, in the heading of the energy column."
        )
    foreign = re.search(r"[(\[]\s*([^\d\s].*?)[)\]]|wavel|lambda|hz|angstr", heading, re.IGNORECASE)
    if not named and foreign and (foreign[1] or not given):
        raise InputError(
            f"{table.path}: cannot tell the unit of the column {heading!r}. "
            f"Use one of {', '.join(UNITS)} and name it in the heading."
        )
    return named.pop() if named else given


def energy_column(table: Table) -> int:
    """The only column, or the only one whose heading says that it holds energies."""
    columns = range(len(table.headings))
    found = table.find(ENERGY_HEADING) or [i for i in columns if units_in(table.headings[i])]
    if len(found) > 1:
        found = [i for i in found if re.search("photon|^energy", table.headings[i], re.I)] or found
    if len(columns) == 1 or len(found) == 1:
        return found[0] if found else 0
    raise InputError(
        f"{table.path} has {len(columns)} columns and it is not clear which holds the energies. "
        "Give exactly one a heading such as 'energy (eV)'."
    )


def read_energies(path: PathLike, unit: str | None) -> Floats:
    """A column, or a single row, of energies, in Ha. With no unit anywhere they are in eV."""
    table = read_table(path)
    if len(table.rows) == 1 and len(table.headings) > 1 and not all(table.headings):
        column, values = 0, numbers(path, [(table.rows[0].line, c) for c in table.rows[0].cells])
    else:
        column = energy_column(table)
        values = table.column(column)
    if (values < 0).any():
        row = table.rows[min(int((values < 0).argmax()), len(table.rows) - 1)]
        raise InputError(f"{path}, line {row.line}: an energy is negative. Correct or remove it.")
    return to_hartree(values, column_unit(table, column, unit) or "eV")

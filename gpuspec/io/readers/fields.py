"""Electric fields from users' tables."""

from dataclasses import replace

import numpy as np

from gpuspec.atomic_files import PathLike
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError, warn
from gpuspec.io.tables.column_units import column_in_atomic_units, column_unit
from gpuspec.io.tables.table import Table, read_table
from gpuspec.io.tables.vocabulary import FIELD_STRENGTH, INSTANT, whole
from gpuspec.strongfield.pulses import Pulse

_FILE_AXES = "zxy"
"""Of two that a file has, the first in this order becomes our z, and the other our x."""
_HOW_TO_HEAD = "head one column 't (fs)' or 't (au)', and one 'E (au)' or two 'Ez (au)', 'Ex (au)'."


def _component_names(axes: str) -> str:
    """Such as Ex, E_x or "field x"."""
    return rf"(?:e[ _-]?field|{FIELD_STRENGTH.names})[ _-]?[{axes}]"


_COMPONENT = replace(FIELD_STRENGTH, names=f"{_component_names(_FILE_AXES)}|{FIELD_STRENGTH.names}")


def _component_columns(table: Table) -> list[list[int]]:
    """For each axis that the headings name, its columns."""
    by_axis = [table.find(f"^{whole(_component_names(axis))}") for axis in _FILE_AXES]
    return [columns for columns in by_axis if columns]


def _components(table: Table) -> Floats:
    """[sample] or [sample, 2] in atomic units. Of three components, those that are not zero."""
    by_axis = _component_columns(table)
    if not by_axis or any(len(columns) > 1 for columns in by_axis):
        raise InputError(f"{table.path}: {_HOW_TO_HEAD}")
    columns = [column for (column,) in by_axis]
    if len(columns) == 3:
        columns = [column for column in columns if table.column(column).any()] or columns[:1]
    if len(columns) == 3:
        raise InputError(
            f"{table.path} has a field along x, y and z, but a pulse lies in one plane. Rotate it, "
            "and keep two columns."
        )
    stated = [column_unit(table, column, _COMPONENT) for column in columns]
    if None in stated and any(unit is not None and unit.size != 1 for unit in stated):
        raise InputError(f"{table.path} has a unit for only one component. Give each its own.")
    values = [column_in_atomic_units(table, column, _COMPONENT, "au") for column in columns]
    return values[0] if len(values) == 1 else np.column_stack(values)


def read_field(path: PathLike, photon_energy: float | None = None) -> Pulse:
    """A pulse from columns t and E, in atomic units unless the file states fs, V/m and so on.

    Two components are headed Ez and Ex. Ex and Ey, or Ez and Ey, become z and x in that order.
    """
    table = read_table(path)
    if table.width == 2 and not any(table.headings):
        time, field = [0], [1]
    else:
        time = table.find(f"^{whole(INSTANT.names)}")
        field = table.find(f"^{whole(FIELD_STRENGTH.names)}")
    if len(time) != 1:
        raise InputError(f"{path}: {_HOW_TO_HEAD}")
    if len(field) == 1:
        strengths = column_in_atomic_units(table, field[0], FIELD_STRENGTH, "au")
        if any(columns != field for columns in _component_columns(table)):
            message = (
                f"{path}: only the column {table.headings[field[0]]!r} is read, as a linear field. "
                "For two components keep just two, and head them 'Ez' and 'Ex'."
            )
            warn([message])
    elif set(field) <= {column for columns in _component_columns(table) for column in columns}:
        strengths = _components(table)
    else:
        raise InputError(f"{path}: {_HOW_TO_HEAD}")
    times = column_in_atomic_units(table, time[0], INSTANT, "au")
    return Pulse.from_table(times, strengths, photon_energy)

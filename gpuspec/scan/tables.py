"""The tables and lists of a job file, whatever its kind."""

from collections.abc import Hashable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np

from gpuspec import checks
from gpuspec.errors import InputError, suggestion

Table: TypeAlias = dict[str, Any]
"""As TOML gives it: the keys are known, and the values still unchecked."""
Keys: TypeAlias = Mapping[str, str]
"""The keys of each table, with spaces between them. The job's own table has the name ""."""
_Value = TypeVar("_Value", bound=Hashable)


def _unknown_key(key: str, name: str, keys: Keys) -> InputError:
    known = keys[name].split()
    where = f" in [{name}]" if name else ""
    is_misplaced = key in keys[""].split()
    hint = " It belongs above the first [table]." if is_misplaced else suggestion(key, known)
    return InputError(f"Unknown key {key!r}{where}.{hint} The keys are {', '.join(known)}.")


def _spelled(key: object) -> str:
    return str(key).lower().replace("-", "_").replace("core_polarization", "core_polarisation")


def checked_table(values: object, name: str, keys: Keys) -> Table:
    """The table [name], with its keys in lower case."""
    if not isinstance(values, Mapping):
        raise InputError(f"{name or 'A job'} must be a table with keys from: {keys[name]}.")
    table = {_spelled(key): value for key, value in values.items()}
    for key in table:
        if key not in keys[name].split():
            raise _unknown_key(key, name, keys)
    if len(table) < len(values):
        raise InputError("A key is given twice, in different letter case or spelling. Remove one.")
    return table


def require(table: Table, name: str, *keys: str) -> None:
    if missing := [key for key in keys if key not in table]:
        raise InputError(f"{name} lacks {' and '.join(missing)}. Add it.")


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def listed(value: Any) -> list[Any]:
    return list(value) if is_list(value) else [value]


def distinct(name: str, values: list[_Value]) -> list[_Value]:
    if not values or len(set(values)) < len(values):
        raise InputError(f"{name} must list one or more values, each once.")
    return values


def grid_points(name: str, start: float, stop: float, points: object, most: int) -> int:
    """The size of a grid. TOML reads 1e6 as a float."""
    if isinstance(points, float) and points.is_integer():
        points = int(points)
    if start == stop and points != 1:
        raise InputError(f"[{name}] has the same from and to. Give a range, or one point.")
    return checks.integer(f"{name}.points", points, 1, most)

"""Validation of arguments, with errors that name the argument and the remedy."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from gpuspec.errors import InputError, suggestion


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """The member of `options` that `value` spells, in any letter case."""
    for option in options:
        if isinstance(value, str) and value.strip().lower() == option.lower():
            return option
    raise InputError(
        f"Unknown {name} {value!r}.{suggestion(value, options)} Choose from {', '.join(options)}."
    )


def integer(name: str, value: Any, low: int, high: float = math.inf) -> int:
    """`value` as an int in [low, high]."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        limits = f"of at least {low}" if high == math.inf else f"from {low} to {high:,}"
        raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high]."""
    real = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not real or not low <= value <= high:
        limits = "" if low == -math.inf else f" of at least {low:g}"
        limits = limits if high == math.inf else f" from {low:g} to {high:g}"
        raise InputError(f"{name} must be a finite number{limits}, not {value!r}.")
    return float(value)


def positive(name: str, value: Any, high: float = math.inf) -> float:
    """`value` as a float in (0, high]."""
    if not 0 < number(name, value) <= high:
        limit = "" if high == math.inf else f" and at most {high:g}"
        raise InputError(f"{name} must be positive{limit}, not {value!r}.")
    return float(value)

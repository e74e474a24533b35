"""Options that take one value for each colour, as a list or repeated."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import click

from gpuspec.errors import InputError, warn

_ONE_OR_TWO = re.compile(r"[+-]?(\d+),(\d+)(?![\d.])[^,]*")
"""What may be one number with a decimal comma, with an exponent or a unit after it."""
_FREQUENCIES = "photon_energy", "wavelength"
_LONGEST_MANTISSA = 3
"""Digits before the comma of an intensity such as 150,5e12."""


@dataclass(frozen=True)
class Listed:
    """What follows an option once."""

    text: str
    values: tuple[Any, ...]


Given = tuple[Listed, ...]
"""For each time that an option is typed."""


class ListOf(click.ParamType):
    """Values of another type, with commas between."""

    def __init__(self, item: click.ParamType) -> None:
        self.item = item
        self.name = f"{item.name}[,...]"

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> Listed:
        if isinstance(value, Listed):
            return value
        words = [word.strip() for word in str(value).split(",")]
        return Listed(str(value), tuple(self.item.convert(word, param, ctx) for word in words))


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _misread(name: str, digits: re.Match[str], is_only_list: bool) -> bool:
    """Whether a decimal comma explains the text better than two colours do."""
    before, after = digits.groups()
    if len(after) > 1 and after.startswith("0"):
        return True
    if name in _FREQUENCIES:
        return int(before) == 0 or int(after) == 0
    if name == "delay":  # one for all colours would have no effect
        return False
    if name == "intensity":
        return len(before) <= _LONGEST_MANTISSA
    largest = {"phase": 2 * math.pi, "ellipticity": 1}.get(name, math.inf)
    return is_only_list or int(after) > largest


def _doubtful_frequency(digits: re.Match[str]) -> bool:
    """1,55 and 632,8 may well be one number, but hardly 20,30 or 800,267."""
    before, after = digits.groups()
    return len(before) == 1 or (len(after) <= 2 and not after.endswith("0"))


def _check_commas(given: Mapping[str, Given]) -> None:
    """Refuse a likely decimal comma, and warn of a possible one."""
    pairs = [
        (name, listed.text, digits)
        for name, each in given.items()
        for listed in each
        if (digits := _ONE_OR_TWO.fullmatch(listed.text.strip()))
    ]
    lists = {name for name, each in given.items() if len(_joined(each)) > 1}
    unsure = {name for name, _, _ in pairs if len(given[name]) == 1}
    sure = lists - unsure
    telling = lists & {*_FREQUENCIES, "delay"}
    for name, text, digits in pairs:
        as_decimal = f"{flag(name)} {text.replace(',', '.')}"
        if _misread(name, digits, is_only_list=not (sure or telling)):
            first, second = text.split(",")
            raise InputError(
                f"{flag(name)} {text} may be one number with a decimal comma, or two colours. "
                f"Write {as_decimal}, or {flag(name)} {first} {flag(name)} {second}."
            )
        if name in _FREQUENCIES and not sure and _doubtful_frequency(digits):
            warn([f"{flag(name)} {text} is read as two colours. One would be {as_decimal}."])


def _joined(each: Given) -> list[Any]:
    return [value for listed in each for value in listed.values]


def values_by_option(given: Mapping[str, Given]) -> dict[str, list[Any]]:
    """Of the options that have any. Options that are only typed again make no second colour."""
    has_list = any(len(listed.values) > 1 for each in given.values() for listed in each)
    has_difference = any(len({listed.text for listed in each}) > 1 for each in given.values())
    is_one_colour = not (has_list or has_difference)
    return {
        name: _joined(each[:1] if is_one_colour else each) for name, each in given.items() if each
    }


def checked_values(given: Mapping[str, Given]) -> dict[str, list[Any]]:
    """`values_by_option`, where each option has one value or one for each colour."""
    _check_commas(given)
    values = values_by_option(given)
    counts = {name: len(items) for name, items in values.items() if len(items) > 1}
    if len(set(counts.values())) > 1:
        listing = ", ".join(f"{flag(name)} has {count}" for name, count in counts.items())
        raise InputError(
            f"The numbers of values differ: {listing}. Give each option one value for all "
            "colours, or one for each. Decimals take a point."
        )
    return values

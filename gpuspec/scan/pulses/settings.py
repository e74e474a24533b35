"""The settings of a job of pulses: what a user typed, checked and in the form that stores hold."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from gpuspec import checks
from gpuspec.errors import InputError
from gpuspec.io.tables.unit_names import (
    ENERGY,
    INTENSITY,
    LENGTH,
    TIME,
    Dimension,
    parse_unit,
    split_quantity,
)
from gpuspec.radial.basis import MAX_RADIUS
from gpuspec.scan.job import MAX_PLACES
from gpuspec.scan.pulses.targets import TARGET_KEYS, target_settings
from gpuspec.scan.quantities import converted, flag, in_bohr
from gpuspec.scan.tables import (
    Table,
    checked_table,
    distinct,
    grid_points,
    is_list,
    listed,
    require,
)
from gpuspec.strongfield.envelopes import ENVELOPES
from gpuspec.strongfield.plan import GAUGES
from gpuspec.strongfield.propagate import MAX_GB, MAX_HOURS, MAX_PULSES

Colour: TypeAlias = dict[str, Any]
"""Its envelope, and for each other key a number or a grid's list of them, in `UNITS`."""

UNITS = {
    "wavelength": "nm",
    "photon_energy": "eV",
    "cycles": "",
    "ellipticity": "",
    "intensity": "W/cm2",
    "relative_intensity": "",
    "phase": "rad",
    "delay": "fs",
}
"""What may have a grid, in the order of the store's dimensions."""
DIMENSIONS: dict[str, Dimension] = {
    "wavelength": LENGTH,
    "photon_energy": ENERGY,
    "intensity": INTENSITY,
    "delay": TIME,
}
NUMERICAL = "gauge", "rmax", "spacing", "l_max", "time_step", "absorber", "surface_radius"
"""Arguments of `propagate`, in atomic units. Each is left out unless it is given."""
LIMITS = "max_hours", "max_gb"
LANES = 8
MAX_COLOURS = 8

_DEFAULTS = {"cycles": 10.0, "ellipticity": 0.0, "phase": 0.0, "delay": 0.0}
_ELECTRON_KEYS = "photoelectrons", "surface_flux", "window_width", "angular"
_KEYS = {
    "": " ".join([*TARGET_KEYS, *_ELECTRON_KEYS, *NUMERICAL, *LIMITS, "batch", "pulse"]),
    "pulse": " ".join([*UNITS, "envelope"]),
} | {f"pulse.{key}": "from to points log" for key in UNITS}


def is_about_pulses(table: Mapping[str, object]) -> bool:
    """Of a job as it was typed, or as it is stored."""
    return any(str(key).lower() in ("pulse", "pulses", "target", "targets") for key in table)


def _value(name: str, typed: object, like: str) -> float:
    """A number in the unit of the key `like`. A text may name another."""
    quantity = split_quantity(typed) if isinstance(typed, str) else None
    if quantity is None:
        return checks.number(name, typed)
    number, unit = quantity
    if unit not in ("", UNITS[like]):
        if like not in DIMENSIONS:
            remark = f"in {UNITS[like]}" if UNITS[like] else "with no unit"
            raise InputError(f"{name} must be a plain number {remark}, not {typed!r}.")
        dimension = DIMENSIONS[like]
        number = converted(number, parse_unit(unit, dimension), parse_unit(UNITS[like], dimension))
        number = _rounded(number)
    return checks.number(name, number)


def _rounded(value: float) -> float:
    """So that a coordinate can be selected as it would be typed."""
    return float(f"{value:.12g}")


def _range(key: str, given: object) -> list[float]:
    name = f"pulse.{key}"
    table = checked_table(given, name, _KEYS)
    require(table, f"The grid of {key}", "from", "to", "points")
    start, stop = (_value(f"{key}.{end}", table[end], key) for end in ("from", "to"))
    points = grid_points(name, start, stop, table["points"], MAX_PLACES)
    if not flag("log", table.get("log", False)):
        values = np.linspace(start, stop, points)
        values[np.abs(values) < 1e-14 * abs(stop - start)] = 0  # what rounding leaves of a zero
    elif min(start, stop) > 0:
        values = np.geomspace(start, stop, points)
    else:
        raise InputError(f"A grid of {key} with log = true needs a positive from and to.")
    return [_rounded(value) for value in values]


def _number_or_grid(key: str, given: object) -> float | list[float]:
    if isinstance(given, Mapping):
        return distinct(key, _range(key, given))
    if is_list(given):
        return distinct(key, [_value(f"Each {key}", value, key) for value in listed(given)])
    return _value(key, given, key)


def _colour(given: object, is_first: bool) -> Colour:
    table = _DEFAULTS | checked_table(given, "pulse", _KEYS)
    if ("wavelength" in table) == ("photon_energy" in table):
        raise InputError("Each [pulse] needs either wavelength or photon_energy, and not both.")
    if is_first and "relative_intensity" in table:
        raise InputError("relative_intensity is a share of the first colour's. Give it intensity.")
    if "intensity" in table and "relative_intensity" in table:
        raise InputError("A colour has both intensity and relative_intensity. Remove one.")
    if "relative_intensity" not in table:
        require(table, "[pulse]", "intensity")
    colour: Colour = {key: _number_or_grid(key, table[key]) for key in UNITS if key in table}
    for key in "intensity", "relative_intensity":
        for value in listed(colour.get(key, [])):
            checks.number(key, value, 0, 1e24)
    return colour | {
        "envelope": checks.choice("envelope", table.get("envelope", "sin2"), ENVELOPES)
    }


def _colours(given: object) -> list[Colour]:
    tables = listed(given)
    checks.integer("The number of colours", len(tables), 1, MAX_COLOURS)
    colours = [_colour(table, is_first=index == 0) for index, table in enumerate(tables)]
    if len(colours) == 1 and colours[0]["delay"] != 0:
        raise InputError("A delay does nothing to one colour. Give each colour a [[pulse]] table.")
    return colours


def _electrons(table: Table) -> dict[str, Any]:
    """`photoelectrons` becomes the method's name, or None."""
    method = table.get("photoelectrons", False)
    if isinstance(method, str):  # as `propagate` takes it
        method = checks.choice("photoelectrons", method, ("window", "flux"))
    else:
        method = "window" if flag("photoelectrons", method) else None
    if flag("surface_flux", table.get("surface_flux", False)):
        if method == "window":
            raise InputError("surface_flux replaces the window operator. Leave out photoelectrons.")
        method = "flux"
    angular = flag("angular", table.get("angular", False))
    if angular and method is None:
        raise InputError(
            "angular is for photoelectrons. Add surface_flux or photoelectrons = true."
        )
    if "surface_radius" in table and method != "flux":
        raise InputError("surface_radius is for surface_flux = true. Add that, or leave it out.")
    settings: dict[str, Any] = {"photoelectrons": method, "angular": angular}
    if "window_width" in table:
        if method is None:
            raise InputError("window_width is for photoelectrons. Ask for them, or leave it out.")
        width = _value("window_width", table["window_width"], like="photon_energy")
        settings["window_width"] = checks.number("window_width in eV", width, 3e-4)
    return settings


def _numerical(key: str, value: object) -> object:
    if key == "gauge":
        return checks.choice(key, value, GAUGES)
    if key == "surface_radius":
        return checks.number(key, in_bohr(key, value), 5, MAX_RADIUS)
    if key == "l_max":
        return checks.integer(key, value, 1)
    return checks.number(key, value if key == "time_step" else in_bohr(key, value), 0)


def checked_settings(given: Mapping[str, object]) -> dict[str, Any]:
    """Raises InputError for anything that is wrong with the job as it was typed."""
    table = checked_table(given, "", _KEYS)
    require(table, "A job of pulses", "targets", "pulse")
    return {
        **target_settings(table),
        "pulse": _colours(table["pulse"]),
        **_electrons(table),
        **{key: _numerical(key, table[key]) for key in NUMERICAL if key in table},
        "batch": checks.integer("batch", table.get("batch", LANES), 1, MAX_PULSES),
        "max_hours": checks.positive("max_hours", table.get("max_hours", MAX_HOURS)),
        "max_gb": checks.positive("max_gb", table.get("max_gb", MAX_GB)),
    }

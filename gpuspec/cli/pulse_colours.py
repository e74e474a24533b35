"""The pulse of the command `pulse`, from its options."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

import gpuspec as gs
from gpuspec.cli import option_values, options, quantities
from gpuspec.cli.colour_lists import Given, ListOf, checked_values, flag, values_by_option
from gpuspec.cli.grouped_help import Topic, option
from gpuspec.cli.quantities import QUANTITY, Typed, WithUnit
from gpuspec.errors import InputError, warn

if TYPE_CHECKING:
    from gpuspec.io.tables.unit_names import Dimension

_SHAPING = "wavelength", "intensity", "cycles", "envelope", "phase", "ellipticity", "delay"
_BY_COLOUR = "photon_energy", *_SHAPING


def _in_atomic_units(
    name: str, values: list[Typed], dimension: Dimension, default: str
) -> list[float]:
    """In "1,2um" the 1 may be in the default unit or in µm. A zero needs none."""
    from gpuspec.io.tables.unit_names import parse_unit

    typed = [each if isinstance(each, WithUnit) else WithUnit(each, default) for each in values]
    units = [parse_unit(each.unit, dimension) for each in typed]
    some_bare = any(not isinstance(each, WithUnit) and each != 0 for each in values)
    if some_bare and len(set(units)) > 1:
        raise InputError(f"Only some of {flag(name)} have a unit. Give each its own.")
    if name == "delay":  # it alone may be negative
        return [each.value * unit.size for each, unit in zip(typed, units, strict=True)]
    return [quantities.in_atomic_units(flag(name), each, dimension, default) for each in typed]


def _arguments(typed: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """Those of `Pulse`, in atomic units."""
    from gpuspec import checks, units
    from gpuspec.io.tables.unit_names import INTENSITY, LENGTH, TIME

    arguments = dict(typed)
    if "photon_energy" in typed:
        quantities._energy_units("--photon-energy", typed["photon_energy"])
        energies = [quantities.energy("--photon-energy", each) for each in typed["photon_energy"]]
        arguments["photon_energy"] = energies
    for name, dimension, default in (
        ("wavelength", LENGTH, "nm"),
        ("intensity", INTENSITY, "W/cm2"),
        ("delay", TIME, "fs"),
    ):
        if name in typed:
            arguments[name] = _in_atomic_units(name, typed[name], dimension, default)
    for peak in arguments.get("intensity", ()):
        checks.number("--intensity", peak / units.W_cm2, 0, 1e24)
    return arguments


def _sum_of_colours(arguments: dict[str, list[Any]]) -> gs.Pulse:
    count = max(map(len, arguments.values()))
    colours = [
        {name: values[index if len(values) > 1 else 0] for name, values in arguments.items()}
        for index in range(count)
    ]
    first, *further = (gs.Pulse(**colour) for colour in colours)
    for index, colour in enumerate(colours):
        if colour in colours[:index]:
            raise InputError(
                f"Colours {colours.index(colour) + 1} and {index + 1} are the same, so their "
                "fields would just add. Make them differ, or keep one and raise its --intensity."
            )
    delays = set(arguments.get("delay", ()))
    if len(delays) == 1 and delays != {0}:
        message = (
            "--delay has no effect here: it moves colours against each other, and none differs. "
            "For two colours, --delay 0,1.5 makes the second 1.5 fs late."
        )
        warn([message])
    return sum(further, first)


def _pulse(
    photon_energy: Given,
    wavelength: Given,
    intensity: Given,
    cycles: Given,
    envelope: Given,
    phase: Given,
    ellipticity: Given,
    delay: Given,
    field: str | None,
) -> gs.Pulse:
    if field is not None:
        option_values.refuse_given("--field is the whole pulse", *_SHAPING)
    elif not intensity or bool(photon_energy) == bool(wavelength):
        raise InputError(
            "Give --intensity and one of --wavelength and --photon-energy, or --field. Colours "
            "may mix units, as in --photon-energy 800nm,30eV."
        )
    given = photon_energy, wavelength, intensity, cycles, envelope, phase, ellipticity, delay
    arguments = _arguments(checked_values(dict(zip(_BY_COLOUR, given, strict=True))))
    if field is None:
        return _sum_of_colours(arguments)

    omega, *others = arguments.get("photon_energy", [None])
    if others:
        raise InputError("With --field, --photon-energy is that of harmonic order 1. Give one.")
    click.get_current_context().meta.setdefault("inputs", []).append(field)
    return gs.read_field(field, omega)


def with_plain_values(params: Mapping[str, Any]) -> dict[str, Any]:
    """A command's parameters, where an option of the colours is None, its one value, or a list."""
    values = values_by_option({name: params[name] for name in _BY_COLOUR})
    plain = {name: items if len(items) > 1 else items[0] for name, items in values.items()}
    return {**params, **dict.fromkeys(_BY_COLOUR), **plain}


def _by_colour(name: str, item: click.ParamType, **settings: Any) -> options.Decorator:
    return option(Topic.PULSE, name, type=ListOf(item), multiple=True, **settings)


pulse_options = options.grouped(
    "pulse",
    _pulse,
    _by_colour("--photon-energy", QUANTITY, help="In place of --wavelength, in eV or --unit."),
    _by_colour("--wavelength", QUANTITY, help="In nm, or with a unit, as in 1.8um."),
    _by_colour("--intensity", QUANTITY, help="At the peak, in W/cm2."),
    _by_colour(
        "--cycles",
        click.FLOAT,
        default=["10"],
        show_default=True,
        help="The pulse's length in optical cycles; for a gaussian envelope, the intensity's "
        "full width at half maximum.",
    ),
    _by_colour(
        "--envelope",
        click.STRING,
        default=["sin2"],
        metavar="sin2|trapezoid|gaussian",
        show_default=True,
        help="The pulse's shape. A trapezoid rises and falls in one cycle.",
    ),
    _by_colour(
        "--phase", click.FLOAT, default=["0"], help="Of the carrier wave, in radians.  [default: 0]"
    ),
    _by_colour(
        "--ellipticity",
        click.FLOAT,
        help="From -1 to 1: 0 is linear along z, and 1 is circular, turning from z to x.  "
        "[default: 0]",
    ),
    _by_colour(
        "--delay",
        QUANTITY,
        help="Of a colour's centre against the others, in fs; positive is later.  [default: 0]",
    ),
    option(
        Topic.PULSE,
        "--field",
        metavar="FILE",
        help="Your own field, in place of a shaped pulse: a table of t and E, or of t, Ez and Ex.",
    ),
)

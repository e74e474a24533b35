"""A job's settings: what a user typed, checked and brought into the one form that stores hold.

Every default is filled in, so that equal jobs compare equal. The keys of `ModelSettings` are
left out at their defaults instead, as they are in the stores of earlier releases.
"""

from collections.abc import Mapping
from typing import Any, NotRequired, TypeAlias, TypedDict, final

import numpy as np

from gpuspec import checks
from gpuspec.atoms.atom import make_atom
from gpuspec.errors import InputError, warn
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import RangeSeparated, method_kind, named_method
from gpuspec.io.tables.unit_names import Unit, parse_unit
from gpuspec.observables.options import Options
from gpuspec.observables.resonances import LARGEST_N, MAX_N
from gpuspec.scan.job import MAX_PLACES
from gpuspec.scan.quantities import DEFAULT_UNIT, converted, flag, in_bohr, in_one_unit
from gpuspec.scan.spectra.model_settings import ModelSettings, model_settings
from gpuspec.scan.tables import Table, checked_table, distinct, grid_points, listed, require

MAX_POINTS = 10**9
MAX_MU = 1e6

_Range = TypedDict("_Range", {"from": float, "to": float})


@final
class EvenGrid(_Range):
    """Energies that are evenly spaced in `unit`."""

    points: int
    unit: str


@final
class EnergyList(TypedDict):
    """Energies in `unit`, in the user's order."""

    values: list[float]
    unit: str


Energies: TypeAlias = EvenGrid | EnergyList


class ResonanceWindow(_Range):
    """Where resonances are searched for, in `unit`."""

    unit: str
    max_n: int


class BasisSettings(TypedDict):
    """The arguments of `AutoBasis`. `rmax` is in bohr."""

    knots: str
    splines: int | None
    order: int
    rmax: float | None


class PairLabels(TypedDict):
    """What the method ci adds to the coordinates.

    They take a calculation, and another release may choose others. So the store keeps them.
    """

    shells: dict[str, list[str]]
    """The states of each atom's ion."""
    lines: list[str]


class Settings(ModelSettings):
    """A whole job, as plain JSON values."""

    atoms: list[str]
    methods: list[str]
    mu: list[float]
    """In 1/bohr for rsh. Empty if no method has one."""
    correlation: str
    angular: bool
    form: str
    gauge: str
    basis: BasisSettings
    energies: Energies | None
    resonances: ResonanceWindow | None
    ci_labels: NotRequired[PairLabels]
    """No key of a job file: `read_job` adds it."""


_KEYS = {
    "": "atoms methods mu correlation angular form gauge configuration unpolarised thresholds "
    "relativistic nucleus speed_of_light tolerance initial_term core_polarisation energies basis "
    "resonances",
    "energies": "from to points values unit",
    "mu": "from to points",
    "basis": "knots splines order rmax",
    "resonances": "from to unit max_n",
}


def _table(values: object, name: str) -> Table:
    return checked_table(values, name, _KEYS)


def _atom_names(typed: list[Any]) -> list[str]:
    """A doubt about a name is raised here, since the job keeps only its standard form."""
    atoms = [make_atom(name) for name in typed]
    warn(doubt for atom in atoms for doubt in atom.doubts)
    return distinct("atoms", [atom.name for atom in atoms])


def _mu_grid(table: Table) -> list[float]:
    require(table, "[mu]", "from", "to", "points")
    start = checks.number("mu.from", table["from"], 0)
    stop = checks.number("mu.to", table["to"], 0)
    points = grid_points("mu", start, stop, table["points"], MAX_PLACES)
    return np.linspace(start, stop, points).round(12).tolist()


def _mu_values(given: object) -> list[float]:
    values = _mu_grid(_table(given, "mu")) if isinstance(given, Mapping) else listed(given)
    return [checks.number("Each mu", value, 0, MAX_MU) for value in values]


def _even_grid(table: Table) -> EvenGrid:
    require(table, "[energies]", "from", "to", "points")
    (start, stop), unit = in_one_unit("energies", [table["from"], table["to"]], table.get("unit"))
    points = grid_points("energies", start, stop, table["points"], MAX_POINTS)
    return {"from": start, "to": stop, "points": points, "unit": unit.name}


def _energy_list(table: Table) -> EnergyList:
    if table.keys() - {"values", "unit"}:
        raise InputError("[energies] takes either values or from, to and points.")
    values, unit = in_one_unit("energies", listed(table["values"]), table.get("unit"))
    return {"values": distinct("energies.values", values), "unit": unit.name}


def _energies(given: object) -> Energies:
    table = _table(given, "energies")
    return _energy_list(table) if "values" in table else _even_grid(table)


def stated_values(energies: Energies) -> list[float]:
    """A list's values or a grid's ends, in their own unit. All the energies lie among them."""
    if "values" in energies:
        return energies["values"]
    return [energies["from"], energies["to"]]


def _span(energies: Energies, unit: Unit) -> tuple[float, float]:
    """The smallest and the largest of the energies, in `unit`."""
    values = stated_values(energies)
    own = parse_unit(energies["unit"])
    ends = [converted(end, own, unit) for end in (min(values), max(values))]
    return min(ends), max(ends)


def _resonances(given: object, energies: Energies | None) -> ResonanceWindow:
    """What the window leaves out, be it an end or the unit, is that of the energies."""
    table = {} if given is True else _table(given, "resonances")
    if energies is None:
        require(table, "[resonances]", "from", "to")
    default_unit = DEFAULT_UNIT if energies is None else energies["unit"]
    typed = {key: table[key] for key in ("from", "to") if key in table}
    numbers, unit = in_one_unit("resonances", list(typed.values()), table.get("unit"), default_unit)
    ends = dict(zip(typed, numbers, strict=True))
    if energies is not None and len(ends) < 2:
        low, high = _span(energies, unit)
        ends.setdefault("from", low)
        ends.setdefault("to", high)
        if ends["from"] > ends["to"]:
            raise InputError("[resonances] lies outside the energies. Give both from and to.")
    if ends["from"] == ends["to"]:
        raise InputError("[resonances] has the same from and to. Give a range.")
    max_n = checks.integer("max_n", table.get("max_n", MAX_N), 1, LARGEST_N)
    return {"from": ends["from"], "to": ends["to"], "unit": unit.name, "max_n": max_n}


def _basis(given: object) -> BasisSettings:
    table = _table(given, "basis")
    table["rmax"] = in_bohr("rmax", table.get("rmax"))
    basis = AutoBasis(**table)
    return {
        "knots": basis.knots,
        "splines": basis.splines,
        "order": basis.order,
        "rmax": basis.rmax,
    }


def _method_names(typed: list[Any], mu: list[float]) -> list[str]:
    kinds = [method_kind(name) for name in typed]
    names = distinct("methods", [kind.name for kind in kinds])
    needs_mu = any(issubclass(kind, RangeSeparated) for kind in kinds)
    if needs_mu != bool(mu):
        raise InputError("mu goes with the methods rsh and lrsh: give both, or neither.")
    return names


def _correlation(typed: str | None) -> str:
    lda = named_method("lda", None, typed)
    return str(lda.parameters()["correlation"])


def checked_settings(given: Mapping[str, object]) -> Settings:
    """Raises InputError for anything that is wrong with the job as it was typed."""
    table = _table(given, "")
    require(table, "The job", "atoms", "methods")
    mu = _mu_values(table.get("mu", []))
    methods = _method_names(listed(table["methods"]), mu)
    angular = flag("angular", table.get("angular", False))
    form, gauge = table.get("form", "full"), table.get("gauge", "length")
    options = Options.checked("auto", "exact", form, gauge)

    energies = _energies(table["energies"]) if "energies" in table else None
    wants_resonances = table.get("resonances", False) is not False
    if energies is None and (angular or not wants_resonances):
        raise InputError("The job lacks an [energies] table with from, to and points. Add it.")
    if wants_resonances and options.form == "bare":
        raise InputError("The bare form has no resonances. Remove one of the two.")
    atoms = _atom_names(listed(table["atoms"]))
    return {
        "atoms": atoms,
        "methods": methods,
        "mu": distinct("mu", mu) if mu else [],
        "correlation": _correlation(table.get("correlation")),
        "angular": angular,
        "form": options.form,
        "gauge": options.gauge,
        "basis": _basis(table.get("basis", {})),
        "energies": energies,
        "resonances": _resonances(table["resonances"], energies) if wants_resonances else None,
        **model_settings(table, atoms, methods),
    }

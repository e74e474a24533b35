"""The keys of a job that change its atoms or their model."""

from collections.abc import Mapping
from typing import Any, TypedDict

from gpuspec import units
from gpuspec.atoms.atom import Atom, make_atom
from gpuspec.atoms.hamiltonian import with_hamiltonian
from gpuspec.errors import InputError
from gpuspec.ground.methods import CI
from gpuspec.io.readers.thresholds import threshold_entries
from gpuspec.observables.adjustments import RELAXED, Adjustments
from gpuspec.scan.quantities import flag, in_one_unit
from gpuspec.units import eV


class ModelSettings(TypedDict, total=False):
    """Each is left out at its default."""

    configuration: str
    unpolarised: bool
    relativistic: bool
    nucleus: str
    speed_of_light: float
    thresholds: dict[str, float] | str
    """In eV by shell, or "relaxed"."""
    tolerance: float
    initial_term: str
    core_polarisation: bool


def _thresholds(given: object, atoms: list[Atom]) -> dict[str, float] | str:
    """From a table, or from text as the command line takes it."""
    entries = threshold_entries(given) if isinstance(given, str) else given
    if entries is None:
        return RELAXED
    if not isinstance(entries, Mapping):
        raise InputError('thresholds must be "relaxed", or a table such as {3p = 15.76}.')
    if len(atoms) > 1:
        raise InputError('Measured thresholds are those of one atom. List one, or use "relaxed".')
    shells = [key for key in entries if str(key).lower() != "unit"]
    stated = next((entries[key] for key in entries if key not in shells), None)
    numbers, unit = in_one_unit("thresholds", [entries[shell] for shell in shells], stated)
    typed = dict(zip(shells, map(unit.to_atomic, numbers), strict=True))
    checked = Adjustments.checked(atoms[0], typed, None).thresholds
    assert isinstance(checked, Mapping)
    return {shell: round(value / eV, 10) for shell, value in checked.items()}


def atoms_of(names: list[str], settings: Mapping[str, Any]) -> list[Atom]:
    """The atoms with these names, as a job's keys describe them."""
    configuration, polarised = settings.get("configuration"), not settings.get("unpolarised")
    return [
        with_hamiltonian(
            make_atom(name, configuration, polarised),
            settings.get("relativistic", False),
            settings.get("nucleus"),
            settings.get("speed_of_light"),
        )
        for name in names
    ]


def _hamiltonian(atom: Atom) -> ModelSettings:
    settings: ModelSettings = {}
    if atom.relativistic:
        settings["relativistic"] = True
    if atom.nucleus != ("finite" if atom.relativistic else "point"):
        settings["nucleus"] = atom.nucleus
    if atom.relativistic and atom.c != units.c:
        settings["speed_of_light"] = atom.c
    return settings


def _pair_settings(
    table: Mapping[str, Any], atoms: list[Atom], methods: list[str]
) -> ModelSettings:
    """Those of the method ci, which the job must have if it sets any."""
    polarisable = flag("core_polarisation", table.get("core_polarisation", False))
    term = CI(table.get("initial_term")).initial_term
    settings: ModelSettings = {}
    if term is not None:
        settings["initial_term"] = term
    if polarisable:
        settings["core_polarisation"] = True
    if settings and CI.name not in methods:
        raise InputError(f"{next(iter(settings))} is for the method ci. Add that, or leave it out.")
    if term == "1S" and len(methods) > 1 and any(atom.polarised for atom in atoms):
        raise InputError(
            "Only ci starts from the term 1S of an open configuration: the other methods would "
            "start from 3S. Give ci a job of its own."
        )
    return settings


def model_settings(
    table: Mapping[str, object], names: list[str], methods: list[str]
) -> ModelSettings:
    """From a job's own table, for the atoms and methods with these names."""
    configuration = table.get("configuration")
    if not isinstance(configuration, str | None):
        raise InputError('configuration must be one text for all atoms, such as "[Ne] 3p1".')
    unpolarised = flag("unpolarised", table.get("unpolarised", False))
    relativistic = flag("relativistic", table.get("relativistic", False))
    atoms = atoms_of(names, table)
    settings = _hamiltonian(atoms[0])
    if configuration is not None:
        settings["configuration"] = atoms[0].configuration
    if unpolarised and not relativistic:
        settings["unpolarised"] = True
    if table.get("thresholds") is not None:
        settings["thresholds"] = _thresholds(table["thresholds"], atoms)
    if tolerance := Adjustments.checked(atoms[0], None, table.get("tolerance")).tolerance:
        settings["tolerance"] = tolerance
    return settings | _pair_settings(table, atoms, methods)

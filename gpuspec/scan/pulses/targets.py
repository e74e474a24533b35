"""The targets of a job of pulses. They are named, so that a store needs no other file."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from gpuspec import checks
from gpuspec.atoms.atom import make_atom
from gpuspec.atoms.diatomic_names import nuclear_charges
from gpuspec.errors import InputError, warn
from gpuspec.ground.methods import POTENTIALS, KohnSham, Method, named_method
from gpuspec.scan.quantities import in_bohr
from gpuspec.scan.tables import Table, distinct, listed
from gpuspec.strongfield.atoms import central_field
from gpuspec.strongfield.diatomics import Diatomic
from gpuspec.strongfield.soft_coulomb import SoftCoulomb
from gpuspec.strongfield.targets import BandedTarget

_OF_ATOMS = "method", "correlation", "potential", "m"
TARGET_KEYS = "targets", "initial", *_OF_ATOMS, "model", "distance", "softening"
_LINE_BASES = {"1d": "splines", "1d-grid": "grid"}
_DISTANCE = 2.0


def _refuse(table: Table, reason: str, *keys: str) -> None:
    for key in keys:
        if key in table:
            raise InputError(f"{reason} has no use for {key}. Leave it out.")


def _atom_settings(table: Table, names: list[str]) -> dict[str, Any]:
    _refuse(table, "An atom", "softening")
    atoms = [make_atom(name) for name in names]
    warn(doubt for atom in atoms for doubt in atom.doubts)
    settings: dict[str, Any] = {"targets": [atom.name for atom in atoms]}
    settings["m"] = checks.integer("m", table.get("m", 0), -100, 100)
    method = checks.choice("method", table["method"], ("lda", "ks")) if "method" in table else None
    if method == "lda":
        _refuse(table, "The method lda", "potential")
        lda = named_method("lda", None, table.get("correlation"))
        return settings | {"method": "lda", "correlation": lda.parameters()["correlation"]}
    _refuse(table, "A method other than lda", "correlation")
    if method == "ks" or "potential" in table:
        settings["potential"] = checks.choice(
            "potential", table.get("potential", "oep"), POTENTIALS
        )
    return settings


def _molecule_settings(table: Table, names: list[str], model: str) -> dict[str, Any]:
    _refuse(table, "A molecule", *_OF_ATOMS)
    charges = {nuclear_charges(name) for name in names}
    distance = checks.positive("distance", in_bohr("distance", table.get("distance", _DISTANCE)))
    settings = {"targets": names, "model": model, "distance": distance}
    if model == "3d":
        _refuse(table, "The model 3d", "softening")
        return settings
    _refuse(table, "The 1D model", "initial")
    if charges != {(1, 1)}:
        raise InputError("The 1D model is of H2+. Use the model 3d.")
    if "softening" in table:
        settings["softening"] = checks.positive("softening", table["softening"])
    return settings


def target_settings(table: Table) -> dict[str, Any]:
    """From a job's own table. The targets are all atoms, or all molecules with a `distance`."""
    names = [str(name).strip() for name in listed(table["targets"])]
    if any(mark in name for name in names for mark in "./\\"):
        raise InputError(
            "A scan's targets are atoms and diatomics, by name. For a file, pass a list of "
            "pulses to `propagate` in Python."
        )
    model = checks.choice("model", table.get("model", "3d"), ("3d", *_LINE_BASES))
    if "distance" in table or model != "3d" or "H2+" in map(str.upper, names):
        settings = _molecule_settings(table, names, model)
    else:
        settings = _atom_settings(table, names)
    distinct("targets", settings["targets"])
    if "initial" in table:
        settings["initial"] = str(table["initial"]).strip().lower()
    return settings


def _method(settings: Mapping[str, Any]) -> Method | None:
    if "potential" in settings:
        return KohnSham(settings["potential"])
    return named_method("lda", None, settings["correlation"]) if "method" in settings else None


@lru_cache(maxsize=32)
def _built(name: str, described: str) -> tuple[BandedTarget, list[str]]:
    """A process finds each ground state once, however many batches it runs."""
    settings = json.loads(described)
    initial = settings.get("initial")
    if "distance" not in settings:
        return central_field(name, _method(settings), initial, settings["m"])
    if settings["model"] == "3d":
        return Diatomic(name, settings["distance"], initial), []
    basis = _LINE_BASES[settings["model"]]
    return SoftCoulomb(settings["distance"], settings.get("softening"), basis=basis), []


def target_of(settings: Mapping[str, Any], index: int) -> tuple[BandedTarget, list[str]]:
    """One of a job's targets, and warnings about it."""
    described = {key: settings[key] for key in TARGET_KEYS[1:] if key in settings}
    return _built(settings["targets"][index], json.dumps(described))

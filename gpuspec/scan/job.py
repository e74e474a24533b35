"""A scan's job: reading it, and the cases, energies and labels that it stands for."""

import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks
from gpuspec.atomic_files import PathLike
from gpuspec.atoms.atom import Atom
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.dirac.field import require_relativistic_form
from gpuspec.ground.methods import Method, RangeSeparated, method_kind, named_method
from gpuspec.io.tables.text import plain, read_text
from gpuspec.io.tables.unit_names import parse_unit
from gpuspec.models.selection import resonance_labels
from gpuspec.observables.adjustments import Adjustments
from gpuspec.observables.frequencies import as_frequencies
from gpuspec.scan.model_settings import atoms_of
from gpuspec.scan.settings import MAX_CASES, Settings, checked_settings, stated_values
from gpuspec.units import eV

CHUNK = 1 << 17
"""How many energies are solved and stored together."""


def _in_hartree(values: ArrayLike, unit: str) -> Floats:
    return parse_unit(unit).to_atomic(np.array(values, dtype=float))


@dataclass(frozen=True)
class Case:
    """One atom and method, and its places [atom, method, mu] in the store."""

    atom: Atom
    method: Method
    places: tuple[tuple[int, int, int], ...]
    """A method without mu fills the whole of that axis."""

    def __str__(self) -> str:
        return f"{self.atom} {self.method}"


@dataclass(frozen=True, eq=False)
class Job:
    """What follows from a scan's checked settings."""

    settings: Settings

    @property
    def basis(self) -> AutoBasis:
        return AutoBasis(**self.settings["basis"])

    @cached_property
    def atoms(self) -> list[Atom]:
        return atoms_of(self.settings["atoms"], self.settings)

    @property
    def adjustments(self) -> Adjustments:
        thresholds = self.settings.get("thresholds")
        if isinstance(thresholds, dict):
            thresholds = {shell: value * eV for shell, value in thresholds.items()}
        return Adjustments(thresholds, self.settings.get("tolerance"))

    @property
    def points(self) -> int:
        """The number of energies; 0 for a job that wants only resonances."""
        grid = self.settings["energies"]
        if grid is None:
            return 0
        if "values" in grid:
            return len(grid["values"])
        return int(grid["points"])

    @property
    def chunks(self) -> int:
        """Per case."""
        return math.ceil(self.points / CHUNK)

    def energies(self, start: int, stop: int) -> Floats:
        """[energy] the stretch start:stop of the grid, in Ha."""
        grid = self.settings["energies"]
        if grid is None:
            return np.empty(0)
        if "values" in grid:
            return _in_hartree(grid["values"][start:stop], grid["unit"])
        step = (grid["to"] - grid["from"]) / max(self.points - 1, 1)
        values = grid["from"] + step * np.arange(start, min(stop, self.points))
        # Rounding may take a grid that falls to 0 just below it.
        return _in_hartree(np.maximum(values, 0), grid["unit"])

    @property
    def window(self) -> list[float]:
        """The lower and upper end of the resonance search, in Ha; empty without one."""
        search = self.settings["resonances"]
        if search is None:
            return []
        return sorted(_in_hartree([search["from"], search["to"]], search["unit"]))

    @property
    def max_n(self) -> int:
        """Where the resonance search ends each Rydberg series; 0 without a search."""
        search = self.settings["resonances"]
        return 0 if search is None else search["max_n"]

    @cached_property
    def highest(self) -> float:
        """The highest energy of the grid and the window, in Ha."""
        candidates = np.array(self.window)
        if grid := self.settings["energies"]:
            candidates = np.append(candidates, _in_hartree(stated_values(grid), grid["unit"]))
        return float(as_frequencies(candidates).max())

    @cached_property
    def shells(self) -> list[str]:
        """Every shell that one of the atoms occupies, by n, l and j."""
        subshells = [subshell for atom in self.atoms for subshell in atom.subshells]
        subshells.sort(key=lambda subshell: (subshell.n, subshell.l, subshell.j or 0))
        return list(dict.fromkeys(subshell.shell for subshell in subshells))

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of atoms, methods and values of mu in the store."""
        settings = self.settings
        return len(settings["atoms"]), len(settings["methods"]), max(len(settings["mu"]), 1)

    @cached_property
    def lines(self) -> list[str]:
        """Every label that a resonance can have."""
        labels = (label for atom in self.atoms for label in resonance_labels(atom, self.max_n))
        return list(dict.fromkeys(labels))

    def _methods(self, name: str) -> Iterator[tuple[Method, Sequence[int]]]:
        """Each method of this name, with the indices along mu that it fills."""
        if issubclass(method_kind(name), RangeSeparated):
            for index, mu in enumerate(self.settings["mu"]):
                yield named_method(name, mu), [index]
        else:
            correlation = self.settings["correlation"] if name == "lda" else None
            _, _, mu_count = self.shape
            yield named_method(name, None, correlation), range(mu_count)

    def cases(self) -> Iterator[Case]:
        """In the order of the store."""
        for atom_index, atom in enumerate(self.atoms):
            for method_index, name in enumerate(self.settings["methods"]):
                for method, mu_indices in self._methods(name):
                    places = tuple((atom_index, method_index, index) for index in mu_indices)
                    yield Case(atom, method, places)


def _read_toml(path: PathLike) -> Mapping[str, object]:
    try:
        return tomllib.loads(plain(read_text(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text in quotes and use decimal points."
        ) from None


def read_job(source: PathLike | Mapping[str, object]) -> Job:
    """The job in a TOML file, or in a dictionary of the same form, checked as a whole."""
    given = source if isinstance(source, Mapping) else _read_toml(source)
    job = Job(checked_settings(given))
    checks.integer("The number of cases", math.prod(job.shape), 1, MAX_CASES)
    checks.positive("The highest energy", job.highest)
    if job.settings.get("relativistic"):
        for case in job.cases():
            require_relativistic_form(case.method)
    return job

"""A job of spectra, and the cases, energies and labels that it stands for."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks
from gpuspec.atoms.atom import Atom
from gpuspec.atoms.notation import shell_order
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.dirac.field import require_relativistic_form
from gpuspec.ground.methods import CI, Method, RangeSeparated, method_kind, named_method
from gpuspec.io.tables.unit_names import parse_unit
from gpuspec.models.selection import hole_shells, resonance_labels
from gpuspec.observables.adjustments import Adjustments
from gpuspec.observables.frequencies import as_frequencies
from gpuspec.scan.job import MAX_PLACES, Case, Job, Place
from gpuspec.scan.spectra.model_settings import atoms_of
from gpuspec.scan.spectra.settings import PairLabels, Settings, checked_settings, stated_values
from gpuspec.units import eV


def _in_hartree(values: ArrayLike, unit: str) -> Floats:
    return parse_unit(unit).to_atomic(np.array(values, dtype=float))


@dataclass(frozen=True)
class SpectrumCase(Case):
    """One atom and method, at places [atom, method, mu]. One without mu fills all of that axis."""

    atom: Atom
    method: Method

    def __str__(self) -> str:
        return f"{self.atom} {self.method}"


@dataclass(frozen=True, eq=False)
class SpectrumJob(Job):
    settings: Settings

    format_version = 2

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
        """Those of all the cases, by n, l and j."""
        pairs = product(self.atoms, self.settings["methods"])
        return sorted({shell for pair in pairs for shell in self.shells_of(*pair)}, key=shell_order)

    def shells_of(self, atom: Atom, method: str) -> list[str]:
        """Those by which the partial cross sections go, for the method of this name."""
        if method == CI.name:
            return self.settings["ci_labels"]["shells"][atom.name]
        return hole_shells(atom, None, self.highest)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of atoms, methods and values of mu in the store."""
        settings = self.settings
        return len(settings["atoms"]), len(settings["methods"]), max(len(settings["mu"]), 1)

    @cached_property
    def lines(self) -> list[str]:
        """Every label that a resonance can have."""
        labels: list[str] = []
        if self.settings["methods"] != [CI.name]:
            labels += (label for atom in self.atoms for label in resonance_labels(atom, self.max_n))
        if "ci_labels" in self.settings:
            labels += self.settings["ci_labels"]["lines"]
        return list(dict.fromkeys(labels))

    def _methods(self, name: str) -> Iterator[tuple[Method, Sequence[int]]]:
        """Each method of this name, with the indices along mu that it fills."""
        if issubclass(method_kind(name), RangeSeparated):
            for index, mu in enumerate(self.settings["mu"]):
                yield named_method(name, mu), [index]
        else:
            _, _, mu_count = self.shape
            yield self._without_mu(name), range(mu_count)

    def _without_mu(self, name: str) -> Method:
        settings = self.settings
        if name == CI.name:
            return CI(settings.get("initial_term"), settings.get("core_polarisation", False))
        return named_method(name, None, settings["correlation"] if name == "lda" else None)

    def cases(self) -> Iterator[SpectrumCase]:
        """In the order of the store."""
        for atom_index, atom in enumerate(self.atoms):
            for method_index, name in enumerate(self.settings["methods"]):
                for method, mu_indices in self._methods(name):
                    places = tuple((atom_index, method_index, index) for index in mu_indices)
                    yield SpectrumCase(places, atom, method)

    def place_name(self, place: Place) -> str:
        settings, (atom, method, mu) = self.settings, place
        name = f"{settings['atoms'][atom]} {settings['methods'][method]}"
        return f"{name} at mu = {settings['mu'][mu]:g}" if settings["mu"] else name

    def reported(self) -> Iterator[tuple[str, Place]]:
        return ((str(case), case.places[0]) for case in self.cases())

    @property
    def averaged(self) -> tuple[str, ...]:
        return tuple(atom.name for atom in self.atoms if not atom.spherical)


def _pair_labels(job: SpectrumJob) -> PairLabels:
    """Raises InputError for an atom, an energy or a basis that the method ci cannot take."""
    if job.settings["form"] != "full" or "thresholds" in job.settings:
        raise InputError(
            "The method ci has only the full form, and correlated thresholds of its own. Leave out "
            "form and thresholds, or give the other methods a job of their own."
        )
    shells, lines = {}, []
    for case in job.cases():
        if isinstance(case.method, CI):
            shells[case.atom.name] = hole_shells(case.atom, case.method, job.highest, job.basis)
            lines += resonance_labels(case.atom, job.max_n, case.method, job.highest, job.basis)
    return {"shells": shells, "lines": list(dict.fromkeys(lines))}


def checked_spectrum_job(given: Mapping[str, object]) -> SpectrumJob:
    """From the table of a job file."""
    job = SpectrumJob(checked_settings(given))
    checks.integer("The number of cases", math.prod(job.shape), 1, MAX_PLACES)
    checks.positive("The highest energy", job.highest)
    if CI.name in job.settings["methods"]:
        job = SpectrumJob({**job.settings, "ci_labels": _pair_labels(job)})
    if job.settings.get("relativistic"):
        for case in job.cases():
            require_relativistic_form(case.method)
    return job

"""What a user may change in any response: the Hamiltonian, the thresholds, the SCF's tolerance."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from gpuspec import checks
from gpuspec.atoms.atom import Atom
from gpuspec.atoms.hamiltonian import with_hamiltonian
from gpuspec.backend.interface import Backend
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import Method, as_method
from gpuspec.ground.solve import solve
from gpuspec.ground.state import GroundState
from gpuspec.models.interface import Model
from gpuspec.models.selection import System, atom_of, open_model
from gpuspec.observables.frequencies import MAX_ENERGY
from gpuspec.radial.basis import Basis
from gpuspec.settings import Settings
from gpuspec.units import eV

Thresholds: TypeAlias = Mapping[str, float] | str
"""Ionization energies in Ha by shell, such as "3p" or "2p up", or else "relaxed"."""

RELAXED = "relaxed"
TOLERANCES = 1e-12, 1e-3
PLAUSIBLE_RATIO = 4
"""A threshold further than this factor from the orbital's is likely to be in the wrong unit."""


def chosen_system(
    system: System, relativistic: bool, nucleus: str | None, speed_of_light: float | None
) -> Atom | GroundState:
    """The atom with this Hamiltonian, or the ground state if it has it already."""
    atom = with_hamiltonian(atom_of(system), relativistic, nucleus, speed_of_light)
    if not isinstance(system, GroundState):
        return atom
    if atom != system.atom:
        own = system.atom
        relativity = f"relativity at c = {own.c:.10g}" if own.relativistic else "no relativity"
        raise InputError(
            f"This ground state was solved with {relativity} and a {own.nucleus} nucleus. Give "
            "relativistic, nucleus and speed_of_light to ground_state, and leave them out here."
        )
    return system


def shell_label(atom: Atom, typed: object) -> str:
    """The occupied shell that is meant: "2p" for both spins, or "2p up" for one."""
    label = " ".join(re.split(r"[\s_-]+", str(typed).strip().lower()))
    known = dict.fromkeys(name for s in atom.subshells for name in (s.shell, s.label))
    if label not in known:
        raise InputError(f"{atom} has no electron in {typed!r}. Choose from {', '.join(known)}.")
    return label


def lowest_hole(model: Model, shell: str) -> str:
    """The label of the lowest threshold of a `shell_label`."""
    holes = [s.label for s in model.state.atom.subshells if shell in (s.shell, s.label)]
    return min(holes, key=model.thresholds.__getitem__)


def _checked_thresholds(atom: Atom, given: object) -> Thresholds | None:
    if given is None:
        return None
    if isinstance(given, str) and given.strip().lower() == RELAXED:
        return RELAXED
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            f"thresholds must be 'relaxed', or energies by shell such as {{'3p': 15.76 * eV}}, "
            f"not {given!r}."
        )
    values: dict[str, float] = {}
    for typed, value in given.items():
        label = shell_label(atom, typed)
        if label in values:
            raise InputError(f"The threshold of {label} is given twice. Keep one.")
        values[label] = checks.positive(f"The threshold of {label}", value, MAX_ENERGY)
    return values


@dataclass(frozen=True)
class Adjustments:
    """None leaves either as the model has it."""

    thresholds: Thresholds | None = None
    tolerance: float | None = None

    @classmethod
    def checked(cls, system: System, thresholds: object, tolerance: object) -> "Adjustments":
        """From a user's arguments, before any work."""
        values = _checked_thresholds(atom_of(system), thresholds)
        if tolerance is None:
            return cls(values)
        if isinstance(system, GroundState):
            raise InputError("A ground state is already solved. Give tolerance to ground_state.")
        return cls(values, checks.number("tolerance", tolerance, *TOLERANCES))

    def model(
        self,
        system: System,
        method: Method | None,
        basis: Basis | AutoBasis | None,
        backend: Backend,
        copies: int = 4,
    ) -> Model:
        """`open_model`, adjusted."""
        if self.tolerance is None:
            model = open_model(system, method, basis, backend, copies)
        else:
            atom, theory = atom_of(system), as_method(method)
            state, _ = solve(atom, theory, basis, backend, tolerance=self.tolerance)
            model = open_model(state, None, None, backend, copies)
        return model if self.thresholds is None else model.with_thresholds(self.thresholds)

    def doubts(self, model: Model) -> list[str]:
        """Warnings about the measured thresholds of the adjusted `model`."""
        if not isinstance(self.thresholds, Mapping):
            return []
        doubts = []
        for shell, given in self.thresholds.items():
            own = model.state.thresholds[lowest_hole(model, shell)]
            if not own / PLAUSIBLE_RATIO < given < own * PLAUSIBLE_RATIO:
                doubts.append(
                    f"The threshold given for {shell}, {given / eV:.4g} eV, is far from the "
                    f"orbital's {own / eV:.4g} eV. Check the shell and the unit (Ha in Python)."
                )
        return doubts

    def settings(self) -> Settings:
        """As a result records them. What is left alone has no entry."""
        settings: Settings = {}
        if isinstance(self.thresholds, Mapping):
            settings["threshold_source"] = "measured"
            settings["measured_thresholds_eV"] = {
                label: round(value / eV, 10) for label, value in self.thresholds.items()
            }
        elif self.thresholds is not None:
            settings["threshold_source"] = RELAXED
        if self.tolerance is not None:
            settings["tolerance"] = self.tolerance
        return settings

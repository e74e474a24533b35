"""What a user may change in any response: the Hamiltonian, the thresholds, the SCF's tolerance."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

from gpuspec import checks
from gpuspec.angular.terms import LETTERS
from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.atoms.hamiltonian import ADD_RELATIVITY, with_hamiltonian
from gpuspec.atoms.notation import orbital_name, shell_name
from gpuspec.backend.interface import Backend
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import CI, Method, as_method
from gpuspec.ground.state import GroundState
from gpuspec.models.interface import Model
from gpuspec.models.selection import System, atom_of, open_model
from gpuspec.observables.frequencies import MAX_ENERGY
from gpuspec.radial.basis import Basis
from gpuspec.settings import Settings
from gpuspec.units import eV

Thresholds: TypeAlias = Mapping[str, float] | str
"""Ionization energies in Ha by shell, such as "3p", "2p up" or "5p3/2", or else "relaxed"."""

RELAXED = "relaxed"
TOLERANCES = 1e-12, 1e-3
PLAUSIBLE_RATIO = 4
"""A threshold further than this factor from the orbital's is likely to be in the wrong unit."""
DEGENERATE = 1e-6
"""In Ha. Thresholds that are closer than this have no order."""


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


def method_of(system: System, method: Method | None) -> Method:
    """A ground state's own method, or else the one that was asked for."""
    return system.method if isinstance(system, GroundState) else as_method(method)


def _named(atom: Atom, name: str) -> list[Subshell]:
    return [subshell for subshell in atom.subshells if name in subshell.names]


def shell_label(atom: Atom, typed: object) -> str:
    """The occupied shell that is meant: "2p" for both spins or both j, else "2p up" or "2p3/2"."""
    label = orbital_name(typed)
    if _named(atom, label):
        return label.replace("s1/2", "s")
    known = dict.fromkeys(
        name for s in atom.subshells for name in (shell_name(s.n, s.l), s.shell, s.label)
    )
    choices = ", ".join(known)
    if label.endswith("/2") and not atom.relativistic:
        raise InputError(
            f"{typed!r} names a j, which shells have only with relativity. {ADD_RELATIVITY}, or "
            f"choose from {choices}."
        )
    if label.endswith((" up", " down")) and atom.relativistic:
        raise InputError(f"With relativity a shell has a j and no spin. Choose from {choices}.")
    raise InputError(f"{atom} has no electron in {typed!r}. Choose from {choices}.")


def hole_label(atom: Atom, method: Method, typed: object) -> str:
    """A `shell_label` or, with CI, a state of the ion, which `with_hole` checks later."""
    return orbital_name(typed) if isinstance(method, CI) else shell_label(atom, typed)


def with_hole(model: Model, label: str) -> Model:
    """The model, with as many states of the ion as it takes to reach a `hole_label`."""
    while isinstance(model.state.method, CI) and label not in model.thresholds:
        known = model.thresholds
        if _may_lie_above(label, known):
            with suppress(InputError):  # that the energy is beyond the model
                model = model.resolving(max(known.values()) + DEGENERATE)
        if model.thresholds.keys() == known.keys():
            raise InputError(
                f"The method ci has no state {label!r} of the ion of {model.state.atom}. Name the "
                f"shell of the electron that stays: {', '.join(known)}. For a core hole, use hf."
            )
    return model


def _may_lie_above(label: str, known: Collection[str]) -> bool:
    """Whether it names a shell, and none that lies below the known ones of its l."""
    match = re.fullmatch(rf"(\d\d?)([{LETTERS}])", label)
    if match is None or int(match[1]) <= LETTERS.index(match[2]):
        return False
    return all(int(other[:-1]) < int(match[1]) for other in known if other[-1] == match[2])


def lowest_hole(model: Model, shell: str) -> str:
    """The label of the lowest threshold of a `hole_label`."""
    if shell in model.thresholds:
        return shell
    holes = [subshell.label for subshell in _named(model.state.atom, shell)]
    return min(holes, key=model.thresholds.__getitem__)


def _inverted_doublets(model: Model) -> list[str]:
    """Warnings where j = l - ½, which spin-orbit coupling binds more, has the lower threshold."""
    edges = model.thresholds
    return [
        f"The threshold of {inner.label}, {edges[inner.label] / eV:.4g} eV, lies below that of "
        f"{outer.label}, {edges[outer.label] / eV:.4g} eV, against the usual order. Check that "
        f"they are not swapped, and give both, or only {shell_name(inner.n, inner.l)}."
        for inner, outer in pairwise(model.state.atom.subshells)
        if inner.j
        and (inner.n, inner.l) == (outer.n, outer.l)
        and edges[inner.label] < edges[outer.label] - DEGENERATE
    ]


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
        for subshell in _named(atom, label):
            if values.keys() & subshell.names:
                twice = label if label in values else subshell.label
                raise InputError(f"The threshold of {twice} is given twice. Keep one.")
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
        model = open_model(system, method, basis, backend, copies, self.tolerance)
        return model if self.thresholds is None else model.with_thresholds(self.thresholds)

    def doubts(self, model: Model) -> list[str]:
        """Warnings about the measured thresholds of the adjusted `model`."""
        if not isinstance(self.thresholds, Mapping):
            return []
        doubts = _inverted_doublets(model)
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

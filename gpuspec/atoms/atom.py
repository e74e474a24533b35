"""Atoms and ions, from names such as Be, Na+ and Be2+."""

import math
from dataclasses import dataclass, field, replace

from gpuspec.angular.jj import j_suffix, j_values, kappa_of
from gpuspec.angular.terms import LETTERS
from gpuspec.atoms.configurations import observed_configuration
from gpuspec.atoms.elements import SYMBOLS
from gpuspec.atoms.names import Ion, parse_ion
from gpuspec.atoms.notation import (
    Occupations,
    format_configuration,
    orbital_name,
    parse_configuration,
    shell_name,
)
from gpuspec.errors import InputError

Symmetry = tuple[str | None, int, float | None]
"""The spin, l and j that orbitals have in common if they have to be kept orthogonal."""


@dataclass(frozen=True, order=True)
class Subshell:
    """The electrons in one (n, l): of one spin, of one j, or else all of them."""

    n: int
    l: int
    occupation: float
    spin: str | None = None
    j: float | None = None

    @property
    def shell(self) -> str:
        """Such as "2p", or with relativity "2s" and "2p3/2"."""
        return f"{self.n}{LETTERS[self.l]}{j_suffix(self.l, self.j)}"

    @property
    def kappa(self) -> int:
        """Dirac's κ."""
        assert self.j is not None
        return kappa_of(self.l, self.j)

    @property
    def symmetry(self) -> Symmetry:
        return self.spin, self.l, self.j

    @property
    def places(self) -> int:
        """How many electrons it can hold."""
        if self.j is not None:
            return round(2 * self.j + 1)
        return (2 * self.l + 1) * (1 if self.spin else 2)

    @property
    def label(self) -> str:
        """Such as "2p" or "2p up"."""
        return f"{self.shell} {self.spin}" if self.spin else self.shell

    @property
    def names(self) -> tuple[str, ...]:
        """All that it answers to, from "2p", which it may share, to its own label."""
        with_j = [f"{self.shell}1/2"] if self.j and not self.l else []
        return shell_name(self.n, self.l), self.shell, *with_j, self.label

    @property
    def full(self) -> bool:
        return self.occupation == self.places


@dataclass(frozen=True)
class Atom:
    """A nucleus and its electrons."""

    z: int
    charge: int
    subshells: tuple[Subshell, ...]
    doubts: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """Warnings that the name, as it was typed, may have meant another atom."""
    nucleus: str = "point"
    """Or "finite", for a Gaussian charge."""
    speed_of_light: float | None = None
    """In atomic units, for a relativistic atom. Its subshells then have a j and no spin."""

    @property
    def relativistic(self) -> bool:
        return self.speed_of_light is not None

    @property
    def c(self) -> float:
        """The speed of light in its Hamiltonian: infinite without relativity."""
        return self.speed_of_light or math.inf

    @property
    def name(self) -> str:
        """Such as "Be", "H-" or "Zn2+"."""
        symbol = SYMBOLS[self.z - 1]
        if self.charge == 0:
            return symbol
        sign = "+" if self.charge > 0 else "-"
        size = abs(self.charge)
        return f"{symbol}{sign}" if size == 1 else f"{symbol}{size}{sign}"

    @property
    def electrons(self) -> int:
        return self.z - self.charge

    @property
    def polarised(self) -> bool:
        return self.subshells[0].spin is not None

    @property
    def spins(self) -> tuple[str | None, ...]:
        return ("up", "down") if self.polarised else (None,)

    @property
    def spherical(self) -> bool:
        """Whether one determinant describes it: every subshell is full or empty in each spin."""
        return all(subshell.full for subshell in self.subshells)

    @property
    def occupations(self) -> Occupations:
        """By (n, l), with both spins or both j together."""
        totals: dict[tuple[int, int], float] = {}
        for s in self.subshells:
            totals[s.n, s.l] = totals.get((s.n, s.l), 0) + s.occupation
        return {shell: round(count, 12) for shell, count in totals.items()}

    @property
    def configuration(self) -> str:
        """Such as "[Ne] 3s2 3p1"."""
        return format_configuration(self.occupations)

    def index(self, shell: str) -> int:
        """Where the subshell with this label is. The spin may be left out if it has only one."""
        text = orbital_name(shell)
        found = [i for i, s in enumerate(self.subshells) if text in s.names]
        if len(found) != 1:
            labels = ", ".join(repr(s.label) for s in self.subshells)
            raise InputError(
                f"{shell!r} does not name one orbital of {self}. Choose from {labels}."
            )
        return found[0]

    def __str__(self) -> str:
        return self.name


def _by_spin(subshell: Subshell) -> list[Subshell]:
    """Hund's rule: spin up fills first. An empty spin is left out."""
    places = 2 * subshell.l + 1
    counts = {"up": min(subshell.occupation, places), "down": subshell.occupation - places}
    return [
        Subshell(subshell.n, subshell.l, count, spin) for spin, count in counts.items() if count > 0
    ]


def with_relativity(atom: Atom, speed_of_light: float, nucleus: str = "finite") -> Atom:
    """The same configuration, with each shell's electrons shared in proportion to 2j + 1."""
    subshells = [
        Subshell(n, l, count * (2 * j + 1) / (4 * l + 2), j=j)
        for (n, l), count in sorted(atom.occupations.items())
        for j in j_values(l)
    ]
    return replace(atom, subshells=tuple(subshells), nucleus=nucleus, speed_of_light=speed_of_light)


def _departures(occupations: Occupations, ion: Ion) -> str:
    """A sentence that names the subshells in which they differ from the ground configuration."""
    try:
        ground = observed_configuration(ion.z, ion.charge)
    except InputError:
        return ""
    changes = [
        f"{occupations.get(shell, 0):g} in {shell_name(*shell)} "
        f"in place of {ground.get(shell, 0):g}"
        for shell in sorted(ground.keys() | occupations.keys())
        if occupations.get(shell) != ground.get(shell)
    ]
    return (
        f" Against the ground state, {format_configuration(ground)}, it has {', '.join(changes)}."
    )


def make_atom(name: str | Atom, configuration: str | None = None, polarised: bool = True) -> Atom:
    """The atom called `name`. If `polarised`, open subshells fill spin up first (Hund's rule)."""
    if isinstance(name, Atom):
        return name
    ion = parse_ion(name)
    if configuration is None:
        occupations = observed_configuration(ion.z, ion.charge)
    else:
        electrons = ion.z - ion.charge
        occupations = parse_configuration(configuration, electrons)
        given = sum(occupations.values())
        if abs(given - electrons) > 1e-9:
            raise InputError(
                f"The configuration {configuration!r} has {given:g} electrons, "
                f"but {name} has {electrons}.{_departures(occupations, ion)} "
                "Change the configuration or the charge."
            )
    subshells = [Subshell(n, l, count) for (n, l), count in sorted(occupations.items())]
    if polarised and not all(subshell.full for subshell in subshells):
        subshells = [part for subshell in subshells for part in _by_spin(subshell)]
    return Atom(ion.z, ion.charge, tuple(subshells), ion.doubts)

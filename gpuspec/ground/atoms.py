"""Atoms and ions, from names such as Be, Na+ and Be2+."""

import re
from dataclasses import dataclass

from gpuspec.errors import InputError, suggestion
from gpuspec.ground.configurations import (
    format_configuration,
    observed_configuration,
    parse_configuration,
)
from gpuspec.radial.angular import LETTERS

_ELEMENTS = (
    "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se "
    "Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy "
    "Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn"
)
SYMBOLS = tuple(_ELEMENTS.split())


@dataclass(frozen=True, order=True)
class Subshell:
    """The electrons in one (n, l), of one spin or, where `spin` is None, of both alike."""

    n: int
    l: int
    occupation: float
    spin: str | None = None

    @property
    def shell(self) -> str:
        """Such as "2p"."""
        return f"{self.n}{LETTERS[self.l]}"

    @property
    def label(self) -> str:
        """Such as "2p" or "2p up"."""
        return f"{self.shell} {self.spin}" if self.spin else self.shell

    @property
    def full(self) -> bool:
        return self.occupation == (2 * self.l + 1) * (1 if self.spin else 2)


@dataclass(frozen=True)
class Atom:
    """A nucleus and its electrons."""

    z: int
    charge: int
    subshells: tuple[Subshell, ...]

    @property
    def name(self) -> str:
        size = abs(self.charge)
        sign = "+" if self.charge > 0 else "-" if self.charge else ""
        return f"{SYMBOLS[self.z - 1]}{size if size > 1 else ''}{sign}"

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
    def configuration(self) -> str:
        totals: dict[tuple[int, int], float] = {}
        for s in self.subshells:
            totals[s.n, s.l] = totals.get((s.n, s.l), 0) + s.occupation
        return format_configuration(totals)

    def index(self, shell: str) -> int:
        """Where the subshell with this label is. The spin may be left out if it has only one."""
        text = " ".join(re.split(r"[\s_-]+", str(shell).strip().lower()))
        found = [i for i, s in enumerate(self.subshells) if text in (s.label, s.shell)]
        if len(found) != 1:
            labels = ", ".join(repr(s.label) for s in self.subshells)
            raise InputError(
                f"{shell!r} does not name one orbital of {self}. Choose from {labels}."
            )
        return found[0]

    def __str__(self) -> str:
        return self.name


def _element_and_charge(name: str) -> tuple[int, int]:
    text = name.strip().replace("\N{MINUS SIGN}", "-") if isinstance(name, str) else ""
    match = re.fullmatch(r"([A-Za-z]+)\^?(?:(\d{1,3})([+-])|([+-])(\d{1,3})|(\+*|-*))", text)
    if not match:
        raise InputError(f"Cannot read the atom {name!r}. Write it like Be, Na+, Be2+ or H-.")
    if (symbol := match[1].capitalize()) not in SYMBOLS:
        raise InputError(
            f"Unknown element {match[1]!r}.{suggestion(match[1], SYMBOLS)} "
            "Give the symbol of an element from H to Rn."
        )
    z, sign = SYMBOLS.index(symbol) + 1, match[3] or match[4] or match[6][:1]
    charge = int(match[2] or match[5] or len(match[6])) * (-1 if sign == "-" else 1)
    if charge >= z:
        raise InputError(
            f"{text} has no electrons: the charge of {symbol} can be at most {z - 1}. "
            "A number before the sign is the charge; molecules are not atoms."
        )
    if charge < -2:
        raise InputError(f"No method binds {text}. The lowest charge accepted is -2.")
    return z, charge


def make_atom(name: str | Atom, configuration: str | None = None, polarised: bool = True) -> Atom:
    """The atom called `name`. If `polarised`, open subshells fill spin up first (Hund's rule)."""
    if isinstance(name, Atom):
        return name
    z, charge = _element_and_charge(name)
    if configuration is None:
        occupations = observed_configuration(z, charge)
    else:
        occupations = parse_configuration(configuration)
        if abs(sum(occupations.values()) - (z - charge)) > 1e-9:
            raise InputError(
                f"The configuration {configuration!r} has {sum(occupations.values()):g} electrons, "
                f"but {name} has {z - charge}. Change the configuration or the charge."
            )
    subshells = [Subshell(n, l, count) for (n, l), count in sorted(occupations.items())]
    if polarised and not all(subshell.full for subshell in subshells):
        subshells = [
            Subshell(s.n, s.l, count, spin)
            for s in subshells
            for spin, count in (
                ("up", min(s.occupation, 2 * s.l + 1)),
                ("down", s.occupation - 2 * s.l - 1),
            )
            if count > 0
        ]
    return Atom(z, charge, tuple(subshells))

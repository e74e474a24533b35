"""The terms that an atom's response can reach."""

import re
from dataclasses import dataclass

from gpuspec.angular.terms import Term, parse_term
from gpuspec.atoms.atom import Atom
from gpuspec.errors import InputError

_DIPOLE_NAME = re.compile(r"dipole|e1|(j=?)?1(-|o|\*|odd(parity)?)?")
_DIPOLE_LEVEL = re.compile(r"(1p|3p|3d)(1[o*]?|[o*]1)")


@dataclass(frozen=True)
class DipoleLevels(Term):
    """What is left of a term with spin-orbit coupling: the J and the parity that a photon adds."""

    multiplicity: int = 1
    rank: int = 1

    def __str__(self) -> str:
        return "J=1 odd"


def _multiplicity(atom: Atom) -> int:
    """2S + 1. Where open shells are not split by spin, that of Hund's rule."""
    if atom.polarised:
        up = sum(s.occupation for s in atom.subshells if s.spin == "up")
        down = sum(s.occupation for s in atom.subshells if s.spin == "down")
        return round(up - down) + 1
    unpaired = sum(min(count, 4 * l + 2 - count) for (_, l), count in atom.occupations.items())
    return round(unpaired) + 1


def _dipole_notes(atom: Atom, text: str | None) -> list[str]:
    """Refuses what is not the dipole's. A name in LS coupling draws a warning, if it means less."""
    word = re.sub(r"[\s,^_]", "", str(text).lower())
    if text is None or _DIPOLE_NAME.fullmatch(word):
        return []
    is_own_term = re.fullmatch(rf"(1|{_multiplicity(atom)})p[o*]?", word)
    if is_own_term or _DIPOLE_LEVEL.fullmatch(word):
        return [f"Relativity mixes {text} with other terms. These are all the J=1 odd lines."]
    raise InputError(
        f"With relativity only the dipole's lines are computed, not {text!r}. They have J = 1 and "
        "odd parity, and include 1P1, 3P1 and 3D1. Leave out the term, or else relativity."
    )


def excited_term(atom: Atom, text: str | None) -> tuple[Term, bool, list[str]]:
    """The term (by default the dipole's), whether it flips a spin, and any warning.

    For the average of a configuration, the letter is the angular momentum that the excitation adds.
    """
    if atom.relativistic:
        return DipoleLevels(), False, _dipole_notes(atom, text)
    own = _multiplicity(atom)
    term = Term(own, 1) if text is None else parse_term(text)
    if term.multiplicity == own:
        return term, False, []
    if own == 1 and term.multiplicity == 3:
        return term, True, []
    kept = Term(own, term.rank)
    if term.multiplicity == 1:
        return kept, False, [f"{atom} has no singlets. These are its {kept} states."]
    others = f" or {Term(3, term.rank)}" if own == 1 else ""
    raise InputError(f"Linear response does not reach {term} from {atom}. Use {kept}{others}.")


def pair_term(atom: Atom, initial_term: str | None, text: str | None) -> tuple[Term, bool]:
    """The term of two correlated electrons, and whether its spin is not the initial state's.

    By default it is the dipole's, from `initial_term` or else from the term of Hund's rule.
    """
    own = _multiplicity(atom) if initial_term is None else parse_term(initial_term).multiplicity
    term = Term(own, 1) if text is None else parse_term(text)
    if term.multiplicity not in (1, 3):
        raise InputError(
            f"Two electrons have no term {term}. Use {Term(1, term.rank)} or {Term(3, term.rank)}."
        )
    return term, term.multiplicity != own


def fine_structure_doubts(atom: Atom) -> list[str]:
    """For the lines and resonances of a relativistic open shell, whose own J is averaged over."""
    if not atom.relativistic or atom.spherical or atom.electrons == 1:
        return []
    return [
        f"{atom} is the average of its configuration, so the lines that differ only in j are not "
        "its fine structure. Do not trust their splitting or the ratio of their strengths: add up "
        "the strengths of each such group."
    ]

"""Term symbols such as 1P and 3S."""

import re
from dataclasses import dataclass

from gpuspec.errors import InputError
from gpuspec.ground.atoms import Atom
from gpuspec.radial.angular import LETTERS


@dataclass(frozen=True)
class Term:
    """A term of natural parity, (-1)^L."""

    multiplicity: int
    rank: int

    def __str__(self) -> str:
        return f"{self.multiplicity}{LETTERS[self.rank].upper()}"


def parse_term(text: str) -> Term:
    match = re.fullmatch(rf"\^?(\d\d?)([{LETTERS}])(\*|o|e|)", str(text).strip().lower())
    if not match or not int(match[1]):
        raise InputError(f"Cannot read the term {text!r}. Write it like 1P, 3S or 2D.")
    term = Term(int(match[1]), LETTERS.index(match[2]))
    if match[3] and (match[3] == "e") == term.rank % 2:
        raise InputError(f"Only terms of natural parity are computed, and {text} is not one.")
    return term


def excited_term(atom: Atom, text: str | None) -> tuple[Term, bool, list[str]]:
    """The term (by default the dipole's), whether it flips a spin, and any warning."""
    spin = sum({"up": 1, "down": -1, None: 0}[s.spin] * s.occupation for s in atom.subshells)
    own = round(spin) + 1
    term = Term(own, 1) if text is None else parse_term(text)
    if term.multiplicity == own or (own, term.multiplicity) == (1, 3):
        return term, term.multiplicity != own, []
    kept = Term(own, term.rank)
    if term.multiplicity == 1:
        return kept, False, [f"{atom} has no singlets. These are its {kept} states."]
    others = f" or {Term(3, term.rank)}" if own == 1 else ""
    raise InputError(f"Linear response does not reach {term} from {atom}. Use {kept}{others}.")

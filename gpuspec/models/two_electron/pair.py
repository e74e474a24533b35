"""Which two electrons are correlated, and around which core."""

from dataclasses import dataclass, replace

from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.errors import InputError
from gpuspec.ground.methods import CI
from gpuspec.ground.weights import is_excited


@dataclass(frozen=True)
class Pair:
    """Two s electrons outside closed shells."""

    atom: Atom
    """Without spin polarisation."""
    core: Atom
    """It has no subshells in a two-electron atom."""
    inner: int
    outer: int
    """Their principal quantum numbers, which are equal in a ground state."""
    sign: int
    """Of the orbital part under exchange: +1 for a singlet and -1 for a triplet."""

    @property
    def term(self) -> str:
        return "1S" if self.sign > 0 else "3S"

    @property
    def root(self) -> int:
        """How many states of its term lie below it."""
        return self.outer - self.inner if self.sign > 0 else 0

    def in_core(self, l: int) -> int:
        """How many orbitals of this l the core holds."""
        return sum(shell.l == l for shell in self.core.subshells)


def _no_pair(atom: Atom) -> InputError:
    return InputError(
        f"{atom} is {atom.configuration}. The method ci needs two s electrons, alone or outside "
        "closed shells: ns2 as in He, H-, Li+, Be, Mg or Ca, or ns (n+1)s as in He 1s2s. Use hf or "
        "lda for this atom."
    )


def _sign(method: CI, atom: Atom, is_closed: bool) -> int:
    if is_closed and method.initial_term == "3S":
        raise InputError(
            f"{atom} {atom.configuration} has no term 3S. Leave out the initial term, or give a "
            "configuration such as 1s2s."
        )
    return 1 if is_closed or method.initial_term == "1S" else -1


def pair_of(atom: Atom, method: CI) -> Pair:
    """Raises InputError unless the atom has such a pair."""
    if atom.relativistic:
        raise InputError("The method ci has no relativistic form. Use hf, or leave out relativity.")
    shells = [Subshell(n, l, count) for (n, l), count in sorted(atom.occupations.items())]
    plain = replace(atom, subshells=tuple(shells))
    is_closed = shells[-1].full
    valence = shells[-1:] if is_closed else [s for s in shells if not s.full]
    core = [s for s in shells if s not in valence]
    numbers = [s.n for s in valence]
    is_pair = [(s.l, s.occupation) for s in valence] in ([(0, 2)], [(0, 1), (0, 1)])
    if not is_pair or numbers[-1] - numbers[0] > 1:
        raise _no_pair(atom)
    if any(not s.full or s.n >= numbers[0] for s in core) or any(
        is_excited(plain, s) for s in shells
    ):
        raise _no_pair(atom)
    if method.core_polarisation and not core:
        raise InputError(f"{atom} has no core to polarise. Leave out the core polarisation.")
    bare = replace(atom, charge=atom.charge + 2, subshells=tuple(core), doubts=())
    return Pair(plain, bare, numbers[0], numbers[-1], _sign(method, atom, is_closed))

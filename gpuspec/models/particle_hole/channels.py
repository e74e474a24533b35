"""The particle-hole channels of an atom: each subshell with each final l of natural parity.

With relativity a subshell has a j, and so has the electron that the dipole takes from it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations

from gpuspec.angular import jj
from gpuspec.angular.coefficients import coupled
from gpuspec.angular.emission import asymmetry_weight, forward_weight
from gpuspec.angular.ls import Pair
from gpuspec.atoms.atom import Atom, Subshell, Symmetry
from gpuspec.continuum.channels import Channel, Hole
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.state import GroundState
from gpuspec.ground.weights import filling

EQUAL_FILLING = 1e-9


@dataclass(frozen=True, eq=False)
class Transition:
    """A channel as the model sees it: an occupied orbital, and the final l and j."""

    hole: Orbital
    l: int
    j: float | None = None

    @property
    def symmetry(self) -> Symmetry:
        """That of the electron."""
        return self.hole.spin, self.l, self.j

    @property
    def kappa(self) -> int:
        assert self.j is not None
        return jj.kappa_of(self.l, self.j)

    @property
    def kappas(self) -> jj.Pair:
        return self.kappa, self.hole.kappa

    @property
    def pair(self) -> Pair:
        return self.l, self.hole.l


def _final_states(hole: Subshell, rank: int) -> list[tuple[int, float | None]]:
    """The electron's l and j, by rising l."""
    if hole.j is None:
        return [(l, None) for l in coupled(hole.l, rank)]
    assert rank == 1
    return [(jj.l_of(kappa), jj.j_of(kappa)) for kappa in jj.dipole_partners(hole.kappa)]


def transitions_of(state: GroundState, rank: int) -> tuple[Transition, ...]:
    """In the order of `channels_of`."""
    return tuple(Transition(o, *final) for o in state.orbitals for final in _final_states(o, rank))


def channel_count(atom: Atom, rank: int) -> int:
    return sum(len(_final_states(s, rank)) for s in atom.subshells)


def dipole_couples(one: Subshell, two: Subshell) -> bool:
    return one.spin == two.spin and (two.l, two.j) in _final_states(one, 1)


def is_rotation(hole: Subshell, target: Subshell) -> bool:
    """Whether the dipole moves electrons from one occupied shell into the other, emptier one."""
    return dipole_couples(hole, target) and filling(hole) - filling(target) > EQUAL_FILLING


def _suffix(atom: Atom, hole: Subshell) -> str:
    has_both_spins = sum(s.shell == hole.shell for s in atom.subshells) > 1
    return f" {hole.spin}" if has_both_spins else ""


def transition_label(atom: Atom, hole: Subshell, target: Subshell) -> str:
    """That of a transition into an open shell, in the style of a channel's."""
    return f"{hole.shell}->{target.shell}{_suffix(atom, hole)}"


def _channel(atom: Atom, subshell: Subshell, l: int, j: float | None, threshold: float) -> Channel:
    hole = Hole(subshell.label, subshell.shell, threshold)
    taken = frozenset(s.n for s in atom.subshells if s.symmetry == (subshell.spin, l, j))
    if j is None:
        weights = [asymmetry_weight(subshell.l, l, other) for other in coupled(subshell.l, 1)]
        forward = forward_weight(subshell.l, l)
        return Channel(hole, l, taken, _suffix(atom, subshell), forward, tuple(weights))
    i, a = subshell.kappa, jj.kappa_of(l, j)
    weights = [jj.asymmetry_weight(i, a, b) for b in jj.dipole_partners(i)]
    return Channel(hole, l, taken, jj.j_suffix(l, j), jj.forward_weight(i, a), tuple(weights), a)


def channels_of(atom: Atom, thresholds: Mapping[str, float], rank: int) -> tuple[Channel, ...]:
    """The channels of one total angular momentum, grouped by hole."""
    return tuple(
        _channel(atom, subshell, l, j, thresholds[subshell.label])
        for subshell in atom.subshells
        for l, j in _final_states(subshell, rank)
    )


def resonance_labels(atom: Atom, max_n: int) -> list[str]:
    """Every label that a resonance up to this quantum number can have."""
    channels = channels_of(atom, {s.label: 0.0 for s in atom.subshells}, 1)
    series = [c.label(n) for c in channels for n in range(c.quantum_number(0), max_n + 1)]
    into_open_shells = [
        transition_label(atom, hole, target)
        for hole, target in permutations(atom.subshells, 2)
        if is_rotation(hole, target) and target.n <= max_n
    ]
    return series + into_open_shells

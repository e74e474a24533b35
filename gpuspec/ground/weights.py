"""The weights of the average of a configuration.

A shell has g places, q electrons and the filling f = q/g. The energy is

    E = Σ q_i h_ii + ½ Σ w_ij Σ_mm' (direct - exchange),

with w_ij = f_i f_j between two shells. Within one, exact exchange counts the pairs of electrons:
w_ii = q(q - 1)/(g(g - 1)). What a local functional stands in for keeps f_i². The two j of a
relativistic (n, l) are one shell here: they share f, and have w_ii between them too.
"""

from gpuspec.angular.coefficients import coupled, three_j
from gpuspec.atoms.atom import Atom, Subshell


def places(subshell: Subshell) -> int:
    """g: 2l + 1 for one spin, and twice that for both or for the two j together."""
    return (2 * subshell.l + 1) * (1 if subshell.spin else 2)


def filling(subshell: Subshell) -> float:
    """f = q/g."""
    return subshell.occupation / subshell.places


def self_weight(subshell: Subshell) -> float:
    """w_ii. It is 0 for a lone electron or a fraction of one, also where g = 1."""
    g = places(subshell)
    q = subshell.occupation * g / subshell.places
    if q <= 1:
        return 0.0
    return q * (q - 1) / (g * (g - 1))


def self_excess(subshell: Subshell) -> float:
    """(w_ii - f²)/f: how much more of its own full shell's field F_i has than the common F."""
    f = filling(subshell)
    return self_weight(subshell) / f - f


def self_exchange(subshell: Subshell) -> dict[int, float]:
    """The factor of each multipole k in the exchange of one electron with its shell, if full."""
    l = subshell.l
    return {k: (2 * l + 1) * three_j(l, k, l) ** 2 for k in coupled(l, l)}


def self_multipoles(subshell: Subshell) -> dict[int, float]:
    """The a_k of Σ a_k Y^k[u²], which is direct - exchange of the full shell, acting on u."""
    factors = {k: -factor for k, factor in self_exchange(subshell).items()}
    factors[0] += places(subshell)
    return factors


def outermost_excited(atom: Atom) -> Subshell | None:
    """The excited shell of the highest n, if there is one."""
    excited = [s for s in atom.subshells if is_excited(atom, s)]
    return max(excited, key=lambda s: s.n, default=None)


def is_excited(atom: Atom, subshell: Subshell) -> bool:
    """Whether a lower shell of the same l and spin is empty."""
    alike = [s for s in atom.subshells if s.symmetry == subshell.symmetry]
    below = [s for s in alike if s.n < subshell.n]
    return len(below) < subshell.n - subshell.l - 1

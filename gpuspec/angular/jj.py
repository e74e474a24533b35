"""Angular factors in jj coupling. A symmetry is Dirac's κ: -(l + 1) for j = l + ½, and l otherwise.

For the dipole's channels (a, i) and (b, j), with ⟨a‖b⟩_k the reduced element of C^k,

    g_ai = ⟨a‖i⟩₁/√3                     weighs the source, and g_ai g_bj weighs (ai|bj)¹,
    α_k = (-1)^(j_b + j_i + 1 + k) ⟨a‖b⟩_k ⟨i‖j⟩_k {j_a j_i 1; j_j j_b k}    weighs -(ab|ij)^k in A,
    β_k = (-1)^(j_b - j_j) α_k with b and j exchanged                        weighs -(aj|bi)^k in B.
"""

import math
from functools import cache

from gpuspec.angular.coefficients import sign, six_j, three_j

Pair = tuple[int, int]
"""The κ of an electron and of its hole."""


def kappa_of(l: int, j: float) -> int:
    return -(l + 1) if j > l else l


def l_of(kappa: int) -> int:
    return kappa if kappa > 0 else -kappa - 1


def j_of(kappa: int) -> float:
    return abs(kappa) - 0.5


def j_values(l: int) -> tuple[float, ...]:
    return (l - 0.5, l + 0.5) if l else (0.5,)


def j_suffix(l: int, j: float | None) -> str:
    """What follows the letter in "2p3/2". An s shell needs none."""
    return f"{round(2 * j)}/2" if j is not None and l else ""


@cache
def multipoles(a: int, b: int) -> tuple[int, ...]:
    """The k for which ⟨a‖b⟩_k does not vanish."""
    allowed = range(abs(abs(a) - abs(b)), abs(a) + abs(b))
    return tuple(k for k in allowed if (l_of(a) + l_of(b) + k) % 2 == 0)


@cache
def reduced(a: int, b: int, k: int) -> float:
    """⟨a‖b⟩_k."""
    if k not in multipoles(a, b):
        return 0.0
    ja, jb = j_of(a), j_of(b)
    return sign(ja + 0.5) * math.sqrt(4 * abs(a * b)) * three_j(ja, jb, k, -0.5, 0.5, 0)


@cache
def dipole_partners(hole: int) -> tuple[int, ...]:
    """The κ that the dipole reaches, by rising l and then j."""
    l = l_of(hole)
    near = (kappa_of(final, j) for final in (l - 1, l + 1) if final >= 0 for j in j_values(final))
    return tuple(kappa for kappa in near if 1 in multipoles(kappa, hole))


def exchange_share(a: int, b: int, k: int) -> float:
    """The factor of multipole k in the exchange of one electron a with a full subshell b."""
    return reduced(a, b, k) ** 2 / (2 * abs(a))


def dipole_factor(pair: Pair) -> float:
    """g."""
    return reduced(*pair, 1) / math.sqrt(3)


@cache
def attraction_factor(row: Pair, column: Pair, k: int) -> float:
    """α_k."""
    (a, i), (b, j) = row, column
    recoupling = six_j(j_of(a), j_of(i), 1, j_of(j), j_of(b), k)
    return sign(j_of(b) + j_of(i) + 1 + k) * reduced(a, b, k) * reduced(i, j, k) * recoupling


def crossed_factor(row: Pair, column: Pair, k: int) -> float:
    """β_k."""
    b, j = column
    return reversal_sign(column) * attraction_factor(row, (j, b), k)


def reversal_sign(pair: Pair) -> int:
    """g_ia/g_ai."""
    return sign(j_of(pair[0]) - j_of(pair[1]))


def asymmetry_weight(hole: int, a: int, b: int) -> float:
    """w in β = Σ w Re A_a A_b* / Σ |A|², for a hole's outgoing amplitudes A."""
    recoupling = six_j(j_of(a), j_of(b), 2, 1, 1, j_of(hole))
    return math.sqrt(30) * sign(j_of(a) + j_of(hole)) * reduced(a, b, 2) * recoupling


def forward_weight(hole: int, a: int) -> float:
    """The weight of A_a along the polarisation, where only m = ±½ leaves."""
    on_axis = -math.copysign(math.sqrt(abs(a)), a)  # Ω_κ there, up to a common factor
    return on_axis * sign(j_of(a) - 0.5) * three_j(j_of(a), 1, j_of(hole), -0.5, 0, 0.5)

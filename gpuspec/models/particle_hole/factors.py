"""The angular weights of the couplings between channels, in LS or in jj coupling."""

from gpuspec.angular import jj, ls
from gpuspec.angular.coefficients import coupled, three_j
from gpuspec.atoms.atom import Subshell
from gpuspec.models.particle_hole.channels import Transition


def spins(hole: Subshell) -> int:
    """How many spins a channel adds up."""
    return 1 if hole.spin or hole.j else 2


def multipole_factor(channel: Transition, rank: int) -> float:
    """g, for one spin."""
    if channel.j:
        return jj.dipole_factor(channel.kappas)
    return ls.multipole_factor(channel.pair, rank)


def attraction_factors(row: Transition, column: Transition, rank: int) -> dict[int, float]:
    """α_k, the weights of -(ab|ij)^k in A."""
    if row.j:
        (a, i), (b, j) = row.kappas, column.kappas
        orders = set(jj.multipoles(a, b)) & set(jj.multipoles(i, j))
        return {k: jj.attraction_factor((a, i), (b, j), k) for k in orders}
    orders = set(coupled(row.l, column.l)) & set(coupled(row.hole.l, column.hole.l))
    return {k: ls.exchange_factors(column.pair, row.pair, rank, k)[0] for k in orders}


def crossed_factors(row: Transition, column: Transition, rank: int) -> dict[int, float]:
    """β_k, the weights of -(aj|bi)^k in B."""
    if row.j:
        (a, i), (b, j) = row.kappas, column.kappas
        orders = set(jj.multipoles(a, j)) & set(jj.multipoles(i, b))
        return {k: jj.crossed_factor((a, i), (b, j), k) for k in orders}
    orders = set(coupled(row.l, column.hole.l)) & set(coupled(row.hole.l, column.l))
    return {k: ls.exchange_factors(column.pair, row.pair, rank, k)[1] for k in orders}


def exchange_shares(channel: Transition, shell: Subshell) -> dict[int, float]:
    """The weights of the multipoles in the exchange of a channel's electron with a full shell."""
    if channel.j:
        a, b = channel.kappa, shell.kappa
        return {k: jj.exchange_share(a, b, k) for k in jj.multipoles(a, b)}
    orders = coupled(channel.l, shell.l)
    return {k: (2 * shell.l + 1) * three_j(channel.l, k, shell.l) ** 2 for k in orders}

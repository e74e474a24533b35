"""The angular factors that the matrix-free form needs, by orbital and channel."""

from typing import TypeAlias

from gpuspec.angular.coefficients import coupled
from gpuspec.angular.ls import exchange_factors, multipole_factor
from gpuspec.ground.mean_field import Block, exchange_factor
from gpuspec.ground.orbitals import Orbital
from gpuspec.models.particle_hole.channels import Transition

Electron: TypeAlias = Orbital | Transition
"""An occupied orbital, or a channel's excited electron."""


class AngularFactors:
    """Those of LS coupling, for excitations of one rank."""

    def __init__(self, rank: int) -> None:
        self.rank = rank

    def block(self, electron: Electron) -> Block:
        """What electrons have in common if they share a Fock operator."""
        orbital = electron.hole if isinstance(electron, Transition) else electron
        return orbital.spin, electron.l

    def multipoles(self, one: Electron, two: Electron) -> tuple[int, ...]:
        """Those of their pair density."""
        return tuple(coupled(one.l, two.l))

    def spins(self, hole: Orbital) -> int:
        """How many spins a channel of this hole stands for, which g does not count."""
        return 1 if hole.spin else 2

    def density(self, channel: Transition) -> float:
        """g."""
        return multipole_factor(channel.pair, self.rank)

    def exchange(self, electron: Electron, other: Orbital, k: int) -> float:
        """The share of multipole k in the exchange with one electron of the `other` shell."""
        return exchange_factor(self.block(electron), k, self.block(other))

    def attraction(self, row: Transition, column: Transition, k: int) -> float:
        """α_k."""
        return exchange_factors(column.pair, row.pair, self.rank, k)[0]

    def crossed(self, row: Transition, column: Transition, k: int) -> float:
        """β_k."""
        return exchange_factors(column.pair, row.pair, self.rank, k)[1]

"""Dirac's equation outside the box, as a Schrödinger equation.

In the potential -z/r let s = sign(κ) √(κ² - z²/c²) and t = z/(c(κ + s)). At the energy ε,
u = P - tQ is then a Coulomb wave with l(l + 1) = s(s + 1), k² = ε(2 + ε/c²) and the charge
z(1 + ε/c²). With L = u'/u + s/R,

    β = cQ/P = (L - tε/c) / (2 + ε/c² + tL/c).

A model that leaves out the states of negative energy solves for P (1 - Nβ), where N is their part
of the Green function at the edge. It is given β/(1 - Nβ), which keeps the flux Im β |P|².
"""

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.namespace import Namespace
from gpuspec.continuum.channels import ChannelTable
from gpuspec.continuum.outgoing_waves import SLOWEST


class DiracMatching:
    """Arguments and results are [channel, frequency], on the backend."""

    def __init__(self, xp: Namespace, table: ChannelTable) -> None:
        self.xp, self.c = xp, table.speed_of_light
        kappa = np.array([channel.kappa for channel in table.channels])
        s = table.dirac_s
        seas = np.array([channel.sea for channel in table.channels]).reshape(-1, 2)
        columns = np.array([s / table.radius, table.charge / (self.c * (kappa + s)), *seas.T])
        self.barrier, self.t, self.sea, self.inverse_pole = xp.asarray(columns[:, :, None])

    def _sea(self, energy: Array) -> Array:
        """N."""
        return self.sea / (1 - energy * self.inverse_pole)

    def beta(self, energy: Array, slope: Array) -> Array:
        """What the solver takes, for u'/u = `slope`."""
        shifted, t_over_c = slope + self.barrier, self.t / self.c
        small = shifted - t_over_c * energy
        large = t_over_c * shifted + (2 + energy / self.c**2)
        return small / (large - self._sea(energy) * small)

    def waves(self, energy: Array, amplitudes: Array, beta: Array) -> tuple[Array, Array]:
        """u and u'/u, from a solver's amplitudes and β. Far out u is scaled to equal P."""
        xp, t_over_c = self.xp, self.t / self.c
        restored = 1 + self._sea(energy) * beta
        large, ratio = amplitudes * restored, beta / restored
        mass = 2 + energy / self.c**2
        slope = (ratio * mass + t_over_c * energy) / (1 - t_over_c * ratio) - self.barrier
        far_ratio = 1j * xp.sqrt(xp.maximum(energy, SLOWEST) / mass)
        return large * (1 - t_over_c * ratio) / (1 - t_over_c * far_ratio), slope

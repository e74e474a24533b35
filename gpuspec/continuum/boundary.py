"""The boundary conditions u'(rmax) = b u(rmax) (Schwinn Appendix A). β is b/2."""

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.interface import Backend
from gpuspec.backend.problems import ON_THRESHOLD, Exterior
from gpuspec.continuum.adiabatic import FreeWaves
from gpuspec.continuum.channels import ChannelTable
from gpuspec.continuum.coulomb import effective
from gpuspec.continuum.dirac import DiracMatching

BOUNDARIES = ("exact", "coulomb", "approximate-coulomb", "plane-wave", "hard-wall")

ABOVE_THE_CUT = 1e-40j
"""Added to k², it picks the outgoing root, and keeps 1/k finite on a threshold."""
DECAY = 30
"""A wave that falls by exp(DECAY) across the box does not reach the boundary."""


def bordering(table: ChannelTable, boundary: str, highest: float) -> list[int]:
    """The channels that need a column of E at photon energies up to `highest`, in Ha.

    A channel that stays closed far below its threshold never reaches the boundary, and leaving it
    out narrows the band. The outermost shell always counts, so that some channel is left.
    """
    if boundary == "hard-wall":
        return []
    if boundary != "exact":
        return list(range(len(table)))
    thresholds = table.thresholds
    attraction = 6 * max(table.charge, 0) / table.radius
    decay_squared = 2 * (thresholds - highest) - attraction
    dies = decay_squared > (DECAY / table.radius) ** 2
    return np.flatnonzero(~dies | (thresholds == thresholds.min())).tolist()


def log_derivatives(backend: Backend, boundary: str, exterior: Exterior, omega: Array) -> Array:
    """b as [channel, frequency]; no rows for a hard wall.

    "exact" matches outgoing Coulomb waves and, in closed channels, decaying ones. The paper's three
    choices (Eqs. A9, A14 and A15) all set b = 0 in closed channels.
    """
    xp = backend.xp
    if boundary == "hard-wall":
        return xp.zeros((0, omega.size), dtype=complex)
    if boundary == "exact":
        return backend.log_derivatives(exterior, omega)
    thresholds = exterior.thresholds[:, None]
    energy = omega - thresholds
    kinetic, charge = effective(energy, exterior.charge, exterior.relativity)
    k = xp.sqrt(2 * kinetic + ABOVE_THE_CUT)
    if boundary == "coulomb":
        b = backend.log_derivatives(exterior, omega)
    elif boundary == "plane-wave":
        b = 1j * k
    else:
        b = 1j * (k + charge / exterior.radius / k)
    is_open = energy.real >= -ON_THRESHOLD * thresholds
    return xp.where(is_open, b, 0j)


class BoundaryRule:
    """One of `BOUNDARIES` for a table of channels. Arrays are [channel, frequency]."""

    def __init__(self, backend: Backend, boundary: str, table: ChannelTable) -> None:
        self.backend, self.boundary = backend, boundary
        self._exterior = table.exterior(backend.xp)
        self._dirac = DiracMatching(backend.xp, table) if table.relativistic else None
        self.free_waves = None if table.lag is None else FreeWaves(backend.xp, table.lag)

    def _energies(self, omega: Array) -> Array:
        return omega - self._exterior.thresholds[:, None]

    def beta(self, omega: Array) -> Array:
        slopes = log_derivatives(self.backend, self.boundary, self._exterior, omega)
        if self._dirac is not None:
            return self._dirac.beta(self._energies(omega), slopes)
        slopes *= 0.5
        return slopes

    def waves(self, omega: Array, amplitudes: Array, beta: Array) -> tuple[Array, Array]:
        """The Coulomb waves u at the edge, and u'/u, that belong to a solver's amplitudes."""
        if self._dirac is not None:
            return self._dirac.waves(self._energies(omega), amplitudes, beta)
        return amplitudes, 2 * beta

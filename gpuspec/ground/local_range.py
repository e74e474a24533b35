"""The position-dependent range parameter of LRSH (Schwinn Eq. 9)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.ground.orbitals import Orbital
from gpuspec.radial.splines import evaluate


@dataclass(frozen=True, eq=False)
class LocalRange:
    """μ(r) = scale |n'|/(2n), for the density n of some HF orbitals.

    Far out the computed density is bent by the wall and then lost in rounding. From there on
    |n'|/(2n) follows its asymptotic form κ + c/r, with c set by continuity.
    """

    scale: float
    orbitals: tuple[Orbital, ...]

    def _density_and_rate(self, r: Floats) -> tuple[Floats, Floats]:
        """4πr²n and |n'|/(2n)."""
        weighted = np.array([np.sqrt(o.occupation) * o.coefficients for o in self.orbitals])
        u, slope = evaluate(self.orbitals[0].basis, weighted, r)
        density = np.sum(u * u, axis=0) + 1e-300
        return density, np.abs(np.sum(u * (slope - u / r), axis=0)) / density

    @cached_property
    def _tail(self) -> tuple[float, float]:
        """The breakpoint where the asymptotic form takes over, and κ."""
        decay, basis = min(o.decay for o in self.orbitals), self.orbitals[0].basis
        r = np.array(basis.breakpoints[1:-1])
        sound = (self._density_and_rate(r)[0] > 1e-10) & (r < basis.rmax - 4 / decay)
        return float(r[sound][-1] if sound.any() else r[r.size // 2]), decay

    def __call__(self, r: Floats) -> Floats:
        start, decay = self._tail
        _, rate = self._density_and_rate(np.minimum(r, start))
        return self.scale * (decay + (rate - decay) * np.minimum(start / r, 1))

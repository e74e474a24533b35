"""The polarisation of the core, with no fitted parameter.

A uniform field induces a dipole α in the core, whose potential is v(r) cos θ, with v → α/r². If
that one mode is all that the core has, and follows the electrons at once, their energy changes by

    -[v(r₁) r̂₁ + v(r₂) r̂₂]²/2α,

and the dipole of each becomes r - v(r). Both α and v are those of the core's static TDHF.
"""

from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.ground.mean_field import MeanField
from gpuspec.ground.state import GroundState
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.channels import transitions_of
from gpuspec.models.particle_hole.factors import multipole_factor
from gpuspec.models.particle_hole.model import ParticleHole
from gpuspec.radial.fields import multipole_field


@dataclass(frozen=True, eq=False)
class CorePolarisation:
    alpha: float
    """In bohr³."""
    induced: Floats
    """[panel, point] v."""

    @property
    def potential(self) -> Floats:
        """[panel, point] on one electron, in Ha."""
        return -(self.induced**2) / (2 * self.alpha)


def core_polarisation(core: GroundState, field: MeanField) -> CorePolarisation:
    backend, splines = field.space.backend, field.space.splines
    problem = ParticleHole.of(core, backend).problem(Request(wall=True))
    response = np.linalg.solve(backend.to_host(problem.matrices.plus), problem.source)
    alpha = 2 * float(problem.source @ response)

    density = np.zeros(splines.r.shape)
    for channel, rows, waves in zip(
        transitions_of(core, 1), problem.rows, problem.waves, strict=True
    ):
        hole, change = splines.functions(
            np.array([channel.hole.coefficients, response[rows] @ waves])
        )
        density += multipole_factor(channel, 1) * hole * change
    density *= alpha / np.sum(splines.weights * splines.r * density)
    return CorePolarisation(alpha, multipole_field(splines, density, 1))

"""What the two forms of the relativistic problem would cost, in the seconds of `solvers.choice`.

The rows of the dense form are still one for each spline and channel. All else grows with the second
component, by factors that were measured for Ne, Ar and Kr.
"""

from dataclasses import replace

from gpuspec.ground.state import GroundState
from gpuspec.models.particle_hole.workload import workload as of_orbitals
from gpuspec.solvers.choice import Workload

MATRICES = 4.0
"""Integrals over P and Q have twice the splines on either side."""
ACTION = 3.0
"""Twice the values on the nodes, and bands of twice the length and width."""


def workload(state: GroundState, highest: float, contracted: bool) -> Workload:
    """For photon energies up to `highest`, in Ha."""
    one = of_orbitals(state, highest, contracted)
    return replace(
        one,
        matrices=MATRICES * one.matrices,
        action=ACTION * one.action,
        iteration=ACTION * one.iteration,
    )

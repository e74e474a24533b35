"""What the two forms of the relativistic problem would cost, in the seconds of `solvers.choice`."""

from gpuspec.ground.state import GroundState
from gpuspec.models.particle_hole.workload import workload as of_orbitals
from gpuspec.solvers.choice import Workload


def workload(state: GroundState, highest: float, contracted: bool) -> Workload:
    """For photon energies up to `highest`, in Ha."""
    return of_orbitals(state, highest, contracted)

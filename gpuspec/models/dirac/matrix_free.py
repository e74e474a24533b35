"""The relativistic response problem without matrices.

Its rows are all the splines of P and Q in each channel, and then the rotations between shells.
"""

from gpuspec.backend.arrays import Floats
from gpuspec.continuum.channels import ChannelTable
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.state import GroundState
from gpuspec.models.dirac.action import DiracAction, NodalSpinors
from gpuspec.models.dirac.dipole import gradients_over_splines, lengths_over_splines
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.matrix_free import MatrixFree
from gpuspec.radial.spinors import SpinorSplines
from gpuspec.solvers.problem import Problem


class DiracMatrixFree(MatrixFree):
    nodal_type = NodalSpinors
    action_type = DiracAction

    @property
    def _splines(self) -> SpinorSplines:
        splines: object = self.shells.field.space.splines
        assert isinstance(splines, SpinorSplines)
        return splines

    def _lengths(self) -> Floats:
        return lengths_over_splines(self.transitions, self._splines)

    def _gradients(self) -> Floats:
        return gradients_over_splines(self.transitions, self._splines, self.state.atom.c)


def matrix_free_problem(
    state: GroundState,
    field: DiracField,
    origin: GroundState,
    request: Request,
    table: ChannelTable,
) -> Problem:
    """`origin` is the state in its first basis."""
    return DiracMatrixFree(state, field, request).problem(origin, table)

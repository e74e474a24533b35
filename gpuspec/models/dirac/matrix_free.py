"""The relativistic response problem without matrices.

Its rows are all the splines of P and Q in each channel, and then the rotations between shells.
"""

from gpuspec.backend.arrays import Floats
from gpuspec.continuum.channels import ChannelTable
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.dirac.solve import dirac_field_of, refined_dirac
from gpuspec.ground.state import GroundState
from gpuspec.models.dirac.action import DiracAction, NodalSpinors
from gpuspec.models.dirac.dipole import gradients_over_splines, lengths_over_splines
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.matrix_free import MatrixFree
from gpuspec.radial.basis import Basis
from gpuspec.radial.spinors import SpinorSplines
from gpuspec.solvers.problem import Problem


class DiracMatrixFree(MatrixFree):
    nodal_type = NodalSpinors
    action_type = DiracAction

    def _lengths(self) -> Floats:
        return lengths_over_splines(self.transitions, SpinorSplines.of(self.state.basis))

    def _gradients(self) -> Floats:
        splines = SpinorSplines.of(self.state.basis)
        return gradients_over_splines(self.transitions, splines, self.state.atom.c)

    def _of(self, state: GroundState, basis: Basis) -> "DiracMatrixFree":
        if basis == state.basis:
            return DiracMatrixFree(state, dirac_field_of(state, self.backend), self.request)
        return DiracMatrixFree(*refined_dirac(state, basis, self.backend), self.request)


def matrix_free_problem(
    state: GroundState,
    field: DiracField,
    origin: GroundState,
    request: Request,
    table: ChannelTable,
) -> Problem:
    """`origin` is the state in its first basis."""
    return DiracMatrixFree(state, field, request).problem(origin, table)

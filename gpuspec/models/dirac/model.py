"""The response of a Dirac-Fock or Dirac-LDA ground state (Johnson and Lin, Phys. Rev. A 1979).

It is that of `particle_hole` with spinors for orbitals, and with a final κ in each channel.
"""

from dataclasses import replace

from gpuspec.continuum.channels import ChannelTable
from gpuspec.ground.dirac.field import DiracField
from gpuspec.models.dirac.dipole import gradients_over_splines, lengths_over_splines
from gpuspec.models.dirac.matrix_free import matrix_free_problem
from gpuspec.models.dirac.virtuals import expansion_of
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.model import ParticleHole
from gpuspec.solvers.problem import Problem


class DiracResponse(ParticleHole):
    def _with_matrices(self, request: Request, table: ChannelTable) -> Problem:
        assert isinstance(self.field, DiracField)
        expansion = expansion_of(self.field, self.state, request.wall)
        transitions, splines = expansion.transitions, self.field.space.splines
        if request.gauge == "length":
            dipoles = lengths_over_splines(transitions, splines)
        else:
            dipoles = gradients_over_splines(transitions, splines, self.state.atom.c)
        pairs = zip(table.channels, expansion.seas, strict=True)
        channels = tuple(replace(channel, sea=sea) for channel, sea in pairs)
        return self._in_virtuals(request, replace(table, channels=channels), expansion, dipoles)

    def _matrix_free(self, request: Request, table: ChannelTable) -> Problem:
        assert isinstance(self.field, DiracField)
        origin = self.origin or self.state
        return matrix_free_problem(self.state, self.field, origin, request, table)

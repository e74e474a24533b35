"""The local kernel's part of A and B, (2L+1)/(4π) g g' ∫ a i f_xc b j / r², without a matrix."""

import math

from gpuspec.backend.arrays import Array, Floats
from gpuspec.models.particle_hole.fields import Fields
from gpuspec.radial.nodal import Field, Term


class LocalKernel:
    """Sums each spin's transition density, and gives the channels its potential."""

    def __init__(self, fields: Fields, kernel: Floats) -> None:
        """`kernel` is that of `NodalOrbitals`."""
        nodal, request = fields.nodal, fields.request
        splines, spins = nodal.field.space.splines, nodal.field.space.atom.spins
        self.grid = nodal.grid
        angular = (2 * request.rank + 1) / (4 * math.pi * splines.r**2)
        self.blocks = self.grid.multiplication(splines, angular * kernel)
        """[spin, spin, cell, node, node]."""

        factors = nodal.with_one()
        gathering, spreading = [], []
        for row, spin in enumerate(spins):
            terms = [t for t in fields.density_terms() if nodal.orbitals[t.factor].spin == spin]
            whole = [Term(1.0, len(nodal.values), row)]
            gathering.append(Field(0, self.grid.paired(terms), whole))
            spreading.append(Field(0, whole, self.grid.paired(fields.in_a_and_b(terms))))
        self.gathering = self.grid.contact(gathering, factors)
        self.spreading = self.grid.contact(spreading, factors)

    def add(self, x: Array, out: Array) -> None:
        """Add its product with x to `out`. Both are [row, vector, node], as in `Fields`."""
        spins, _, cells, points, _ = self.blocks.shape
        densities = self.grid.apply([self.gathering], x, spins)
        by_cell = densities.reshape(spins, -1, cells, points).transpose(0, 2, 1, 3)
        potentials = (by_cell @ self.blocks).sum(axis=1).transpose(0, 2, 1, 3)
        self.grid.backend.add_couplings(self.spreading, potentials.reshape(densities.shape), out)

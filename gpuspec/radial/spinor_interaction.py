"""The Coulomb interaction of Dirac spinors, whose pair densities are P_a P_b + Q_a Q_b."""

import math

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.interface import Backend
from gpuspec.radial.basis import Basis
from gpuspec.radial.cells import cell_products, multipole
from gpuspec.radial.interaction import Interaction, require_table_room
from gpuspec.radial.spinors import small_basis


class SpinorInteraction(Interaction):
    """Multipoles over the stacked splines of `SpinorSplines`: the n of P, then the n + 1 of Q.

    A table is [order + 1, 2n + 1, order + 1, 2n + 1], where `basis` and the order are those of P.
    A pair of one spline of P and one of Q gives 0.
    """

    def __init__(self, basis: Basis, backend: Backend) -> None:
        super().__init__(basis, backend, math.inf)
        self.order = basis.order + 1

    def _computed(self, k: int) -> Array:
        require_table_room(self.basis, self.backend, 1, spinors=True)
        plan = self._plan(small_basis(self.basis), k)  # its rules are fine enough for P too
        products = cell_products(self.basis)
        missing = np.subtract(plan.products.shape, products.shape)
        large = multipole(plan, k, np.pad(products, [(0, count) for count in missing]))
        small = multipole(plan, k, start=self.basis.splines)
        return self.backend.radial_integrals(plan, large, small)

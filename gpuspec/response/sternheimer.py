"""The Sternheimer equations of one atom, ready for any number of frequencies."""

from collections.abc import Callable

import numpy as np

from gpuspec import progress
from gpuspec.backend.arrays import Array
from gpuspec.backend.problems import Exterior
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import CalculationError
from gpuspec.response.boundary import log_derivatives
from gpuspec.response.matrices import response_matrices
from gpuspec.response.preparation import Reference
from gpuspec.response.solvers import SOLVERS
from gpuspec.response.sources import border, dipole_vector


class Sternheimer:
    """Does the work that no frequency needs repeated. Times are added to the reference's."""

    def __init__(
        self, reference: Reference, solver: str = "banded", boundary: str = "exact"
    ) -> None:
        state, space = reference.state, reference.field.space
        self.backend, self.boundary, self.timings = space.backend, boundary, reference.timings
        xp, wall = self.backend.xp, boundary == "hard-wall"
        with (
            progress.timed(self.timings, "matrices"),
            progress.task("Coupling matrices"),
            blas_threads(1),
        ):
            matrices = response_matrices(reference.field, state, wall=wall)
            columns = xp.asarray(border(matrices, dipole_vector(matrices, space.splines), wall))
        self.channels, self.unknowns = matrices.channels, 2 * len(matrices.plus)
        with progress.timed(self.timings, "reduction"), self.backend.dense_work(self.unknowns):
            self.solver = SOLVERS[solver](matrices, columns)
        self.exterior = Exterior(
            xp.asarray(np.array([reference.thresholds[c.hole.label] for c in self.channels])),
            xp.asarray(np.array([c.l for c in self.channels], dtype=np.int64)),
            state._edge_charge,
            state.basis.rmax,
        )

    def solve(self, omega: Array) -> tuple[Array, Array]:
        """The solution, as the solvers return it, and β."""
        beta = log_derivatives(self.backend, self.boundary, self.exterior, omega)
        beta *= 0.5
        return self.solver.solve(omega, beta), beta

    def scan(
        self,
        frequencies: Array,
        broadening: float,
        keep: Callable[[slice, Array, Array, Array], None],
    ) -> None:
        """Solve at host `frequencies` + i broadening; `keep` gets (chunk, ω, solution, β)."""
        xp = self.backend.xp

        def work(chunk: slice) -> None:
            omega = xp.asarray(frequencies[chunk])
            omega = omega + 1j * broadening if broadening else omega
            solution, beta = self.solve(omega)
            if not xp.isfinite(solution.sum()):
                bad = int(xp.argmin(xp.isfinite(solution.sum(axis=0))))
                raise CalculationError(
                    f"The response is infinite at {frequencies[chunk][bad]:.12g} Ha, which is "
                    "exactly a bound excitation. Move that energy, or add a broadening."
                )
            keep(chunk, omega, solution, beta)
            advance(omega.size)

        count = frequencies.size
        with (
            progress.timed(self.timings, "frequencies"),
            progress.task("Frequencies", count) as advance,
        ):
            self.backend.in_chunks(work, count, self.solver.item_bytes)

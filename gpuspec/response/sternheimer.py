"""The Sternheimer equations of one atom, ready for any number of frequencies."""

import copy
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gpuspec import checks, progress
from gpuspec.backend.arrays import Array
from gpuspec.backend.interface import Backend
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import CalculationError
from gpuspec.response.boundary import BOUNDARIES, exterior_of, log_derivatives, reaches_boundary
from gpuspec.response.matrices import FORMS, response_matrices
from gpuspec.response.preparation import Reference
from gpuspec.response.solvers import SOLVERS, BandedSolver
from gpuspec.response.sources import GAUGES, border, dipole_vector, edge_mixing


def solver_options(
    solver: str, boundary: str, form: str = "full", gauge: str = "length"
) -> dict[str, Any]:
    """Users' words for the arguments of `Sternheimer`, checked."""
    return {
        "solver": checks.choice("solver", solver, SOLVERS).replace("auto", "banded"),
        "boundary": checks.choice("boundary", boundary, BOUNDARIES),
        "form": checks.choice("form", form, FORMS),
        "gauge": checks.choice("gauge", gauge, GAUGES),
    }


class Sternheimer:
    """Does the work that no frequency needs repeated. Times are added to the reference's."""

    lag: Array | None = None
    """See `edge_mixing`."""

    def __init__(
        self,
        reference: Reference,
        solver: str = "banded",
        boundary: str = "exact",
        form: str = "full",
        gauge: str = "length",
        highest: float = math.inf,
        imaginary: float = 0.0,
    ) -> None:
        """No frequency may have parts above `highest` and `imaginary`."""
        state, space = reference.state, reference.field.space
        self.backend, self.boundary, self.timings = space.backend, boundary, reference.timings
        xp, wall, lag = self.backend.xp, boundary == "hard-wall", None
        with (
            progress.timed(self.timings, "matrices"),
            progress.task("Coupling matrices"),
            blas_threads(1),
        ):
            matrices = response_matrices(reference.field, state, wall=wall, form=form)
            dipole = dipole_vector(matrices, space.splines, gauge)
            columns, rmax = border(matrices, dipole, wall), state.basis.rmax
            coupled_outside = reference.field.exchange is not None and state._edge_mu * rmax > 2
            if coupled_outside and form != "bare" and not wall:
                rotation, lag = edge_mixing(matrices.channels, space.splines, rmax)
                columns[..., :-1] @= rotation
        self.matrices = matrices
        self.shells = list(dict.fromkeys(channel.hole.shell for channel in matrices.channels))
        # A channel that is closed far below its threshold never reaches the boundary. Leaving its
        # column out narrows the band.
        kept = [
            index
            for index, channel in enumerate(matrices.channels)
            if wall or boundary != "exact" or reaches_boundary(reference, channel, highest)
        ]
        columns = columns if wall else np.ascontiguousarray(columns[..., [*kept, -1]])
        if lag is not None and lag[np.ix_(kept, kept)].any():
            self.lag = xp.asarray(lag[np.ix_(kept, kept)])
        self.channels = tuple(matrices.channels[index] for index in kept)
        self.unknowns = 2 * len(matrices.plus)
        with progress.timed(self.timings, "reduction"), self.backend.dense_work(self.unknowns):
            self.solver = SOLVERS[solver](
                matrices, xp.asarray(columns), math.hypot(highest, imaginary)
            )
        self.thresholds = np.array([reference.thresholds[c.hole.label] for c in self.channels])
        self.exterior = exterior_of(reference, self.channels, form)

    def moved_to(self, backend: Backend) -> "Sternheimer":
        """A copy for frequency scans on another backend. It needs the banded solver."""
        assert isinstance(self.solver, BandedSolver)

        def moved(array: Array) -> Array:
            return None if array is None else backend.xp.asarray(self.backend.to_host(array))

        other, old = copy.copy(self), self.exterior
        vars(other).pop("matrices", None)
        other.backend, other.timings, other.lag = backend, {}, moved(self.lag)
        other.exterior = replace(old, thresholds=moved(old.thresholds), l=moved(old.l))
        other.solver = self.solver.moved_to(backend)
        return other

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
        copies: int = 1,
    ) -> None:
        """Solve at host `frequencies` + i broadening; `keep` gets (chunk, ω, solution, β).

        `copies` says how many times a solver's working memory it will need.
        """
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
            self.backend.in_chunks(work, count, copies * self.solver.item_bytes)

"""A problem with its solver and its boundary rule, ready for any number of frequencies."""

import copy
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from gpuspec import progress
from gpuspec.backend.arrays import Array
from gpuspec.backend.interface import Backend
from gpuspec.continuum.boundary import BoundaryRule, bordering
from gpuspec.errors import CalculationError, InstabilityError
from gpuspec.solvers.banded import BandedSolver
from gpuspec.solvers.choice import SOLVERS
from gpuspec.solvers.interface import Solver
from gpuspec.solvers.problem import PreconditionedAction, Problem
from gpuspec.solvers.stiffening import has_soft_row, stiffened


@dataclass(frozen=True, eq=False)
class Solution:
    """What observables read. The arrays are on the backend."""

    omega: Array
    """[frequency]."""
    alpha: Array
    """[frequency] dᵀz."""
    amplitudes: Array
    """[channel, frequency] Eᵀz, the waves at the edge of the box."""
    beta: Array
    """[channel, frequency]."""


class Sternheimer:
    """Does the work that no frequency needs repeated, and keeps none of the problem's matrices."""

    def __init__(
        self,
        problem: Problem,
        solver: str = "banded",
        boundary: str = "exact",
        highest: float = math.inf,
        imaginary: float = 0.0,
        timings: dict[str, float] | None = None,
    ) -> None:
        """No frequency may have parts above `highest` and `imaginary`. Seconds go to `timings`."""
        self.backend, self.boundary = problem.backend, boundary
        self.timings = {} if timings is None else timings
        self.unknowns = 2 * problem.size
        self.shells = list(dict.fromkeys(c.hole.shell for c in problem.table.channels))
        kept = bordering(problem.table, boundary, highest)
        self.table = problem.table.subset(kept)
        """The channels that reach the boundary."""
        self.rule = BoundaryRule(self.backend, boundary, self.table)
        self.is_indefinite = False
        """Whether M has a negative or a vanishing eigenvalue."""
        with progress.timed(self.timings, "reduction"), self.backend.dense_work(self.unknowns):
            set_up = partial(self._set_up, SOLVERS[solver], kept, math.hypot(highest, imaginary))
            if isinstance(problem.operator, PreconditionedAction):
                set_up(problem)
                self.is_indefinite = getattr(self.solver, "is_indefinite", False)
                return
            if not has_soft_row(problem):
                with suppress(InstabilityError):
                    set_up(problem)
                    return
            self.is_indefinite = True
            set_up(stiffened(problem))

    def _set_up(
        self, kind: type[Solver], kept: list[int], largest: float, problem: Problem
    ) -> None:
        border = problem.border(kept)
        self._columns = border.shape[2] - 1
        self._constant = 0.0 if problem.constant is None else problem.constant.beta
        self.solver: Solver = kind(problem, self.backend.xp.asarray(border), largest)

    def moved_to(self, backend: Backend) -> "Sternheimer":
        """A copy for frequency scans on another backend. It needs the banded solver."""
        assert isinstance(self.solver, BandedSolver)
        other = copy.copy(self)
        other.backend, other.timings = backend, {}
        other.rule = BoundaryRule(backend, self.boundary, self.table)
        other.solver = self.solver.moved_to(backend)
        return other

    def beta(self, omega: Array) -> Array:
        """[column of E, frequency]: the channels' rows, then the constant ones."""
        xp = self.backend.xp
        beta = self.rule.beta(omega)
        if self._columns == len(beta):
            return beta
        constants = xp.full((self._columns - len(beta), omega.size), complex(self._constant))
        return xp.vstack([beta, constants])

    def solve(self, omega: Array) -> Solution:
        """At frequencies that are on the backend."""
        beta, channels = self.beta(omega), len(self.table)
        products = self.solver.solve(omega, beta)
        return Solution(omega, products[-1], products[:channels], beta[:channels])

    def _require_finite(self, solution: Solution) -> None:
        xp = self.backend.xp
        is_finite = xp.isfinite(solution.alpha + solution.amplitudes.sum(axis=0))
        if not is_finite.all():
            omega = complex(solution.omega[int(xp.argmin(is_finite))])
            raise CalculationError(
                f"The response is infinite at {omega.real:.12g} Ha, which is exactly a bound "
                "excitation. Move that energy, or add a broadening."
            )

    def scan(
        self,
        frequencies: Array,
        broadening: float,
        keep: Callable[[slice, Solution], None],
        copies: int = 1,
    ) -> None:
        """Solve at host `frequencies` + i broadening. `keep` gets each chunk and its solution.

        `copies` says how many times a solver's working memory it will need.
        """

        def work(chunk: slice) -> None:
            omega = self.backend.xp.asarray(frequencies[chunk])
            solution = self.solve(omega + 1j * broadening if broadening else omega)
            self._require_finite(solution)
            keep(chunk, solution)
            advance(omega.size)

        with (
            progress.timed(self.timings, "frequencies"),
            progress.task("Frequencies", frequencies.size) as advance,
        ):
            self.backend.in_chunks(work, frequencies.size, copies * self.solver.item_bytes)

"""Two correlated electrons, and the problems of their response to the dipole.

With A = H - E₀ and B = 0, the half x is (H - E₀ - ω - EβEᵀ) x = d, and the half y adds
dᵀ(H - E₀ + ω)⁻¹d to α. In the velocity gauge d solves (H - E₀) d = -∂Ψ/∂z.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from gpuspec import progress
from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.interface import Backend
from gpuspec.backend.threads import blas_threads
from gpuspec.continuum.channels import Channel
from gpuspec.errors import InputError
from gpuspec.ground.adequacy import continuum_warnings, resolves, slow_wave_warnings
from gpuspec.models.interface import Request
from gpuspec.models.two_electron.channels import table_of
from gpuspec.models.two_electron.configurations import Configurations
from gpuspec.models.two_electron.core_limits import (
    gauge_difference,
    gauge_warning,
    opening_warnings,
)
from gpuspec.models.two_electron.hamiltonian import hamiltonian
from gpuspec.models.two_electron.ion import Ion, IonState
from gpuspec.models.two_electron.reach import box_for, levels_for
from gpuspec.models.two_electron.solve import Correlated, correlated_in, ladders_of
from gpuspec.models.two_electron.state import PairState
from gpuspec.radial.basis import Basis
from gpuspec.settings import Settings
from gpuspec.solvers.problem import Matrices, Problem

OUT_OF_THE_WAY = 1e3
"""Among the levels of its own term, the initial state is raised by this many times its binding."""
PSEUDOSTATES = "correlation", 0
"""The name of every row that belongs to no channel."""


@dataclass(frozen=True, eq=False)
class TwoElectrons:
    """See `Model` for the meaning of its members."""

    solved: Correlated
    thresholds: dict[str, float]
    timings: dict[str, float]
    warnings: tuple[str, ...]
    _terms: dict[tuple[int, int, bool], tuple[Configurations, Array]] = field(default_factory=dict)
    """H - E₀ by L, sign and wall."""
    _gauge_differences: dict[bytes, float] = field(default_factory=dict)

    @classmethod
    def of(cls, solved: Correlated) -> "TwoElectrons":
        state = solved.state
        return cls(solved, state.thresholds, dict(state.timings), state.warnings)

    @property
    def state(self) -> PairState:
        return self.solved.state

    @property
    def backend(self) -> Backend:
        return self.solved.job.backend

    @property
    def ion(self) -> Ion:
        return self.solved.initial.ion

    def _again(self, levels: tuple[IonState, ...], basis: Basis) -> "TwoElectrons":
        if basis == self.state.basis and len(levels) == len(self.solved.states):
            return self
        new = self.of(correlated_in(self.solved.job, levels, basis))
        self.timings["ground state"] += new.timings["ground state"]
        return replace(new, timings=self.timings)

    def in_basis(self, basis: Basis, rank: int = 1, copies: int = 4) -> "TwoElectrons":
        return self._again(self.solved.states, basis)

    def resolving(self, highest: float, rank: int = 1, copies: int = 4) -> "TwoElectrons":
        job, basis, energy = self.solved.job, self.state.basis, self.solved.initial.energy
        levels = levels_for(job.pair, job.method.extra, job.request.rmax, energy, highest)
        momentum = math.sqrt(2 * max(highest - min(self.thresholds.values()), 0))
        box = box_for(job.pair, levels)
        if box > basis.rmax or not resolves(basis, momentum, 1.6):
            basis = job.basis(max(box, basis.rmax), momentum)
        larger = self._again(levels, basis)
        doubts = continuum_warnings(basis, momentum)
        if highest > 0 and not doubts:
            doubts = slow_wave_warnings(basis, self.outer_charge("full"))
        thresholds = larger.thresholds | self.thresholds
        return replace(larger, thresholds=thresholds, warnings=(*larger.warnings, *doubts))

    def with_thresholds(self, thresholds: Mapping[str, float] | str) -> "TwoElectrons":
        raise InputError(
            "The method ci has correlated thresholds of its own, which cannot be replaced. Leave "
            "them out; with a core, its polarisation brings them closer to the measured ones."
        )

    def outer_charge(self, form: str) -> float:
        return float(self.ion.charge - 1)

    def _ionizing(self, energies: Floats) -> Floats:
        return energies[energies > min(self.thresholds.values())]

    def _gauge_difference(self, energies: Floats) -> float:
        ionizing = self._ionizing(energies)
        if (key := ionizing.tobytes()) not in self._gauge_differences:
            self._gauge_differences[key] = gauge_difference(self.problem, ionizing)
        return self._gauge_differences[key]

    def doubts(self, form: str, energies: Floats) -> list[str]:
        if not self.ion.core:
            return []
        gauges = gauge_warning(self._gauge_difference(energies), not self._ionizing(energies).size)
        return [gauges, *opening_warnings(self.ion, float(energies.max(initial=0)))]

    def facts(self, energies: Floats) -> Settings:
        facts: Settings = {
            "ion_states": " ".join(state.label for state in self.solved.states),
            "l_max": len(self.ion.orbitals) - 1,
        }
        if self.ion.polarisation is not None:
            facts["core_polarizability_au"] = round(self.ion.polarisation.alpha, 6)
        if self.ion.core:
            facts["gauge_difference"] = round(self._gauge_difference(energies), 4)
        return facts

    def _check(self, request: Request) -> None:
        pair = self.ion.pair
        if request.form != "full":
            raise InputError(f"The method ci has no form {request.form}. Leave it out, or use hf.")
        if not request.has_dipole and pair.outer > pair.inner:
            raise InputError(
                f"From {pair.atom} {pair.atom.configuration} the method ci gives the dipole's "
                "lines only. Other terms follow from those of the ground state."
            )
        if request.rank > len(self.ion.orbitals) - 3:
            raise InputError(f"The method ci has no partial waves for L = {request.rank}. Use hf.")

    def _term(self, total: int, sign: int, wall: bool) -> tuple[Configurations, Array]:
        if (total, sign, wall) not in self._terms:
            solved, initial, xp = self.solved, self.solved.initial, self.backend.xp
            ladders = initial.configurations.ladders
            if not wall:
                ladders = ladders_of(self.ion, solved.states, solved.job.method.extra, wall)
            final = Configurations(ladders, solved.states, total, sign)
            matrix = hamiltonian(self.ion, final) - initial.energy * xp.eye(len(final))
            if wall and (total, sign) == (0, initial.configurations.sign):
                raised = -OUT_OF_THE_WAY * initial.energy * np.outer(initial.vector, initial.vector)
                matrix += xp.asarray(raised)
            self._terms[total, sign, wall] = final, matrix
        return self._terms[total, sign, wall]

    def _source(self, request: Request, final: Configurations, matrix: Array) -> Floats:
        if not request.has_dipole:
            return np.zeros(len(final))
        dipoles, xp = self.solved.initial.dipoles(final, request.gauge), self.backend.xp
        if request.gauge == "length":
            return dipoles
        return self.backend.to_host(xp.linalg.solve(matrix, xp.asarray(dipoles)))

    def channels(self) -> tuple[Channel, ...]:
        """Those of the dipole, without the cost of their Hamiltonian."""
        ladders, sign = self.solved.initial.configurations.ladders, self.ion.pair.sign
        final = Configurations(ladders, self.solved.states, 1, sign)
        return table_of(self.ion, final, self.thresholds, wall=True)[0].channels

    def problem(self, request: Request) -> Problem:
        self._check(request)
        sign = -self.ion.pair.sign if request.triplet else self.ion.pair.sign
        timed = progress.timed(self.timings, "matrices")
        with timed, progress.task("Configuration interaction"), blas_threads(1):
            final, matrix = self._term(request.rank, sign, request.wall)
            table, mixing = table_of(self.ion, final, self.thresholds, request.wall)
            source = self._source(request, final, matrix)
        waves = tuple(final.ladders[own.l].vectors[list(own.places)] for own in final.channels)
        others = len(final) - final.channels[-1].rows.stop
        return Problem(
            backend=self.backend,
            operator=Matrices(matrix, matrix),
            source=source,
            table=table,
            rows=tuple(own.rows for own in final.channels),
            edge=np.concatenate([*(vectors[:, -1] for vectors in waves), np.zeros(others)]),
            mixing=mixing,
            waves=waves,
            names=(PSEUDOSTATES,) * others,
        )

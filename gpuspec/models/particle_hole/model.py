"""A mean-field ground state, and the problems of its linear response."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpuspec import checks, progress
from gpuspec.atoms.atom import Atom
from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.backend.threads import blas_threads
from gpuspec.continuum.adiabatic import Lag
from gpuspec.continuum.channels import ChannelTable
from gpuspec.errors import InputError
from gpuspec.ground.adequacy import continuum_warnings, resolves, slow_wave_warnings
from gpuspec.ground.default_basis import AutoBasis, build_basis
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.mean_field import MeanField
from gpuspec.ground.methods import KohnSham, Method
from gpuspec.ground.refine import refined
from gpuspec.ground.solve import discretise, field_of, require_spherical, solve, solve_in
from gpuspec.ground.state import GroundState
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.channels import channels_of, transitions_of
from gpuspec.models.particle_hole.dipole import (
    gradients_over_splines,
    lengths_over_splines,
    source_of,
)
from gpuspec.models.particle_hole.edge_mixing import edge_mixing
from gpuspec.models.particle_hole.matrices import response_matrices
from gpuspec.models.particle_hole.matrix_free import matrix_free_problem
from gpuspec.models.particle_hole.shells import Shells
from gpuspec.models.particle_hole.size import require_room
from gpuspec.models.particle_hole.tails import bare_warnings, kink_warnings
from gpuspec.models.particle_hole.thresholds import measured_thresholds, relaxed_thresholds
from gpuspec.models.particle_hole.virtuals import Expansion, expansion_of
from gpuspec.radial.basis import Basis
from gpuspec.settings import Settings
from gpuspec.solvers.problem import Problem


def _solved_again(
    state: GroundState, basis: Basis, backend: Backend
) -> tuple[GroundState, MeanField | DiracField]:
    """An optimised potential is found anew: that of another basis errs by 0.5% in σ."""
    method = state.method
    if isinstance(method, KohnSham) and method.potential == "oep":
        space = discretise(state.atom, method, basis, backend, state._tolerance)
        return solve_in(space, method, state._request)
    return refined(state, basis, backend)


@dataclass(frozen=True, eq=False)
class ParticleHole:
    """See `Model` for the meaning of its members."""

    state: GroundState
    shells: Shells
    thresholds: dict[str, float]
    timings: dict[str, float]
    warnings: tuple[str, ...]
    origin: GroundState | None = None
    """The state in its first basis, if this is another."""
    given: Mapping[str, float] = dataclasses.field(default_factory=dict)
    """The thresholds that replace the shells' own."""

    @classmethod
    def _in_field(cls, state: GroundState, field: MeanField | DiracField) -> "ParticleHole":
        if field.local_exchange is not None and not state.atom.spherical:
            raise InputError(f"The response of {state.method} needs full shells. Use rsh.")
        shells = Shells[Any](field, state.orbitals)
        return cls(state, shells, shells.thresholds, dict(state.timings), state.warnings)

    @classmethod
    def of(cls, state: GroundState, backend: Backend) -> "ParticleHole":
        return cls._in_field(state, field_of(state, backend))

    @classmethod
    def solved(
        cls,
        atom: Atom,
        method: Method,
        basis: Basis | AutoBasis,
        backend: Backend,
        copies: int,
        tolerance: float,
    ) -> "ParticleHole":
        if basis.splines:
            fixed = basis if isinstance(basis, Basis) else build_basis(basis, atom, 25.0)
            require_room(atom, fixed, backend, 1, copies)
        return cls._in_field(*solve(atom, method, basis, backend, tolerance=tolerance))

    @property
    def field(self) -> MeanField | DiracField:
        return self.shells.field

    @property
    def backend(self) -> Backend:
        return self.field.space.backend

    def in_basis(self, basis: Basis, rank: int = 1, copies: int = 4) -> "ParticleHole":
        old = self.state
        require_room(old.atom, basis, self.backend, rank, copies)
        if basis == old.basis:
            return replace(self, thresholds={**self.shells.thresholds, **self.given})
        new = self._in_field(*_solved_again(old, basis, self.backend))
        self.timings["ground state"] += new.timings["ground state"]
        return replace(
            new,
            thresholds={**new.thresholds, **self.given},
            timings=self.timings,
            origin=self.origin or old,
            given=self.given,
        )

    def with_thresholds(self, thresholds: Mapping[str, float] | str) -> "ParticleHole":
        own = self.shells.thresholds
        if isinstance(thresholds, str):
            checks.choice("thresholds", thresholds, ("relaxed",))
            with progress.timed(self.timings, "ground state"):
                given = relaxed_thresholds(self.origin or self.state, self.backend)
        else:
            given = measured_thresholds(self.state.atom, own, thresholds)
        return replace(self, thresholds=own | given, given=given)

    def resolving(self, highest: float, rank: int = 1, copies: int = 4) -> "ParticleHole":
        basis, request = self.state.basis, self.state._request
        momentum = math.sqrt(2 * max(highest - min(self.thresholds.values()), 0))
        if request is not None and not resolves(basis, momentum, 1.6):
            basis = build_basis(request, self.state.atom, basis.rmax, momentum)
        finer = self.in_basis(basis, rank, copies)
        doubts = continuum_warnings(basis, momentum)
        if highest > 0 and not doubts:
            doubts = slow_wave_warnings(basis, finer.state._edge_charge)
        return replace(finer, thresholds=self.thresholds, warnings=(*finer.warnings, *doubts))

    def outer_charge(self, form: str) -> float:
        # With nonlocal exchange, it is the kernel that gives the electron its hole's attraction.
        if form == "bare" and self.field.exchange is not None:
            return float(self.state.atom.charge)
        return self.state._edge_charge

    def doubts(self, form: str, energies: Floats) -> list[str]:
        doubts = kink_warnings(self.state, self.thresholds.values(), energies)
        if form == "bare":
            doubts += bare_warnings(self.state, self.outer_charge(form))
        return doubts

    def facts(self, energies: Floats) -> Settings:
        return {}

    def _is_coupled_outside(self, request: Request) -> bool:
        if request.wall or request.form == "bare" or not request.has_dipole:
            return False
        return self.field.exchange is not None and self.state._edge_mu * self.state.basis.rmax > 2

    def _with_matrices(self, request: Request, table: ChannelTable) -> Problem:
        assert isinstance(self.field, MeanField)
        expansion = expansion_of(self.field, self.state, request.rank, request.wall)
        over_splines = lengths_over_splines if request.gauge == "length" else gradients_over_splines
        dipoles = over_splines(expansion.transitions, self.field.space.splines)
        return self._in_virtuals(request, table, expansion, dipoles)

    def _in_virtuals(
        self, request: Request, table: ChannelTable, expansion: Expansion, dipoles: Floats
    ) -> Problem:
        """`dipoles` [channel, spline] are in the gauge that is asked for."""
        matrices = response_matrices(self.shells, expansion, request, self.given)
        source = np.zeros(len(matrices.plus))
        if request.has_dipole:
            source = source_of(self.shells, expansion, dipoles, request.gauge, matrices)
        channels, names = expansion.unoccupied(), self.shells.names
        large = slice(self.state.basis.splines)  # all of an orbital, and P of a spinor
        waves = tuple(virtuals.vectors[:, large] for virtuals in channels.virtuals)
        return Problem(
            backend=self.backend,
            operator=matrices,
            source=source,
            table=table,
            rows=channels.rows,
            edge=np.concatenate([*(vectors[:, -1] for vectors in waves), np.zeros(len(names))]),
            waves=waves,
            names=names,
        )

    def _matrix_free(self, request: Request, table: ChannelTable) -> Problem:
        assert isinstance(self.field, MeanField)
        origin = self.origin or self.state
        return matrix_free_problem(self.state, self.field, origin, request, table)

    def _free_channels(self, request: Request) -> tuple[Floats | None, Lag | None]:
        """[channel, channel] the rotation to those that leave the box freely, and their lag."""
        transitions = transitions_of(self.state, request.rank)
        to_ion_states = self.shells.mixing(transitions)
        if not self._is_coupled_outside(request):
            return to_ion_states, None
        splines, rmax = self.field.space.splines, self.state.basis.rmax
        mixing, lag = edge_mixing(transitions, splines, rmax, self.thresholds)
        return mixing if to_ion_states is None else to_ion_states @ mixing, lag

    def problem(self, request: Request) -> Problem:
        state, rmax = self.state, self.state.basis.rmax
        if not request.has_dipole:
            require_spherical(state.atom, "Any term but the dipole's")
        is_matrix_free = request.matrix_free and request.form != "sma"
        build = self._matrix_free if is_matrix_free else self._with_matrices
        channels = channels_of(state.atom, self.thresholds, request.rank)
        with (
            progress.timed(self.timings, "matrices"),
            progress.task("Coupling matrices"),
            blas_threads(1),
        ):
            mixing, lag = self._free_channels(request)
            table = ChannelTable(channels, self.outer_charge(request.form), rmax, lag, state.atom.c)
            return replace(build(request, table), mixing=mixing)

"""The response problem without matrices.

Its rows are all the splines of each channel, and then the rotations between shells.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Self, TypeAlias, cast

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.continuum.channels import ChannelTable
from gpuspec.ground.default_basis import usual_basis
from gpuspec.ground.dirac.field import DiracField
from gpuspec.ground.mean_field import MeanField
from gpuspec.ground.refine import refined
from gpuspec.ground.solve import field_of
from gpuspec.ground.state import GroundState
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.action import ParticleHoleAction
from gpuspec.models.particle_hole.channels import transitions_of
from gpuspec.models.particle_hole.dipole import gradients_over_splines, lengths_over_splines
from gpuspec.models.particle_hole.nodal_orbitals import NodalOrbitals
from gpuspec.models.particle_hole.rotating_action import (
    RotatingAction,
    rotation_columns,
    rotation_functions,
)
from gpuspec.models.particle_hole.shells import Shells
from gpuspec.radial.basis import Basis
from gpuspec.solvers.iterative import solve_minus
from gpuspec.solvers.problem import Problem
from gpuspec.solvers.stability import is_indefinite

CHECKED_IN_FULL = 2.5
"""Up to so many times the usual splines, a change of basis costs more than it saves."""

WholeAction: TypeAlias = ParticleHoleAction | RotatingAction


class MatrixFree:
    """Builds the problem of a state in its field. Spinors have other types and sources."""

    nodal_type = NodalOrbitals
    action_type = ParticleHoleAction

    def __init__(self, state: GroundState, field: MeanField | DiracField, request: Request) -> None:
        self.state, self.request, self.backend = state, request, field.space.backend
        self.shells = Shells(cast(MeanField, field), state.orbitals)
        self.transitions = transitions_of(state, request.rank)

    def _lengths(self) -> Floats:
        """[channel, spline] the source, in the order of an orbital's coefficients."""
        return lengths_over_splines(self.transitions, self.shells.field.space.splines)

    def _gradients(self) -> Floats:
        """The same for (A - B) d."""
        return gradients_over_splines(self.transitions, self.shells.field.space.splines)

    def _of(self, state: GroundState, basis: Basis) -> Self:
        """The like for another state, in `basis`."""
        if basis == state.basis:
            return type(self)(state, field_of(state, self.backend), self.request)
        return type(self)(*refined(state, basis, self.backend), self.request)

    def _action(self, thresholds: Mapping[str, float]) -> WholeAction:
        shells, transitions, request = self.shells, self.transitions, self.request
        own, given = (shells.between(transitions, shells.multipliers(t)) for t in ({}, thresholds))
        nodal = self.nodal_type(shells, request)
        channels = self.action_type(nodal, transitions, request, given)
        if not shells.rotations:
            return channels

        whole = channels.with_multipliers(own)
        if request.form == "tda":  # a rotation's A holds couplings that are the channels' B
            whole = self.action_type(nodal, transitions, replace(request, form="full"), own)
        plus, minus = rotation_columns(whole, shells.rotations, shells.rotation_shifts(thresholds))
        if request.form != "full":
            plus = minus = (plus + minus) / 2
        return RotatingAction(channels, plus, minus)

    def _source(self, action: WholeAction) -> Floats:
        """[row] the integrals of d with the rows' functions."""
        backend, channels = self.backend, _of_channels(action)

        def on_rows(by_channel: Floats, sign: int) -> Floats:
            integrals = channels.grid.arranged(by_channel).ravel()
            rotated = integrals @ rotation_functions(channels, self.shells.rotations, sign)
            return np.concatenate([integrals, rotated])

        if self.request.gauge == "length":
            return on_rows(self._lengths(), 1)
        gradients = backend.xp.asarray(on_rows(self._gradients(), -1))
        coefficients = solve_minus(backend, action, len(self.transitions), gradients)
        return backend.to_host(action.overlap(coefficients[:, None]))[:, 0]

    def _size(self, action: WholeAction) -> int:
        return len(self.transitions) * _of_channels(action).grid.size + len(self.shells.rotations)

    def _is_indefinite(
        self, origin: GroundState, action: WholeAction, thresholds: Mapping[str, float]
    ) -> bool:
        """What a solver with matrices learns by factorising them. The usual basis will do."""
        basis, usual = origin.basis, usual_basis(origin.atom, origin.basis.rmax)
        if basis.splines > CHECKED_IN_FULL * usual.splines:
            basis = usual
        if basis != self.state.basis:
            action = self._of(origin, basis)._action(thresholds)
        channels = len(self.transitions)
        return is_indefinite(self.backend, action.definite(), channels, self._size(action))

    def problem(self, origin: GroundState, table: ChannelTable) -> Problem:
        """`origin` is the state in its first basis."""
        thresholds = {hole.label: hole.threshold for hole in table.by_hole()}
        action = self._action(thresholds)
        action.is_indefinite = self._is_indefinite(origin, action, thresholds)
        n = _of_channels(action).grid.size
        rows = tuple(slice(channel * n, (channel + 1) * n) for channel in range(len(table)))
        source, edge = np.zeros((2, self._size(action)))
        if self.request.has_dipole:
            source = self._source(action)
        if not self.request.wall:
            edge[n - 1 : rows[-1].stop : n] = 1.0
        return Problem(
            backend=self.backend, operator=action, source=source, table=table, rows=rows, edge=edge
        )


def _of_channels(action: WholeAction) -> ParticleHoleAction:
    return action.channels if isinstance(action, RotatingAction) else action


def matrix_free_problem(
    state: GroundState, field: MeanField, origin: GroundState, request: Request, table: ChannelTable
) -> Problem:
    """`origin` is the state in its first basis."""
    return MatrixFree(state, field, request).problem(origin, table)

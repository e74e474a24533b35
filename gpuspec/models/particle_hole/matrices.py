"""The matrices A ± B, in the virtual orbitals V of each channel. `couplings` gives their terms.

The block between a row's channel r and a column's channel c is

    (A ± B)_rc = V_r (Σ_t w±_rt I_t) V_cᵀ + (F - ε) δ_rc,

with weights w and integrals I over the splines. For one c, each of the three products is done at
once for all r from c on. That strip and its mirror image go into the matrix, so the working memory
is a few strips and the integrals of one hole. With partly filled shells the occupied orbitals are
among the V at first, and `rotations` then keeps the rows that are allowed.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.namespace import Namespace
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.couplings import Couplings, Integral, Term
from gpuspec.models.particle_hole.rotations import AllowedRows
from gpuspec.models.particle_hole.shells import Shells
from gpuspec.models.particle_hole.virtuals import Expansion
from gpuspec.solvers.problem import Matrices


class _Strips:
    """Takes blocks from the splines to the virtual orbitals, and adds them to a matrix."""

    def __init__(self, xp: Namespace, expansion: Expansion) -> None:
        self.rows = expansion.rows
        counts = np.array([len(virtuals.vectors) for virtuals in expansion.virtuals])
        is_orbital = np.arange(counts.max()) < counts[:, None]
        vectors = np.zeros((*is_orbital.shape, expansion.virtuals[0].vectors.shape[1]))
        vectors[is_orbital] = np.vstack([virtuals.vectors for virtuals in expansion.virtuals])
        self.vectors = xp.asarray(vectors)
        """[channel, orbital, spline], filled up with zeros to the longest channel."""
        self.unpadded = xp.asarray(np.flatnonzero(is_orbital) - is_orbital.size)
        """[row] its place among those orbitals. Counted from the end, it holds in every strip."""

    def add(self, matrix: Array, column: int, blocks: Array) -> None:
        """`blocks` [channel, a, b] are for the channels from `column` on."""
        own = self.rows[column]
        onward = slice(own.start, None)
        padded = self.vectors[column:] @ blocks
        left_done = padded.reshape(-1, padded.shape[-1])[self.unpadded[onward]]
        strip = left_done @ self.vectors[column, : own.stop - own.start].T
        matrix[onward, own] = strip
        matrix[own, onward] += strip.T


def _weights(strip: Sequence[Sequence[Term]], integrals: Sequence[Integral], b_sign: int) -> Floats:
    """[channel, integral] for A + b_sign B, from the terms of each block of a strip."""
    place = {integral: index for index, integral in enumerate(integrals)}
    weights = np.zeros((len(strip), len(integrals)))
    for row, terms in enumerate(strip):
        for term in terms:
            weights[row, place[term.integral]] += term.in_a + b_sign * term.in_b
    weights[0] /= 2  # the block on the diagonal is added to its own mirror image
    return weights


def _add_couplings(by_sign: dict[int, Array], couplings: Couplings, expansion: Expansion) -> None:
    """`by_sign` holds the matrices A + sign B, as zeros."""
    xp, channels = couplings.field.space.backend.xp, expansion.transitions
    strips = _Strips(xp, expansion)
    for _, columns in groupby(range(len(channels)), key=lambda c: channels[c].hole.label):
        terms = {c: [couplings.terms(row, channels[c]) for row in channels[c:]] for c in columns}
        wanted = (term.integral for strip in terms.values() for block in strip for term in block)
        integrals, values = couplings.evaluate(wanted)
        n = values.shape[-1]
        for column, strip in terms.items():
            for sign, matrix in by_sign.items():
                weights = _weights(strip, integrals, sign)
                if weights.any():  # a local kernel drops out of A - B
                    blocks = xp.asarray(weights) @ values.reshape(-1, n * n)
                    strips.add(matrix, column, blocks.reshape(-1, n, n))
        del values


def _add_gaps(
    matrices: Sequence[Array], shells: Shells, expansion: Expansion, thresholds: Mapping[str, float]
) -> None:
    """F - Λ. Other `thresholds` change Λ among the unoccupied orbitals only."""
    xp, channels = shells.field.space.backend.xp, list(expansion)
    own = shells.between(expansion.transitions, shells.multipliers({}))
    changed = shells.between(expansion.transitions, shells.multipliers(thresholds))
    for row, column in np.argwhere((own != 0) | (changed != 0)):
        (_, virtuals, rows), (_, _, columns) = channels[row], channels[column]
        is_unoccupied = np.arange(len(virtuals.fock)) < virtuals.count
        gaps = -np.diag(np.where(is_unoccupied, changed[row, column], own[row, column]))
        if row == column:
            gaps += (virtuals.fock + virtuals.fock.T) / 2
        block = xp.asarray(gaps)
        for matrix in matrices:
            matrix[rows, columns] += block


def _on_allowed_rows(
    by_sign: dict[int, Array], shells: Shells, expansion: Expansion, thresholds: Mapping[str, float]
) -> None:
    """Replaces each matrix by that of the unoccupied orbitals and the rotations."""
    xp, allowed = shells.field.space.backend.xp, AllowedRows(expansion, shells.rotations)
    rotations = slice(allowed.unoccupied.size, None)
    for sign in by_sign:
        by_sign[sign] = allowed.matrix(xp, by_sign[sign], sign)
        if shells.rotations and thresholds:
            shifts = np.diag(shells.rotation_shifts(thresholds))
            by_sign[sign][rotations, rotations] += xp.asarray(shifts)


def response_matrices(
    shells: Shells, expansion: Expansion, request: Request, thresholds: Mapping[str, float]
) -> Matrices:
    """A + B and A - B [row, row] on the backend, in Ha. They are two arrays even if equal.

    `thresholds` holds those that are to replace the shells' own.
    """
    field, size = shells.field, expansion.rows[-1].stop
    xp = field.space.backend.xp
    has_b = request.form not in ("tda", "bare")
    signs = (1, -1) if has_b or shells.rotations else (0,)  # a rotation's A draws on the whole B
    by_sign = {sign: xp.zeros((size, size)) for sign in signs}
    if request.form != "bare":
        _add_couplings(by_sign, Couplings(shells, request), expansion)
    if request.has_dipole:  # the last use of the tables, and the solver needs their room
        for interaction in filter(None, (field.space.coulomb, field.exchange)):
            interaction.release()
    _add_gaps(list(by_sign.values()), shells, expansion, thresholds)
    _on_allowed_rows(by_sign, shells, expansion, thresholds)
    if not has_b:
        a = by_sign.pop(0) if signs == (0,) else (by_sign.pop(1) + by_sign.pop(-1)) / 2
        return Matrices(a, a.copy())
    plus, minus = by_sign[1], by_sign[-1]
    if request.form == "sma":
        return Matrices(xp.diag(xp.diagonal(plus)), xp.diag(xp.diagonal(minus)))
    return Matrices(plus, minus)

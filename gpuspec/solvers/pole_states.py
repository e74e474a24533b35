"""The state at a complex pole: its residue, its width and its share in each channel.

It is the null vector z of M - ωΔ - EβEᵀ there. With x = Eᵀz its norm is N = zᵀΔz + Σ β'x², the
second term being the part outside the box, and the residue of α is (dᵀz)²/N.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from gpuspec.backend.arrays import Complexes, Floats, Mask
from gpuspec.solvers.pole_search import PoleSearch
from gpuspec.solvers.problem import Problem

RESOLVED = 1e-11
"""A zero shows its own half-width only if that passes this fraction of its position."""
CLOSED_SHARE = 0.2
"""With more of its weight than this in closed channels, a state is a Feshbach resonance."""
SHAPE_GROWTH = 2.0
"""The wave of a shape resonance grows across the box by less than the exponential of this."""
BROAD_SHAPE_GROWTH = 3.0
"""The same with double excitations, whose box is larger and cuts off a weaker potential."""


@dataclass(frozen=True, eq=False)
class Poles:
    """Near a pole, α = residue/(position - ω) + a smooth part."""

    positions: Complexes
    residues: Complexes
    weights: Floats
    """[pole, channel] how much of the state is in each channel, outside the box included.

    The rows that belong to no channel follow, one by one.
    """
    swelling: Floats
    """[pole] Σ|z|²/|N|. It is 1 for a narrow state, and grows with the wave that is leaving it."""
    lowest: Floats
    """[pole, channel] the part of `weights` that is in the channel's first row."""

    def __getitem__(self, chosen: Mask) -> "Poles":
        return Poles(*(getattr(self, field.name)[chosen] for field in fields(self)))


def _beta_slope(search: PoleSearch, zeros: Complexes) -> Complexes:
    """[pole, column] dβ/dω."""
    xp, beta, h = search.backend.xp, search.equations.beta, 1e-5 * search.reach(zeros)
    above, below = xp.asarray(zeros + h), xp.asarray(zeros - h)
    return search.backend.to_host((beta(above) - beta(below)) / (above - below)).T


def _null_vectors(matrices: Complexes) -> Complexes:
    """The last row is tiny if the state fits in the box; a row of its own size keeps its digits."""
    sizes = np.abs(matrices[:, -1]).max(axis=1, keepdims=True)
    matrices[:, -1] /= np.where(sizes > 0, sizes, 1.0)
    return np.linalg.svd(matrices)[2][:, -1].conj()


def _inside(search: PoleSearch, amplitudes: Complexes) -> Floats:
    """[row, pole] |x + y|² in the box, for amplitudes [pole, pole of the box]."""
    backend, count = search.backend, len(amplitudes)
    parts = np.vstack([amplitudes.real, amplitudes.imag]).T
    by_row = backend.to_host(search.solver.diagonalisation.sums(parts)) ** 2
    return by_row[:, :count] + by_row[:, count:]


def _shared_out(beyond: Floats, inside: Floats, thresholds: Floats) -> Floats:
    """[pole, channel] what a threshold's eigenchannels hold outside, divided as it is inside."""
    same = (thresholds[:, None] == thresholds).astype(float)
    return (beyond @ same) * inside / np.maximum(inside @ same, np.finfo(float).tiny)


def describe(search: PoleSearch, problem: Problem, zeros: Complexes) -> Poles:
    """The poles at these zeros. A width too small for its zero to show is taken from the flux."""
    solver, to_host, channels = search.solver, search.backend.to_host, slice(len(problem.table))
    omega = search.backend.xp.asarray(zeros)
    on_backend, nearest = search.equations.beta(omega), solver.nearest(omega.real)
    system = solver.system(omega, on_backend, nearest)
    beta, slope = to_host(on_backend).T, _beta_slope(search, zeros)

    null = _null_vectors(to_host(system.matrix))
    x, dipole, own_amplitude = null[:, :-2], null[:, -2], null[:, -1]
    amplitudes = to_host(system.weights) * ((beta * x) @ to_host(solver.residues)[:, :-1].T)
    amplitudes[np.arange(zeros.size), to_host(nearest)] = own_amplitude
    outside = (slope * x * x)[:, channels]
    norm = amplitudes**2 @ search.inverse_poles + outside.sum(axis=1)

    is_open = zeros.real[:, None] >= search.thresholds
    flux = np.where(is_open, (beta.imag * np.abs(x) ** 2)[:, channels], 0).sum(axis=1)
    is_resolved = -zeros.imag >= RESOLVED * zeros.real
    half_widths = np.where(is_resolved, -zeros.imag, flux / np.abs(norm))
    by_row = _inside(search, amplitudes)
    shares = np.vstack([problem.by_channel(by_row), by_row[problem.rows[-1].stop :]]).T
    beyond = np.where(is_open, 0, np.abs(outside))
    if problem.table.has_degenerate_ion:
        beyond = _shared_out(beyond, shares[:, channels], search.thresholds)
    shares[:, channels] += beyond
    totals = shares.sum(axis=1)
    return Poles(
        positions=zeros.real - 1j * half_widths,
        residues=dipole**2 / norm,
        weights=shares / totals[:, None],
        swelling=totals / np.abs(norm),
        lowest=(by_row[[rows.start for rows in problem.rows]] / totals).T,
    )


def closed_weights(poles: Poles, thresholds: Floats) -> Floats:
    """The weights, with 0 in open channels. A row of no channel is always closed."""
    weights = poles.weights.copy()
    weights[:, : thresholds.size][poles.positions.real[:, None] >= thresholds] = 0.0
    return weights


def is_feshbach(poles: Poles, thresholds: Floats) -> Mask:
    return closed_weights(poles, thresholds).sum(axis=1) > CLOSED_SHARE


def is_bound_inside(poles: Poles, thresholds: Floats) -> Mask:
    """`is_feshbach` for states of any width: the wave that has left them does not count."""
    return closed_weights(poles, thresholds).sum(axis=1) * poles.swelling > CLOSED_SHARE


def is_physical(search: PoleSearch, poles: Poles) -> Mask:
    """Cutting a potential off at rmax adds poles, whose waves grow across the box.

    A shape resonance also lies above its threshold by more than its width. Half of that is enough
    with double excitations, where the 1/r² field is not cut off and so adds no pole near it.
    """
    heights = poles.positions.real[:, None] - search.thresholds
    height = np.where(heights > 0, heights, math.inf).min(axis=1)
    growth, half_widths = search.growth(poles.positions), -poles.positions.imag
    if search.seeks_broad:
        is_shape = (growth < BROAD_SHAPE_GROWTH) & (half_widths < height)
        return is_bound_inside(poles, search.thresholds) | is_shape
    is_shape = (growth < SHAPE_GROWTH) & (2 * half_widths < height)
    return is_feshbach(poles, search.thresholds) | is_shape

"""Complex poles of the response (Schwinn Eq. 44), as zeros of a determinant.

With the box's own poles ω_n and the Green matrix G of its border, they are the zeros of

    D(ω) = Π_n (1 - ω/ω_n) det(1 - Gβ) Π_closed (1 + β²/β₀²)^(-1/2).

The last product cancels the poles of the closed channels' β. D is smooth on the scale of the level
spacing however narrow a resonance is, so Newton's method reaches each zero from a coarse start:
from an ω_n if the state fits in the box, and from a grid in the effective quantum number if not.
Zeros that are found are divided out, and all starts are tried again until nothing new appears.

Doubly excited states can be as wide as their spacing, and then lie far from the real axis. The many
rows of their correlation also give D a steady exponential growth, which turns Newton's steps away
from a distant zero. So that growth is measured above the axis, where D has no zeros, and divided
out, and every start has a second one below the axis.
"""

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.solvers.poles import PoleSolver
from gpuspec.solvers.sternheimer import Sternheimer

MOST_STEPS = 60
BATCH_BYTES = 64 << 20
DEPTH = 0.8
"""How far below the axis the second starts are, over their reach."""
HEIGHT = 3.0
"""How far above it the growth is measured."""
LARGEST_GROWTH = 4.0
"""The Im kR up to which those are sought. Beyond it the box's edge makes many zeros of its own."""
CLOSEST = 0.02
"""With no Coulomb tail, the least distance from a threshold that is searched, times R²."""


class PoleSearch:
    """The equations must have the solver "poles" and a column for every channel."""

    def __init__(self, equations: Sternheimer) -> None:
        assert isinstance(equations.solver, PoleSolver)
        self.equations, self.solver, self.backend = equations, equations.solver, equations.backend
        self.thresholds = equations.table.thresholds
        self.charge, self.radius = max(equations.table.charge, 0.0), equations.table.radius
        self.inverse_poles = self.backend.to_host(self.solver.inverse_poles)
        self.is_excitation = self.inverse_poles > 0
        self.seeks_broad = equations.table.has_double_excitations

    def reach(self, omega: Array) -> Floats:
        """The scale on which D is simple: part of a Rydberg spacing, or of the way to an edge."""
        energy = omega.real[:, None] - self.thresholds
        scale = np.abs(energy) / 2
        if self.charge:
            spacing = np.abs(2 * energy) ** 1.5 / self.charge
            scale = np.where(energy < 0, np.minimum(scale, 0.3 * spacing), scale)
        return np.clip(scale.min(axis=1), np.finfo(float).tiny, 0.05 * max(self.charge, 1) ** 2)

    def growth(self, omega: Complexes) -> Floats:
        """The largest Im kR of an open channel: its wave grows by the exponential of that."""
        energy = omega[:, None] - self.thresholds
        k = np.sqrt(2 * energy + 2 * self.charge / self.radius)
        return np.where(energy.real > 0, np.abs(k.imag) * self.radius, 0).max(axis=1)

    def _growth_rate(self, omega: Complexes) -> Complexes:
        """Across the box every channel's wave grows like exp(κR). This is -d(Σ κR)/dω.

        Dividing that growth out widens the region from which a zero is reached, and moves none.
        """
        energy = omega[:, None] - self.thresholds
        squared = -2 * energy - 4 * self.charge / self.radius
        is_closed = energy.real < 0
        kappa = np.where(is_closed, np.sqrt(squared), -1j * np.sqrt(self.radius**-2 - squared))
        hardly_grows = is_closed & (squared.real * self.radius**2 < 9)
        return np.where(hardly_grows, 0, self.radius / kappa).sum(axis=1)

    def _closed_ratio(self, omega: Complexes, beta: Complexes, shifted: Complexes) -> Complexes:
        """The change of Π_closed from `beta` to `shifted`, which are [frequency, channel]."""
        scale = (2 * self.charge / self.radius + self.radius**-2) / 4
        is_closed = omega.real[:, None] < self.thresholds
        ratios = np.where(is_closed, (beta**2 + scale) / (shifted**2 + scale), 1)
        return np.sqrt(ratios).prod(axis=1)

    def _newton_step(
        self, omega: Complexes, known: Complexes, reach: Floats, drift: Floats | float = 0.0
    ) -> Complexes:
        """-D/D', for D over exp(drift ω). Only the determinant is differenced."""
        xp, to_host, count = self.backend.xp, self.backend.to_host, omega.size
        h = 1e-6 * reach + 1e-13 * np.abs(omega)
        both = xp.asarray(np.concatenate([omega, omega + h]))
        nearest, beta = self.solver.nearest(both[:count].real), self.equations.beta(both)
        system = self.solver.system(both, beta, xp.concatenate([nearest, nearest]))
        sign, size = np.linalg.slogdet(to_host(system.matrix))
        ratio = sign[count:] / sign[:count] * np.exp(size[count:] - size[:count])
        channels = to_host(beta)[: self.thresholds.size].T
        ratio *= self._closed_ratio(omega, channels[:count], channels[count:])

        excitations = np.where(self.is_excitation, self.inverse_poles, 0j)
        distances = omega[:, None] - known
        rate = self._growth_rate(omega) - to_host(system.weights[:count] @ xp.asarray(excitations))
        rate -= np.sum(1 / distances, axis=1) + drift
        is_on_a_zero = (sign[:count] == 0) | (distances == 0).any(axis=1)
        return np.where(is_on_a_zero, 0, -1 / ((ratio - 1) / h + rate * ratio))

    def _drift(self, starts: Complexes, known: Complexes) -> Floats:
        """Re D'/D above each start."""
        if not self.seeks_broad:
            return np.zeros(starts.size)
        reach = self.reach(starts)
        with np.errstate(all="ignore"):
            rates = -1 / self._newton_step(starts.real + 1j * HEIGHT * reach, known, reach)
        return np.where(np.isfinite(rates), rates.real, 0.0)

    def _descend(self, starts: Complexes, known: Complexes) -> Complexes:
        """The zeros that Newton's method reaches without wandering off."""
        omega, drift, found = starts, self._drift(starts, known), []
        for _ in range(MOST_STEPS):
            reach = self.reach(omega)
            with np.errstate(all="ignore"):
                step = self._newton_step(omega, known, reach, drift)
                size = np.abs(step)
                omega = omega + step / np.maximum(size / reach, 1)
            is_done = size < 1e-9 * reach + 4e-15 * np.abs(omega)
            found.append(omega[is_done])
            is_near = np.abs(omega - starts) < 2.5 * np.minimum(reach, self.reach(starts))
            goes_on = is_near & ~is_done
            if self.seeks_broad:
                goes_on &= self.growth(omega) < LARGEST_GROWTH
            omega, starts, drift = omega[goes_on], starts[goes_on], drift[goes_on]
            if not omega.size:
                break
        return np.concatenate(found)

    def _starts(self, low: float, high: float, highest_n: Floats) -> Floats:
        """`highest_n` is the largest effective quantum number wanted in each channel."""
        starts = [1 / self.inverse_poles[self.is_excitation]]
        for edge in np.unique(self.thresholds):
            if self.charge:
                top = highest_n[self.thresholds == edge].max()
                starts.append(edge - 0.5 * (self.charge / np.arange(0.9, top + 0.3, 0.3)) ** 2)
            if self.charge < 0.5:  # with no Coulomb tail, states outgrow the box on either side
                near = np.geomspace(CLOSEST, 30, 14) / self.radius**2
                starts += [edge - near, edge + near]
        points = np.concatenate(starts)
        points = points[np.abs(points[:, None] - self.thresholds).min(axis=1) > 1e-12]
        margin = 2.5 * self.reach(points)
        low = max(low, self.thresholds.min())
        return points[(points > low - margin) & (points < high + margin)]

    def _below(self, points: Floats) -> Complexes:
        depths = DEPTH * self.reach(points)
        excess = self.growth(points - 1j * depths) / (LARGEST_GROWTH / 2)
        return np.asarray(points - 1j * depths / np.maximum(excess, 1), np.complex128)

    def _with_new(self, known: Complexes, zeros: Complexes) -> Complexes:
        for zero, reach in zip(zeros, self.reach(zeros), strict=True):
            if not np.any(np.abs(known - zero) < 1e-7 * reach + 1e-13 * abs(zero)):
                known = np.append(known, zero)
        return known

    def zeros(self, low: float, high: float, highest_n: Floats) -> Complexes:
        """Every zero near the real axis from `low` to `high`, and some beyond, by position.

        With double excitations both ends have to be thresholds.
        """
        points, known = self._starts(low, high, highest_n), np.zeros(0, complex)
        starts = np.asarray(points + 1e-3j * self.reach(points), np.complex128)
        if self.seeks_broad:
            starts = starts[(points > low) & (points < high)]
            starts = np.append(starts, self._below(starts.real))
        batch = max(1, BATCH_BYTES // self.solver.item_bytes)
        while starts.size:
            before = known.size
            for first in range(0, starts.size, batch):
                known = self._with_new(known, self._descend(starts[first : first + batch], known))
            if known.size == before:
                break
            # Only a start that may have been drawn to a new zero can lead anywhere else now.
            distance = np.abs(starts[:, None] - known[before:]).min(axis=1)
            starts = starts[distance < 3 * self.reach(starts)]
        return known[np.argsort(known.real)]

"""Complex poles of the response (Schwinn Eq. 44), as zeros of a determinant.

With the box's own poles ω_n and the Green matrix G of its border, they are the zeros of

    D(ω) = Π_n (1 - ω/ω_n) det(1 - Gβ) Π_closed (1 + β²/β₀²)^(-1/2).

The last product cancels the poles of the closed channels' β. D is smooth on the scale of the level
spacing however narrow a resonance is, so Newton's method reaches each zero from a coarse start:
from an ω_n if the state fits in the box, and from a grid in the effective quantum number if not.
Zeros that are found are divided out, and all starts are tried again until nothing new appears.
"""

import math
from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.response.boundary import log_derivatives
from gpuspec.response.solvers import PoleSolver
from gpuspec.response.sternheimer import Sternheimer


@dataclass(frozen=True, eq=False)
class Poles:
    """Near a pole, α = residue/(position - ω) + a smooth part."""

    positions: Complexes
    residues: Complexes
    weights: Floats
    """[pole, channel] how much of the state is in each channel, outside the box included."""


class PoleSearch:
    def __init__(self, problem: Sternheimer) -> None:
        assert isinstance(problem.solver, PoleSolver)
        self.problem, self.solver, self.backend = problem, problem.solver, problem.backend
        self.charge, self.radius = max(problem.exterior.charge, 0.0), problem.exterior.radius
        self.inverse_poles = self.backend.to_host(self.solver.inverse_poles)
        self.half = self.inverse_poles.size // 2

    def reach(self, omega: Array) -> Floats:
        """The scale on which D is simple: part of a Rydberg spacing, or of the way to an edge."""
        energy = omega.real[:, None] - self.problem.thresholds
        scale = np.abs(energy) / 2
        if self.charge:
            spacing = np.abs(2 * energy) ** 1.5 / self.charge
            scale = np.where(energy < 0, np.minimum(scale, 0.3 * spacing), scale)
        return np.minimum(scale.min(axis=1), 0.05 * max(self.charge, 1) ** 2) + 1e-300

    def _beta(self, omega: Array) -> Array:
        return 0.5 * log_derivatives(self.backend, "exact", self.problem.exterior, omega)

    def _newton_step(self, omega: Complexes, known: Complexes, reach: Floats) -> Complexes:
        xp, to_host, count = self.backend.xp, self.backend.to_host, omega.size
        h = 1e-6 * reach + 1e-13 * np.abs(omega)
        both = xp.asarray(np.concatenate([omega, omega + h]))
        nearest, beta = self.solver.nearest(both[:count].real), self._beta(both)
        system, _, weights = self.solver.system(both, beta, xp.concatenate([nearest, nearest]))
        sign, size = np.linalg.slogdet(to_host(system))
        positive = self.solver.inverse_poles[: self.half]
        rate = -to_host(weights[:count, : self.half] @ (positive + 0j))
        rate -= np.sum(1 / (omega[:, None] - known + 1e-200), axis=1)

        # Across the box every channel's wave grows like exp(κR). Dividing that out widens the
        # region from which a zero is reached, and moves none.
        energy, beta = omega[:, None] - self.problem.thresholds, to_host(beta).T
        local = -2 * energy - 4 * self.charge / self.radius
        closed = energy.real < 0
        kappa = np.where(closed, np.sqrt(local), -1j * np.sqrt(-local + self.radius**-2))
        rate += np.sum(
            np.where(closed & (local.real * self.radius**2 < 9), 0, self.radius / kappa), 1
        )
        norm = beta**2 + (2 * self.charge / self.radius + self.radius**-2) / 4
        factor = np.prod(np.sqrt(np.where(closed, norm[:count] / norm[count:], 1)), axis=1)
        ratio = sign[count:] / sign[:count] * np.exp(size[count:] - size[:count]) * factor
        return np.where(sign[:count] == 0, 0, -1 / ((ratio - 1) / h + rate * ratio))

    def _descend(self, starts: Complexes, known: Complexes) -> Complexes:
        """The zeros that Newton's method reaches without wandering off."""
        omega, first, found = starts, starts, []
        for _ in range(60):
            reach = self.reach(omega)
            with np.errstate(all="ignore"):
                step = self._newton_step(omega, known, reach)
                size = np.abs(step)
                omega = omega + step / np.maximum(size / reach, 1)
            done = size < 1e-9 * reach + 4e-15 * np.abs(omega)
            found.append(omega[done])
            going = ~done & (np.abs(omega - first) < 2.5 * np.minimum(reach, self.reach(first)))
            omega, first = omega[going], first[going]
            if not omega.size:
                break
        return np.concatenate(found)

    def _starts(self, low: float, high: float, highest_n: Floats) -> Floats:
        """`highest_n` is the largest effective quantum number wanted in each channel."""
        thresholds, starts = self.problem.thresholds, [1 / self.inverse_poles[: self.half]]
        for edge in np.unique(thresholds):
            if self.charge:
                top = highest_n[thresholds == edge].max()
                starts.append(edge - 0.5 * (self.charge / np.arange(0.9, top + 0.3, 0.3)) ** 2)
            # Without a Coulomb tail, states close to an edge can outgrow the box on either side.
            near = np.geomspace(0.02, 30, 14) / self.radius**2
            starts += [edge - near, edge + near] if self.charge < 0.5 else []
        points = np.concatenate(starts)
        points = points[np.abs(points[:, None] - thresholds).min(axis=1) > 1e-12]
        margin = 2.5 * self.reach(points)
        return points[(points > max(low, thresholds.min()) - margin) & (points < high + margin)]

    def zeros(self, low: float, high: float, highest_n: Floats) -> Complexes:
        """Every zero near the real axis from `low` to `high`, and some beyond, by position."""
        points, known = self._starts(low, high, highest_n), np.zeros(0, complex)
        starts = np.asarray(points + 1e-3j * self.reach(points), np.complex128)
        batch = max(1, (64 << 20) // self.solver.item_bytes)
        while starts.size:
            before = known.size
            for first in range(0, starts.size, batch):
                for zero in self._descend(starts[first : first + batch], known):
                    same = 1e-7 * self.reach(zero[None])[0] + 1e-13 * abs(zero)
                    if not np.any(np.abs(known - zero) < same):
                        known = np.append(known, zero)
            if known.size == before:
                break
            # Only a start that may have been drawn to a new zero can lead anywhere else now.
            distance = np.abs(starts[:, None] - known[before:]).min(axis=1)
            starts = starts[distance < 3 * self.reach(starts)]
        return known[np.argsort(known.real)]

    def describe(self, zeros: Complexes) -> Poles:
        """From the null vectors. A width too small for the zero to show is taken from the flux."""
        xp, to_host, matrices = self.backend.xp, self.backend.to_host, self.problem.matrices
        omega, h = xp.asarray(zeros), xp.asarray(1e-5 * self.reach(zeros))
        beta, nearest = self._beta(omega), self.solver.nearest(omega.real)
        slope = to_host(
            (self._beta(omega + h) - self._beta(omega - h)) / ((omega + h) - (omega - h))
        ).T
        system, _, weights = map(to_host, self.solver.system(omega, beta, nearest))
        beta, residues = to_host(beta).T, to_host(self.solver.residues)
        # The last row is tiny if the state fits in the box; a row of its own size keeps its digits.
        system[:, -1] /= np.abs(system[:, -1]).max(axis=1, keepdims=True) + 1e-300
        null = np.linalg.svd(system)[2][:, -1].conj()
        x, dipole = null[:, :-2], null[:, -2]
        amplitudes = weights * ((beta * x) @ residues[:, :-1].T)
        amplitudes[np.arange(len(zeros)), to_host(nearest)] = null[:, -1]
        norm = amplitudes**2 @ self.inverse_poles + np.sum(slope * x * x, axis=1)

        is_open = zeros.real[:, None] >= self.problem.thresholds
        flux = np.sum(is_open * beta.imag * np.abs(x) ** 2, axis=1) / np.abs(norm)
        positions = zeros.real - 1j * np.where(zeros.imag > -1e-11 * zeros.real, flux, -zeros.imag)
        lower, u = self.solver.modes
        summed = (amplitudes[:, : self.half] + amplitudes[:, self.half :]).T / 2
        parts = xp.asarray(np.hstack([summed.real, summed.imag]))
        inside = to_host(self.backend.solve_lower(lower, u @ parts, transposed=True)) ** 2
        inside = np.add.reduceat(inside, [rows.start for rows in matrices.rows])
        shares = (inside[:, : len(zeros)] + inside[:, len(zeros) :]).T
        shares += ~is_open * np.abs(slope * x * x)
        return Poles(positions, dipole**2 / norm, shares / shares.sum(axis=1, keepdims=True))

    def is_physical(self, poles: Poles) -> Array:
        """Cutting a potential off at rmax adds poles, whose waves grow across the box."""
        energy = poles.positions[:, None] - self.problem.thresholds
        k = np.sqrt(2 * energy + 2 * self.charge / self.radius)
        growth = np.where(energy.real > 0, np.abs(k.imag) * self.radius, 0).max(axis=1)
        closed = np.sum(poles.weights * (energy.real < 0), axis=1)
        above = np.where(energy.real > 0, energy.real, math.inf).min(axis=1)
        return (closed > 0.2) | ((growth < 2) & (-2 * poles.positions.imag < above))

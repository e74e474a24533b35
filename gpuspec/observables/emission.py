"""Asymmetry parameters and Wigner delays.

A hole emits the amplitudes A = x/W into its channels, where W is the outgoing wave. With the
weights w and f of the table of channels,

    β = Σ w_ab Re A_a A_b* / Σ |A_a|²,      τ = d/dω arg Σ f_a A_a.

All amplitudes are taken times the W of the hole's highest l. That drops out of β, and the rate of
its phase is taken off τ. Where a shell has several holes, each counts with its intensity.
Amplitudes that come from eigenchannels are taken times the W of l = 0 instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpuspec.backend.arrays import Array, Floats, Mask
from gpuspec.backend.problems import ON_THRESHOLD
from gpuspec.continuum.channels import Hole
from gpuspec.continuum.coulomb import effective
from gpuspec.continuum.far_field import FarField
from gpuspec.continuum.outgoing_waves import PhaseRate, barrier_phase, wave_ratio
from gpuspec.solvers.sternheimer import Solution, Sternheimer

STEP = 1e-7
"""Of the difference quotient, relative to 1 + ω."""
LARGEST_CHANGE = 1e-4
"""The step shrinks where an amplitude changes by more across it, as in a narrow resonance."""
MOST_REFINEMENTS = 3


@dataclass(frozen=True, eq=False)
class _Share:
    """What one hole adds to a mean over its shell. The arrays are [frequency]."""

    values: Floats
    weights: Floats
    counts: Mask


def _mean(shares: Sequence[_Share]) -> Floats:
    """NaN where no hole counts. Where all weights vanish, as on a threshold, they count alike."""
    if len(shares) == 1:
        return np.where(shares[0].counts, shares[0].values, np.nan)
    counts = np.array([share.counts for share in shares])
    values = np.where(counts, [share.values for share in shares], 0.0)
    weights = np.where(counts, [share.weights for share in shares], 0.0)
    weights = np.where(weights.any(axis=0), weights, counts)
    return (weights * values).sum(axis=0) / weights.sum(axis=0)


def _is_open(hole: Hole, energies: Floats | float) -> Mask:
    return np.asarray(energies - hole.threshold >= -ON_THRESHOLD * hole.threshold)


class Emission:
    """Collects both observables by shell, a chunk of frequencies at a time."""

    def __init__(
        self, equations: Sternheimer, energies: Floats, far_field: FarField | None
    ) -> None:
        self.equations, self.energies, self.far_field = equations, energies, far_field
        self.backend, self.table = equations.backend, equations.table
        self.asymmetry = {shell: np.full(energies.size, np.nan) for shell in equations.shells}
        self.delay = {shell: np.full(energies.size, np.nan) for shell in equations.shells}
        highest = energies.max(initial=0)
        self.holes = {h: own for h, own in self.table.by_hole().items() if _is_open(h, highest)}
        """The channels of each hole that opens, by rising l."""
        centrifugal = self.table.centrifugal if far_field is None else np.zeros(len(self.table))
        self.l: list[float] = (np.sqrt(centrifugal + 0.25) - 0.5).tolist()
        """[channel] of the waves outside. With relativity it is a little below the whole number."""
        self.relativity = self.table.speed_of_light**-2
        charge, radius = self.table.charge, self.table.radius
        self.phase_rates = {
            l: PhaseRate(self.backend, l, charge, radius, highest, self.relativity)
            for l in {self.l[own[-1]] for own in self.holes.values()}
        }
        self.free_waves = equations.rule.free_waves

    def _wave_ratio(self, omega: Array, slopes: Array, channel: int, top: int) -> Array | float:
        """The W of the channel `top` over that of another, whose l is the same or two less."""
        xp, table, l = self.backend.xp, self.table, self.l[channel]
        energy, charge = effective(omega - table[top].hole.threshold, table.charge, self.relativity)
        ratio: Array | float = 1.0
        if table[channel].l != table[top].l:
            below, above = slopes[channel], slopes[top]
            ratio = wave_ratio(xp, l + 1, charge, table.radius, energy, below, above)
            l += 2
        if rest := self.l[top] * (self.l[top] + 1) - l * (l + 1):
            ratio = ratio * xp.exp(1j * barrier_phase(xp, rest, charge, table.radius, energy))
        return ratio

    def _amplitudes(self, solution: Solution) -> dict[int, Array]:
        """By channel: A times the W of its hole's last channel."""
        omega = solution.omega
        waves, slopes = self.equations.rule.waves(omega, solution.amplitudes, solution.beta)
        if self.free_waves is not None:
            waves = self.free_waves(waves, slopes / 2)
        if self.far_field is not None:
            return dict(enumerate(self.far_field.amplitudes(omega, waves, solution.beta)))
        amplitudes = {}
        for *lower, top in self.holes.values():
            amplitudes[top] = waves[top]
            for channel in lower:
                amplitudes[channel] = waves[channel] * self._wave_ratio(omega, slopes, channel, top)
        return amplitudes

    def _forward(self, amplitudes: dict[int, Array]) -> Array:
        """[hole, frequency] the amplitude along the polarisation."""
        rows = []
        for *lower, top in self.holes.values():
            row = amplitudes[top]
            for channel in lower:
                row = (
                    row
                    + self.table[channel].forward / self.table[top].forward * amplitudes[channel]
                )
            rows.append(row)
        return self.backend.xp.stack(rows)

    def _turning_rate(self, omega: Array, forward: Array, step: Array, depth: int = 0) -> Array:
        """[hole, frequency] d arg(forward)/dω."""
        xp, moved = self.backend.xp, omega + step
        change = self._forward(self._amplitudes(self.equations.solve(moved))) / forward - 1
        rate = change.imag / (1 + change.real) / (moved - omega)

        thresholds = xp.asarray([hole.threshold for hole in self.holes])
        size = xp.abs(change.real) + xp.abs(change.imag)
        size = xp.where(omega > thresholds[:, None], size, 0.0).max(axis=0)
        again = xp.flatnonzero(size > LARGEST_CHANGE)
        if again.size and depth < MOST_REFINEMENTS:
            shorter = step[again] * (0.3 * LARGEST_CHANGE) / size[again]
            shorter = xp.maximum(shorter, 1e-14 * omega[again])
            rate[:, again] = self._turning_rate(omega[again], forward[:, again], shorter, depth + 1)
        return rate

    def _asymmetry(self, own: Sequence[int], amplitudes: dict[int, Array]) -> Floats:
        """[frequency] β of one hole."""
        weights = [self.table[channel].asymmetry for channel in own]
        if len(own) == 1:
            return np.full(amplitudes[own[0]].size, weights[0][0])
        xp = self.backend.xp
        stacked = xp.stack([amplitudes[channel] for channel in own])
        real, imaginary = xp.ascontiguousarray(stacked.real), xp.ascontiguousarray(stacked.imag)
        w = xp.asarray(weights)
        weighted = real * (w @ real) + imaginary * (w @ imaginary)
        intensity = real**2 + imaginary**2
        return self.backend.to_host(weighted.sum(axis=0) / intensity.sum(axis=0))

    def keep(self, chunk: slice, solution: Solution, flux: Array) -> None:
        """`flux` is each channel's, as [channel, frequency]."""
        if not self.holes:
            return
        with np.errstate(all="ignore"):  # what is computed for closed channels is masked
            self._keep(chunk, solution, self.backend.to_host(flux))

    def _keep(self, chunk: slice, solution: Solution, flux: Floats) -> None:
        omega, energies, amplitudes = (
            solution.omega,
            self.energies[chunk],
            self._amplitudes(solution),
        )
        turning = self._turning_rate(omega, self._forward(amplitudes), STEP * (1 + omega))
        asymmetries: dict[str, list[_Share]] = {}
        delays: dict[str, list[_Share]] = {}
        for (hole, own), rate in zip(
            self.holes.items(), self.backend.to_host(turning), strict=True
        ):
            is_open = _is_open(hole, energies)
            if not is_open.any():
                continue
            kinetic = energies - hole.threshold
            intensity, asymmetry = flux[own].sum(axis=0), self._asymmetry(own, amplitudes)
            asymmetries.setdefault(hole.shell, []).append(_Share(asymmetry, intensity, is_open))
            delay = rate - self.phase_rates[self.l[own[-1]]](kinetic)
            along_field = intensity * np.maximum(1 + asymmetry, 0)
            delays.setdefault(hole.shell, []).append(_Share(delay, along_field, kinetic > 0))
        for shell in asymmetries:
            self.asymmetry[shell][chunk] = _mean(asymmetries[shell])
            self.delay[shell][chunk] = _mean(delays[shell])

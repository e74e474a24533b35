"""From the eigenchannels at the edge of the box to the states of the ion at infinity.

Each eigenchannel λ carries its amplitude x outward on its own wave W, so a channel receives

    A = Σ_λ U_λ x_λ / W_λ.

The flux fixes |W|² = k/Im(W'/W). All waves have the same phase at infinity, so at the edge

    arg W_λ - arg W_s = ∫ Im(W_s'/W_s - W_λ'/W_λ) dr,

from there outward, where s is the wave of l = 0. Nothing oscillates in it, and l may be complex.
"""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.interface import Backend
from gpuspec.backend.namespace import HOST
from gpuspec.backend.problems import Exterior
from gpuspec.continuum.channels import ChannelTable
from gpuspec.continuum.outgoing_waves import barrier_phase

FAR = 80
"""From k(r) r = FAR + |l(l + 1)| on, the centrifugal term is a small perturbation."""
NODES = 8
"""Of the quadrature, for each factor e in the radius."""
STEP = 0.06
"""In ln(k + k₀), of the table of phases."""
COULOMB_SHARE = 0.3
"""k₀ over √(charge/R). An ion speeds up the slowest electrons, so their phases are smooth in k."""
SLOWEST = 1e-4
"""The kR at which that table starts. Slower electrons get its first entry."""


def _gained(
    backend: Backend, centrifugal: Floats, charge: float, start: float, energies: Floats
) -> Floats:
    """[wave, energy] the integral from `start` to e times as far."""
    xp, (nodes, weights) = backend.xp, leggauss(NODES)
    with_s, omega = xp.asarray(np.append(0.0, centrifugal)), xp.asarray(energies)
    total = xp.zeros((with_s.size, omega.size))
    for radius, weight in zip(start * np.exp((nodes + 1) / 2), weights / 2, strict=True):
        exterior = Exterior(xp.zeros(with_s.size), with_s, charge, float(radius))
        total += float(weight * radius) * backend.log_derivatives(exterior, omega).imag
    return backend.to_host(total[:1] - total[1:])


def phases_from_s(
    backend: Backend, centrifugal: Floats, charge: float, radius: float, energies: Floats
) -> Floats:
    """[wave, energy] arg W - arg W_s at the radius, for positive energies."""
    phases = np.zeros((centrifugal.size, energies.size))
    left = np.arange(energies.size)
    while left.size:
        turns = np.sqrt(2 * radius * (radius * energies[left] + charge))
        is_far = turns > FAR + np.abs(centrifugal).max()
        far, left = left[is_far], left[~is_far]
        phases[:, far] += centrifugal[:, None] * barrier_phase(
            HOST, 1.0, charge, radius, energies[far]
        )
        if left.size:
            phases[:, left] += _gained(backend, centrifugal, charge, radius, energies[left])
        radius *= math.e
    return phases


class FarField:
    """For a table with eigenchannels, at photon energies up to `highest`, in Ha."""

    def __init__(self, backend: Backend, table: ChannelTable, highest: float) -> None:
        from scipy.interpolate import CubicSpline

        assert table.eigenchannels is not None
        self.backend, self.rotation = backend, backend.xp.asarray(table.eigenchannels.rotation)
        self.slowest = (SLOWEST / table.radius) ** 2 / 2
        self.offset = COULOMB_SHARE * math.sqrt(max(table.charge, 0) / table.radius)
        self.phases: dict[float, tuple[Array, CubicSpline]] = {}
        """By open threshold: its channels, and their phases as a function of ln(k + k₀)."""
        for threshold in np.unique(table.thresholds[table.thresholds <= highest + self.slowest]):
            own = np.flatnonzero(table.thresholds == threshold)
            first, last = self._logarithms(np.array([0.0, max(highest - threshold, 1e-3)]))
            logarithms = np.arange(first, last + 4 * STEP, STEP)
            energies = (np.exp(logarithms) - self.offset) ** 2 / 2
            phases = phases_from_s(
                backend, table.centrifugal[own], table.charge, table.radius, energies
            )
            spline = CubicSpline(logarithms, phases, axis=1)
            self.phases[float(threshold)] = backend.xp.asarray(own), spline

    def _logarithms(self, energies: Floats) -> Floats:
        return np.log(np.sqrt(2 * np.maximum(energies, self.slowest)) + self.offset)

    def amplitudes(self, omega: Array, x: Array, beta: Array) -> Array:
        """[channel, frequency] A exp(i arg W_s), scaled so that |A|² is the flux Im β |x|²."""
        xp, energies = self.backend.xp, self.backend.to_host(omega)
        waves = x * xp.sqrt(xp.maximum(beta.imag, 0.0))
        for threshold, (own, phases) in self.phases.items():
            turn = phases(self._logarithms(energies - threshold))
            waves[own] *= xp.exp(-1j * xp.asarray(turn))
        return self.rotation @ waves.real + 1j * (self.rotation @ waves.imag)

"""Photoelectron spectra by the window operator γ⁴/((H - E)⁴ + γ⁴) (Thesis Eqs. 2.52-2.59).

Its expectation value is |χ|² with χ = γ² ψ/((H - E)² - iγ²). By partial fractions

    χ = γ/(2√i) [1/(H - E - √i γ) - 1/(H - E + √i γ)] ψ,

so each channel is one batch of banded solves with one right side.
"""

import cmath
import math

import numpy as np

from gpuspec import progress
from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.backend.interface import Backend
from gpuspec.strongfield.bands import apply, diagonal_span
from gpuspec.strongfield.model import Model
from gpuspec.strongfield.results.propagation import Photoelectrons

_AREA = math.pi / math.sqrt(2)
"""Of a window, in units of γ."""


def _energies(lowest: float, highest: float, width: float) -> Floats:
    return np.arange(lowest - 20 * width, highest, width / 2)


def window_weights(energies: Floats, levels: Floats, width: float) -> Floats:
    """[energy, level] the window of unit area around each energy."""
    return 1 / (1 + ((levels - energies[:, None]) / width) ** 4) / (_AREA * width)


def from_levels(
    levels: Floats, populations: Floats, highest: float, width: float
) -> Photoelectrons:
    """From the [state] populations of an eigenbasis, where the operator is diagonal. In Ha."""
    energies = _energies(levels[0], highest, width)
    pieces = np.array_split(energies, math.ceil(energies.size / 256))
    density = np.concatenate([window_weights(e, levels, width) @ populations for e in pieces])
    return Photoelectrons(width, energies, density, np.zeros(0), np.zeros((energies.size, 0)))


class _Windows:
    """Windows of one width on one wave. Its arrays are the backend's."""

    def __init__(self, backend: Backend, model: Model, wave: Complexes, width: float) -> None:
        xp = backend.xp
        radial_overlap, _ = model.overlap[0]
        self.backend = backend
        self.width = width
        self.overlap = xp.asarray(radial_overlap)
        bands = [model.channel_hamiltonian(channel) for channel in range(model.shape[1])]
        self.hamiltonians = xp.asarray(np.array(bands))
        self.sources = xp.asarray(apply(model.overlap, wave).T.copy())

    @property
    def bytes_per_energy(self) -> int:
        channels, rows = self.sources.shape
        if self.backend.name == "cpu":  # capped, so that the energies of a chunk fill the lanes
            return min(64 * rows * channels, 1 << 19)
        return 64 * rows * (channels + 2)

    def _add_overlap_times(self, waves: Array, out: Array) -> None:
        """Both are [energy, row]."""
        size, width = self.overlap.shape
        half = width // 2
        for d in range(-half, half + 1):
            rows, columns = diagonal_span(size, d)
            out[:, rows] += self.overlap[rows, half + d] * waves[:, columns]

    def densities(self, energies: Floats) -> Floats:
        """[energy, channel, channel] Re <χ|χ'>, divided by the window's area."""
        backend, count = self.backend, energies.size
        offset = cmath.sqrt(1j) * self.width
        poles = backend.xp.asarray(np.r_[energies + offset, energies - offset])
        differences = backend.xp.empty((count, *self.sources.shape), dtype=complex)
        images = backend.xp.zeros(differences.shape, dtype=complex)
        for channel, source in enumerate(self.sources):
            solved = backend.banded_solve(self.hamiltonians[channel], self.overlap, poles, source)
            differences[:, channel] = solved[:, :count].T - solved[:, count:].T
            self._add_overlap_times(differences[:, channel], out=images[:, channel])
        products = backend.to_host(differences.conj() @ images.transpose(0, 2, 1))
        return products.real * self.width / (4 * _AREA)


def from_wave(
    backend: Backend, model: Model, wave: Complexes, lowest: float, highest: float, width: float
) -> Photoelectrons:
    """From a wave [row, channel] of a model whose H couples no channels. Energies are in Ha."""
    angles, harmonics = np.zeros(0), np.zeros(0)
    if model.partial_waves is not None:
        angles = model.partial_waves.angles
        harmonics = model.partial_waves.harmonics(angles, 0.0)
    windows = _Windows(backend, model, wave, width)
    energies = _energies(lowest, highest, width)
    density = np.empty(energies.size)
    angular = np.empty((energies.size, angles.size))

    def work(chunk: slice) -> None:
        matrices = windows.densities(energies[chunk])
        density[chunk] = np.trace(matrices, axis1=1, axis2=2)
        if angles.size:
            by_angle = np.sum((matrices @ harmonics) * harmonics, axis=1)
            angular[chunk] = np.maximum(by_angle, 0)
        advance(len(matrices))

    with progress.task("Photoelectron spectrum", energies.size) as advance:
        backend.in_chunks(work, energies.size, windows.bytes_per_energy)
    return Photoelectrons(width, energies, density, angles, angular)

"""The field-free states of a banded model, at a cost that is linear in its rows.

At any energy E, H - E S falls apart into one radial band for each angular function. These are the
channels themselves or, for two centres, the eigenvectors of the one matrix that couples them. The
number of a band's negative eigenvalues is the number of its states below E. So bisection finds
each energy, and inverse iteration its radial function.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.linalg
from scipy.linalg.lapack import dgbtrf, dgbtrs

from gpuspec.backend.arrays import Floats, Integers
from gpuspec.backend.cpu.inertia import negative_eigenvalues
from gpuspec.strongfield.bands import Operator, apply, band_times

_RESOLUTION = 1e-12
"""Of the bisection, in Ha."""
_DETUNING = 1e-10
"""Inverse iteration stays this far from a level, so that it treats degenerate ones alike."""


class States(NamedTuple):
    """Field-free states of one block, the lowest first."""

    energies: Floats
    """[state] in Ha."""
    waves: Floats
    """[state, row, channel of the block]."""


class _Pencil:
    """H - E S of several blocks [block, channel], as weights of the model's distinct bands."""

    def __init__(self, overlap: Operator, hamiltonian: Operator, blocks: Integers) -> None:
        bands: list[Floats] = []
        for band, _ in [*overlap, *hamiltonian]:
            if not any(np.array_equal(band, known) for known in bands):
                bands.append(band)
        self.bands = np.array(bands)
        self.overlap, self.hamiltonian = (self._matrices(o, blocks) for o in (overlap, hamiltonian))
        """[band, block, channel, channel]."""

    def _matrices(self, operator: Operator, blocks: Integers) -> Floats:
        count, size = blocks.shape
        matrices = np.zeros((len(self.bands), count, size, size))
        rows, columns = np.repeat(blocks, size, axis=1).ravel(), np.tile(blocks, size).ravel()
        for band, matrix in operator:
            (index,) = np.flatnonzero((self.bands == band).all(axis=(1, 2)))
            matrices[index] += matrix[rows, columns].reshape(count, size, size)
        return matrices

    def separated(self, block: Integers, which: Integers, energy: Floats) -> tuple[Floats, Floats]:
        """The weights [band, problem] and the angular function [problem, channel] of each problem.

        All bands but one have a multiple of the unit matrix, so the sum has that one's vectors.
        """
        matrices = self.hamiltonian[:, block] - energy[:, None, None] * self.overlap[:, block]
        if matrices.shape[-1] == 1:
            return matrices[:, :, 0, 0], np.ones((block.size, 1))
        _, vectors = np.linalg.eigh(matrices.sum(axis=0))
        angular = vectors[np.arange(block.size), :, which]
        return np.einsum("pi,bpij,pj->bp", angular, matrices, angular), angular

    def count_below(self, block: Integers, which: Integers, energy: Floats) -> Integers:
        weights, _ = self.separated(block, which, energy)
        return negative_eigenvalues(self.bands, weights)


def _null_vector(band: Floats, overlap: Floats, start: Floats) -> Floats:
    """Of a nearly singular band, by two steps of inverse iteration."""
    half = band.shape[1] // 2
    stored = np.r_[np.zeros((half, len(band))), band.T]
    factors, pivots, _ = dgbtrf(stored, half, half, overwrite_ab=True)
    rough, _ = dgbtrs(factors, half, half, start, pivots)
    vector, _ = dgbtrs(factors, half, half, band_times(overlap, rough[:, None])[:, 0], pivots)
    return np.asarray(vector / np.abs(vector).max())


def _rayleigh_ritz(pencil: _Pencil, block: int, waves: Floats) -> States:
    """Makes the waves [state, row, channel] orthonormal, and parts nearly degenerate ones."""
    if not len(waves):
        return States(np.zeros(0), waves)

    def between(matrices: Floats) -> Floats:
        terms = [
            term for term in zip(pencil.bands, matrices[:, block], strict=True) if term[1].any()
        ]
        return np.tensordot(waves, apply(terms, waves), ((1, 2), (1, 2)))

    energies, mixtures = scipy.linalg.eigh(between(pencil.hamiltonian), between(pencil.overlap))
    return States(energies, np.tensordot(mixtures.T, waves, 1))


def _states(pencil: _Pencil, floor: float, below: float) -> list[States]:
    _, blocks, channels, _ = pencil.overlap.shape
    block, which = np.indices((blocks, channels)).reshape(2, -1)
    counts = pencil.count_below(block, which, np.full(block.size, float(below)))
    block, which = np.repeat(block, counts), np.repeat(which, counts)
    nodes = np.concatenate([np.arange(count) for count in counts])

    energies, reach = np.full(block.size, (floor + below) / 2), (below - floor) / 4
    for _ in range(math.ceil(math.log2((below - floor) / _RESOLUTION))):
        energies += np.where(pencil.count_below(block, which, energies) > nodes, -reach, reach)
        reach /= 2

    weights, angular = pencil.separated(block, which, energies)
    overlaps = np.einsum("pi,bpij,pj->pb", angular, pencil.overlap[:, block], angular)
    waves = np.random.default_rng(0).normal(size=(block.size, pencil.bands.shape[1]))
    for wave, own, own_overlap in zip(waves, weights.T, overlaps, strict=True):
        band, overlap = np.tensordot([own + _DETUNING * own_overlap, own_overlap], pencil.bands, 1)
        wave[:] = _null_vector(band, overlap, wave)
    products = waves[:, :, None] * angular[:, None, :]
    return [_rayleigh_ritz(pencil, index, products[block == index]) for index in range(blocks)]


def eigenstates(
    overlap: Operator, hamiltonian: Operator, blocks: list[Integers], floor: float, below: float
) -> list[States]:
    """Those between `floor` and `below`, in Ha, of each set of channels that H does not leave."""
    if len({block.size for block in blocks}) == 1:
        return _states(_Pencil(overlap, hamiltonian, np.array(blocks)), floor, below)
    pencils = (_Pencil(overlap, hamiltonian, block[None]) for block in blocks)
    return [states for pencil in pencils for states in _states(pencil, floor, below)]

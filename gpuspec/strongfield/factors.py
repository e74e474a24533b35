"""The field-free part P of an implicit step, as one factorised band for each kind of channel."""

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Integers
from gpuspec.strongfield.bands import Operator
from gpuspec.strongfield.model import Model


def channel_kinds(model: Model) -> Integers:
    """[channel] which band of `decouple` it has."""
    kinds = np.arange(model.shape[1])
    if not model.coupled:
        for index, block in enumerate(model.blocks):
            kinds[block] = index
    return kinds


def decouple(model: Model, operator: Operator) -> tuple[Complexes, list[Complexes]]:
    """[row, diagonal, kind] bands, and the rotations to and from the channels that have them.

    All terms that couple channels have the same band, so one rotation diagonalises their sum.
    """
    if not model.coupled:
        channels = [block[0, 0] for block in model.blocks]
        terms = (band[:, :, None] * matrix.diagonal()[channels] for band, matrix in operator)
        return np.asarray(sum(terms), complex), []

    shared = next(band for band, matrix in operator if np.triu(matrix, 1).any())
    coupling = sum(matrix for band, matrix in operator if np.array_equal(band, shared))
    values = np.zeros(model.shape[1], complex)
    vectors = np.zeros((values.size, values.size), complex)
    for (channels,) in model.blocks:
        within = np.ix_(channels, channels)
        values[channels], vectors[within] = np.linalg.eig(np.asarray(coupling)[within])
    bands: Array = shared[:, :, None] * values
    for band, matrix in operator:
        if not np.array_equal(band, shared):
            bands += band[:, :, None] * matrix.diagonal()
    return bands, [np.linalg.inv(vectors).T, vectors.T]


def factorise(bands: Complexes) -> Complexes:
    """L D Lᵀ of bands [row, diagonal, ...], as [row, half + 1, ...]: 1/D and then L's row.

    No pivots are needed, because a multiple of P has a positive definite real part.
    """
    size, half = len(bands), bands.shape[1] // 2
    upper = np.zeros((size + half, half + 1, *bands.shape[2:]), complex)
    upper[:size] = bands[:, half:]
    factors = np.zeros_like(upper)
    left, right = np.triu_indices(half)
    below = np.arange(1, half + 1)
    for row in range(size):
        factors[row, 0] = 1 / upper[row, 0]
        column = upper[row, 1:] * factors[row, 0]
        factors[row + below, below] = column
        upper[row + 1 + left, right - left] -= column[left] * upper[row, 1 + right]
    return factors[:size]

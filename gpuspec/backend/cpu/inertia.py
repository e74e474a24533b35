"""How many negative eigenvalues symmetric bands have, with one band in each SIMD lane.

By Sylvester's law of inertia they are as many as the negative entries of D in L D Lᵀ.
"""

import numpy as np

from gpuspec.backend.arrays import Floats, Integers
from gpuspec.backend.cpu.jit import kernel, padded, scratch
from gpuspec.backend.cpu.lanes import WIDTH, load, minus_product, read, splat, store, where, write

_TINY_PIVOT = 1e-150
"""In place of a pivot of exactly zero."""


@kernel
def _count(bands: Floats, weights: Floats, work: Floats, counts: Floats) -> None:
    terms, rows, width = bands.shape
    problems, line = counts.size, width * WIDTH
    for first in range(0, problems, WIDTH):
        for row in range(rows):
            for d in range(width):
                entry = splat(0.0)
                for term in range(terms):
                    entry += bands[term, row, d] * read(weights, term * problems + first)
                store(work, row * line + d * WIDTH, entry)
        negatives = splat(0.0)
        for row in range(rows):
            pivot = load(work, row * line)
            negatives += where(pivot < 0.0, 1.0, 0.0)
            inverse = 1.0 / where(pivot == 0.0, _TINY_PIVOT, pivot)
            for d in range(1, min(width, rows - row)):
                multiplier = load(work, row * line + d * WIDTH) * inverse
                for e in range(width - d):
                    at = (row + d) * line + e * WIDTH
                    above = load(work, row * line + (d + e) * WIDTH)
                    store(work, at, minus_product(load(work, at), multiplier, above))
        write(counts, first, negatives)


def negative_eigenvalues(bands: Floats, weights: Floats) -> Integers:
    """[problem] of Σ_term weights[term, problem] bands[term], for bands [term, row, 2 half + 1]."""
    upper = np.ascontiguousarray(bands[:, :, bands.shape[2] // 2 :])
    filled = padded(weights)
    counts = np.empty(filled.shape[1])
    _count(upper, filled, scratch(upper[0].size), counts)
    return counts[: weights.shape[1]].astype(int)

"""Exchange matrices from the packed four-index integrals."""

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.cpu.jit import kernel
from gpuspec.backend.cpu.lanes import WIDTH, load, splat, store


@kernel
def _all_symmetric(matrices: Floats) -> bool:
    for matrix in matrices:
        for a in range(len(matrix)):
            for b in range(a):
                if matrix[a, b] != matrix[b, a]:
                    return False
    return True


@kernel
def _mirror_lower(matrices: Floats) -> None:
    for matrix in matrices:
        for a in range(len(matrix)):
            for b in range(a + 1, len(matrix)):
                matrix[a, b] = matrix[b, a]


@kernel
def _exchange(integrals: Floats, density: Floats, margin: int, lower: bool, out: Floats) -> None:
    """Each stored pair (a, c) gives to row a from the density's row c, and to c from a.

    `density` has `margin` zero columns on either side, which switch off stray lanes. Those stay
    inside `integrals`, whose last row belongs to no pair. With `lower`, only the lower triangle is
    complete.
    """
    order, n = integrals.shape[0], integrals.shape[1]
    stride, width = density.shape[2], out.shape[2]
    for a in range(n):
        for c in range(a, min(n, a + order)):
            row = ((c - a) * n + a) * order * n
            for batch in range(density.shape[0]):
                for b in range(0, c + 1 if lower else n, WIDTH):
                    from_a = (batch * n + a) * stride + margin + b
                    from_c = (batch * n + c) * stride + margin + b
                    diagonal = load(integrals, row + b)
                    above_a, below_a = diagonal * load(density, from_c), splat(0.0)
                    above_c, below_c = diagonal * load(density, from_a), splat(0.0)
                    for offset in range(1, order):
                        above = load(integrals, row + offset * n + b)
                        below = load(integrals, row + offset * n + b - offset)
                        above_a += above * load(density, from_c + offset)
                        above_c += above * load(density, from_a + offset)
                        below_a += below * load(density, from_c - offset)
                        below_c += below * load(density, from_a - offset)
                    slot = (batch * n + a) * width + b
                    store(out, slot, load(out, slot) + above_a + below_a)
                    if c > a:
                        slot = (batch * n + c) * width + b
                        store(out, slot, load(out, slot) + above_c + below_c)


def exchange(integrals: Floats, densities: Array) -> Floats:
    """See `Backend.exchange`."""
    order, n = integrals.shape[:2]
    groups, margin = -(-n // WIDTH), order + WIDTH
    densities = np.require(densities, np.float64, ["C", "W"])
    with_margins = np.zeros((len(densities), n, n + 2 * margin))
    with_margins[:, :, margin:-margin] = densities
    out = np.zeros((len(densities), n, groups * WIDTH))
    symmetric = _all_symmetric(densities)  # then so is the result
    _exchange(np.ascontiguousarray(integrals), with_margins, margin, symmetric, out)
    if symmetric:
        _mirror_lower(out)
    return out[:, :, :n]

"""The knots that a nucleus adds inside the first cell."""

import math

import numpy as np

from gpuspec.atoms.atom import Atom
from gpuspec.atoms.nucleus import gaussian_width


def nuclear_knots(atom: Atom, first: float, order: int, count: int | None = None) -> list[float]:
    """Geometric radii in bohr below the `first` breakpoint."""
    if not atom.relativistic and atom.nucleus == "point":
        return []
    innermost = max(1e-5 / atom.z, gaussian_width(atom))
    if count is None:
        count = max(math.ceil(math.log2(first / innermost)), 0)
    return np.geomspace(min(innermost, first / 2), first, count + 1)[:-1].tolist()

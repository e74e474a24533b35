"""The knots that relativity or a finite nucleus adds to a basis.

Near a point nucleus a spinor goes like r^γ, with γ = √(1 - x²) and x = Z/c, which no polynomial
follows. A finite nucleus of width w bends any orbital on that scale. A first cell that ends at r
then costs the 1s level about this share of its energy, as measured at order 8:

    0.005 (x⁴ + Z²w²) (4Zr)^(2γ).
"""

import math

import numpy as np

from gpuspec.atoms.atom import Atom
from gpuspec.atoms.nucleus import gaussian_width
from gpuspec.radial.basis import Basis

ALLOWED_ERROR = 2e-10
SMALLEST_CELL = 1e-9
"""In bohr."""


def _innermost(atom: Atom) -> float:
    """Where the first cell has to end, in bohr. Inside a finite nucleus all is smooth."""
    x, width = atom.z / atom.c, gaussian_width(atom)
    error = 0.005 * (x**4 + (atom.z * width) ** 2)
    if error <= ALLOWED_ERROR:
        return math.inf
    power = 2 * math.sqrt(max(1 - x * x, 0.01))
    radius = (ALLOWED_ERROR / error) ** (1 / power) / (4 * atom.z)
    return max(radius, width, SMALLEST_CELL)


def _ratio(atom: Atom, order: int) -> float:
    """Of neighbouring knots. The further γ is from 1, the closer they have to be."""
    at_order_8 = max(3 - 2.2 * atom.z / atom.c, 1.8)
    return at_order_8 ** min(order / 8, 1)


def with_nuclear_knots(atom: Atom, basis: Basis, extra: int | None = None) -> Basis:
    """The basis with geometric knots up to where its own are as close, if the atom needs any.

    `extra` fixes how many splines that adds, at the cost of the innermost knots.
    """
    points = np.array(basis.breakpoints[1:])
    innermost, ratio = _innermost(atom), _ratio(atom, basis.order)
    if innermost >= points[0] and not extra:
        return basis
    replaced = int(np.argmax(points[1:] <= ratio * points[:-1]))
    span = math.log(points[replaced] / min(innermost, points[0] / ratio))
    count = max(math.ceil(span / math.log(ratio)), replaced + (extra or 0))
    kept = count if extra is None else replaced + extra
    inner = points[replaced] * np.exp(-span / count * np.arange(kept, 0, -1))
    knots = "graded" if basis.knots == "graded" else "custom"
    return Basis((0.0, *inner, *points[replaced:]), basis.order, knots)

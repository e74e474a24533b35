"""The nucleus: a point, or a Gaussian charge.

The Gaussian has r_rms = (0.836 A^⅓ + 0.570) fm for the mass number A, as in Visscher and Dyall,
At. Data Nucl. Data Tables 67, 207 (1997). Its potential is -Z erf(r/w)/r, with w = √(2/3) r_rms.
"""

import math

import numpy as np

from gpuspec.atoms.atom import Atom
from gpuspec.backend.arrays import Floats

FM_PER_BOHR = 52917.7210903

_MASS_NUMBERS = """
1 4
7 9 11 12 14 16 19 20
23 24 27 28 31 32 35 40
39 40 45 48 51 52 55 56 59 58 63 64 69 74 75 80 79 84
85 88 89 90 93 98 98 102 103 106 107 114 115 120 121 130 127 132
133 138 139 140 141 144 145 152 153 158 159 162 162 168 169 174 175
180 181 184 187 192 193 195 197 202 205 208 209 209 210 222
223 226 227 232 231 238
"""
MASS_NUMBERS = tuple(map(int, _MASS_NUMBERS.split()))
"""By Z - 1, those of Visscher and Dyall: as a rule the commonest or longest-lived isotope."""


def nuclear_radius(atom: Atom) -> float:
    """The root-mean-square radius of the charge, in bohr. It is 0 for a point."""
    if atom.nucleus == "point":
        return 0.0
    return (0.836 * MASS_NUMBERS[atom.z - 1] ** (1 / 3) + 0.570) / FM_PER_BOHR


def gaussian_width(atom: Atom) -> float:
    """w in the charge density exp(-r²/w²), in bohr."""
    return math.sqrt(2 / 3) * nuclear_radius(atom)


def nuclear_potential(atom: Atom, r: Floats) -> Floats:
    """In Ha, at positive radii in bohr."""
    potential = -atom.z / r
    width = gaussian_width(atom)
    inside = r < 6 * width  # beyond that erf is 1 to rounding
    potential[inside] *= np.array([math.erf(x / width) for x in r[inside].tolist()])
    return potential

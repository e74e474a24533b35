"""Units, as their size in Hartree atomic units. Multiply to go in, divide to come out.

>>> round(13.605693 * eV, 6)
0.5
"""

from scipy import constants as _si

__all__ = [
    "Ha",
    "Mb",
    "Ry",
    "W_cm2",
    "angstrom",
    "attosecond",
    "bohr",
    "c",
    "eV",
    "fs",
    "inverse_cm",
    "meV",
    "nm",
]

_BOHR_M: float = _si.value("Bohr radius")

Ha = 1.0
Ry = 0.5
eV: float = 1 / _si.value("Hartree energy in eV")
meV = 1e-3 * eV
inverse_cm: float = 100 / _si.value("hartree-inverse meter relationship")

bohr = 1.0
nm = 1e-9 / _BOHR_M
angstrom = nm / 10
Mb = 1e-22 / _BOHR_M**2

attosecond: float = 1e-18 / _si.value("atomic unit of time")
fs = 1000 * attosecond
W_cm2: float = 1e4 * _BOHR_M**2 / (_si.value("Hartree energy") * 1e15 * fs)
"""An intensity of one watt per square centimetre."""
c: float = 1 / _si.fine_structure
"""The speed of light."""

"""The units in which users type energies."""

import re

import numpy as np

from gpuspec import checks, units
from gpuspec.backend.arrays import Array
from gpuspec.errors import InputError

_SIZES = {"eV": units.eV, "Ha": 1.0, "Ry": units.Ry, "cm-1": units.inverse_cm}
_SIZES |= {"meV": units.meV, "keV": 1e3 * units.eV}
UNITS = (*_SIZES, "nm")

_SPELLINGS = {
    "eV": r"ev|electron ?volts?",
    "meV": r"mev",
    "keV": r"kev",
    "Ha": r"ha|hartrees?|a\.? ?u\.?|e_?h",
    "Ry": r"ry|ryd|rydbergs?",
    "cm-1": r"cm\^?[({]?-1|1/cm|wavenumbers?",
    "nm": r"nm",
}


def to_hartree(values: Array, unit: str) -> Array:
    """Energies, or for "nm" vacuum wavelengths, in Ha."""
    unit = checks.choice("unit", unit, UNITS)
    if unit != "nm":
        return values * _SIZES[unit]
    if np.any(values == 0):
        raise InputError("A wavelength of 0 nm is an infinite energy. Use a positive one.")
    return 2 * np.pi * units.c / (values * units.nm)


def units_in(text: str) -> set[str]:
    """The units that a heading such as "Level (cm-1)" or "energy_eV" names."""
    return {
        unit
        for unit, pattern in _SPELLINGS.items()
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", text.lower())
    }

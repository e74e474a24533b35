"""Potentials from users' tables."""

import re
from pathlib import Path

from gpuspec import units
from gpuspec.atomic_files import PathLike
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.ground.potential import Potential
from gpuspec.io.energies import column_unit
from gpuspec.io.energy_units import to_hartree
from gpuspec.io.tables import Table, read_table

_LENGTHS = {
    r"bohrs?|a_?0|a\.? ?u\.?": 1.0,
    r"angstroe?ms?|ang|å|a": units.angstrom,
    "nm": units.nm,
    "pm": units.nm / 1000,
}
_WHOLE = r"^(v|u|pot(ential)?( energy)?|v[_ ]?(s|ks|eff|tot(al)?))(?![_ ](x|c|xc|h)\b)($|[\s_(\[/])"


def _energies(table: Table, column: int) -> Floats:
    unit = column_unit(table, column, None) or "Ha"
    if unit == "nm":
        raise InputError(f"{table.path}: a potential cannot be in nm. Give it in Ha, Ry or eV.")
    return to_hartree(table.column(column), unit)


def read_potential(path: PathLike, z: float | None = None) -> Potential:
    """A table of r and the whole potential v, in bohr and Ha unless the headings name other units.

    In place of v it may have the columns v_H and v_xc, to which the nucleus -`z`/r is added.
    """
    table = read_table(path)
    plain = tuple(re.sub(r"\(r\)", "", name, flags=re.IGNORECASE) for name in table.headings)
    table = Table(path, plain, table.rows, table.preamble if not any(plain) else "")
    radius, whole = table.find(r"^(radius|distance|r|x)($|[\s_(\[/])"), table.find(_WHOLE)
    parts = table.find(r"^v[_ ]?(h|hartree)($|[\s_(\[/])") + table.find(r"^v[_ ]?xc")
    if len(plain) == 2 and not any(plain):
        radius, whole = [0], [1]
    whole = [column for column in whole if column not in parts]
    if len(radius) != 1 or (len(whole) != 1 and len(parts) != 2):
        raise InputError(
            f"{path}: it is not clear which columns hold the potential. Head them 'r (bohr)' and "
            "'v (Ha)', or 'r', 'v_H' and 'v_xc'."
        )
    r = table.scaled(radius[0], "^(radius|distance|r|x)", _LENGTHS)
    if len(whole) == 1:
        return Potential.from_table(r, _energies(table, whole[0]), Path(path).name)
    if z is None:
        raise InputError(f"{path} has no nuclear attraction. Name the atom, or add a column 'v'.")
    values = _energies(table, parts[0]) + _energies(table, parts[1]) - z / r.clip(1e-100)
    return Potential.from_table(r, values, Path(path).name)

"""Electric fields from users' tables."""

from gpuspec import units
from gpuspec.atomic_files import PathLike
from gpuspec.errors import InputError
from gpuspec.io.tables import read_table
from gpuspec.strongfield.pulses import Pulse

_ATOMIC = r"a\.? ?u\.?"
_TIMES = {_ATOMIC: 1.0, "fs": units.fs, "as": units.attosecond, "s": 1e15 * units.fs}
_FIELDS = {_ATOMIC: 1.0, "v[ /_]m": 1e-9 * units.eV / units.nm, "v[ /_]nm": units.eV / units.nm}
_FIELDS |= {"v[ /_]cm": 1e-7 * units.eV / units.nm}


def read_field(path: PathLike, photon_energy: float | None = None) -> Pulse:
    """A pulse from columns t and E, in atomic units unless the headings name fs, V/m and so on."""
    table = read_table(path)
    names = r"^(time|t)(?![a-z])", r"^((electric )?field|e|f)(?![a-z])(\(t\))?"
    found = [table.find(name) for name in names]
    if len(table.headings) == 2 and not any(table.headings):
        found = [[0], [1]]
    if [len(columns) for columns in found] != [1, 1]:
        raise InputError(f"{path}: head one column 't (fs)' or 't (au)', and one 'E (au)'.")
    times = table.scaled(found[0][0], names[0], _TIMES)
    return Pulse.from_table(times, table.scaled(found[1][0], names[1], _FIELDS), photon_energy)

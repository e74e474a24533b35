"""The variables of a scan's Zarr store, and the files that hold them.

No chunk is compressed, so each is one file of a known size, which is synced and renamed into place.
"""

import math
import struct
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np

from gpuspec.atomic_files import replacing, sync_folder
from gpuspec.backend.arrays import Floats
from gpuspec.declarations.common import PHOTON_ENERGY
from gpuspec.declarations.quantity import Quantity
from gpuspec.scan.job import CHUNK, Job
from gpuspec.scan.variables import (
    ANGULAR_SPECTRA,
    OF_A_CASE,
    OF_A_RESONANCE,
    SPECTRA,
    resonance_variable,
)

PENDING, DONE, FAILED = range(3)
CASE = "atom", "theory", "mu"
"""Not "method", which xarray's `sel` keeps for itself."""
FLOAT, FLAG, TEXT = "float64", "int8", "string"
_SMALLEST_ROUNDED = 1e-9
_SMALL_BYTES_PER_PLACE = 40_000

Bytes = bytes | memoryview
Place = tuple[int, ...]
"""The indices of an atom, a method and a mu."""


@dataclass(frozen=True)
class Variable:
    dimensions: tuple[str, ...]
    kind: str
    units: str = ""


def _of_case(kind: str, units: str = "", *dimensions: str) -> Variable:
    return Variable((*CASE, *dimensions), kind, units)


def _of_quantity(quantity: Quantity, *last: str) -> Variable:
    """Its dimensions are those of the case, its own, and any `last`."""
    own = [quantity.by] if quantity.by else []
    return _of_case(FLOAT, quantity.unit.symbol or "1", *own, *last)


def _spectra_of(job: Job) -> tuple[Quantity, ...]:
    return (*SPECTRA, *ANGULAR_SPECTRA) if job.settings["angular"] else SPECTRA


@dataclass(frozen=True, eq=False)
class Layout:
    """Where the store of a job keeps what. Paths are relative to the store."""

    job: Job

    @cached_property
    def labels(self) -> dict[str, list[str] | list[float]]:
        """The coordinates other than the energy."""
        job, settings = self.job, self.job.settings
        labels: dict[str, list[str] | list[float]] = {
            "atom": settings["atoms"],
            "theory": settings["methods"],
            "shell": job.shells,
            "mu": settings["mu"] or [math.nan],
        }
        if job.lines:
            labels["line"] = job.lines
        return labels

    @cached_property
    def case_variables(self) -> dict[str, Variable]:
        """Those with one file for each place."""
        table = {"status": _of_case(FLAG, "0 pending, 1 done, 2 failed")}
        table |= dict.fromkeys(("message", "basis", "backend"), _of_case(TEXT))
        table |= {quantity.name: _of_quantity(quantity) for quantity in OF_A_CASE}
        if self.job.lines:
            table |= {
                resonance_variable(each): _of_quantity(each, "line") for each in OF_A_RESONANCE
            }
        return table

    @cached_property
    def spectra(self) -> dict[str, Variable]:
        """Those with one file for each chunk of energies, and each shell if they go by shell."""
        if not self.job.points:
            return {}
        return {each.name: _of_quantity(each, "energy") for each in _spectra_of(self.job)}

    @cached_property
    def variables(self) -> dict[str, Variable]:
        table = {name: Variable((name,), FLOAT if name == "mu" else TEXT) for name in self.labels}
        if self.job.points:
            table["energy"] = Variable(("energy",), FLOAT, PHOTON_ENERGY.unit.symbol)
            table["finished"] = _of_case(FLAG, "", "chunk")
        return table | self.case_variables | self.spectra

    @property
    def chunk_length(self) -> int:
        return min(self.job.points, CHUNK)

    def shape(self, name: str) -> list[int]:
        sizes = {label: len(values) for label, values in self.labels.items()}
        sizes |= {"energy": self.job.points, "chunk": self.job.chunks}
        return [sizes[dimension] for dimension in self.variables[name].dimensions]

    def chunk_shape(self, name: str) -> list[int]:
        """A file holds a stretch of the last dimension."""
        *others, last = self.variables[name].dimensions
        if last == "energy":
            length = self.chunk_length
        elif name in ("finished", *self.case_variables) and last in ("chunk", "mu"):
            length = 1
        else:
            length = self.shape(name)[-1]
        return [1] * len(others) + [length]

    def shells_of(self, place: Place) -> list[int]:
        """The indices of the shells that the case has. The others have no files."""
        own = self.job.shells_of(self.job.atoms[place[0]], self.job.settings["methods"][place[1]])
        return [index for index, shell in enumerate(self.job.shells) if shell in own]

    def case_files(self, place: Place) -> dict[str, str]:
        """By variable."""
        files = {}
        for name, variable in self.case_variables.items():
            has_own_dimension = len(variable.dimensions) > len(CASE)
            files[name] = chunk_file(name, (*place, 0) if has_own_dimension else place)
        return files

    def spectrum_files(self, place: Place, chunk: int) -> dict[str, list[str]]:
        """By variable: one file, or one for each of the atom's shells."""
        files = {}
        for name, variable in self.spectra.items():
            if "shell" in variable.dimensions:
                files[name] = [chunk_file(name, (*place, s, chunk)) for s in self.shells_of(place)]
            else:
                files[name] = [chunk_file(name, (*place, chunk))]
        return files

    def chunk_files(self, place: Place, chunk: int) -> list[str]:
        """Those of all the spectra."""
        return [file for files in self.spectrum_files(place, chunk).values() for file in files]

    def padded(self, values: Floats) -> Floats:
        """The last chunk's file is as long as the others."""
        if values.size == self.chunk_length:
            return values
        return np.append(values, np.full(self.chunk_length - values.size, np.nan))

    def energies(self, chunk: int) -> Floats:
        """In eV, and rounded to 14 digits, so that they are as they were typed."""
        energies = PHOTON_ENERGY.converted(self.job.energies(chunk * CHUNK, (chunk + 1) * CHUNK))
        exponents = np.floor(np.log10(np.maximum(energies, _SMALLEST_ROUNDED)))
        scale = 10.0 ** (13 - exponents)
        return self.padded(np.round(energies * scale) / scale)


def disk_bytes(job: Job) -> int:
    atoms, methods, mus = job.shape
    curves = 0
    for atom, method in product(job.atoms, job.settings["methods"]):
        shells = len(job.shells_of(atom, method))
        curves += sum(shells if quantity.by else 1 for quantity in _spectra_of(job))
    curve_bytes = 8 * job.chunks * min(job.points, CHUNK)
    small_files = _SMALL_BYTES_PER_PLACE * atoms * methods * mus
    return curve_bytes * (1 + mus * curves) + small_files


def chunk_file(name: str, index: Iterable[int]) -> str:
    return "/".join([name, "c", *map(str, index)])


def flag_file(place: Place, chunk: int) -> str:
    return chunk_file("finished", (*place, chunk))


def checksum_file(place: Place, chunk: int | None = None) -> str:
    """That of a case's small variables, or of one chunk of its spectra. Zarr does not see it."""
    if chunk is None:
        return "/".join(["status", "crc32", *map(str, place)])
    return "/".join(["finished", "crc32", *map(str, (*place, chunk))])


def checksum(contents: Mapping[str, Bytes]) -> bytes:
    """The CRC-32 of some files' names and contents, in hexadecimal."""
    total = 0
    for file, data in contents.items():
        total = zlib.crc32(file.encode("ascii"), total)
        total = zlib.crc32(data, total)
    return f"{total:08x}".encode("ascii")


def checksum_on_disk(root: Path, files: Iterable[str]) -> bytes:
    return checksum({file: read_file(root, file) or b"" for file in files})


def encode_numbers(values: Floats | Sequence[float] | float) -> Bytes:
    """Without a copy, since writing spectra is what holds up a scan's driver."""
    return np.ascontiguousarray(values, "<f8").view(np.uint8).data


def encode_texts(texts: Sequence[str]) -> bytes:
    """Zarr's vlen-utf8: the count, then the length and the bytes of each."""
    encoded = [text.encode("utf-8", "replace") for text in texts]
    return struct.pack("<I", len(texts)) + b"".join(struct.pack("<I", len(e)) + e for e in encoded)


def decode_text(data: bytes) -> str | None:
    """The one text in a file, or None if it holds anything else."""
    text = data[8:].decode("utf-8", "replace")
    return text if encode_texts([text]) == data else None


def read_file(root: Path, file: str) -> bytes | None:
    """None if it is not there."""
    try:
        return (root / file).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _make_folder(folder: Path) -> None:
    if not folder.is_dir():
        _make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        sync_folder(folder.parent)


def write_file(root: Path, file: str, data: Bytes) -> None:
    _make_folder((root / file).parent)
    with replacing(root / file) as target:
        target.write_bytes(data)

"""The variables of a scan's Zarr store, and the files that hold them.

No chunk is compressed, so each is one file of a known size, which is synced and renamed into place.
"""

import struct
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np

from gpuspec.atomic_files import replacing, sync_folder
from gpuspec.backend.arrays import Floats
from gpuspec.declarations.common import PHOTON_ENERGY
from gpuspec.scan.job import CHUNK, ChunkValues, Job, Place

PENDING, DONE, FAILED = range(3)
FLOAT, FLAG, TEXT = "float64", "int8", "string"
_SMALLEST_ROUNDED = 1e-9
SMALL_BYTES_PER_PLACE = 40_000
"""What its many small files take on a disk."""

Bytes = bytes | memoryview
Labels: TypeAlias = dict[str, list[str] | list[float]]


@dataclass(frozen=True)
class Variable:
    dimensions: tuple[str, ...]
    kind: str
    units: str = ""


class Layout(ABC):
    """Where the store of a job keeps what. Paths are relative to the store."""

    job: Job

    @property
    @abstractmethod
    def grid(self) -> tuple[str, ...]:
        """The dimensions of the places, with which every result starts."""

    @property
    @abstractmethod
    def labels(self) -> Labels:
        """The coordinates other than the energy."""

    @property
    def label_units(self) -> dict[str, str]:
        return {}

    @property
    @abstractmethod
    def own_variables(self) -> dict[str, Variable]:
        """What preparing a case gives each place."""

    @property
    def spectra(self) -> dict[str, Variable]:
        """Those that are solved in chunks of energies."""
        return {}

    @property
    @abstractmethod
    def disk_bytes(self) -> int:
        """Of the finished store."""

    @abstractmethod
    def plausible_case(self, place: Place, values: dict[str, Floats]) -> bool:
        """Whether a place's own numbers, which lack a checksum, can be results."""

    def plausible_chunk(self, values: dict[str, Floats]) -> bool:
        """Likewise for one chunk's arrays [file, energy]."""
        return False

    def spectrum_files(self, place: Place, chunk: int) -> dict[str, list[str]]:
        """The files of one chunk, by variable."""
        return {}

    def encoded_chunk(self, place: Place, chunk: int, arrays: ChunkValues) -> dict[str, Bytes]:
        """What those files hold."""
        return {}

    def at_each_place(self, kind: str, units: str = "", *dimensions: str) -> Variable:
        return Variable((*self.grid, *dimensions), kind, units)

    @cached_property
    def case_variables(self) -> dict[str, Variable]:
        """Those with one file for each place."""
        status = self.at_each_place(FLAG, "0 pending, 1 done, 2 failed")
        return {"status": status, "message": self.at_each_place(TEXT), **self.own_variables}

    @cached_property
    def variables(self) -> dict[str, Variable]:
        table = {}
        for name, values in self.labels.items():
            kind = TEXT if isinstance(values[0], str) else FLOAT
            table[name] = Variable((name,), kind, self.label_units.get(name, ""))
        if self.job.points:
            table["energy"] = Variable(("energy",), FLOAT, PHOTON_ENERGY.unit.symbol)
            table["finished"] = self.at_each_place(FLAG, "", "chunk")
        return table | self.case_variables | self.spectra

    @property
    def chunk_length(self) -> int:
        return min(self.job.points, CHUNK)

    def shape(self, name: str) -> list[int]:
        sizes = {label: len(values) for label, values in self.labels.items()}
        sizes |= {"energy": self.job.points, "chunk": self.job.chunks}
        return [sizes[dimension] for dimension in self.variables[name].dimensions]

    def chunk_shape(self, name: str) -> list[int]:
        """A file holds a coordinate, a place's own variable, or one chunk of one curve."""
        shape = self.shape(name)
        if name in self.labels:
            return shape
        if name in self.case_variables:
            return [1] * len(self.grid) + shape[len(self.grid) :]
        length = 1 if name == "finished" else self.chunk_length
        return [1] * (len(shape) - 1) + [length]

    def case_files(self, place: Place) -> dict[str, str]:
        """By variable."""
        files = {}
        for name, variable in self.case_variables.items():
            own_dimensions = len(variable.dimensions) - len(place)
            files[name] = chunk_file(name, place + (0,) * own_dimensions)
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
    return np.ascontiguousarray(values, "<f8").ravel().view(np.uint8).data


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

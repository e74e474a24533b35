"""Looking a store over: how far it has got, and which of its files are damaged.

Every file's presence and size are checked, and the contents of all the small ones. So that a huge
store opens quickly, spectra are read only up to `READ_BYTES`, and beyond that only where a file has
been modified since it was finished.
"""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.scan import frame
from gpuspec.scan.job import CHUNK, Place
from gpuspec.scan.kinds import layout_of
from gpuspec.scan.layout import (
    DONE,
    FAILED,
    FLAG,
    FLOAT,
    PENDING,
    TEXT,
    Layout,
    checksum_file,
    checksum_on_disk,
    chunk_file,
    decode_text,
    flag_file,
    read_file,
)

READ_BYTES = 1 << 29

Listing = dict[str, os.stat_result]
"""Files by their paths in the store."""


@dataclass(frozen=True)
class Damage:
    description: str
    place: Place | None = None
    """None in the frame."""
    files: tuple[str, ...] = ()
    """What has to be written again."""


def _listing(root: Path, folder: str) -> Listing:
    """Of a folder of chunks, whose names are numbers. Files being written have other names."""
    files: Listing = {}
    try:
        entries = list(os.scandir(f"{root}/{folder}"))
    except (FileNotFoundError, NotADirectoryError):
        return files
    for entry in entries:
        if entry.is_dir():
            files |= _listing(root, f"{folder}/{entry.name}")
        elif entry.name.isascii() and entry.name.isdigit():
            files[f"{folder}/{entry.name}"] = entry.stat()
    return files


@dataclass(eq=False)
class Survey:
    """What is damaged counts as neither done nor finished."""

    root: Path
    layout: Layout
    status: dict[Place, int] = field(default_factory=dict)
    finished: dict[Place, set[int]] = field(default_factory=dict)
    """The chunks of each place."""
    damage: list[Damage] = field(default_factory=list)
    bytes_read: int = 0

    def _worth_reading(self, files: list[os.stat_result], sealed_ns: int) -> bool:
        modified = any(file.st_mtime_ns > sealed_ns for file in files)
        if not modified and self.bytes_read >= READ_BYTES:
            return False
        self.bytes_read += sum(file.st_size for file in files)
        return True

    def _numbers(self, file: str) -> Floats:
        return np.frombuffer(read_file(self.root, file) or b"", "<f8")

    def check_frame(self, heading: frame.Heading) -> None:
        for file in frame.damaged_small_files(self.root, self.layout, heading):
            self.damage.append(Damage(f"{file} is lost or altered", files=(file,)))

    def check_energies(self) -> None:
        listing, root_file = _listing(self.root, "energy/c"), self.root / frame.ROOT
        sealed_ns = root_file.stat().st_mtime_ns if root_file.exists() else 0
        for chunk in range(self.layout.job.chunks):
            file = chunk_file("energy", [chunk])
            whole = file in listing and listing[file].st_size == 8 * self.layout.chunk_length
            if whole and self._worth_reading([listing[file]], sealed_ns):
                whole = frame.energies_are_whole(self.root, self.layout, chunk)
            if not whole:
                self.damage.append(Damage(f"{file} is lost or altered", files=(file,)))

    def _well_formed(self, name: str, data: bytes) -> bool:
        kind = self.layout.variables[name].kind
        if kind == TEXT:
            return decode_text(data) is not None
        if kind == FLAG:
            return data in (bytes([DONE]), bytes([FAILED]))
        return len(data) == 8 * math.prod(self.layout.chunk_shape(name))

    def _case_fault(self, place: Place) -> str | None:
        """What is wrong with a place's small variables."""
        files = self.layout.case_files(place)
        recorded = read_file(self.root, checksum_file(place))
        contents = {name: read_file(self.root, file) for name, file in files.items()}
        is_done = contents["status"] == bytes([DONE])
        for name, data in contents.items():
            if data is None and is_done and name != "message":  # an empty text needs no file
                return f"{files[name]} is lost"
            if data is not None and not self._well_formed(name, data):
                return f"{files[name]} is cut off or altered"
        if recorded is not None:
            whole = recorded == checksum_on_disk(self.root, files.values())
        else:
            whole = not is_done or self._plausible_case(place)
        return None if whole else f"the values of {self._name(place)} are lost or altered"

    def _plausible_case(self, place: Place) -> bool:
        layout = self.layout
        values = {
            name: self._numbers(file)
            for name, file in layout.case_files(place).items()
            if layout.variables[name].kind == FLOAT
        }
        return layout.plausible_case(place, values)

    def _plausible_chunk(self, place: Place, chunk: int) -> bool:
        length = min(self.layout.job.points - chunk * CHUNK, CHUNK)
        values = {
            name: np.array([self._numbers(file)[:length] for file in files])
            for name, files in self.layout.spectrum_files(place, chunk).items()
        }
        return self.layout.plausible_chunk(values)

    def _chunk_fault(self, place: Place, chunk: int, present: Listing, due: bool) -> str | None:
        """What is wrong with one chunk of a place. It is `due` if the place is marked as done."""
        flag, sealed = flag_file(place, chunk), checksum_file(place, chunk)
        files = self.layout.chunk_files(place, chunk)
        for file in sorted(present.keys() - {flag, sealed}):
            if file not in files or present[file].st_size != 8 * self.layout.chunk_length:
                return f"{file} is cut off or altered"
        if not due and flag not in present and sealed not in present:
            return None
        for file in (*files, flag):
            if file not in present:
                return f"{file} is lost"
        if read_file(self.root, flag) != b"\1":
            return f"{flag} is cut off or altered"
        sealed_ns = present.get(sealed, present[flag]).st_mtime_ns
        if not self._worth_reading([present[file] for file in files], sealed_ns):
            return None
        if sealed in present:
            whole = read_file(self.root, sealed) == checksum_on_disk(self.root, files)
        else:
            whole = self._plausible_chunk(place, chunk)
        return None if whole else f"chunk {chunk} of the spectra of {self._name(place)} is altered"

    def _name(self, place: Place) -> str:
        return self.layout.job.place_name(place)

    def _files_by_chunk(self, place: Place) -> dict[int, Listing]:
        """Listed in the reverse of the order of writing, so that a running scan looks whole."""
        folders = [checksum_file(place, 0).removesuffix("/0"), chunk_file("finished", place)]
        folders += [chunk_file(name, place) for name in self.layout.spectra]
        by_chunk: dict[int, Listing] = {}
        for folder in folders:
            for file, facts in _listing(self.root, folder).items():
                by_chunk.setdefault(int(file.rpartition("/")[2]), {})[file] = facts
        return by_chunk

    def check_place(self, place: Place) -> None:
        status = read_status(self.root, place)
        known = len(self.damage)
        if fault := self._case_fault(place):
            self.damage.append(Damage(fault, place, (*self.layout.case_files(place).values(),)))
        self.finished[place] = set()
        by_chunk, every = self._files_by_chunk(place), range(self.layout.job.chunks)
        for chunk in every if status == DONE else sorted(c for c in by_chunk if c in every):
            present = by_chunk.get(chunk, {})
            if fault := self._chunk_fault(place, chunk, present, status == DONE):
                self.damage.append(Damage(fault, place, (*present,)))
            elif flag_file(place, chunk) in present:
                self.finished[place].add(chunk)
        self.status[place] = status if len(self.damage) == known else PENDING


def read_status(root: Path, place: Place) -> int:
    data = read_file(root, chunk_file("status", place))
    return {bytes([DONE]): DONE, bytes([FAILED]): FAILED}.get(data or b"", PENDING)


def survey(root: Path, heading: frame.Heading) -> Survey:
    found = Survey(root, layout_of(frame.job_of(heading)))
    found.check_frame(heading)
    with np.errstate(all="ignore"):  # damaged numbers may be anything
        for place in np.ndindex(found.layout.job.shape):
            found.check_place(place)
    found.check_energies()
    return found

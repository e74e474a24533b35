"""The Zarr store of a scan. Whatever is not finished reads as NaN.

Only the driver writes, under a lock. A chunk's data come first, then its flag in `finished`, then
its checksum; likewise a case's values, its `status` and their checksum. So a run may stop anywhere.
"""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpuspec.atomic_files import PathLike, sync_folder
from gpuspec.declarations.common import WARNINGS
from gpuspec.declarations.quantity import Fact, Quantity
from gpuspec.declarations.result import Described
from gpuspec.declarations.tables import Rows
from gpuspec.errors import InputError, require_extra
from gpuspec.io.archives.archive import load_result
from gpuspec.scan import frame
from gpuspec.scan.job import Case, CaseValues, ChunkValues, Failure, Job, Outcomes, Place
from gpuspec.scan.kinds import layout_of
from gpuspec.scan.layout import (
    DONE,
    FAILED,
    PENDING,
    checksum,
    checksum_file,
    checksum_on_disk,
    chunk_file,
    decode_text,
    encode_numbers,
    encode_texts,
    flag_file,
    read_file,
    write_file,
)
from gpuspec.scan.survey import read_status, survey

if TYPE_CHECKING:
    from xarray import Dataset


class Store:
    """A store that is open for writing. Opening it clears away whatever is damaged."""

    def __init__(self, root: Path, heading: frame.Heading, job: Job) -> None:
        self.root, self.found = root, survey(root, heading)
        self.layout = self.found.layout
        self.job = self.layout.job.resumed_by(job)
        self._closed = {place for place, status in self.found.status.items() if status == DONE}
        """The places that this run has no more to write to."""
        in_frame: list[str] = []
        for damage in self.found.damage:
            if damage.place is None:
                in_frame += damage.files
            else:
                status = chunk_file("status", damage.place)
                self._remove([checksum_file(damage.place), status, *damage.files])
        if in_frame:
            frame.write_frame(root, self.layout, heading, in_frame)

    @property
    def repairs(self) -> tuple[str, ...]:
        return tuple(damage.description for damage in self.found.damage)

    def _remove(self, files: Iterable[str]) -> None:
        for file in files:
            (self.root / file).unlink(missing_ok=True)

    def is_done(self, case: Case) -> bool:
        return all(self.found.status[place] == DONE for place in case.places)

    def missing(self, case: Case) -> list[int]:
        finished = set.intersection(*(self.found.finished[place] for place in case.places))
        return [chunk for chunk in range(self.job.chunks) if chunk not in finished]

    def _open_places(self, case: Case) -> list[Place]:
        return [place for place in case.places if place not in self._closed]

    def _write_values(self, place: Place, values: CaseValues) -> None:
        self._remove([checksum_file(place)])
        files = self.layout.case_files(place)
        for name, value in values.items():
            if isinstance(value, str):
                write_file(self.root, files[name], encode_texts([value]))
            elif np.size(value):
                write_file(self.root, files[name], encode_numbers(value))

    def write_case(self, case: Case, outcomes: Outcomes) -> None:
        """A place that has failed is closed at once."""
        for place in self._open_places(case):
            outcome = outcomes[place]
            if isinstance(outcome, Failure):
                self._close(place, outcome.reason)
            else:
                self._write_values(place, outcome)

    def write_chunk(self, case: Case, chunk: int, arrays: ChunkValues) -> None:
        for place in self._open_places(case):
            contents = self.layout.encoded_chunk(place, chunk, arrays)
            self._remove([checksum_file(place, chunk)])
            for file, data in contents.items():
                write_file(self.root, file, data)
            write_file(self.root, flag_file(place, chunk), b"\1")
            write_file(self.root, checksum_file(place, chunk), checksum(contents))

    def _close(self, place: Place, failure: str | None) -> None:
        if failure is not None:
            self._write_values(place, {"message": failure})
        files = self.layout.case_files(place)
        write_file(self.root, files["status"], bytes([DONE if failure is None else FAILED]))
        write_file(self.root, checksum_file(place), checksum_on_disk(self.root, files.values()))
        self._closed.add(place)

    def close_case(self, case: Case, failure: str | None = None) -> None:
        for place in self._open_places(case):
            self._close(place, failure)


def _create(root: Path, job: Job) -> None:
    """The store appears whole or not at all."""
    layout = layout_of(job)
    needed, free = layout.disk_bytes, shutil.disk_usage(root.parent).free
    if needed > free:
        raise InputError(
            f"The store would need {needed / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB of disk is "
            "free. Use another disk, or fewer points."
        )
    try:
        with tempfile.TemporaryDirectory(".part", f".{root.name}.", root.parent) as folder:
            frame.write_frame(Path(folder, "store"), layout, frame.new_heading(job))
            Path(folder, "store").replace(root)
        sync_folder(root.parent)
    except OSError as error:
        if not (root / frame.ROOT).exists():  # otherwise another run got there first
            raise InputError(
                f"Cannot write {root}: {error.strerror}. Choose another place."
            ) from None


def _remark_on_units(name: str, old: object, new: object) -> str:
    """Version 1 took a window with no unit in eV, and MeV for meV. Its stores say what it did."""
    if not (isinstance(old, dict) and isinstance(new, dict) and "unit" in new):
        return ""
    if old | {"unit": new["unit"]} != new:
        return ""
    return (
        f" Its [{name}] were taken in {old['unit']}, and this job's are in {new['unit']}:"
        f' to go on with it as it is, write unit = "{old["unit"]}" there.'
    )


def _require_same_job(path: PathLike, stored: Job, job: Job) -> None:
    old, new = stored.identity, job.identity
    different = [key for key in new | old if old.get(key) != new.get(key)]
    if different:
        remarks = "".join(_remark_on_units(key, old.get(key), new.get(key)) for key in different)
        raise InputError(
            f"{path} holds a different job, with other {', '.join(different)}.{remarks} It is "
            "left unchanged. Name a new store for this job."
        )


@contextmanager
def opened(path: PathLike, job: Job) -> Iterator[Store]:
    """The store of this job, made if it is not there, and locked against a second writer."""
    locks, root = require_extra("filelock", "scan"), Path(path).expanduser().resolve()
    if not root.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {root.parent} does not exist. Make it.")
    if not root.exists() or (root.is_dir() and not any(root.iterdir())):
        _create(root, job)
    heading = frame.read_heading(root)
    _require_same_job(path, frame.job_of(heading), job)
    (root / "status").mkdir(exist_ok=True)
    try:
        lock = locks.FileLock(root / "status" / "lock", thread_local=False).acquire(timeout=0)
    except locks.Timeout:
        raise InputError(f"Another run is writing to {path}. Wait for it, or stop it.") from None
    with lock:
        for leftover in [*root.rglob(".*.part"), *root.rglob("*.partial")]:
            leftover.unlink()
        yield Store(root, heading, job)


def _whole_job(root: Path) -> Job:
    """The job of a store. Raises InputError if the store is damaged."""
    found = survey(root, frame.read_heading(root))
    if found.damage:
        first, *others = found.damage
        more = f", and {len(others)} more parts are damaged" if others else ""
        raise InputError(
            f"The store {root} is damaged: {first.description}{more}. Run its scan again, which "
            "computes only what is lost."
        )
    return found.layout.job


@dataclass(frozen=True)
class _FailedCase:
    case: str
    reason: str


@dataclass(frozen=True, eq=False)
class Scan(Described):
    """A scan's store, and how far it has got."""

    path: Path
    done: int
    """Places [atom, method, mu], or pulses, as are the next two."""
    pending: int
    failures: dict[str, str]
    """The reason for each case that failed."""
    warnings: tuple[str, ...] = field(repr=False)
    computed_chunks: int = 0
    """By the run that returned this."""
    repairs: tuple[str, ...] = field(default=(), repr=False)
    """The damage that this run found, and made good."""
    averaged: tuple[str, ...] = field(default=(), repr=False)
    """The atoms whose results are configuration averages, without multiplets."""

    _kind = "scan"
    _tables = (Rows((Quantity("case"), Quantity("reason")), "failures", source="_failed_cases"),)

    def _facts(self) -> list[Fact]:
        return [
            Quantity("store").of(str(self.path)),
            Quantity("done").of(self.done),
            Quantity("pending").of(self.pending),
            Quantity("computed_chunks").of(self.computed_chunks),
            WARNINGS.of(self.warnings),
            Quantity("repairs").of(self.repairs),
            Quantity("averaged_without_multiplets").of(self.averaged),
        ]

    @property
    def _failed_cases(self) -> list[_FailedCase]:
        return [_FailedCase(case, reason) for case, reason in self.failures.items()]

    def dataset(self) -> "Dataset":
        """The store as an xarray Dataset, read lazily. Raises InputError if it is damaged."""
        xarray = require_extra("xarray", "scan")
        _whole_job(self.path)
        dataset: Dataset = xarray.open_zarr(self.path, chunks=None)
        return dataset


def describe_store(root: Path, job: Job) -> Scan:
    """Of a store that is known to be whole."""
    status = {place: read_status(root, place) for place in np.ndindex(job.shape)}
    failures, doubts = {}, {}
    for name, place in job.reported():
        message = decode_text(read_file(root, chunk_file("message", place)) or b"") or ""
        if status[place] == FAILED:
            failures[name] = message
        elif status[place] == DONE and message:
            doubts[name] = message
    states = list(status.values())
    done, pending = states.count(DONE), states.count(PENDING)
    return Scan(root, done, pending, failures, tuple(job.warnings(doubts)), averaged=job.averaged)


def load(path: PathLike) -> Any:
    """A result that `save` wrote, or the `Scan` of a store. What is damaged is refused."""
    source = Path(path).expanduser()
    return describe_store(source, _whole_job(source)) if source.is_dir() else load_result(source)

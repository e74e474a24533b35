"""The Zarr store of a scan. Whatever is not finished reads as NaN.

Only the driver writes, under a lock. Numeric chunks are uncompressed, so each is one file that is
synced and then renamed into place. A chunk's flag in `finished` is written after its data.
"""

import json
import math
import shutil
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from gpuspec.atomic_files import PathLike, replacing
from gpuspec.errors import InputError, require_extra
from gpuspec.io.archive import load_result
from gpuspec.io.records import Record, listed
from gpuspec.scan.job import CHUNK, Case, Job
from gpuspec.units import eV
from gpuspec.version import __version__

FORMAT_VERSION = 1
PENDING, DONE, FAILED = range(3)
CASE = "atom", "theory", "mu"
"""Not "method", which xarray's `sel` keeps for itself."""


def variables(job: Job) -> dict[str, tuple[tuple[str, ...], str, str]]:
    """The dimensions after those of the case, the type and the units of each variable."""
    table = {
        "status": ((), "int8", "0 pending, 1 done, 2 failed"),
        **dict.fromkeys(("message", "basis", "backend"), ((), "str", "")),
        "total_energy": ((), "<f8", "Ha"),
        "threshold": (("shell",), "<f8", "eV"),
    }
    if job.points:
        table |= {"finished": (("chunk",), "int8", ""), "cross_section": (("energy",), "<f8", "Mb")}
        by_shell = {"partial": "Mb"} | (
            {"beta": "1", "delay": "as"} if job.settings["angular"] else {}
        )
        table |= {name: (("shell", "energy"), "<f8", unit) for name, unit in by_shell.items()}
    if job.lines:
        units = {"energy": "eV", "width": "meV", "q": "1", "peak": "Mb"}
        table |= {f"resonance_{name}": (("line",), "<f8", unit) for name, unit in units.items()}
    return table


def disk_bytes(job: Job) -> int:
    places = len(job.settings["methods"]) * max(len(job.settings["mu"]), 1)
    curves = sum(
        1 + len({s.shell for s in a.subshells}) * (1 + 2 * job.settings["angular"])
        for a in job.atoms
    )
    return 8 * job.chunks * min(job.points, CHUNK) * (1 + places * curves) + 40_000 * places * len(
        job.atoms
    )


def read_attributes(path: PathLike) -> dict[str, Any]:
    try:
        attributes = json.loads((Path(path) / "zarr.json").read_text("utf-8"))["attributes"]
        version, _ = int(attributes["format_version"]), attributes["job"]
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not the store of a gpuspec scan. Name another.") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, from gpuspec {attributes.get('version')}. This version "
            f"reads up to {FORMAT_VERSION}: upgrade gpuspec."
        )
    return dict(attributes)


def _write_chunk(root: Path, name: str, index: tuple[int, ...], values: Any, size: int = 0) -> None:
    path = root.joinpath(name, "c", *map(str, index))
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as target, target.open("wb") as file:
        file.write(np.ascontiguousarray(values, values.dtype.newbyteorder("<")).data)
        file.write(np.full(max(size - values.size, 0), np.nan, "<f8").data)


def _create(root: Path, job: Job) -> None:
    zarr, settings = require_extra("zarr", "scan"), job.settings
    attributes = {"program": "gpuspec", "version": __version__, "format_version": FORMAT_VERSION}
    group = zarr.create_group(
        root, attributes=attributes | {"job": json.dumps(settings)}, zarr_format=3
    )
    labels = {"atom": settings["atoms"], "theory": settings["methods"], "shell": job.shells}
    labels |= {"mu": settings["mu"] or [math.nan]} | ({"line": job.lines} if job.lines else {})
    sizes = {name: len(values) for name, values in labels.items()} | {
        "energy": job.points,
        "chunk": job.chunks,
    }

    def array(
        name: str, dimensions: tuple[str, ...], kind: str, units: str, chunks: list[int]
    ) -> Any:
        return group.create_array(
            name,
            shape=[sizes[d] for d in dimensions],
            chunks=chunks,
            dtype=str if kind == "str" else kind,
            fill_value={"str": "", "int8": 0}.get(kind, math.nan),
            compressors=None,
            dimension_names=dimensions,
            attributes={"units": units} if units else {},
        )

    for name, values in labels.items():
        array(name, (name,), "<f8" if name == "mu" else "str", "", [len(values)])[:] = np.array(
            values
        )
    length = min(job.points, CHUNK)
    for name, (own, kind, units) in variables(job).items():
        last = [length if d == "energy" else 1 if d == "chunk" else sizes[d] for d in own[-1:]]
        array(name, (*CASE, *own), kind, units, [1] * (3 + len(own[:-1])) + last)
    if job.points:
        array("energy", ("energy",), "<f8", "eV", [length])
    for chunk in range(job.chunks):
        energies = job.energies(chunk * CHUNK, (chunk + 1) * CHUNK) / eV
        scale = 10.0 ** (13 - np.floor(np.log10(np.maximum(energies, 1e-9))))  # as they were typed
        _write_chunk(root, "energy", (chunk,), np.round(energies * scale) / scale, length)

    with warnings.catch_warnings():  # that consolidation is not yet part of Zarr's specification
        warnings.simplefilter("ignore")
        zarr.consolidate_metadata(root)


class Store:
    """A store that is open for writing."""

    def __init__(self, root: Path, job: Job) -> None:
        self.root, self.job = root, job
        self.group = require_extra("zarr", "scan").open_group(root, mode="r+")
        self.status = self.group["status"][...]
        self.finished = (
            self.group["finished"][...] if job.points else np.ones((*self.status.shape, 0))
        )

    def is_done(self, case: Case) -> bool:
        return all(self.status[place] == DONE for place in case.places)

    def missing(self, case: Case) -> list[int]:
        flags = np.array([self.finished[place] for place in case.places])
        return np.flatnonzero(~flags.all(axis=0)).tolist()

    def write_case(self, case: Case, values: dict[str, Any]) -> None:
        for place in case.places:
            for name, value in values.items():
                if isinstance(value, str):
                    self.group[name][place] = value
                elif np.size(value):
                    _write_chunk(self.root, name, place + (0,) * np.ndim(value), np.asarray(value))

    def write_chunk(self, case: Case, chunk: int, arrays: dict[str, Any]) -> None:
        length = min(self.job.points, CHUNK)
        for place in case.places:
            for name, value in arrays.items():
                for shell, values in value.items() if isinstance(value, dict) else [(None, value)]:
                    middle = () if shell is None else (self.job.shells.index(shell),)
                    _write_chunk(self.root, name, (*place, *middle, chunk), values, length)
            _write_chunk(self.root, "finished", (*place, chunk), np.ones(1, np.int8))

    def close_case(self, case: Case, failure: str | None = None) -> None:
        message = {} if failure is None else {"message": failure}
        self.write_case(case, message | {"status": np.int8(DONE if failure is None else FAILED)})


@contextmanager
def opened(path: PathLike, job: Job) -> Iterator[Store]:
    """The store of this job, made if it is not there, and locked against a second writer."""
    locks, root = require_extra("filelock", "scan"), Path(path).expanduser().resolve()
    if not root.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {root.parent} does not exist. Make it.")
    if not root.exists() or (root.is_dir() and not any(root.iterdir())):
        if (needed := disk_bytes(job)) > (free := shutil.disk_usage(root.parent).free):
            raise InputError(
                f"The store would need {needed / 1e9:,.1f} GB, and {free / 1e9:,.1f} GB of disk is "
                "free. Use another disk, or fewer points."
            )
        try:
            with tempfile.TemporaryDirectory(".part", f".{root.name}.", root.parent) as folder:
                _create(Path(folder, "store"), job)
                Path(folder, "store").replace(root)
        except OSError as error:
            if not (root / "zarr.json").exists():  # otherwise another run got there first
                raise InputError(
                    f"Cannot write {path}: {error.strerror}. Choose another place."
                ) from None
    stored = json.loads(read_attributes(root)["job"])
    if different := [key for key, value in job.settings.items() if stored.get(key) != value]:
        raise InputError(
            f"{path} holds a different job, with other {', '.join(different)}. Name a new store."
        )
    try:
        lock = locks.FileLock(root / "status" / "lock", thread_local=False).acquire(timeout=0)
    except locks.Timeout:
        raise InputError(f"Another run is writing to {path}. Wait for it, or stop it.") from None
    with lock:
        for leftover in [*root.rglob(".*.part"), *root.rglob("*.partial")]:
            leftover.unlink()
        yield Store(root, job)


@dataclass(frozen=True, eq=False)
class Scan:
    """A scan's store, and how far it has got."""

    path: Path
    done: int
    """Places [atom, method, mu], as are the next two."""
    pending: int
    failures: dict[str, str]
    """The reason for each case that failed."""
    warnings: tuple[str, ...] = field(repr=False)
    computed_chunks: int = 0
    """By the run that returned this."""

    def _record(self) -> Record:
        facts = {"store": str(self.path), "done": self.done, "pending": self.pending}
        facts |= {"computed_chunks": self.computed_chunks, "warnings": self.warnings}
        rows = [{"case": case, "reason": reason} for case, reason in self.failures.items()]
        return listed("scan", facts, "failures", rows, "case", "reason")

    def dataset(self) -> Any:
        """The store as an xarray Dataset, read lazily."""
        return require_extra("xarray", "scan").open_zarr(self.path, chunks=None)


def describe_store(path: PathLike, computed_chunks: int = 0) -> Scan:
    job, root = Job(json.loads(read_attributes(path)["job"])), Path(path)
    group = require_extra("zarr", "scan").open_group(root, mode="r")
    status, messages = group["status"][...], group["message"][...]
    notes = [(case, status[case.places[0]], str(messages[case.places[0]])) for case in job.cases()]
    failures = {str(case): text for case, state, text in notes if state == FAILED}
    doubts = tuple(f"{case}: {text}" for case, state, text in notes if state == DONE and text)
    return Scan(
        root,
        int(np.sum(status == DONE)),
        int(np.sum(status == PENDING)),
        failures,
        doubts,
        computed_chunks,
    )


def load(path: PathLike) -> Any:
    """A result that `save` wrote, or the `Scan` of a store."""
    source = Path(path).expanduser()
    return describe_store(source) if source.is_dir() else load_result(source)

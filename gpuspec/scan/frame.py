"""The frame of a store, which is its heading, metadata and coordinates. All follow from the job."""

import json
import math
import tempfile
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from gpuspec.errors import InputError, require_extra
from gpuspec.scan.job import Job
from gpuspec.scan.kinds import layout_of, stored_job
from gpuspec.scan.layout import (
    FLAG,
    FLOAT,
    TEXT,
    Bytes,
    Layout,
    chunk_file,
    encode_numbers,
    encode_texts,
    read_file,
    write_file,
)
from gpuspec.version import __version__

FORMAT_VERSION = 3
"""The newest. Version 2 adds checksums and a spare heading, and version 3 stores of pulses."""
ROOT = "zarr.json"
SPARE_HEADING = "status/heading.json"

Heading = dict[str, Any]
"""The store's attributes: the program, its version, the format's version and the job."""


def _job_checksum(text: str) -> str:
    return f"{zlib.crc32(text.encode('utf-8')):08x}"


def new_heading(job: Job) -> Heading:
    text = json.dumps(job.settings)
    heading = {"program": "gpuspec", "version": __version__, "format_version": job.format_version}
    return heading | {"job": text, "job_crc32": _job_checksum(text)}


def job_of(heading: Heading) -> Job:
    return stored_job(json.loads(heading["job"]))


def _json_in(root: Path, file: str) -> Any:
    """None if the file is lost or is not JSON."""
    try:
        return json.loads(read_file(root, file) or b"")
    except (ValueError, RecursionError):
        return None


def _heading_in(root: Path, file: str) -> Heading | None:
    """None unless it is whole."""
    try:
        heading: Heading = _json_in(root, file)["attributes"]
        version, text = int(heading["format_version"]), heading["job"]
    except (ValueError, KeyError, TypeError):
        return None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{root} has format {version}, from gpuspec {heading.get('version')}. This version "
            f"reads up to {FORMAT_VERSION}: upgrade gpuspec."
        )
    try:
        if version > 1 and heading["job_crc32"] != _job_checksum(text):
            return None
        job = job_of(heading)
        usable = layout_of(job).variables and list(job.cases())
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
    return heading if usable else None


def read_heading(root: Path) -> Heading:
    heading = _heading_in(root, ROOT) or _heading_in(root, SPARE_HEADING)
    if heading is not None:
        return heading
    if (root / "status").is_dir() and any((root / name).is_dir() for name in ("theory", "target")):
        raise InputError(
            f"{root} is damaged: its {ROOT}, which says what job it holds, is lost or unreadable. "
            "Restore that file from a copy, or run the scan into a new store."
        )
    raise InputError(f"{root} is not the store of a gpuspec scan. Name another.")


def _label_files(layout: Layout) -> dict[str, Bytes]:
    files: dict[str, Bytes] = {}
    for name, values in layout.labels.items():
        file = chunk_file(name, [0])
        if layout.variables[name].kind == FLOAT:
            files[file] = encode_numbers(np.array(values, float))
        else:
            files[file] = encode_texts([str(value) for value in values])
    return files


def _write_metadata(root: Path, layout: Layout, heading: Heading) -> None:
    zarr = require_extra("zarr", "scan")
    group = zarr.create_group(root, attributes=heading, zarr_format=3)
    for name, variable in layout.variables.items():
        group.create_array(
            name,
            shape=layout.shape(name),
            chunks=layout.chunk_shape(name),
            dtype={FLOAT: "<f8", FLAG: "int8", TEXT: str}[variable.kind],
            fill_value={FLOAT: math.nan, FLAG: 0, TEXT: ""}[variable.kind],
            compressors=None,
            dimension_names=variable.dimensions,
            attributes={"units": variable.units} if variable.units else {},
        )
    with warnings.catch_warnings():  # that consolidation is not yet part of Zarr's specification
        warnings.simplefilter("ignore")
        zarr.consolidate_metadata(root)


def _small_files(layout: Layout, heading: Heading) -> dict[str, Bytes]:
    """The frame but for the energies. The root's metadata come last."""
    with tempfile.TemporaryDirectory() as folder:
        _write_metadata(Path(folder), layout, heading)
        names = [*(f"{name}/{ROOT}" for name in layout.variables), ROOT]
        metadata = {name: Path(folder, name).read_bytes() for name in names}
    spare = json.dumps({"attributes": heading}).encode("utf-8")
    return _label_files(layout) | {SPARE_HEADING: spare} | metadata


def write_frame(
    root: Path, layout: Layout, heading: Heading, only: list[str] | None = None
) -> None:
    """All of its files, or `only` some."""
    wanted = None if only is None else set(only)
    for chunk in range(layout.job.chunks):
        file = chunk_file("energy", [chunk])
        if wanted is None or file in wanted:
            write_file(root, file, encode_numbers(layout.energies(chunk)))
    for file, data in _small_files(layout, heading).items():
        if wanted is None or file in wanted:
            write_file(root, file, data)


def _describes(metadata: Any, layout: Layout, name: str) -> bool:
    """Whether Zarr would read the variable as we wrote it."""
    variable = layout.variables[name]
    expected = {
        "zarr_format": 3,
        "node_type": "array",
        "shape": layout.shape(name),
        "data_type": variable.kind,
        "chunk_grid": {
            "name": "regular",
            "configuration": {"chunk_shape": layout.chunk_shape(name)},
        },
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}},
        "fill_value": {FLOAT: "NaN", FLAG: 0, TEXT: ""}[variable.kind],
        "dimension_names": list(variable.dimensions),
    }
    try:
        (codec,) = metadata["codecs"]
        return (
            all(metadata[key] == value for key, value in expected.items())
            and codec["name"] == ("vlen-utf8" if variable.kind == TEXT else "bytes")
            and codec.get("configuration", {}).get("endian", "little") == "little"
            and metadata["attributes"].get("units", "") == variable.units
        )
    except (ValueError, KeyError, TypeError, AttributeError):
        return False


def _root_is_whole(root: Path, layout: Layout) -> bool:
    """It holds the heading, and the copy of each variable's metadata that xarray reads."""
    if _heading_in(root, ROOT) is None:
        return False
    try:
        group = _json_in(root, ROOT)
        copies = group["consolidated_metadata"]["metadata"]
        is_group = (group["zarr_format"], group["node_type"]) == (3, "group")
        return is_group and all(_describes(copies[n], layout, n) for n in layout.variables)
    except (KeyError, TypeError):
        return False


def damaged_small_files(root: Path, layout: Layout, heading: Heading) -> list[str]:
    """Of the frame, but for the energies."""
    damaged = [] if _root_is_whole(root, layout) else [ROOT]
    if heading["format_version"] > 1 and _heading_in(root, SPARE_HEADING) is None:
        damaged.append(SPARE_HEADING)
    for name in layout.variables:
        if not _describes(_json_in(root, f"{name}/{ROOT}"), layout, name):
            damaged.append(f"{name}/{ROOT}")
    labels = _label_files(layout)
    if layout.job.settings.get("mu") == [] and read_file(root, "mu/c/0") is None:
        del labels["mu/c/0"]  # version 1 has no file for a lone NaN
    return damaged + [file for file, data in labels.items() if read_file(root, file) != data]


def energies_are_whole(root: Path, layout: Layout, chunk: int) -> bool:
    """The tolerance allows for another CODATA edition's electronvolt."""
    data = read_file(root, chunk_file("energy", [chunk])) or b""
    if len(data) != 8 * layout.chunk_length:
        return False
    stored = np.frombuffer(data, "<f8")
    with np.errstate(all="ignore"):
        return bool(np.allclose(stored, layout.energies(chunk), 1e-9, 0, equal_nan=True))

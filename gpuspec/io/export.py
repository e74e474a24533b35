"""CSV and JSON files of results."""

import csv
import json
from pathlib import Path
from typing import Any, TextIO

from gpuspec.atomic_files import PathLike, replacing
from gpuspec.errors import InputError
from gpuspec.io.records import CHUNK, Column, Record, record
from gpuspec.version import __version__

FORMAT_VERSION = 1


def _heading(content: Record) -> dict[str, Any]:
    own = {"program": "gpuspec", "version": __version__, "format_version": FORMAT_VERSION}
    return own | {"result": content.kind} | content.facts


def _stream(value: Any, file: TextIO) -> None:
    if isinstance(value, Column):
        file.write("[")
        for index, chunk in enumerate(value.chunks()):
            file.write(", " * bool(index) + json.dumps(chunk, allow_nan=False)[1:-1])
        file.write("]")
    elif isinstance(value, dict):
        file.write("{")
        for index, (key, item) in enumerate(value.items()):
            file.write(", " * bool(index) + json.dumps(key) + ": ")
            _stream(item, file)
        file.write("}")
    else:
        file.write(json.dumps(value, allow_nan=False))


def write_json(content: Record, file: TextIO) -> None:
    _stream(_heading(content) | content.data, file)
    file.write("\n")


def write_csv(content: Record, file: TextIO) -> None:
    """Facts as `# key: value` lines, then one header row and the table."""
    for key, value in _heading(content).items():
        file.write(f"# {key}: {json.dumps(value)}\n")
    writer, columns = csv.writer(file, lineterminator="\n"), list(content.table.values())
    writer.writerow(content.table)
    for start in range(0, len(columns[0]), CHUNK):
        writer.writerows(zip(*(column[start : start + CHUNK] for column in columns), strict=True))


def writer_for(path: PathLike) -> Any:
    suffix = Path(path).suffix.lower()
    if suffix not in ("", ".csv", ".txt", ".dat", ".json", ".npz"):
        raise InputError(f"Cannot tell which format {path} should have. Use .csv, .json or .npz.")
    return write_json if suffix == ".json" else write_csv


def export(result: Any, path: PathLike) -> None:
    """Write a result as CSV or JSON, by the ending of `path`, with units and provenance.

    An existing file is replaced only once the new one is complete.
    """
    if Path(path).suffix.lower() == ".npz":
        raise InputError("A .npz file is written by `save`. Use that, or export to .csv or .json.")
    write, content = writer_for(path), record(result)
    with replacing(path) as target, target.open("w", encoding="utf-8", newline="") as file:
        write(content, file)

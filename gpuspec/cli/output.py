"""Where a command's result goes."""

import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from gpuspec.atomic_files import check_writable
from gpuspec.errors import GpuspecWarning, InputError
from gpuspec.ground.methods import CI
from gpuspec.io.exports.error_estimate import with_errors
from gpuspec.io.exports.export import export, write_json, writer_for
from gpuspec.io.records import record
from gpuspec.plot.figures import figure, figure_format
from gpuspec.radial.basis import Basis

CI_KNOT_DENSITY = 1.15
"""Its error lies mostly in its configurations, and each of its many channels holds all splines."""


def _enlarged(used: Basis, method: object) -> dict[str, object]:
    """The settings that change for the larger run of --check, after a first in the basis `used`."""
    if not isinstance(method, CI):
        return {"basis": used.enlarged()}
    more_configurations = replace(method, extra=method.extra + 1)
    return {"basis": used.enlarged(CI_KNOT_DENSITY), "method": more_configurations}


@contextmanager
def _without_repeating(known: Iterable[str]) -> Iterator[None]:
    """Drops the warnings that differ from known ones only in their numbers."""
    with warnings.catch_warnings():
        for message in known:
            pattern = r"[\d.]+".join(map(re.escape, re.split(r"[\d.]*\d", message)))
            warnings.filterwarnings("ignore", pattern + "$", GpuspecWarning)
        yield


@dataclass(frozen=True)
class Output:
    """Checks the paths when it is made, which is before the calculation."""

    file: str | None
    plot: str | None
    as_json: bool

    def __post_init__(self) -> None:
        for path, check_format in (self.file, writer_for), (self.plot, figure_format):
            if path is not None:
                check_writable(path)
                check_format(path)
        for source in click.get_current_context().meta.get("inputs", []):
            self.protect(source)

    def protect(self, source: str) -> None:
        """Refuse to write over a file that the command reads."""
        for path in filter(None, (self.file, self.plot)):
            if Path(path).resolve() == Path(source).resolve():
                raise InputError(f"{path} is an input of this command. Choose another name.")

    def compute(self, job: Callable[..., Any], check: bool, **settings: Any) -> None:
        """Deliver job(**settings), with an error estimate from a larger basis if `check`."""
        result, larger = job(**settings), None
        if check:
            if settings.get("adaptive"):
                settings |= {"energies": result.energies, "adaptive": False}
                settings["electron_energies"] = None
            basis = getattr(result, "state", result).basis
            with _without_repeating(getattr(result, "warnings", ())):
                larger = job(**settings | _enlarged(basis, settings.get("method")))
        self.deliver(result, larger)

    def deliver(self, result: object, larger: object = None) -> None:
        """Write, draw and print a result. `larger` is the same in a larger basis."""
        content = record(result)
        if larger is not None:
            content = with_errors(content, record(larger))
        if self.file and self.file.lower().endswith(".npz"):
            from gpuspec.io.archives.archive import save

            save(result, self.file)
        elif self.file:
            export(content, self.file)
        if self.plot:
            figure(result, self.plot)
        if self.as_json:
            write_json(content, sys.stdout)
        else:
            from gpuspec.cli.summary import print_summary

            print_summary(content, [path for path in (self.file, self.plot) if path])

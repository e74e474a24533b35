"""Commands for scans and saved results."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import gpuspec as gs
from gpuspec.cli import options, quantities
from gpuspec.cli.quantities import QUANTITY, Typed
from gpuspec.errors import CalculationError, InputError

if TYPE_CHECKING:
    from gpuspec.cli.output import Output

_FAILURES_NAMED = 10


def _size_line(key: str, value: float) -> str:
    label = key.replace("_GB", " (GB)").replace("_", " ")
    number = f"{value:,.3f}" if isinstance(value, float) else f"{value:,}"
    return f"{label:<26}{number}"


@click.command()
@click.argument("job")
@click.option(
    "-o", "--output", metavar="STORE.zarr", help="Running the same command again resumes."
)
@click.option("--workers", type=int, help="Start this many local worker processes.")
@click.option("--scheduler", metavar="ADDRESS", help="Join an existing dask cluster.")
@click.option("--dry-run", is_flag=True, help="Check the job, and print its size.")
@options.backend
@click.option("--threads", type=int, help="Per worker.  [default: the cores, shared out]")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def scan(
    job: str,
    output: str | None,
    scheduler: str | None,
    dry_run: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Spectra for a grid of atoms and methods, or a grid of pulses, from the TOML file JOB."""
    from gpuspec.io.exports.export import write_json
    from gpuspec.io.records import record
    from gpuspec.scan.kinds import job_size, read_job

    if dry_run:
        size = job_size(read_job(job))
        lines = [_size_line(key, value) for key, value in size.items()]
        click.echo(json.dumps(size) if as_json else "\n".join(lines))
        return
    if output is None:
        raise InputError("A scan needs a store. Add -o out.zarr, or --dry-run.")
    result = gs.run_scan(job, output, client=scheduler, **settings)
    if result.repairs:
        first, *others = result.repairs
        more = f", and {len(others)} more parts" if others else ""
        click.echo(f"Repaired the damaged store: {first}{more}.", err=True)
    if as_json:
        write_json(record(result), sys.stdout)
    else:
        click.echo(f"{output}: {result.done} done, {result.computed_chunks} chunks computed now.")
    if result.failures:
        names = list(result.failures)
        if len(names) > _FAILURES_NAMED:
            names[_FAILURES_NAMED:] = [f"and {len(names) - _FAILURES_NAMED} more"]
        raise CalculationError(f"Some cases failed: {'; '.join(names)}. The rest are stored.")


@click.command()
@click.argument("file")
@click.option("-o", "--output", "--plot", metavar="FILE", help="[default: FILE, ending in .png]")
@click.option(
    "--measured", metavar="TABLE", help="Photon energies and cross sections to lay over it."
)
@options.unit
@click.option("--atom", help="Of a scan: only this atom.")
@click.option("--method", help="Of a scan: only this method.")
def plot(
    file: str, output: str | None, measured: str | None, unit: str | None, **chosen: str | None
) -> None:
    """Draw a saved result: a .npz, .csv or .json file, or a scan's store."""
    from gpuspec.cli.output import Output
    from gpuspec.io.readers.exported import read_exported
    from gpuspec.io.readers.measured import read_cross_sections

    source = Path(file)
    target = Output(None, output or str(source.resolve().with_suffix(".png")), False)
    for name in filter(None, (file, measured)):
        target.protect(name)
    points = None if measured is None else read_cross_sections(measured, unit)
    is_whole_result = source.is_dir() or source.suffix.lower() == ".npz"
    result = gs.load(file) if is_whole_result else read_exported(file)
    if not source.is_dir():
        options.refuse_given("Only a scan has several", "atom", "method")
    selection = {name: value for name, value in chosen.items() if value}
    gs.figure(result, target.plot, measured=points, **selection)
    click.echo(f"Wrote {target.plot}")


@click.command()
@click.argument("store")
@click.option("--peak-intensity", type=QUANTITY, help="In W/cm2.  [default: the scan's highest]")
@click.option(
    "--geometry",
    default="3d",
    metavar="3d|2d",
    show_default=True,
    help="The whole focus, or a thin target at its waist.",
)
@click.option("--colour", "--color", type=int, help="Whose intensity, if several have a grid.")
@options.output
def focus(store: str, peak_intensity: Typed | None, output: Output, **settings: Any) -> None:
    """Yields and photoelectron spectra of a Gaussian focus, from a scan of pulses in STORE."""
    from gpuspec.io.tables.unit_names import INTENSITY

    if output.file and output.file.lower().endswith(".npz"):
        raise InputError("A focal average is written as .csv or .json. Choose one of those.")
    peak = None
    if peak_intensity is not None:
        peak = quantities.in_atomic_units("--peak-intensity", peak_intensity, INTENSITY, "W/cm2")
    if not Path(store).expanduser().is_dir():
        raise InputError(f"{store} is not the store of a scan. Name one that `scan` has written.")
    output.deliver(gs.focal_average(gs.load(store), peak, **settings))


COMMANDS = [scan, focus, plot]

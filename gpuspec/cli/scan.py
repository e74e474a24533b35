"""Commands for scans and saved results."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import gpuspec as gs
from gpuspec.cli import option_values, options, quantities
from gpuspec.cli.grouped_help import Purpose, Topic, command, option
from gpuspec.cli.quantities import QUANTITY, Typed
from gpuspec.errors import CalculationError, InputError

if TYPE_CHECKING:
    from gpuspec.cli.output import Output

_FAILURES_NAMED = 10


def _size_line(key: str, value: float) -> str:
    label = key.replace("_GB", " (GB)").replace("_", " ")
    number = f"{value:,.3f}" if isinstance(value, float) else f"{value:,}"
    return f"{label:<26}{number}"


@command(Purpose.TOOLS, first="-o --dry-run --workers")
@click.argument("job")
@option(
    Topic.OUTPUT,
    "-o",
    "--output",
    metavar="STORE.zarr",
    help="The folder that stores the results. The same command resumes an interrupted scan.",
)
@option(
    Topic.RUNNING,
    "--workers",
    type=int,
    help="Start this many worker processes on this machine.  [default: work in this process]",
)
@option(
    Topic.RUNNING,
    "--scheduler",
    metavar="ADDRESS",
    help="Use the workers of a running Dask cluster, whose scheduler has this address.",
)
@option(Topic.RUNNING, "--dry-run", is_flag=True, help="Only check the job, and print its size.")
@options.backend
@option(
    Topic.RUNNING,
    "--threads",
    type=int,
    help="CPU threads for each worker.  [default: the cores, shared out]",
)
@options.json_report
def scan(
    job: str,
    output: str | None,
    scheduler: str | None,
    dry_run: bool,
    as_json: bool,
    **settings: Any,
) -> None:
    """Many spectra or pulses, from one job file.

    JOB is a TOML file with a grid of atoms and methods, or of pulses. The results go to a store,
    which `gpuspec plot` draws and xarray opens. Needs the extra `scan`.

    \b
    Examples:
      gpuspec scan job.toml --dry-run
      gpuspec scan job.toml -o out.zarr

    \b
    where job.toml holds:
      atoms = ["He", "Ne"]
      methods = ["hf", "lda"]
      energies = {from = 25, to = 100, points = 200, unit = "eV"}
    """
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


@command(Purpose.COMMON, first="-o --measured")
@click.argument("file")
@option(
    Topic.OUTPUT,
    "-o",
    "--output",
    "--plot",
    metavar="FILE",
    help="The figure: a .png, .pdf or .svg file.  [default: FILE, ending in .png]",
)
@option(
    Topic.RESULTS,
    "--measured",
    metavar="TABLE",
    help="A file of photon energies and measured cross sections, to draw as points over "
    "a spectrum.",
)
@options.unit
@option(Topic.RESULTS, "--atom", help="Of a scan: draw only this atom.  [default: all]")
@option(Topic.RESULTS, "--method", help="Of a scan: draw only this method.  [default: all]")
def plot(
    file: str, output: str | None, measured: str | None, unit: str | None, **chosen: str | None
) -> None:
    """Draw a saved result, with measured points if you have some.

    FILE is a .npz, .csv or .json file that another command wrote with -o, or a scan's store.

    \b
    Examples:
      gpuspec spectrum He --from 25 --to 100 -o he.csv
      gpuspec plot he.csv -o he.pdf
    """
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
        option_values.refuse_given("Only a scan has several", "atom", "method")
    selection = {name: value for name, value in chosen.items() if value}
    gs.figure(result, target.plot, measured=points, **selection)
    click.echo(f"Wrote {target.plot}")


@command(Purpose.STRONG_FIELDS, first="--peak-intensity --geometry -o --plot")
@click.argument("store")
@option(
    Topic.PULSE,
    "--peak-intensity",
    type=QUANTITY,
    help="At the centre of the focus, in W/cm2.  [default: the scan's highest]",
)
@option(
    Topic.PULSE,
    "--geometry",
    default="3d",
    metavar="3d|2d",
    show_default=True,
    help="3d: gas fills the whole focus. 2d: a thin target at its waist.",
)
@option(
    Topic.PULSE,
    "--colour",
    "--color",
    type=int,
    help="Which colour is focused, counted from 1, if the scan varies the intensity of several.",
)
@options.output_options(".csv or .json")
def focus(store: str, peak_intensity: Typed | None, output: Output, **settings: Any) -> None:
    """Ion yields and electron spectra, summed over a laser focus.

    An experiment sees all the intensities of a Gaussian beam at once. STORE is what `gpuspec scan`
    wrote for a grid of intensities.

    \b
    Examples:
      gpuspec scan pulses.toml -o pulses.zarr
      gpuspec focus pulses.zarr -o focus.csv

    \b
    where pulses.toml holds:
      targets = ["H"]
      [pulse]
      wavelength = 220
      cycles = 8
      intensity = {from = 2e11, to = 5e13, points = 16, log = true}
    """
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

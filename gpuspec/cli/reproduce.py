"""The command that recomputes the papers."""

import json
from pathlib import Path

import click

from gpuspec.cli import options
from gpuspec.cli.grouped_help import Purpose, Topic, command, option
from gpuspec.errors import InputError


def _make_folder(name: str) -> Path:
    folder = Path(name).expanduser()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {name}: {error.strerror}. Name another."
        ) from None
    return folder


@command(Purpose.TOOLS, first="--list -o")
@click.argument("names", nargs=-1, metavar="[NAME]...")
@option(
    Topic.OUTPUT,
    "-o",
    "--output",
    default="reproduced",
    show_default=True,
    metavar="FOLDER",
    help="The folder for the figures and report.md.",
)
@option(
    Topic.RESULTS, "--long", is_flag=True, help="Add the strong-field figures, which take long."
)
@option(Topic.RESULTS, "--list", "listing", is_flag=True, help="Only list the names.")
@options.json_report
def reproduce(
    names: tuple[str, ...], output: str, long: bool, listing: bool, as_json: bool
) -> None:
    """Recompute the tables and figures of the source papers.

    NAME is one table or figure, or a whole paper. With no NAME, all are computed but the long ones.
    A report compares the numbers with the published ones.

    \b
    Examples:
      gpuspec reproduce --list
      gpuspec reproduce zapata2019-table1
    """
    from gpuspec.atomic_files import check_writable, replacing
    from gpuspec.reproduce.catalogue import ITEMS, reports, select
    from gpuspec.reproduce.report import document

    chosen = select(names, long or listing)
    if listing:
        for name in chosen:
            mark = " (long)" if ITEMS[name].is_long else ""
            click.echo(f"{name:<24}{ITEMS[name].title}{mark}")
        return
    folder = _make_folder(output)
    path = folder / "report.md"
    check_writable(path)
    done = []
    for report in reports(chosen, folder):
        done.append(report)
        if not as_json:
            click.echo(report.markdown())
    with replacing(path) as target:
        target.write_text(document(done), "utf-8")
    if as_json:
        click.echo(json.dumps({report.name: report.for_json() for report in done}))
    else:
        click.echo(f"Wrote {path}")


COMMANDS = [reproduce]

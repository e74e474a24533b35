"""The names of the reproductions, and running them."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from gpuspec import progress
from gpuspec.errors import InputError, suggestion
from gpuspec.reproduce import faassen2009, schwinn2022, thesis2019, yang2016, zapata2019
from gpuspec.reproduce.report import Item, Report

ITEMS: dict[str, tuple[Item, bool]] = {
    f"{paper.__name__.split('.')[-1]}-{item.__name__.replace('_', '-')}": (item, item in paper.LONG)
    for paper in (zapata2019, schwinn2022, faassen2009, yang2016, thesis2019)
    for item in paper.QUICK + paper.LONG
}
"""Each function, and whether it is a long one."""


def select(names: Sequence[str], long: bool) -> list[str]:
    """A name may be a paper's alone. Long items are left out unless they are named or `long`."""
    chosen: list[str] = []
    for name in [name.lower() for name in names] or [""]:
        found = (
            [name]
            if name in ITEMS
            else [n for n in ITEMS if n.startswith(name) and (long or not ITEMS[n][1])]
        )
        if not found:
            raise InputError(
                f"There is no reproduction {name!r}.{suggestion(name, ITEMS)} --list shows all."
            )
        chosen += found
    return list(dict.fromkeys(chosen))


def reports(names: Sequence[str], folder: Path) -> Iterator[Report]:
    for name in names:
        item = ITEMS[name][0]
        report = Report(name, str(item.__doc__), folder)
        with progress.task(name):
            item(report)
        yield report

"""Progress bars and notes on standard error."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, cast

from gpuspec import progress
from gpuspec.cli.notebook_bars import NotebookBars, in_notebook

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID


class _Notes:
    """For logs and pipes: no bars."""

    def start(self, description: str, total: float | None) -> int:
        return 0

    def advance(self, task: int, amount: float) -> None:
        pass

    def finish(self, task: int) -> None:
        pass

    def note(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)


def _started_bars() -> "Progress":
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    columns = *Progress.get_default_columns(), TimeElapsedColumn()
    bars = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    bars.start()
    return bars


class _Bars(_Notes):
    """Bars that are on the screen only while there is work. rich is loaded for the first."""

    def __init__(self) -> None:
        self._bars: Progress | None = None
        self._lock = threading.Lock()

    def start(self, description: str, total: float | None) -> int:
        from rich.markup import escape

        with self._lock:
            if self._bars is None:
                self._bars = _started_bars()
            return self._bars.add_task(escape(description), total=total)

    def advance(self, task: int, amount: float) -> None:
        if self._bars is not None:
            self._bars.advance(cast("TaskID", task), amount)

    def finish(self, task: int) -> None:
        with self._lock:
            if self._bars is None:
                return
            self._bars.remove_task(cast("TaskID", task))
            if not self._bars.tasks:
                self._bars.stop()
                self._bars = None


def _display() -> progress.Display:
    if in_notebook():
        return NotebookBars()
    return _Bars() if sys.stderr.isatty() else _Notes()


@contextmanager
def show_progress() -> Iterator[None]:
    """Show progress bars for the calculations in a `with` block, in a terminal or a notebook."""
    with progress.shown_on(_display()):
        yield

"""Progress bars and notes on standard error."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gpuspec import progress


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


class _Bars(_Notes):
    """Bars that are on the screen only while there is work."""

    def __init__(self) -> None:
        self._bars: Any = None
        self._lock = threading.Lock()

    def start(self, description: str, total: float | None) -> int:
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress, TimeElapsedColumn

        with self._lock:
            if self._bars is None:
                columns = *Progress.get_default_columns(), TimeElapsedColumn()
                console = Console(stderr=True)
                self._bars = Progress(
                    *columns, console=console, transient=True, redirect_stdout=False
                )
                self._bars.start()
            return int(self._bars.add_task(escape(description), total=total))

    def advance(self, task: int, amount: float) -> None:
        self._bars.advance(task, amount)

    def finish(self, task: int) -> None:
        with self._lock:
            self._bars.remove_task(task)
            if not self._bars.tasks:
                self._bars.stop()
                self._bars = None


@contextmanager
def show_progress() -> Iterator[None]:
    """Show progress bars for the calculations in a `with` block, in a terminal or a notebook."""
    live = sys.stderr.isatty() or "ipykernel" in sys.modules
    with progress.shown_on(_Bars() if live else _Notes()):
        yield

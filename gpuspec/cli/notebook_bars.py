"""Progress bars in a notebook. They are plain HTML, since rich's would need ipywidgets."""

import sys
import threading
import time
from dataclasses import dataclass
from html import escape
from importlib import import_module
from itertools import count
from typing import Any

REDRAW_SECONDS = 0.2


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@dataclass
class _Task:
    description: str
    total: float | None
    done: float = 0.0

    def html(self) -> str:
        share = f' value="{self.done / self.total:.3f}"' if self.total else ""
        return f"<div><progress{share}></progress> {escape(self.description)}</div>"


class NotebookBars:
    """One output of the cell, which is redrawn in place and is empty while there is no work."""

    def __init__(self) -> None:
        self._tasks: dict[int, _Task] = {}
        self._numbers = count()
        self._lock = threading.Lock()
        self._output: Any = None
        self._drawn_at = 0.0

    def start(self, description: str, total: float | None) -> int:
        with self._lock:
            task = next(self._numbers)
            self._tasks[task] = _Task(description, total)
            self._draw(at_once=len(self._tasks) == 1)
            return task

    def advance(self, task: int, amount: float) -> None:
        with self._lock:
            if task in self._tasks:  # a thread may outlast an interrupted task
                self._tasks[task].done += amount
                self._draw(at_once=False)

    def finish(self, task: int) -> None:
        with self._lock:
            del self._tasks[task]
            self._draw(at_once=not self._tasks)

    def note(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def _draw(self, at_once: bool) -> None:
        now = time.monotonic()
        if not at_once and now - self._drawn_at < REDRAW_SECONDS:
            return
        self._drawn_at = now
        bars = {"text/html": "".join(task.html() for task in self._tasks.values())}
        if self._output is None:
            display = import_module("IPython.display").display
            self._output = display(bars, raw=True, display_id=True)
        else:
            self._output.update(bars, raw=True)

"""Progress of long work. Calculations report here; nothing shows unless a display listens."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Display(Protocol):
    """Something that shows progress."""

    def start(self, description: str, total: float | None) -> int: ...
    def advance(self, task: int, amount: float) -> None: ...
    def finish(self, task: int) -> None: ...
    def note(self, text: str) -> None: ...


_display: ContextVar[Display | None] = ContextVar("display", default=None)


@contextmanager
def shown_on(display: Display) -> Iterator[None]:
    """Send the progress of everything in the block to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def task(description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """One piece of work. Yields the function to call with each amount that is done."""
    display = _display.get()
    if display is None:
        yield lambda amount: None
        return
    handle = display.start(description, total)
    try:
        yield lambda amount: display.advance(handle, amount)
    finally:
        display.finish(handle)


def note(text: str) -> None:
    """Tell the user something about the wait."""
    display = _display.get()
    if display is not None:
        display.note(text)


@contextmanager
def timed(timings: dict[str, float], stage: str) -> Iterator[None]:
    """Add the wall time of the block, in seconds, to `timings[stage]`."""
    start = time.perf_counter()
    yield
    timings[stage] = timings.get(stage, 0.0) + time.perf_counter() - start

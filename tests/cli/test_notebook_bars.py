"""Progress in a notebook, against a stand-in for IPython."""

import sys
from types import SimpleNamespace

import pytest

import gpuspec as gs
from gpuspec import progress
from gpuspec.cli import notebook_bars


@pytest.fixture
def outputs(monkeypatch):
    """Each output of the cell, as the list of all that it has shown."""
    found = []

    def display(bars, raw, display_id):
        shown = [bars["text/html"]]
        found.append(shown)
        return SimpleNamespace(update=lambda bars, raw: shown.append(bars["text/html"]))

    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    return found


def test_one_output_is_redrawn_and_then_emptied(outputs, monkeypatch):
    monkeypatch.setattr(notebook_bars, "REDRAW_SECONDS", 0)
    with gs.show_progress():
        with progress.task("a<b", 4) as advance:
            advance(1)
        with pytest.raises(KeyboardInterrupt), progress.task("of unknown length"):
            raise KeyboardInterrupt
    ((_, quarter, between, unknown, last),) = outputs
    assert 'value="0.250"' in quarter and "a&lt;b" in quarter
    assert "<progress>" in unknown and between == last == ""


def test_many_steps_do_not_flood_the_notebook(outputs, monkeypatch):
    monkeypatch.setattr(notebook_bars, "REDRAW_SECONDS", float("inf"))
    with gs.show_progress(), progress.task("steps", 1000) as advance:
        for _ in range(1000):
            advance(1)
    assert [len(shown) for shown in outputs] == [2]


def test_ipython_in_a_terminal_is_no_notebook(outputs):
    del sys.modules["IPython"].get_ipython().kernel
    with gs.show_progress(), progress.task("steps", 1):
        pass
    assert outputs == []

"""Real signals, which Python hears as soon as a compiled loop has changed its wave."""

import signal

import pytest

import gpuspec as gs
from gpuspec.backend.cpu import time_loop
from tests.strongfield.interruptions import COARSE, assert_refused, assert_same, job

pytestmark = COARSE


def cut_short(arguments, path, interrupt, error):
    compiled = time_loop.advance

    def advance(*problem):
        done, renewals = compiled(*problem)
        if done > 20:
            interrupt()
        return done, renewals

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(time_loop, "advance", advance)
        with pytest.raises(error):
            gs.propagate(**arguments, checkpoint=path)


@pytest.fixture
def ctrl_c():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.mark.parametrize(("kind", "threads"), [("atom", 1), ("list", 1), ("list", 2)])
def test_ctrl_c_leaves_a_checkpoint_that_resumes_rightly(tmp_path, ctrl_c, kind, threads):
    path, arguments = tmp_path / "run.checkpoint", job(kind)
    if kind == "atom":
        arguments["pulse"] = [arguments["pulse"]]
    cut_short(arguments | {"threads": threads}, path, ctrl_c, KeyboardInterrupt)
    resumed = gs.propagate(**arguments, checkpoint=path, threads=3 - threads)
    for pair in zip(resumed, gs.propagate(**arguments), strict=True):
        assert_same(*pair)


def test_a_wave_that_is_ahead_of_its_count_is_not_resumed(tmp_path):
    def leave():
        raise SystemExit

    path = tmp_path / "run.checkpoint"
    cut_short(job("atom"), path, leave, SystemExit)
    assert_refused(job("atom"), path, "middle of a step")

"""Checkpoints as each format version wrote them, at step 41 of a job. Never rewrite them."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.strongfield import banded_run, checkpoints_v1
from tests.strongfield.interruptions import (
    COARSE,
    STEPS,
    STOP,
    assert_refused,
    assert_same,
    job,
    other_eigenvectors,
    pulse,
    watched,
)
from tests.support.commands import refused

pytestmark = COARSE
KINDS = "atom", "line", "molecule"


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints_v1, "OPENING", 8)  # these short jobs stand for long ones

    def extract(version, kind):
        with zipfile.ZipFile(Path(__file__).with_name(f"checkpoints{version}.zip")) as archive:
            return Path(archive.extract(f"{kind}.checkpoint", tmp_path))

    return extract


def whole_old_run(kind):
    """As `watched`, with the Crank-Nicolson steps that an atom's older checkpoints are of."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(banded_run, "stored_version", lambda path: 2)
        return watched(job(kind))


@pytest.mark.parametrize("kind", ["atom", "list"])
def test_version_3_resumes(sample, kind):
    whole, steps = watched(job(kind))
    resumed, taken = watched(job(kind) | {"checkpoint": sample(3, kind)})
    assert taken == steps - STOP
    for pair in zip(np.ravel(resumed), np.ravel(whole), strict=True):
        assert_same(*pair)


def test_an_older_run_can_be_interrupted_again(sample):
    arguments = job("atom") | {"checkpoint": sample(1, "atom")}
    watched(arguments, STOP + 5)
    resumed, taken = watched(arguments)
    assert taken == STEPS - STOP - 5
    assert_same(resumed, whole_old_run("atom")[0])
    assert resumed.ionization_yield == pytest.approx(
        gs.propagate(**job("atom")).ionization_yield, rel=0.01
    )


@pytest.mark.parametrize("kind", KINDS)
def test_version_2_resumes(sample, kind):
    whole, steps = whole_old_run(kind)
    resumed, taken = watched(job(kind) | {"checkpoint": sample(2, kind)})
    assert taken == steps - STOP
    assert_same(resumed, whole)


@pytest.mark.parametrize("kind", KINDS)
def test_version_1_resumes_whatever_the_eigenvectors(sample, kind, monkeypatch):
    whole, _ = whole_old_run(kind)
    assert_same(gs.propagate(**job(kind), checkpoint=sample(1, kind)), whole)
    other_eigenvectors(monkeypatch)
    assert_same(gs.propagate(**job(kind), checkpoint=sample(1, kind)), whole)


@pytest.mark.parametrize("sign", [1, -1])
def test_version_1_saves_steps_with_either_sign_of_the_initial_state(sample, sign):
    path = sample(1, "atom")
    with np.load(path) as archive:
        arrays = dict(archive) | {"state": sign * archive["state"]}
    with path.open("wb") as file:
        np.savez(file, **arrays)
    whole, steps = whole_old_run("atom")
    resumed, taken = watched(job("atom") | {"checkpoint": path})
    assert taken < steps
    assert_same(resumed, whole)


def test_version_1_saves_steps_in_gaussians_with_the_same_eigenvectors(sample, monkeypatch):
    """The signs are the machine's, so this file is made here, in the layout of version 1."""
    path = sample(1, "line").with_name("local.checkpoint")

    def save(stepper, path):
        with path.open("wb") as file:
            np.savez(file, **stepper.arrays, format_version=1, signature=stepper.version1_signature)

    whole, steps = watched(job("line"))
    monkeypatch.setattr("gpuspec.strongfield.checkpoints._save", save)
    watched(job("line") | {"checkpoint": path}, STOP)
    resumed, taken = watched(job("line") | {"checkpoint": path})
    assert taken < steps
    assert_same(resumed, whole)


def late_flip(times):
    return np.where((times > 2.5) & (times < 3.5), -1, 1) * pulse().field(times)


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("atom", {"pulse": pulse(phase=np.pi)}),
        ("atom", {"initial": "2p"}),
        ("atom", {"pulse": gs.Pulse.from_function(late_flip, pulse().duration, 1.0)}),
        ("line", {"pulse": gs.Pulse.from_function(late_flip, pulse().duration, 1.0)}),
        ("line", {"lifetimes": "none"}),
        ("line", job("atom")),
        ("molecule", {"pulse": pulse(phase=np.pi)}),
    ],
)
def test_version_1_of_another_job_is_refused(sample, kind, change):
    assert_refused(job(kind) | change, sample(1, kind), "another job")


def test_the_automatic_checkpoint_keeps_its_name(folder):
    """The name that release 0.1.0 gave it."""
    (folder / "gpuspec-4255096910.checkpoint").write_bytes(b"")
    refused("pulse H --photon-energy 27 --intensity 1e15 --cycles 2", "gpuspec-4255096910")

"""A checkpoint resumes its own job on any machine, and no other job."""

import numpy as np
import pytest

import gpuspec as gs
from tests.strongfield.interruptions import (
    BOX,
    COARSE,
    STEPS,
    STOP,
    assert_refused,
    assert_same,
    hydrogen_molecule,
    job,
    other_eigenvectors,
    pulse,
    watched,
)
from tests.support.commands import answer, refused

pytestmark = COARSE


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize("kind", ["atom", "line", "molecule"])
def test_other_eigenvectors_resume_to_the_same_result(kind, path, monkeypatch):
    whole, steps = watched(job(kind))
    watched(job(kind) | {"checkpoint": path}, STOP)
    other_eigenvectors(monkeypatch)
    resumed, taken = watched(job(kind) | {"checkpoint": path})
    assert taken == steps - STOP
    assert_same(resumed, whole)


@pytest.mark.parametrize("backends", [("cpu", "cuda"), ("cuda", "cpu")])
def test_the_other_backend_resumes(backends, path, cuda, monkeypatch):
    whole = gs.propagate(**job("molecule"))
    watched(job("molecule") | {"checkpoint": path, "backend": backends[0]}, STOP)
    other_eigenvectors(monkeypatch, seed=1)
    assert_same(gs.propagate(**job("molecule"), checkpoint=path, backend=backends[1]), whole)


def test_an_odd_state_of_a_diatomic_resumes(path, monkeypatch):
    arguments = {"target": gs.Diatomic(initial="1sigma_u"), "pulse": pulse()}
    arguments |= BOX | {"rmax": 15, "l_max": 7}
    whole = gs.propagate(**arguments)
    watched(arguments | {"checkpoint": path}, STOP)
    other_eigenvectors(monkeypatch)
    assert_same(gs.propagate(**arguments, checkpoint=path), whole)


@pytest.mark.parametrize(
    ("kind", "change", "words"),
    [
        ("atom", {"pulse": pulse(phase=3.14159265)}, "field"),
        ("atom", {"pulse": pulse(phase=1e-6)}, "field"),
        ("atom", {"initial": "2p"}, "initial state"),
        ("atom", {"initial": "2p", "m": 1, "l_max": 3}, "basis"),
        ("atom", {"target": "He+"}, "another job"),
        ("atom", {"target": lambda r: -1 / r + 1e-6 * np.exp(-r)}, "potential"),
        ("atom", {"gauge": "velocity"}, "gauge"),
        ("atom", {"rmax": 30.01}, "basis"),
        ("atom", {"absorber": 5}, "absorber"),
        ("atom", {"time_step": 0.05}, "time steps"),
        ("line", {"pulse": pulse(phase=np.pi)}, "field"),
        ("line", {"lifetimes": 20.01}, "lifetimes"),
        ("line", {"lifetimes": "none"}, "lifetimes"),
        ("line", job("atom"), "another job"),
    ],
)
def test_another_job_is_refused(kind, change, words, path):
    watched(job(kind) | {"checkpoint": path}, STOP)
    assert_refused(job(kind) | change, path, words)


@pytest.mark.parametrize("change", [{"direction": (-1, 0, -1)}, {"half": 0.7001}])
def test_another_direction_or_geometry_is_refused(change, path):
    watched(job("molecule") | {"checkpoint": path}, STOP)
    assert_refused(job("molecule") | {"target": hydrogen_molecule(**change)}, path, "another job")


def test_the_opposite_phase_on_the_command_line(folder):
    typed = (
        "pulse H --photon-energy 27 --intensity 1e15 --cycles 2 --gauge length --checkpoint c.npz"
    )
    assert answer(typed)["traces"] == answer(typed)["traces"]
    refused(f"{typed} --phase 3.14159265", "belongs to another job")


def test_damaged_bytes_are_refused(path):
    watched(job("atom") | {"checkpoint": path}, STOP)
    whole = path.read_bytes()
    header = whole.index(b"'shape'")
    for damaged in (
        b"",
        b"text",
        whole[: len(whole) // 2],
        whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:],
        whole[:header] + b"((((" + whole[header + 4 :],
    ):
        path.write_bytes(damaged)
        assert_refused(job("atom"), path, "damaged")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format_version": 4}, "newer gpuspec"),
        ({"format_version": "two"}, "damaged"),
        ({"format_version": 1}, "damaged"),
        ({"counters": [STEPS + 1.0]}, "damaged"),
        ({"counters": [np.nan]}, "damaged"),
        ({"state": [1j]}, "damaged"),
    ],
)
def test_impossible_contents_are_refused(change, words, path):
    watched(job("line") | {"checkpoint": path}, STOP)
    with np.load(path) as archive:
        arrays = dict(archive) | change
    with path.open("wb") as file:
        np.savez(file, **arrays)
    assert_refused(job("line"), path, words)

"""Scans: the same numbers everywhere, and nothing lost however a run ends."""

import errno
import json
import os
import signal
import stat
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import gpuspec as gs
from gpuspec.scan import cluster, layout
from gpuspec.scan.job import CHUNK
from gpuspec.scan.kinds import read_job
from gpuspec.scan.store import opened
from gpuspec.units import Mb, attosecond, eV
from tests.support.commands import answer, refused, run
from tests.support.marks import slow

JOB = f"""
atoms = ["He", "Be"]
methods = ["hf", "rsh"]
mu = [0.5, 1.5]

[energies]
from = 10
to = 140
points = {3 * CHUNK + 17}
unit = "eV"
"""
CHUNKS = 6 * 4
COMMAND = [sys.executable, "-m", "gpuspec", "scan", "job.toml", "-o", "out.zarr", "--threads", "1"]


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scan")
    (folder / "job.toml").write_text(JOB, "utf-8")
    assert (
        gs.run_scan(folder / "job.toml", folder / "out.zarr", threads=1).computed_chunks == CHUNKS
    )
    return xr.open_zarr(folder / "out.zarr", chunks=None).load()


@pytest.fixture
def job(folder):
    (folder / "job.toml").write_text(JOB, "utf-8")


def flags():
    return {p: p.stat().st_mtime_ns for p in Path("out.zarr/finished").glob("c/*/*/*/[0-9]*")}


def check_and_resume(undisturbed):
    """What is there is right, what is missing is NaN, and finishing repeats nothing."""
    before = flags()
    if Path("out.zarr").exists():
        partial = xr.open_zarr("out.zarr", chunks=None).cross_section
        xr.testing.assert_allclose(
            partial.fillna(undisturbed.cross_section), undisturbed.cross_section, rtol=1e-10
        )
    result = gs.run_scan("job.toml", "out.zarr", threads=1)
    assert CHUNKS - len(before) <= result.computed_chunks <= CHUNKS - len(before) // 2
    assert sum(flags()[path] != stamp for path, stamp in before.items()) <= 1  # half of a pair
    xr.testing.assert_allclose(result.dataset(), undisturbed, rtol=1e-10, atol=0)


def started(*options, chunks):
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(
        [*COMMAND, *options], stderr=subprocess.PIPE, text=True, start_new_session=True
    )
    signal.signal(signal.SIGINT, previous)
    while len(flags()) < chunks or not Path("out.zarr").exists():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)
    return process


def test_the_store_in_plain_xarray(undisturbed):
    assert undisturbed.cross_section.dims == ("atom", "theory", "mu", "energy")
    assert (undisturbed.energy.units, undisturbed.partial.units, undisturbed.format_version) == (
        "eV",
        "Mb",
        2,
    )
    assert json.loads(undisturbed.job)["mu"] == [0.5, 1.5] and (undisturbed.status == 1).all()
    own = undisturbed.sel(atom="Be", theory="rsh", mu=1.5).isel(energy=[0, CHUNK, -1])
    direct = gs.photoionization("Be", own.energy.values * eV, method=gs.RSH(1.5))
    assert own.partial.sel(shell="2s").values == pytest.approx(direct.partial["2s"] / Mb, rel=1e-9)


@pytest.mark.parametrize(
    "how, chunks, options",
    [
        (signal.SIGKILL, 13, []),
        *slow((signal.SIGINT, 5, []), (signal.SIGKILL, 0, []), (signal.SIGKILL, 22, [])),
        *slow((signal.SIGKILL, 7, ["--workers", "2"]), (signal.SIGINT, 7, ["--workers", "2"])),
    ],
)
def test_a_stopped_driver(job, undisturbed, how, chunks, options):
    process = started(*options, chunks=chunks)
    children = psutil.Process(process.pid).children(recursive=True)
    (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == (130 if how == signal.SIGINT else -9), errors
    assert how != signal.SIGINT or "Traceback" not in errors
    alive = psutil.wait_procs(children, timeout=5)[1]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)
    check_and_resume(undisturbed)


def test_a_second_writer_is_refused(job):
    with opened("out.zarr", read_job("job.toml")):
        refused("scan job.toml -o out.zarr", "Another run is writing")


@pytest.mark.slow
def test_a_cluster_with_a_killed_worker_and_a_second_writer(job, undisturbed):
    process = started("--workers", "2", chunks=2)
    refused("scan job.toml -o out.zarr", "Another run is writing")
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    listening = {
        p: [c.laddr.ip for c in p.net_connections() if c.status == "LISTEN"] for p in family
    }
    assert {ip for ips in listening.values() for ip in ips} == {"127.0.0.1"}
    next(p for p in family[1:] if listening[p]).kill()
    assert process.wait(timeout=120) == 0, process.stderr.read()
    check_and_resume(undisturbed)


def test_a_full_disk(job, undisturbed, monkeypatch):
    sync = os.fsync

    def failing(descriptor):
        if len(flags()) >= 3 and stat.S_ISREG(os.fstat(descriptor).st_mode):
            os.ftruncate(descriptor, 100)
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", failing)
        refused("scan job.toml -o out.zarr --threads 1", "No space left", 1)
    assert 0 < len(flags()) < CHUNKS
    check_and_resume(undisturbed)


SMALL = {"atoms": ["F-", "Ne"], "methods": "lda", "angular": True, "energies": {"values": [30, 60]}}


@contextmanager
def client_for(where):
    if where == "here":
        yield None
        return
    with cluster.local_client(1, 1, "cpu") as (client, _):
        assert client.scheduler.address.startswith("tcp://127.0.0.1:")
        yield client.scheduler.address if where == "address" else client


@pytest.mark.parametrize("where", ["here", "address", *slow("client")])
def test_a_failed_case_is_recorded(folder, where):
    with client_for(where) as client, pytest.warns(gs.GpuspecWarning, match="F- LDA .* failed"):
        result = gs.run_scan(SMALL, "out.zarr", client=client)
    data = result.dataset().squeeze()
    assert data.status.values.tolist() == [layout.FAILED, layout.DONE] and "unbound" in str(
        data.message[0].values
    )
    assert np.isnan(data.cross_section[0]).all() and np.isfinite(data.cross_section[1]).all()
    direct = gs.photoionization("Ne", data.energy.values * eV, method=gs.LDA(), angular=True)
    assert data.delay.sel(atom="Ne", shell="2p").values == pytest.approx(
        direct.delay["2p"] / attosecond, abs=1e-3
    )


def test_exit_status_and_refusals(job):
    Path("bad.toml").write_text('atoms="F-"\nmethods="lda"\nenergies={values=20}')
    assert run("scan bad.toml -o out.zarr").exit_code == 1
    refused("scan job.toml -o out.zarr", "different job")
    refused("scan job.toml -o .", "not the store")
    size = answer("scan job.toml --dry-run")
    assert (size["cases"], size["chunks"]) == (6, CHUNKS) and 0.05 < size["disk_GB"] < 0.15
    heading = json.loads(Path("out.zarr/zarr.json").read_text("utf-8"))
    heading["attributes"]["format_version"] = 99
    Path("out.zarr/zarr.json").write_text(json.dumps(heading), "utf-8")
    refused("scan bad.toml -o out.zarr", "upgrade gpuspec")
    refused("plot out.zarr", "upgrade gpuspec")


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("points", "ponts", "Did you mean 'points'"),
        ('"rsh"', '"rhs"', "Did you mean 'rsh'"),
        ('"Be"', '"Pu"', "too heavy"),
        ("mu = [0.5, 1.5]", "", "mu goes with"),
        ("1.5", "0.5", "each once"),
        ('unit = "eV"', "angular = true", "above the first"),
        ("to = 140", "to = 140,5", "not valid TOML"),
        ("to = 140", "to = nan", "finite"),
        ("to = 140", "to = 1e6", "GB"),
    ],
)
def test_the_whole_job_is_checked_first(folder, old, new, words):
    Path("job.toml").write_text(JOB.replace(old, new), "utf-8")
    refused("scan job.toml -o out.zarr", words)
    assert not Path("out.zarr").exists()


@given(st.floats(0, 50), st.floats(60, 900), st.integers(1, 400), st.integers(0, 400))
def test_any_stretch_of_the_grid(low, high, points, cut):
    job = read_job(
        {"atoms": "H", "methods": "hf", "energies": {"from": low, "to": high, "points": points}}
    )
    joined = np.r_[job.energies(0, cut), job.energies(cut, 10**6)]
    assert joined / eV == pytest.approx(np.linspace(low, high, points), rel=1e-13)


@pytest.mark.parametrize("mus, max_n", [(2, 2), *slow((5, 3))])
def test_resonances_against_mu_and_the_plots(folder, mus, max_n):
    job = {"atoms": "Be", "methods": "rsh", "mu": {"from": 1, "to": 3, "points": mus}}
    job |= {"energies": {"from": 105, "to": 130, "points": 300}, "resonances": {"max_n": max_n}}
    line = gs.run_scan(job, "be.zarr").dataset().sel(line="1s->2p").squeeze()
    assert (np.diff(line.resonance_energy) > 0).all()
    assert line.resonance_q[0] > 0 > line.resonance_q[-1]
    Path("data.csv").write_text("Energy (eV);Cross section (kb)\n110;90,5\n120;70,5\n")
    for options in "", "--measured data.csv -o over.png":
        assert run(f"plot be.zarr {options}").exit_code == 0
    assert Path("be.png").exists() and Path("over.png").exists()


def test_gpus_are_shared_out(stand_in):
    gpus = cluster.visible_gpus("auto")
    seen = [
        cluster.worker_environment(i, 1, gpus, "auto")["CUDA_VISIBLE_DEVICES"] for i in range(3)
    ]
    assert seen == ["0", "1", ""]


@pytest.mark.parametrize("points", [3, *slow(300)])
def test_a_scan_on_the_gpu(stand_in, folder, points):
    job = {"atoms": "He", "methods": "hf", "energies": {"from": 30, "to": 60, "points": points}}
    ours, theirs = (gs.run_scan(job, f"{b}.zarr", backend=b).dataset() for b in ("cuda", "cpu"))
    assert ours.backend.item() == "cuda"
    xr.testing.assert_allclose(ours.cross_section, theirs.cross_section, rtol=1e-8)


SCRIPT = """import gpuspec as gs
print("started")
job = {"atoms": "He", "methods": "hf", "energies": {"values": 30}}
print(gs.run_scan(job, "out.zarr", workers=1).done, __spec__ and __spec__.name)
"""


@pytest.mark.parametrize(
    "arguments, name",
    [(["script.py"], "None"), *slow((["-m", "script"], "script"), (["-"], "None"))],
)
def test_workers_from_a_script_with_no_main_guard(folder, arguments, name):
    Path("script.py").write_text(SCRIPT, "utf-8")
    command = [sys.executable, *arguments]
    done = subprocess.run(command, input=SCRIPT, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout.split()) == (0, ["started", "1", name]), done.stderr


@pytest.mark.slow
def test_workers_that_cannot_start(folder, monkeypatch):
    monkeypatch.setenv("PYTHONHOME", str(folder))
    with pytest.raises(gs.CalculationError, match="workers did not start"):
        gs.run_scan(SMALL, "out.zarr", workers=1)

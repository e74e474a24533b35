"""Files as format version 1 wrote them. Every later release must open them; never rewrite them."""

import shutil
import zipfile
from pathlib import Path

import pytest

import gpuspec as gs
from gpuspec.io.measured import read_exported
from gpuspec.io.records import record
from tests.support.results import RESULTS

JOB = {"atoms": "He", "methods": ["hf", "rsh"], "mu": 1, "angular": True}
JOB |= {"energies": {"values": [30, 40]}, "resonances": {"max_n": 2}}
PULSE = {"photon_energy": 1.0, "intensity": 1e-3, "cycles": 1}
BOX = {"rmax": 30, "spacing": 1.0, "l_max": 4, "time_step": 0.1, "absorber": 0, "gauge": "length"}


@pytest.fixture
def samples(folder):
    with zipfile.ZipFile(Path(__file__).with_name("version1.zip")) as archive:
        archive.extractall()


@pytest.mark.parametrize("kind", RESULTS)
def test_saved_results(samples, kind):
    result = gs.load(f"{kind}.npz")
    assert type(result).__name__ == kind and record(result).table


def test_their_values(samples):
    assert gs.load("Lines.npz").lines[0].energy == pytest.approx(0.375)
    assert gs.polarizability(gs.load("GroundState.npz")).static == pytest.approx(1.4, abs=0.1)
    for name in "spectrum.csv", "spectrum.json":
        assert read_exported(name).columns["cross_section_Mb"][1] == pytest.approx(6.9, abs=0.3)


def test_a_store_opens_and_resumes(samples):
    assert gs.load("scan.zarr").dataset().beta.values.ravel() == pytest.approx(2)
    for name in "status", "finished":
        shutil.rmtree(f"scan.zarr/{name}/c/0/1")
    assert gs.run_scan(JOB, "scan.zarr").computed_chunks == 1


@pytest.mark.filterwarnings("ignore:The knots", "ignore:The time step")
def test_a_checkpoint_resumes(samples):
    resumed = gs.propagate("H", gs.Pulse(**PULSE), checkpoint="pulse.checkpoint", **BOX)
    fresh = gs.propagate("H", gs.Pulse(**PULSE), **BOX)
    assert resumed.ionization_yield == pytest.approx(fresh.ionization_yield, rel=1e-8)

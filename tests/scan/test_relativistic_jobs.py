"""The keys relativistic, nucleus and speed_of_light of a job."""

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.scan.kinds import read_job
from gpuspec.units import Mb, eV

pytest.importorskip("zarr")

PLAIN = {"atoms": "Ne", "methods": "hf", "energies": {"values": [30, 60]}}
JOB = PLAIN | {"relativistic": True}


def test_only_what_is_set_is_stored():
    plain = read_job(PLAIN).settings
    assert read_job(PLAIN | {"relativistic": False, "nucleus": "point"}).settings == plain
    assert read_job(PLAIN | {"nucleus": "Finite"}).settings == plain | {"nucleus": "finite"}
    defaults = {"nucleus": "finite", "speed_of_light": gs.units.c, "unpolarised": True}
    assert read_job(JOB | defaults).settings == plain | {"relativistic": True}
    (atom,) = read_job(JOB | {"nucleus": "point", "speed_of_light": 50}).atoms
    assert (atom.nucleus, atom.speed_of_light) == ("point", 50)


def test_shells_are_in_order_of_j():
    job = read_job(JOB | {"atoms": ["Al", "He"]})
    assert job.shells == ["1s", "2s", "2p1/2", "2p3/2", "3s", "3p1/2", "3p3/2"]


@pytest.mark.parametrize("typed", ["2p 3/2=21.6", {"2p_3/2": 21.6}])
def test_thresholds_with_a_j(typed):
    assert read_job(JOB | {"thresholds": typed}).settings["thresholds"] == {"2p3/2": 21.6}


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"relativistic": "yes"}, "true or false"),
        ({"methods": ["hf", "rsh"], "mu": 1}, "relativistic form"),
        ({"atoms": ["He", "Xe"], "speed_of_light": 50}, "too small for Xe"),
        ({"relativistic": False, "speed_of_light": 50}, "set relativistic"),
        ({"relativistic": False, "thresholds": "2p3/2=21.6"}, "set relativistic"),
    ],
)
def test_bad_keys(keys, words):
    with pytest.raises(gs.InputError, match=words):
        read_job(JOB | keys)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*A Fano fit does not confirm")  # the two lines overlap
@pytest.mark.parametrize("workers", [None, 1])
def test_a_scan_is_the_single_jobs(folder, workers):
    job = JOB | {"atoms": ["He", "Ne"], "angular": True}
    job["resonances"] = {"from": 45, "to": 52, "max_n": 3}
    scan = gs.run_scan(job, "out.zarr", workers=workers)
    assert scan.done == 2
    helium, neon = (scan.dataset().sel(atom=name).squeeze() for name in job["atoms"])
    assert np.isnan(helium.partial.sel(shell="2p3/2")).all()

    single = gs.photoionization("Ne", [30 * eV, 60 * eV], relativistic=True, angular=True)
    for shell in "2p1/2", "2p3/2":
        stored = neon.sel(shell=shell)
        assert stored.partial.values == pytest.approx(single.partial[shell] / Mb, rel=1e-3)
        assert stored.beta.values == pytest.approx(single.beta[shell], abs=1e-3)
    found = gs.resonances("Ne", 45 * eV, 52 * eV, max_n=3, relativistic=True).resonances
    positions = neon.resonance_energy.sel(line=[line.label for line in found]).values
    assert len(found) == 2
    assert positions == pytest.approx([line.energy / eV for line in found], abs=1e-3)

    assert gs.figure(scan, atom="Ne").axes[0].get_title() == "Ne, relativistic TDHF"
    assert gs.run_scan(job, "out.zarr").computed_chunks == 0
    with pytest.raises(gs.InputError, match="other relativistic"):
        gs.run_scan(job | {"relativistic": False}, "out.zarr")

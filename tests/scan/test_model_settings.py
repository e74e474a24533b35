"""The keys configuration, unpolarised, thresholds and tolerance of a job."""

import pytest

import gpuspec as gs
from gpuspec.scan.kinds import read_job
from gpuspec.units import Mb, eV

pytest.importorskip("zarr")

JOB = {"atoms": "B", "methods": "hf", "energies": {"values": [20, 40]}}


def test_defaults_leave_the_stored_job_as_it_was():
    settings = read_job(JOB | {"unpolarised": False}).settings
    assert settings == read_job(JOB).settings
    assert not settings.keys() & {"configuration", "unpolarised", "thresholds", "tolerance"}


@pytest.mark.parametrize(
    "typed", ["2p=8.3", {"2P": 8.3}, {"2p": "8300 meV"}, {"2p": 0.0083, "unit": "keV"}]
)
def test_spellings_of_thresholds(typed):
    assert read_job(JOB | {"thresholds": typed}).settings["thresholds"] == {"2p": 8.3}


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"thresholds": {"3p": 8}}, "no electron in '3p'"),
        ({"thresholds": 8.3}, "or a table"),
        ({"thresholds": "2p=8", "atoms": ["B", "C"]}, "one atom"),
        ({"configuration": "1s2 2s2"}, "0 in 2p"),
        ({"unpolarised": "yes"}, "true or false"),
        ({"tolerance": 1}, "tolerance"),
    ],
)
def test_bad_keys(keys, words):
    with pytest.raises(gs.InputError, match=words):
        read_job(JOB | keys)


@pytest.mark.filterwarnings("ignore:.*levels at or below its own")
def test_a_scan_is_the_single_job_and_keeps_its_keys(folder):
    keys = {"configuration": "1s2 2s2 3p", "unpolarised": True, "tolerance": 1e-8}
    keys["thresholds"] = {"3p": 2.27}
    scan = gs.run_scan(JOB | keys, "b.zarr")
    assert (scan.done, scan.averaged) == (1, ("B",))
    assert "levels at or below" in scan.warnings[0]
    ground = gs.ground_state("B", configuration=keys["configuration"], polarised=False)
    single = gs.photoionization(ground, [20 * eV, 40 * eV], thresholds={"3p": 2.27 * eV})
    data = scan.dataset().squeeze()
    assert data.cross_section.values == pytest.approx(single.cross_section / Mb, rel=1e-4)
    assert data.threshold.sel(shell="3p").item() == pytest.approx(2.27)
    assert gs.run_scan(JOB | keys, "b.zarr").computed_chunks == 0
    with pytest.raises(gs.InputError, match="other configuration, unpolarised, thresholds"):
        gs.run_scan(JOB, "b.zarr")

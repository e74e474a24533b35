"""Units and names in job files."""

from pathlib import Path

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.scan.kinds import read_job
from gpuspec.units import eV

HA = 27.211386
IN_HARTREE = {"from": 4.0, "to": 4.6, "points": 3, "unit": "Ha"}


def job(**tables):
    return read_job({"atoms": "Be", "methods": "hf"} | tables)


@pytest.mark.parametrize(
    "table, expected",
    [
        ({"values": 1, "unit": "hartree"}, [HA]),
        ({"values": 0.001, "unit": "MeV"}, [1000]),
        ({"values": 500, "unit": "meV"}, [0.5]),
        ({"values": [400, 300], "unit": "Å"}, [30.99605, 41.32807]),
        ({"values": ["25 eV", "0.03keV", "1 Ha"]}, [25, 30, HA]),
        ({"values": [25, "30 eV"]}, [25, 30]),
        ({"values": [1, "30 eV"], "unit": "Ha"}, [HA, 30]),
        ({"values": [40, "30 eV"], "unit": "nm"}, [30.99605, 30]),
        ({"from": "40 nm", "to": "20 nm", "points": 3}, [30.99605, 41.32807, 61.9921]),
    ],
)
def test_energies(table, expected):
    assert job(energies=table).energies(0, 9) / eV == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "energies, window, expected",
    [
        (IN_HARTREE, {"from": 4.2, "to": 4.5}, [4.2 * HA, 4.5 * HA]),
        (IN_HARTREE, {"from": 4.2}, [4.2 * HA, 4.6 * HA]),
        (IN_HARTREE, {"to": 120, "unit": "eV"}, [4 * HA, 120]),
        (IN_HARTREE, {"from": "110 eV", "to": "120 eV"}, [110, 120]),
        (IN_HARTREE, {"unit": "nm"}, [4 * HA, 4.6 * HA]),
        (IN_HARTREE, True, [4 * HA, 4.6 * HA]),
        ({"values": ["9 nm", "12 nm"]}, {"from": 10, "to": 11}, [112.7129, 123.9842]),
    ],
)
def test_the_window_follows_the_energies(energies, window, expected):
    found = np.array(job(energies=energies, resonances=window).window) / eV
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "tables, words",
    [
        ({"energies": {"values": ["25 furlongs"]}}, "Unknown unit"),
        ({"energies": {"values": [1, "2 Ha"]}}, "some have none"),
        ({"energies": {"values": ["-3 eV"]}}, "at least 0"),
        ({"energies": {"values": ["0 eV"], "unit": "nm"}}, "no wavelength"),
        ({"energies": IN_HARTREE, "resonances": {"from": "110 eV", "to": 120}}, "some have none"),
        ({"energies": IN_HARTREE, "resonances": {"from": 110}}, "outside the energies"),
        ({"resonances": {"from": 110}}, "lacks to"),
    ],
)
def test_refusals(tables, words):
    with pytest.raises(gs.InputError, match=words):
        job(**tables)


def test_other_spellings_are_the_same_job():
    typed = {"from": "4 hartree", "to": "4.6 a.u.", "points": 3}
    assert job(energies=typed).settings == job(energies=IN_HARTREE).settings
    assert job(energies=typed, basis={"rmax": "10 Å"}).basis.rmax == pytest.approx(18.89726)


def test_atoms_as_people_type_them():
    energies = {"values": 30}
    assert job(atoms=["Beryllium", "Be II"], energies=energies).settings["atoms"] == ["Be", "Be+"]
    with pytest.warns(gs.GpuspecWarning, match="read as nickel"):
        assert job(atoms="NI", energies=energies).settings["atoms"] == ["Ni"]


def test_a_window_in_hartree_finds_its_resonance(folder):
    text = 'atoms = ["Be"]\nmethods = ["hf"]\n[energies]\nvalues = [4.0, 4.6]\nunit = "Ha"\n'
    Path("job.toml").write_text(text + "[resonances]\nfrom = 4.2\nto = 4.5\nmax_n = 2", "utf-8")
    line = gs.run_scan("job.toml", "be.zarr").dataset().sel(line="1s->2p")
    assert line.resonance_energy.item() == pytest.approx(118.253, abs=2e-3)

"""Scans of pulses, against single propagations."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import gpuspec as gs
from gpuspec.scan.kinds import read_job
from gpuspec.scan.pulses import work
from gpuspec.scan.pulses.resampling import at_energies
from gpuspec.units import W_cm2, eV, fs, nm
from tests.support.commands import answer, refused, run
from tests.support.marks import slow

COLOUR = {"photon_energy": 27.0, "intensity": 1e13, "cycles": 3}
GRID = {"intensity": {"from": 1e12, "to": 1e14, "points": 5, "log": True}, "phase": [0, 1]}
JOB = {"targets": "H", "pulse": COLOUR | GRID}
TEXT = """targets = ["H"]

[pulse]
photon_energy = 27
cycles = 3
intensity = [1e12, 1e13]
"""


def pulse(intensity=1e13, photon_energy=27.0, cycles=3, **more):
    return gs.Pulse(
        photon_energy=photon_energy * eV, intensity=intensity * W_cm2, cycles=cycles, **more
    )


def stamps():
    return {
        path: path.stat().st_mtime_ns
        for path in Path("out.zarr/harmonics/c").rglob("0")
        if path.is_file()
    }


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return gs.run_scan(JOB, tmp_path_factory.mktemp("pulses") / "out.zarr")


@pytest.fixture
def copied(folder, finished):
    shutil.copytree(finished.path, "out.zarr")
    return finished.dataset().load()


def test_the_store_in_plain_xarray(finished):
    assert (finished.done, finished.pending, finished.computed_chunks) == (10, 0, 2)
    data = xr.open_zarr(finished.path, chunks=None)
    assert data.harmonics.dims == ("target", "intensity", "phase", "harmonic_order")
    assert (data.format_version, data.intensity.units) == (3, "W/cm2")
    own, direct = data.sel(target="H", intensity=1e13, phase=1), gs.propagate("H", pulse(phase=1))
    assert own.ionization_yield.item() == pytest.approx(direct.ionization_yield, rel=5e-3)
    assert 1 - own.ground_population.item() == pytest.approx(1 - direct.ground_population, rel=5e-3)
    assert own.ionization_energy.item() == pytest.approx(0.5 / eV, rel=1e-5)
    assert json.loads(own.settings.item())["initial"] == "1s"


def test_harmonics_are_the_transform_itself(folder):
    """Two lengths share one axis of orders, which is the own axis of neither."""
    job = {"targets": "H", "pulse": COLOUR | {"cycles": [2, 3.3]}}
    data = gs.run_scan(job, "out.zarr").dataset().sel(target="H", cycles=2)
    direct = gs.propagate("H", pulse(cycles=2))
    t = direct.times
    weighted = direct.acceleration * np.sin(np.pi * t / direct.pulse.duration) ** 2 * t[1]
    for order in 1, 2, 3:
        expected = abs(weighted @ np.exp(-1j * order * 27 * eV * t)) ** 2
        assert data.harmonics.sel(harmonic_order=order).item() == pytest.approx(expected, rel=1e-6)
    _, power = direct.harmonics()
    assert power[8] == pytest.approx(data.harmonics.sel(harmonic_order=1).item(), rel=0.02)


@pytest.mark.parametrize("key, method", [("photoelectrons", True), ("surface_flux", "flux")])
def test_photoelectrons_keep_their_peaks(folder, key, method):
    colour = COLOUR | {"photon_energy": [24, 34], "cycles": 4}
    job = {"targets": "H", key: True, "angular": True, "pulse": colour}
    data = gs.run_scan(job, "out.zarr").dataset().sel(target="H", photon_energy=24)
    direct = gs.propagate(
        "H", pulse(photon_energy=24, cycles=4), photoelectrons=method
    ).photoelectrons
    near = (direct.energies > 4 * eV) & (direct.energies < 14 * eV)
    stored = data.photoelectrons.interp(electron_energy=direct.energies[near] / eV)
    assert stored.values == pytest.approx(direct.density[near] * eV, rel=0.01)
    assert np.isnan(data.photoelectrons[-1])
    theta = np.radians(data.angle.values)
    over_angles = np.trapezoid(2 * np.pi * np.sin(theta) * data.angular.values, theta)
    assert over_angles[:20] == pytest.approx(data.photoelectrons.values[:20], rel=2e-3)


def test_a_peak_between_two_points():
    own, wanted = np.linspace(0, 3, 40) ** 2 / 2, np.linspace(0.001, 5, 5000)
    found = at_energies(own, np.exp(-(((own - 1.06) / 0.3) ** 2)), wanted)
    assert wanted[np.nanargmax(found)] == pytest.approx(1.06, abs=2e-3)
    assert np.nanmax(found) == pytest.approx(1, abs=2e-3)
    assert np.array_equal(np.isnan(found), wanted > 4.5) and np.nanmin(found) >= 0


def test_two_colours_with_a_delay(folder):
    second = {
        "photon_energy": 20,
        "relative_intensity": 0.5,
        "cycles": 2,
        "delay": ["-100 as", 0.05],
    }
    job = {"targets": "H", "pulse": [COLOUR | {"intensity": [1e13]}, second]}
    data = gs.run_scan(job, "out.zarr").dataset()
    assert data.ionization_yield.dims == ("target", "intensity_1", "delay_2")
    for delay in -0.1, 0.05:
        direct = gs.propagate("H", pulse() + pulse(5e12, 20, 2, delay=delay * fs))
        stored = data.ionization_yield.sel(delay_2=delay).item()
        assert stored == pytest.approx(direct.ionization_yield, rel=5e-3)


def test_ellipticities(folder):
    """In a weak field the yield is the same, and scattered light turns with the pulse."""
    colour = COLOUR | {"intensity": 1e11, "ellipticity": [0, -0.5, 1]}
    job = {"targets": "H", "surface_flux": True, "angular": True, "pulse": colour}
    data = gs.run_scan(job, "out.zarr").dataset().squeeze()
    assert data.ionization_yield.values == pytest.approx(data.ionization_yield[0].item(), rel=5e-3)
    scattered = data.harmonic_ellipticity.sel(harmonic_order=1).values
    assert scattered == pytest.approx([0, -0.5, 1], abs=0.02)
    at_peak = data.angular.sel(electron_energy=13.4, method="nearest")
    across = at_peak.sel(angle=270) / at_peak.sel(angle=0)
    assert across.values == pytest.approx([0, 0.25, 1], abs=0.02)


@pytest.mark.parametrize(
    "keys, target, more",
    [
        ({"targets": "h2+", "model": "1d"}, gs.SoftCoulomb(2.0), {}),
        ({"targets": "He+", "initial": "2p", "m": 1}, "He+", {"initial": "2p", "m": 1}),
        ({"targets": "H", "gauge": "length", "rmax": 70}, "H", {"gauge": "length", "rmax": 70}),
        *slow(
            ({"targets": "He", "potential": "oep"}, "He", {}),
            ({"targets": "H2+"}, gs.Diatomic(), {}),
        ),
    ],
)
def test_targets_and_options(folder, keys, target, more):
    data = gs.run_scan(keys | {"pulse": COLOUR}, "out.zarr").dataset()
    direct = gs.propagate(target, pulse(), **more)
    assert data.ionization_yield.item() == pytest.approx(direct.ionization_yield, rel=1e-8)
    assert run("plot out.zarr").exit_code == 0


def test_a_stopped_scan_resumes(folder, finished, monkeypatch):
    def first_batch_only(target, pulses, **options):
        if len(pulses) < 8:
            raise KeyboardInterrupt
        return gs.propagate(target, pulses, **options)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(work, "propagate", first_batch_only)
        gs.run_scan(JOB, "out.zarr")
    half, before = gs.load("out.zarr"), stamps()
    assert (half.done, half.pending, len(before)) == (8, 2, 8)
    assert np.isnan(half.dataset().harmonics.sel(intensity=1e14)).all()
    gs.figure(half)
    resumed = gs.run_scan(JOB | {"max_hours": 5}, "out.zarr")
    assert resumed.computed_chunks == 1 and before.items() <= stamps().items()
    xr.testing.assert_allclose(resumed.dataset(), finished.dataset(), rtol=1e-10, atol=0)
    with pytest.raises(gs.InputError, match="different job, with other pulse"):
        gs.run_scan(JOB | {"pulse": COLOUR}, "out.zarr")


@pytest.mark.parametrize("file", ["harmonics/c/0/1/1/0", "ionization_yield/c/0/4/0", "phase/c/0"])
def test_damage_is_found_and_repaired(copied, file):
    path = Path("out.zarr", file)
    path.write_bytes(bytes(path.stat().st_size))
    with pytest.raises(gs.InputError, match="is damaged"):
        gs.load("out.zarr")
    before, repaired = stamps(), gs.run_scan(JOB, "out.zarr")
    assert len(repaired.repairs) == 1 and len(before.items() - stamps().items()) <= 1
    xr.testing.assert_allclose(repaired.dataset(), copied, rtol=1e-10, atol=0)


def test_a_stop_just_before_a_checksum(copied):
    Path("out.zarr/status/crc32/0/2/1").unlink()
    assert gs.load("out.zarr").done == 10


def test_one_failed_pulse_leaves_the_rest(folder, monkeypatch):
    def failing(target, pulses, **options):
        if any(each.phase == 1 and each.intensity == 1e13 * W_cm2 for each in pulses):
            raise gs.ConvergenceError("It diverged.")
        return gs.propagate(target, pulses, **options)

    with monkeypatch.context() as patch, pytest.warns(gs.GpuspecWarning, match="failed: It div"):
        patch.setattr(work, "propagate", failing)
        scan = gs.run_scan(JOB, "out.zarr")
    assert scan.failures == {"H, intensity = 1e+13 W/cm2, phase = 1 rad": "It diverged."}
    assert scan.done == np.isfinite(scan.dataset().ionization_yield).sum() == 9
    again = gs.run_scan(JOB, "out.zarr")
    assert (again.done, again.computed_chunks, again.warnings) == (10, 1, ())


def test_like_warnings_are_given_once(folder):
    with pytest.warns(gs.GpuspecWarning, match=r"\(and 9 more\): .*reaches the wall") as caught:
        scan = gs.run_scan(JOB | {"rmax": 15, "absorber": 0}, "out.zarr")
    assert len(caught) == 1 and gs.load("out.zarr").warnings == scan.warnings
    assert all("wall" in message for message in scan.dataset().message.values.ravel())


@pytest.mark.parametrize("workers", [1, *slow(2)])
def test_on_workers(folder, finished, workers):
    scan = gs.run_scan(JOB, "out.zarr", workers=workers)
    assert scan.computed_chunks == 2
    xr.testing.assert_allclose(scan.dataset(), finished.dataset(), rtol=1e-8, atol=1e-30)


def test_the_commands(folder):
    Path("job.toml").write_text(TEXT, "utf-8")
    size = answer("scan job.toml --dry-run")
    assert (size["pulses"], size["chunks"]) == (2, 1)
    assert answer("scan job.toml -o out.zarr")["done"] == 2
    assert run("plot out.zarr").exit_code == 0 and Path("out.png").exists()
    refused("plot out.zarr --atom He", "Choose one target")
    refused("plot out.zarr --method hf", "neither --method")


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("cycles", "cylces", "Did you mean 'cycles'"),
        ("targets", "atoms", "The keys are targets"),
        ("cycles = 3", "gauge = 'length'", "above the first"),
        ("cycles = 3", "wavelength = 800", "either wavelength or photon_energy"),
        ("cycles = 3", "cycles = [3, 0.1]", "cycles must be"),
        ("cycles = 3", "ellipticity = [0, 2]", "ellipticity must be"),
        ("cycles = 3", "phase = '90 deg'", "plain number in rad"),
        ("cycles = 3", "delay = [0, 1]", "one colour"),
        ("cycles = 3", "phase = {from = 0, to = 1, points = 60000}", "number of pulses"),
        ("cycles = 3", "phase = {from = 0, to = 1, points = 1e12}", "points must be"),
        ("cycles = 3", "cycles = 1e8", "would share"),
        ("1e13]", "1e12]", "each once"),
        ("1e13]", "nan]", "finite"),
        ("1e13]", "-1]", "intensity must be"),
        ("1e13]", "'3 eV']", "Unknown unit"),
        ("[1e12, 1e13]", "{from = 0, to = 1e13, points = 3, log = true}", "positive from"),
        ("intensity", "relative_intensity", "share of the first"),
        ('["H"]', '["H"]\ntime_step = 1e-8', "past max_hours"),
        ('["H"]', '["water.xyz"]', "by name"),
        ('["H"]', '["H"]\ninitial = "1p"', "no state"),
        ('["H"]', '["H"]\nangular = true', "angular is for photoelectrons"),
        ('["H"]', '["H"]\nrmax = 20\nabsorber = 30', "wider than the box"),
        ('["H"]', '["H2+"]\nphotoelectrons = true', "hotoelectron"),
        ('["H"]\n\n[pulse]', '["H2+"]\n[pulse]\nellipticity = [0, 1]', "linear"),
    ],
)
def test_the_whole_job_is_checked_first(folder, old, new, words):
    Path("job.toml").write_text(TEXT.replace(old, new), "utf-8")
    refused("scan job.toml -o out.zarr", words)
    assert not Path("out.zarr").exists()


def test_units_of_their_own():
    typed = {"wavelength": ["0.4 um", 200], "intensity": "10 TW/cm2", "cycles": 2}
    job = read_job({"targets": "H", "pulse": typed})
    first = job.grid.pulse((0,))
    assert first.photon_energy == gs.Pulse(wavelength=400 * nm, intensity=0, cycles=2).photon_energy
    assert first.intensity == 1e13 * W_cm2


@given(st.integers(1, 3), st.integers(1, 9), st.integers(1, 5), st.integers(1, 20))
def test_batches_cover_the_grid_once(energies, intensities, phases, batch):
    colour = {
        "photon_energy": list(range(20, 20 + energies)),
        "intensity": [1e12 * (1 + index) for index in range(intensities)],
        "phase": list(range(phases)),
    }
    job = read_job({"targets": "H", "pulse": colour, "batch": batch})
    batches = [case.places for case in job.cases()]
    assert [place for places in batches for place in places] == list(np.ndindex(job.shape))
    assert all(len(places) <= batch and len({p[1] for p in places}) == 1 for places in batches)

"""Files as each format version wrote them. Every release must open them; never rewrite them."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.atoms.atom import make_atom
from gpuspec.io.readers.measured import read_exported
from gpuspec.io.records import record
from gpuspec.strongfield import banded_run
from gpuspec.units import Mb, eV
from tests.support.commands import answer, refused
from tests.support.results import RESULTS

JOB = {"atoms": "He", "methods": ["hf", "rsh"], "mu": 1, "angular": True}
JOB |= {"energies": {"values": [30, 40]}, "resonances": {"max_n": 2}}
PULSE = {"photon_energy": 1.0, "intensity": 1e-3, "cycles": 1}
BOX = {"rmax": 30, "spacing": 1.0, "l_max": 4, "time_step": 0.1, "absorber": 0, "gauge": "length"}


WINDOW_JOB = """atoms = ["Be"]
methods = ["hf"]
energies = {from = 4.0, to = 4.6, points = 3, unit = "Ha"}
resonances = {from = 4.2, to = 4.5, max_n = 2}
"""


def unpack(name):
    with zipfile.ZipFile(Path(__file__).with_name(name)) as archive:
        archive.extractall()


def contents(store):
    files = (path for path in Path(store).rglob("*") if path.is_file() and path.name != "lock")
    return {path: path.read_bytes() for path in files}


@pytest.fixture
def samples(folder):
    unpack("version1.zip")


@pytest.fixture
def variants(folder):
    unpack("version1_variants.zip")


@pytest.mark.parametrize("kind", sorted(RESULTS.keys() - {"PairState"}))  # which has its own below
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


@pytest.mark.parametrize("name", ["version1_variants.zip", "results_version2.zip"])
def test_every_other_saved_result(folder, name):
    unpack(name)
    paths = sorted(folder.glob("*.npz"))
    assert len(paths) > 15
    for path in paths:
        result = gs.load(path)
        gs.save(result, "again.npz")
        assert gs.to_xarray(gs.load("again.npz")).identical(gs.to_xarray(result)), path


@pytest.mark.filterwarnings("ignore:The 20 bohr box")
@pytest.mark.parametrize("name", ["ks_table", "ks_oep", "lrsh", "rsh_exx", "polarised"])
def test_a_stored_ground_state_responds_like_a_new_one(variants, name):
    state = gs.load(f"{name}.npz")
    fresh = gs.ground_state(state.atom.name, state.method, state._request or state.basis)
    stored, new = (gs.polarizability(start).static for start in (state, fresh))
    assert stored == pytest.approx(new, rel=1e-6)


def test_what_was_stored_in_private_fields(variants):
    line, r = gs.load("continuum.npz").lines[0], np.linspace(0, 15, 600)
    assert np.trapezoid(line.orbital(r) ** 2, r) == pytest.approx(1, abs=0.01)
    helium = gs.load("imaginary.npz")
    assert helium.c6 == pytest.approx(1.375, abs=0.005)  # TDHF
    t = np.linspace(0, 4 * np.pi, 50)
    field = gs.load("function_pulse.npz").pulse.field(t)
    assert field == pytest.approx(0.01 * np.sin(t) * np.sin(t / 4) ** 2, abs=1e-12)
    assert gs.load("adaptive.npz").resonances[0].energy / eV == pytest.approx(118.25, abs=0.05)


def test_an_interrupted_scan_of_version_1_resumes(variants):
    job = {"atoms": ["He", "Li"], "methods": ["hf", "rsh"], "mu": [0.5, 1]}
    before = gs.load("half.zarr")
    assert (before.done, before.pending) == (4, 4)
    known = before.dataset().cross_section.values
    after = gs.run_scan(job | {"energies": {"values": [30, 40]}}, "half.zarr")
    assert (after.done, after.computed_chunks, after.repairs) == (8, 2, ())
    values, kept = after.dataset().cross_section.values, np.isfinite(known)
    assert np.isfinite(values).all() and np.array_equal(values[kept], known[kept])


def test_a_store_whose_window_was_taken_in_ev(variants):
    before = contents("window.zarr")
    Path("job.toml").write_text(WINDOW_JOB, "utf-8")
    refused("scan job.toml -o window.zarr", "[resonances] were taken in eV")
    assert contents("window.zarr") == before
    data = gs.load("window.zarr").dataset()
    assert np.isfinite(data.cross_section).all() and np.isnan(data.resonance_energy).all()
    Path("job.toml").write_text(WINDOW_JOB.replace("max_n", 'unit = "eV", max_n'), "utf-8")
    assert answer("scan job.toml -o window.zarr")["computed_chunks"] == 0


def test_a_store_of_version_2(folder):
    unpack("results_version2.zip")
    data = gs.load("scan.zarr").dataset()
    assert data.resonance_energy.sel(line="1s->2p").item() == pytest.approx(118.253, abs=2e-3)


def test_relativistic_results(folder):
    unpack("results_relativistic.zip")
    state, r = gs.load("dirac.npz"), np.linspace(0, 18, 4000)
    assert (state.atom.nucleus, state.atom.c) == ("finite", pytest.approx(137.036))
    spinor = state.orbital("2p1/2")
    density = spinor(r) ** 2 + spinor.small(r) ** 2
    assert np.trapezoid(density, r) == pytest.approx(1, abs=1e-6)
    boron = gs.load("dirac_open_shell.npz").atom
    assert (boron.nucleus, boron.c, boron.subshells[-1].j) == ("point", 1000, 1.5)
    lithium = gs.load("finite_nucleus.npz").atom
    assert (lithium.nucleus, lithium.relativistic) == ("finite", False)
    assert gs.load("dirac_lines.npz").term == "J=1 odd"

    spectrum = gs.load("dirac_spectrum.npz")
    assert spectrum.electron_energies / eV == pytest.approx([5, 20])
    for name in "spectrum.csv", "spectrum.json":
        assert read_exported(name).columns["beta_2p3/2"] == pytest.approx(spectrum.beta["2p3/2"])


def test_a_relativistic_store(folder):
    unpack("results_relativistic.zip")
    job = {"atoms": ["He", "Ne"], "methods": "lda", "relativistic": True}
    scan = gs.run_scan(job | {"energies": {"values": [30, 40]}}, "scan.zarr")
    assert (scan.done, scan.computed_chunks, scan.repairs) == (2, 0, ())
    assert list(scan.dataset().shell.values) == ["1s", "2s", "2p1/2", "2p3/2"]


def test_results_of_two_correlated_electrons(folder):
    unpack("results_two_electrons.zip")
    state = gs.load("metastable.npz")
    assert (state.method, state.term) == (gs.CI("1S"), "1S")
    assert state.thresholds["1s"] == pytest.approx(0.14597, abs=2e-5)  # the exact 2 1S
    assert gs.load("polarised_core.npz").method == gs.CI(core_polarisation=True, extra=1)
    assert gs.load("pair_lines.npz").lines[0].label == "1s->2p"

    spectrum = gs.load("pair_spectrum.npz")
    assert sum(spectrum.partial.values()) == pytest.approx(spectrum.cross_section)
    for name in "spectrum.csv", "spectrum.json":
        satellite = read_exported(name).columns["partial_2p_Mb"]
        assert satellite == pytest.approx(spectrum.partial["2p"] / Mb)


def test_a_store_of_two_correlated_electrons(folder):
    unpack("results_two_electrons.zip")
    job = {"atoms": "He", "methods": ["hf", "ci"], "energies": {"values": [30, 70]}}
    scan = gs.run_scan(job, "scan.zarr")
    assert (scan.done, scan.computed_chunks, scan.repairs) == (2, 0, ())
    assert list(scan.dataset().shell.values) == ["1s", "2s", "2p", "3s", "3p", "3d"]


def test_pulses_of_several_colours(folder):
    """The traces and the amplitudes of this sample are made up, so that their values are known."""
    unpack("results_colours.zip")
    result = gs.load("colours.npz")
    driver, table = result.pulse.colours
    assert (driver.ellipticity, table.delay, table.linear) == (-0.5, 3.0, False)
    t = np.linspace(0, 4 * np.pi, 50)
    assert table.field(t, "x") == pytest.approx(0.01 * np.cos(t) * np.sin(t / 4) ** 2, abs=1e-6)
    omega, _ = result.harmonics()
    assert np.interp(2, omega, result.polarisation().ellipticity) == pytest.approx(0.25, abs=0.01)
    electrons = result.photoelectrons
    assert (electrons.method, electrons.channels.tolist()) == ("flux", [[1, 0], [1, 1]])
    assert electrons.amplitudes[:, 1] == pytest.approx(1j * np.exp(-electrons.energies))


def test_earlier_pulses_are_one_linear_colour(samples):
    result = gs.load("Propagation.npz")
    assert (result.pulse.linear, result.pulse.starts, result.dipole_x) == (True, (0,), None)
    assert (result.photoelectrons.method, result.photoelectrons.amplitudes.size) == ("window", 0)


def test_a_store_of_pulses(folder):
    unpack("pulse_scan_version3.zip")
    first = {"photon_energy": 27, "cycles": 2, "intensity": [1e12, 1e13]}
    second = {"wavelength": 60, "cycles": 2, "relative_intensity": 0.5, "ellipticity": 1}
    job = {"targets": "H", "surface_flux": True, "pulse": [first, second | {"delay": [0, 0.1]}]}
    before = gs.load("pulses.zarr").dataset().load()
    assert before.harmonic_tilt.dims == ("target", "intensity_1", "delay_2", "harmonic_order")
    electrons = before.photoelectrons.sum("electron_energy") * 2 * before.electron_energy[0]
    assert electrons.values == pytest.approx(before.ionization_yield.values, rel=0.02)
    shutil.rmtree("pulses.zarr/status/c/0/1")
    scan = gs.run_scan(job, "pulses.zarr")
    assert (scan.done, scan.computed_chunks) == (4, 1)
    again = scan.dataset().ionization_yield.values
    assert again == pytest.approx(before.ionization_yield.values, rel=0.01)


def test_earlier_states_have_a_point_nucleus_and_no_relativity(samples):
    state = gs.load("GroundState.npz")
    assert state.atom == make_atom("He")
    assert state.orbital("1s").j is None


@pytest.mark.filterwarnings("ignore:The knots", "ignore:The time step")
def test_a_checkpoint_resumes(samples, monkeypatch):
    resumed = gs.propagate("H", gs.Pulse(**PULSE), checkpoint="pulse.checkpoint", **BOX)
    monkeypatch.setattr(banded_run, "stored_version", lambda path: 1)  # for that version's steps
    fresh = gs.propagate("H", gs.Pulse(**PULSE), **BOX)
    assert resumed.ionization_yield == pytest.approx(fresh.ionization_yield, rel=1e-8)

"""Every example runs without a warning, and shows the physics that the gallery claims for it."""

import re
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image
from scipy.integrate import simpson
from scipy.signal import find_peaks
from scipy.special import gamma

import gpuspec as gs
from gpuspec.units import Mb, W_cm2, eV, meV, nm
from tests.support import reference

ROOT = Path(__file__).parents[1]
FIGURES = ROOT / "docs" / "figures"
REDRAW = runpy.run_path(str(FIGURES / "redraw.py"))
DRAWN = REDRAW["scripts"]()


@pytest.fixture(autouse=True)
def in_an_empty_folder(folder):
    yield
    plt.close("all")


def example(name):
    """The variables that a script leaves. Its figure must have the size of the manual's."""
    if name == "tutorial":
        found = {}
        exec(DRAWN[name], found)
    else:
        found = runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    if name in DRAWN:
        with Image.open(f"{name}.png") as new, Image.open(FIGURES / f"{name}.png") as shown:
            assert new.size == shown.size
    return found


def measured_points(name):
    """The energies and cross sections that are typed into a script."""
    table = re.search(r"^MEASURED = {(.*?)}", DRAWN[name], re.M | re.S)[1]
    return np.array(re.findall(r"([\d.]+): ([\d.]+)", table), float).T


def test_scripts_figures_and_entries_belong_together():
    gallery = (ROOT / "docs" / "gallery.md").read_text("utf-8")
    entry = r"\(figures/(\w+)\.png\)\n\n\[examples/\1\.py\]\(\.\./examples/\1\.py\)\n\n"
    entries = re.findall(entry, gallery)
    scripts = {path.stem for path in ROOT.glob("examples/*.py")}
    assert sorted(entries) == sorted(scripts - {"model_wells"})  # which only prints
    assert {path.stem for path in FIGURES.glob("*.png")} == set(DRAWN) == {*entries, "tutorial"}
    assert all(path.stat().st_size < 100_000 for path in FIGURES.glob("*.png"))
    assert set(re.findall(r'example\("(\w+)"\)', Path(__file__).read_text("utf-8"))) >= scripts


def test_examples_use_only_public_names():
    for path in ROOT.glob("examples/*.py"):
        code = path.read_text("utf-8")
        assert set(re.findall(r"\bgs\.(\w+)", code)) <= set(gs.__all__), path.name
        assert not re.search(r"gpuspec\.(?!units )|\._", code), path.name


def test_redrawing_leaves_only_the_figure(folder):
    REDRAW["redraw"]("delay", DRAWN["delay"], folder)
    assert [path.name for path in folder.iterdir()] == ["delay.png"]


@pytest.mark.parametrize(
    ("name", "table"),
    [("tutorial", "xs_Ar_marr_west_1976.csv"), ("xenon", "xs_Xe_west_morton_1978.csv")],
)
def test_typed_points_are_the_published_ones(name, table):
    rows = reference.rows(table)
    published = {round(float(row["energy_eV"]), 2): float(row["sigma_Mb"]) for row in rows}
    energies, sigma = measured_points(name)
    assert energies.size >= 12
    assert [published[energy] for energy in energies] == list(sigma)


def test_what_the_tutorial_says_of_its_figure():
    """Against Marr and West (1976)."""
    found = example("tutorial")
    energies, sigma = measured_points("tutorial")
    for method, bound in ("tdhf", 0.06), ("tdlda", 0.10):
        error = np.interp(energies, found["photon"], found[method]) / sigma - 1
        assert np.abs(error[energies < 25]).max() < bound
        assert error[energies > 33] == pytest.approx(-0.235, abs=0.085)
        assert 48 < found["photon"][np.nanargmin(found[method])] < 49.5


def test_the_example_of_xenon():
    """West and Morton (1978) have the peak at 99.2 eV, with 27.1 Mb."""
    found = example("xenon")
    total, partial = found["total"], found["partial"]
    peak = total.argmax()
    assert found["photon"][peak] == pytest.approx(99.2, abs=2)
    assert 1 < total[peak] / 27.1 < 1.16
    assert sum(found["shares"]) == pytest.approx(total, rel=1e-4)
    assert partial["4d5/2"][peak] / partial["4d3/2"][peak] == pytest.approx(6 / 4, rel=0.1)


def test_the_example_of_helium():
    """The width and q of Domke et al. (1996), and the position of Oza (1986)."""
    found = example("helium")
    first = found["names"]["2+"]
    assert list(found["names"]) == ["2+", "3+", "4+", "5+", "3−"]
    assert first.energy / eV == pytest.approx(60.158, abs=0.01)
    assert first.width / meV == pytest.approx(37, abs=1)
    assert first.q == pytest.approx(-2.75, abs=0.05)
    assert first.energy < found["names"]["3−"].energy < found["names"]["3+"].energy

    # With one open channel, Fano's profile is zero at ε = -q.
    zero = (first.energy - first.q * first.width / 2) / eV
    assert found["photon"][found["seen"].argmin()] == pytest.approx(zero, abs=0.003)
    assert found["seen"].min() < 0.01


def test_the_example_of_argon():
    """NIST's levels, and the minimum of Marr and West (1976), between 47.7 and 49.6 eV."""
    found = example("argon")
    windows, cooper = found["windows"], found["cooper"]
    dips, _ = find_peaks(-windows.cross_section / Mb, prominence=15)
    observed = list(found["OBSERVED"].values())
    assert windows.energies[dips[:3]] / eV == pytest.approx(observed, abs=0.1)
    assert windows.cross_section.max() == windows.cross_section[0]  # no line is a peak
    assert 47.7 < cooper.energies[cooper.cross_section.argmin()] / eV < 49.6


def test_the_example_of_oxygen():
    """NIST's thresholds of the ion's terms 4S and 2P, and TOPbase's 5.67 Mb at 52.56 eV."""
    found = example("oxygen")
    below, above = found["below"], found["above"]
    assert 13.62 < found["first"] < 18.64
    sigma = np.interp(52.56 * eV, above.energies, above.cross_section) / Mb
    assert sigma == pytest.approx(5.67, rel=0.1)
    peaks, _ = find_peaks(below.cross_section / Mb, prominence=2)
    lines = gs.resonances(found["state"], below.energies[0], below.energies[-1]).resonances
    assert [line.label for line in lines] == [f"2s->{n}p" for n in (2, 3, 4, 5)]
    assert below.energies[peaks] == pytest.approx([line.energy for line in lines], abs=0.05 * eV)


def test_the_example_of_xrays():
    """Against Yeh and Lindau (1985) at Al Kα, in Mb."""
    published = {"2s": 0.02692, "2p": 0.04113, "3s": 0.00308, "3p": 0.003435}
    assert example("xrays")["at_aluminium"] == pytest.approx(published, rel=0.2)


def test_the_example_of_a_delay():
    """Kheifets and Ivanov, arXiv:1010.2800, also find less than half the measured 21 as.

    The 7.8 as of the gallery is our own value.
    """
    found = example("delay")
    assert found["early"] < 0 < found["late"]
    assert found["late"] - found["early"] == pytest.approx(7.8, abs=0.05)


def test_the_example_of_defects():
    """Seaton's theorem, and the defects of NIST's levels."""
    found = example("defects")
    for term, measured in found["MEASURED"].items():
        defect = found["series"][term].mu0
        assert found["phases"][term][0] / np.pi == pytest.approx(defect, abs=0.002)
        assert defect == pytest.approx(measured, abs=0.031 if term == "3S" else 0.005)


def test_the_example_of_harmonics():
    """Inversion symmetry leaves the odd orders, and Ip + 3.17 Up is 21.0 photons of 1.55 eV."""
    found = example("harmonics")
    power = np.interp(np.arange(32), found["order"], found["power"])
    plateau = power[11:22:2]
    assert found["result"].cutoff / found["pulse"].photon_energy == pytest.approx(21.0, abs=0.1)
    assert plateau.min() > 10 * power[12:22:2].max()
    assert plateau.min() > plateau.max() / 20
    assert power[29] < 1e-3 * power[21]


def test_the_example_of_a_momentum_map():
    """In first order, the waves exp(iφ) and exp(-iφ) differ in phase by (E + Ip) τ."""
    found = example("momentum_map")
    p_z, p_x = np.meshgrid(found["p_z"], found["p_x"], indexing="ij")
    momentum, angle = np.hypot(p_z, p_x), np.arctan2(p_x, p_z)
    spiral = np.cos(angle - (momentum**2 / 2 + 0.5) * found["DELAY"] / 2) ** 2
    for radius in 0.8, 0.9, 1.0, 1.1:
        ring = np.abs(momentum - radius) < 0.005
        density = found["density"][ring]
        assert density / density.max() == pytest.approx(spiral[ring], abs=0.1)


@pytest.mark.slow
def test_the_example_of_a_scan():
    """The yield goes as I³, the peaks lie at n ω - Ip - Up, and a thin focus gives ∫ P dI/2I."""
    found = example("scan")
    data, focus = found["data"], found["focus"]
    slope, _ = np.polyfit(np.log(data.intensity), np.log(data.ionization_yield), 1)
    assert slope == pytest.approx(3, abs=0.05)
    integral = simpson(data.ionization_yield.values / 2, x=np.log(data.intensity.values))
    assert float(focus.ionization_yield) == pytest.approx(integral, rel=2e-3)

    pulse = gs.Pulse(wavelength=220 * nm, intensity=6e13 * W_cm2, cycles=24)
    expected = np.array([3, 4, 5]) * pulse.photon_energy - 0.5 - pulse.ponderomotive_energy
    peaks, _ = find_peaks(found["peak"].values, distance=0.7 * data.electron_energy.size / 3)
    assert data.electron_energy.values[peaks] == pytest.approx(expected / eV, abs=0.2)


def test_the_example_of_model_wells():
    found = example("model_wells")
    assert found["boxed"].phase_shifts == pytest.approx(found["closed"], abs=1e-6)
    assert found["amplitude"] == pytest.approx(found["first_order"], abs=2e-3)


@pytest.mark.slow
def test_the_example_of_spin_orbit_partners():
    found = example("spin_orbit")
    assert found["spectrum"].beta["5s"].min() < 0.5
    assert found["ratio"].max() > 3 and found["ratio"][-1] < 1.5


@pytest.mark.slow
def test_the_example_of_rabbitt():
    """Against the asymptotic phases of Dahlström et al., Chem. Phys. 414, 53 (2013).

    They hold for fast electrons, here from 11 eV on.
    """
    found = example("rabbitt")
    omega, energy = found["omega"], found["centres"]

    def phase(photon):
        k, kappa = np.sqrt(2 * energy), np.sqrt(2 * (energy - photon))
        x = 1j * (1 / kappa - 1 / k)
        long_range = 1j * (kappa - k) * (kappa**2 + k**2) / (2 * kappa**2 * k**2) * gamma(1 + x)
        powers = (2 * kappa) ** (1j / kappa) / (2 * k) ** (1j / k) / np.abs(kappa - k) ** x
        return np.angle(powers * (gamma(2 + x) + long_range))

    asymptotic = (phase(-omega) - phase(omega)) / (2 * omega)
    assert found["continuum_continuum"][2:] == pytest.approx(asymptotic[2:], rel=0.1)


@pytest.mark.slow
def test_the_example_of_three_bases(capsys):
    example("three_bases")
    grid, splines, _ = (float(line.split()[-1]) for line in capsys.readouterr().out.splitlines())
    assert grid == pytest.approx(splines, rel=0.05)

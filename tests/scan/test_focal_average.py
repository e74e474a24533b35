"""Sums over a Gaussian focus, against closed forms and a sum over space."""

import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import dblquad

import gpuspec as gs
from gpuspec.strongfield.focus import focal_sum
from gpuspec.units import W_cm2, eV
from tests.support.commands import answer, refused, run

INTENSITIES = [1e10, 1e11, 1e12, 1e13]
COLOUR = {"photon_energy": 27, "cycles": 4, "intensity": INTENSITIES}


def of_a_power(n, geometry):
    """∫ (I/I₀)ⁿ over space, in units of π w² z_R, or over the waist's plane, in units of π w²."""
    along = math.sqrt(math.pi) * math.gamma(n - 1.5) / math.gamma(n - 1) if geometry == "3d" else 1
    return along / (2 * n)


def summed(x, signal, geometry="3d", peak=1.0):
    return focal_sum(x, signal.reshape(x.size, 1, -1), peak, geometry)


def pulse(intensity, **more):
    return gs.Pulse(
        **{"photon_energy": 27 * eV, "intensity": intensity * W_cm2, "cycles": 4} | more
    )


@given(st.floats(3, 14), st.floats(0.2, 1), st.sampled_from(["3d", "2d"]))
def test_power_laws_from_few_intensities(n, peak, geometry):
    x = np.r_[1e-7, np.geomspace(0.03, 1, 4)]
    found = summed(x, x**n, geometry, peak)
    assert found.values.item() == pytest.approx(peak**n * of_a_power(n, geometry), rel=1e-6)


@pytest.mark.parametrize("n, geometry", [(2, "3d"), (3, "3d"), (1, "2d"), (30, "3d")])
def test_what_is_left_out_is_estimated(n, geometry):
    x = np.geomspace(0.03 if n < 10 else 0.75, 1, 5)
    found = summed(x, x**n, geometry)
    missing = of_a_power(n, geometry) / found.values.item() - 1
    assert found.left_out == pytest.approx(missing, rel=0.02 if n < 10 else 0.8)
    assert found.unresolved < 1e-9


def test_a_saturating_yield_against_a_sum_over_space():
    def ionized(x):
        return -np.expm1(-30 * x**6)

    def ring(rho, z):
        width = 1 + z * z
        return 2 * rho * ionized(math.exp(-2 * rho**2 / width) / width)

    expected = 2 * dblquad(ring, 0, 12, 0, lambda z: 3 * math.hypot(1, z), epsabs=1e-7)[0]
    x = np.geomspace(0.03, 1, 16)
    found = summed(x, ionized(x))
    assert found.values.item() == pytest.approx(expected, rel=2e-3)
    assert abs(found.values.item() / expected - 1) < found.unresolved < 0.05


def test_a_moving_peak_needs_close_intensities():
    def unresolved(count):
        x, energies = np.linspace(0.2, 1, count), np.linspace(-1.2, 0.2, 400)
        peaks = x[:, None] ** 5 * (np.exp(-(((energies + x[:, None]) / 0.04) ** 2)) + 1e-3)
        return summed(x, peaks).unresolved

    assert unresolved(9) > 0.2 and unresolved(81) < 0.02


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    job = {
        "targets": "H",
        "surface_flux": True,
        "angular": True,
        "pulse": COLOUR | {"phase": [0, 1]},
    }
    return gs.run_scan(job, tmp_path_factory.mktemp("focus") / "out.zarr")


@pytest.fixture(scope="module")
def results():
    return gs.propagate("H", [pulse(each) for each in INTENSITIES[::-1]], photoelectrons="flux")


def test_one_photon_gives_half_the_peak_yield(results):
    thin = gs.focal_average(results, geometry="2d")
    assert thin.ionization_yield == pytest.approx(results[0].ionization_yield / 2, rel=3e-3)
    assert thin.density.sum() * 2 * thin.energies[0] == pytest.approx(
        thin.ionization_yield, rel=0.02
    )
    assert thin.angular.shape == (thin.energies.size, thin.angles.size)
    with pytest.warns(gs.GpuspecWarning, match="falls too slowly .* needs the geometry 2d"):
        assert gs.focal_average(results).left_out == math.inf
    with pytest.warns(gs.GpuspecWarning, match="would add about 1%"):
        gs.focal_average(results, 1e12 * W_cm2, geometry="2d")


def test_a_scan_gives_what_a_list_gives(scan, results):
    listed, scanned = (
        gs.focal_average(each, 5e12 * W_cm2, geometry="2d") for each in (results, scan)
    )
    assert scanned.coordinates == {"target": ["H"], "phase": [0, 1]}
    assert scanned.ionization_yield[0, 0] == pytest.approx(listed.ionization_yield, rel=5e-3)
    ours, theirs = gs.to_xarray(scanned).sel(target="H", phase=0), gs.to_xarray(listed)
    for name in "photoelectrons", "angular":
        assert abs(ours[name].values - theirs[name].values).max() < 0.01 * theirs[name].max()
    chosen = gs.focal_average(scan.dataset().sel(phase=1), 5e12 * W_cm2, geometry="2d")
    assert chosen.density == pytest.approx(scanned.density[:, 1])


def test_the_command(folder, scan):
    line = f"focus {scan.path} --geometry 2d"
    found = answer(f"{line} --peak-intensity 1e13 -o focus.csv --plot focus.png")
    expected = gs.focal_average(scan, geometry="2d").ionization_yield.ravel()
    assert [row["ionization_yield"] for row in found["yields"]] == pytest.approx(expected)
    assert found["in_units_of"] == "pi w^2" and Path("focus.png").exists()
    assert "H phase=1" in run(line).stdout and run("plot focus.csv").exit_code == 0
    assert run(f"plot {scan.path} -o scan.png").exit_code == 0
    refused(f"{line} --peak-intensity 2e13", "must be from 1e+12 to 1e+13")
    refused(f"{line} --colour 2", "no grid of intensities")
    refused(f"{line} -o focus.npz", ".csv or .json")
    refused("focus focus.csv", "not the store")


def test_refusals(results, scan):
    other = gs.propagate("H", pulse(3e12, cycles=3), photoelectrons="flux")
    unfinished = scan.dataset().assign(status=lambda data: data.status * 0)
    for given_results, peak, words in [
        (results[:2], None, "3 or more"),
        ([*results, results[0]], None, "each once"),
        ([*results, other], None, "more than the intensity"),
        (results, 1e13, "multiply by units.W_cm2"),
        (results[0], None, "needs a list"),
        (unfinished, None, "pending or have failed"),
    ]:
        with pytest.raises(gs.InputError, match=words):
            gs.focal_average(given_results, peak)


def test_colours_must_share_the_focus_or_be_uniform():
    def runs(second):
        pulses = [pulse(each) + pulse(second(each), photon_energy=1.2) for each in INTENSITIES]
        return gs.propagate("H", pulses)

    together = runs(lambda first: first / 2)
    thin = gs.focal_average(together, geometry="2d")
    assert thin.ionization_yield == pytest.approx(together[-1].ionization_yield / 2, rel=5e-3)
    with pytest.raises(gs.InputError, match="do neither"):
        gs.focal_average(runs(lambda first: 1e12 + first), geometry="2d")

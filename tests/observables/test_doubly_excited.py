"""Doubly excited resonances of the method ci."""

from functools import cache

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.atoms.atom import make_atom
from gpuspec.units import eV

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
meV = 1e-3 * eV


@cache
def search(atom, low, high, term=None, **options):
    method = gs.CI(term)
    return gs.resonances(atom, low * eV, high * eV, method=method, **options)


def helium():
    return search("He", 25, 72.96)


def nearest(result, energy):
    return min(result.resonances, key=lambda line: abs(line.energy - energy))


def effective_numbers(result, shell, above):
    threshold = result.thresholds[shell]
    energies = np.array([line.energy for line in result.resonances])
    return (2 * (threshold - energies[(energies > above) & (energies < threshold)])) ** -0.5


# Total energies and widths in Ha, by stabilisation: Langner et al., arXiv:2507.01382.
@pytest.mark.parametrize(
    ("energy", "width", "tolerance"),
    [(-0.6931391, 1.374e-3, 0.01), (-0.5970703, 3.861e-6, 0.01), (-0.5640820, 3.078e-4, 0.03)],
)
def test_helium_agrees_with_explicitly_correlated_states(energy, width, tolerance):
    photon = energy - helium().state.total_energy
    line = nearest(helium(), photon)
    assert line.energy == pytest.approx(photon, abs=3 * meV)
    assert line.width == pytest.approx(width, rel=tolerance)


def test_the_first_line_of_helium_has_its_measured_profile():
    line = helium().resonances[0]  # Domke et al., Phys. Rev. A 53, 1424 (1996)
    assert line.label == "2s2p"
    assert (line.width, line.q) == pytest.approx((37 * meV, -2.75), rel=0.02)


@pytest.mark.parametrize(("shell", "below", "series"), [("2s", "1s", 3), ("3s", "2s", 5)])
def test_series_are_whole_and_have_no_false_member(shell, below, series):
    numbers = effective_numbers(helium(), shell, helium().thresholds[below])
    numbers = numbers[(numbers > 3.7) & (numbers < 9.5)]
    assert numbers.size > 5 * series
    assert numbers[series:] - numbers[:-series] == pytest.approx(1, abs=0.05)


def test_labels_are_unique_and_the_end_of_the_list_is_reported():
    labels = [line.label for line in helium().resonances]
    assert len(set(labels)) == len(labels)
    assert any("stops at n = 10" in warning for warning in helium().warnings)


def test_a_small_window_has_the_same_lines_and_misses_none():
    part = search("He", 64, 64.5, max_n=6)
    same = [line for line in helium().resonances if 64 < line.energy / eV < 64.5]
    assert [line.label for line in part.resonances] == [line.label for line in same]
    assert len(same) == 3
    assert not part.warnings


def test_the_hydrogen_anion_has_a_dipole_series_and_a_shape_resonance():
    result = search("H-", 1, 12)
    first, second, shape = result.resonances
    threshold = result.thresholds["2s"]
    # Gailitis and Damburg: the bindings shrink by exp(2π/√(-λ - 1/4)), with λ = 3 - √45.
    ratio = np.exp(2 * np.pi / np.sqrt(np.sqrt(45) - 3.25))
    assert (threshold - first.energy) / (threshold - second.energy) == pytest.approx(
        ratio, rel=0.03
    )
    assert shape.label == "2s2p"
    assert 0 < shape.energy - threshold < shape.width
    assert shape.fitted_width == pytest.approx(shape.width, rel=0.02)
    assert any("go on up to their thresholds" in warning for warning in result.warnings)


@pytest.mark.slow
def test_the_anions_broad_line_below_the_third_shell_is_where_it_was_measured():
    (line,) = search("H-", 12, 12.7).resonances
    assert line.energy == pytest.approx(12.652 * eV, abs=5 * meV)


@pytest.mark.slow
@pytest.mark.parametrize("rmax", [45, 120])
def test_a_broad_line_is_found_in_any_box(rmax):
    result = search("Be", 9, 12.6, basis=gs.AutoBasis(rmax=rmax))
    assert [line.label for line in result.resonances] == ["2p3s", "2p3d", "2p4s", "2p4d", "2p5s"]
    measured = np.array([10.9354, 11.8583, 12.1009, 12.4688, 12.5720]) * eV  # NIST ASD
    assert [line.energy for line in result.resonances] == pytest.approx(measured, abs=25 * meV)


@pytest.mark.slow
def test_both_singlets_of_helium_reach_the_same_states():
    excited = search(make_atom("He", "1s2s"), 39, 43.3, "1S").resonances
    assert len(excited) == 3
    for line, same in zip(excited, helium().resonances, strict=False):
        assert line.label == same.label
        assert line.width == pytest.approx(same.width, rel=0.01)


@pytest.mark.slow
def test_an_adaptive_spectrum_reaches_the_peak_and_the_zero_of_every_line():
    grid = np.linspace(59, 64.9, 60) * eV
    spectrum = gs.photoionization("He", grid, method=gs.CI(), adaptive=True)
    assert len(spectrum.resonances) == 9
    for line in spectrum.resonances:
        is_near = np.abs(spectrum.energies - line.energy) < line.width * (1 + abs(line.q))
        assert spectrum.cross_section[is_near].max() == pytest.approx(line.peak, rel=0.03)
        assert spectrum.cross_section[is_near].min() < 0.02 * line.background

"""Two correlated electrons: energies and smooth cross sections.

Exact non-relativistic energies are those of Drake's tables (Springer Handbook of Atomic,
Molecular, and Optical Physics, 2006). Cross sections are from a dense calculation of the same
model in 961 unknowns.
"""

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.atoms.atom import make_atom
from gpuspec.errors import GpuspecWarning, InputError
from gpuspec.units import Mb, eV

CROSS_SECTIONS = {
    "He": {24.7: 7.345, 30: 5.389, 40: 3.182, 50: 2.044, 70: 1.096},
    "H-": {1: 26.16, 1.464: 39.71, 3: 23.85, 6: 9.924, 11.5: 8.00},
}


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("name", "configuration", "term", "exact", "bound"),
    [
        ("He", None, None, -2.903724377, 5e-3 * eV),
        ("He", "1s2s", "3S", -2.175229378, 1e-5),
        slow("He", "1s2s", "1S", -2.145974046, 3e-5),
        slow("H-", None, None, -0.527751017, 1e-4),
        slow("Li+", None, None, -7.279913413, 3e-4),
        slow("Ne8+", None, None, -93.906806515, 4e-4),
    ],
)
def test_energies_lie_just_above_the_exact_ones(name, configuration, term, exact, bound):
    atom = make_atom(name, configuration=configuration)
    state = gs.ground_state(atom, gs.CI(initial_term=term))
    assert 0 < state.total_energy - exact < bound


@pytest.mark.parametrize("name", ["He", slow("H-")])
def test_cross_sections_in_both_gauges(name):
    energies, expected = np.array(list(CROSS_SECTIONS[name].items())).T
    length, velocity = (
        gs.photoionization(name, energies * eV, method=gs.CI(), gauge=gauge).cross_section / Mb
        for gauge in ("length", "velocity")
    )
    assert length == pytest.approx(expected, rel=5e-3)
    assert velocity == pytest.approx(length, rel=2e-3)


@pytest.mark.slow
def test_a_larger_basis_lowers_the_energy():
    default, larger = (gs.ground_state("He", gs.CI(extra=n)).total_energy for n in (0, 1))
    assert -2.903724377 < larger < default


@pytest.mark.slow
def test_a_frozen_core_reports_its_gauges():
    with pytest.warns(GpuspecWarning, match="gauges"):
        spectrum = gs.photoionization("Mg", [7.8 * eV], method=gs.CI())
    assert spectrum.thresholds["3s"] / eV == pytest.approx(7.521, abs=3e-3)
    assert spectrum.cross_section[0] / Mb == pytest.approx(1.58, rel=0.015)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "shell", "measured"), [("Mg", "3s", 7.646), ("Ca", "4s", 6.113)])
def test_a_polarisable_core_halves_the_error_of_the_threshold(name, shell, measured):
    frozen, polarisable = (
        gs.ground_state(name, gs.CI(core_polarisation=on)).thresholds[shell] / eV - measured
        for on in (False, True)
    )
    assert abs(polarisable) < abs(frozen) / 2


@pytest.mark.parametrize("name", ["H", "Li", "C", "Ne"])
def test_an_atom_with_no_pair_is_refused(name):
    with pytest.raises(InputError, match="hf"):
        gs.ground_state(name, gs.CI())


def test_double_ionization_is_refused():
    with pytest.raises(InputError, match=r"ionizes twice.*hf or lda"):
        gs.photoionization("He", [90 * eV], method=gs.CI())

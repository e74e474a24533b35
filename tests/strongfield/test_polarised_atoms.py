"""Atoms in several colours and in fields that turn."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuspec as gs
from gpuspec.strongfield import planar
from gpuspec.units import W_cm2
from tests.support.commands import answer, refused
from tests.support.rotating_field import circular_survival


def blue(ellipticity=0.0):
    return gs.Pulse(photon_energy=0.114, intensity=1e14 * W_cm2, cycles=4, ellipticity=ellipticity)


def depletion(pulse, **options):
    return 1 - gs.propagate("H", pulse, **options).ground_population


def test_depletions_by_scid_tdse():
    """Computed with the program of Patchkovskii and Muller (2016), and good to 0.1%."""
    second = gs.Pulse(photon_energy=0.228, intensity=1e13 * W_cm2, cycles=8)
    assert depletion(blue()) == pytest.approx(1 - 0.975353, rel=1e-3)
    assert depletion(blue() + second) == pytest.approx(1 - 0.92547, rel=1e-3)


def test_the_depletion_in_a_circular_field():
    expected = 1 - circular_survival(0.114, 4, blue().amplitude)
    assert expected == pytest.approx(1 - 0.994580, rel=2e-4)
    assert depletion(blue(1)) == pytest.approx(expected, rel=3e-4)
    assert depletion(blue(-1), gauge="length") == pytest.approx(expected, rel=3e-4)


@given(st.integers(1, 6), st.booleans())
def test_the_direction_matrices_are_integrals_of_the_harmonics(l_max, sines):
    channels = planar.real_channels(l_max, sines)
    cosines, weights = np.polynomial.legendre.leggauss(8)
    azimuths = 2 * np.pi * np.arange(16) / 16
    values = np.array([planar.harmonics(channels, np.arccos(cosines), phi) for phi in azimuths])
    along_x = np.outer(np.cos(azimuths), np.sqrt(1 - cosines**2))
    for axis, function in ("z", np.tile(cosines, (16, 1))), ("x", along_x):
        integrals = np.einsum("pat,pt,pbt->ab", values, function * weights * np.pi / 8, values)
        direction, _ = planar.direction_matrices(channels, axis)
        assert direction.toarray() == pytest.approx(integrals, abs=1e-13)


@pytest.mark.parametrize("gauge", ["length", "velocity"])
def test_a_tilted_field_gives_the_tilted_result(gauge):
    along_z = gs.Pulse(photon_energy=0.4, intensity=1e14 * W_cm2, cycles=2)
    tilted = gs.Pulse.from_function(
        lambda t: np.outer(along_z.field(t), [0.6, 0.8]), along_z.duration, 0.4
    )
    box = {"rmax": 60, "absorber": 0, "spacing": 0.6, "l_max": 11, "time_step": 0.1, "gauge": gauge}
    plain, turned = gs.propagate("H", [along_z, tilted], **box)
    assert turned.populations == pytest.approx(plain.populations, abs=1e-10)
    assert turned.norm == pytest.approx(1, abs=1e-10)
    for trace in "dipole", "velocity", "acceleration":
        assert getattr(turned, trace) == pytest.approx(0.6 * getattr(plain, trace), abs=1e-8)
        assert getattr(turned, f"{trace}_x") == pytest.approx(0.8 * getattr(plain, trace), abs=1e-8)


def weak(ellipticity):
    return gs.Pulse(photon_energy=0.8, intensity=1e10 * W_cm2, cycles=5, ellipticity=ellipticity)


def test_one_photon_ionizes_an_s_state_whatever_the_ellipticity():
    linear, *others = gs.propagate("H", [weak(value) for value in (0, 0.3, -1)])
    assert linear.dipole_x is None
    for result in others:
        assert result.ionization_yield == pytest.approx(linear.ionization_yield, rel=1e-4)


def test_a_whole_shell_does_not_see_the_ellipticity():
    def yields(m):
        results = gs.propagate("H", [weak(0), weak(0.7)], initial="2p", m=m, l_max=5)
        return np.array([result.ionization_yield for result in results])

    along, across = yields(0), yields(1)
    linear, elliptical = along + 2 * across
    assert elliptical == pytest.approx(linear, rel=2e-4)
    assert along[1] < 0.95 * along[0]


def powers(result, orders):
    """[helicity, order]."""
    light = result.polarisation()
    own_orders = light.photon_energies / result.pulse.photon_energy
    nearest = np.abs(own_orders - np.array(orders)[:, None]).argmin(axis=1)
    return np.array([light.positive[nearest], light.negative[nearest]])


def long_colour(order, ellipticity):
    shape = {"cycles": 14 * order, "ellipticity": ellipticity}
    return gs.Pulse(photon_energy=0.09 * order, intensity=1e13 * W_cm2, **shape)


def test_selection_rules_of_circular_fields():
    one = long_colour(1, 1)
    circular, counter, linear = gs.propagate(
        "H", [one, one + long_colour(2, -1), long_colour(1, 0)]
    )
    omega, power = linear.harmonics()
    third = power[np.abs(omega - 0.27).argmin()]
    assert powers(circular, [2, 3]).max() < 1e-5 * third

    (two, three, four), (two_back, three_back, four_back) = powers(counter, [2, 3, 4])
    assert four > 1e3 * four_back and two_back > 1e3 * two  # 3n + 1 turn with ω, 3n - 1 with 2ω
    assert three + three_back < 1e-3 * four


@pytest.mark.parametrize(
    "target", [gs.SoftCoulomb(), gs.SoftCoulomb(basis="gaussians"), gs.Diatomic()]
)
def test_other_targets_refuse_a_second_component(target):
    with pytest.raises(gs.InputError, match="only linear polarisation"):
        gs.propagate(target, [weak(0), weak(0.5)])


def test_the_command(folder):
    typed = "--photon-energy 0.114 --unit Ha --intensity 1e14 --cycles 4 --ellipticity 1"
    result = answer(f"pulse H {typed} --surface-flux --plot h.png -o h.npz")
    assert result["ground_population"] == pytest.approx(0.994580, abs=2e-6)
    assert gs.load("h.npz").photoelectrons.momentum_map(21)[2].shape == (21, 21)
    refused(f"pulse H2+ {typed}", "only linear polarisation")


def test_a_negative_m_is_not_taken_for_a_counter_rotating_state():
    pulse = gs.Pulse(photon_energy=0.5, intensity=1e12 * W_cm2, cycles=2, ellipticity=1)
    with pytest.warns(gs.GpuspecWarning, match="mirror image"):
        gs.propagate("H", pulse, initial="2p", m=-1)

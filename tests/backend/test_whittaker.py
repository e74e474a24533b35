"""Boundary log-derivatives against mpmath's Whittaker and Bessel functions."""

import mpmath as mp
import numpy as np
import pytest

from gpuspec.backend.problems import Exterior
from tests.support.marks import slow


def exact(centrifugal, charge, radius, energy, relativity=0.0):
    with mp.workdps(40):
        e, r = mp.mpc(energy), mp.mpf(radius)
        l = mp.conj(mp.sqrt(mp.mpf(centrifugal) + 0.25)) - 0.5
        if e == 0 and charge == 0:
            return complex(-l / r)
        if e == 0:
            x, n = mp.sqrt(8 * abs(charge) * r), 2 * l + 1
            wave = mp.hankel1 if charge > 0 else mp.besselk
            return complex((1 + n - x * wave(n + 1, x) / wave(n, x)) / (2 * r))
        k_squared = e * (2 + e * relativity)
        kappa = mp.sqrt(-k_squared) if e.real < 0 else -1j * mp.sqrt(k_squared)
        a, b, z = l + 1 - charge * (1 + e * relativity) / kappa, 2 * l + 2, 2 * kappa * r
        ratio = mp.hyperu(a + 1, b + 1, z, maxprec=20000) / mp.hyperu(a, b, z, maxprec=20000)
        return complex((l + 1) / r - kappa - 2 * kappa * a * ratio)


def computed(backend, centrifugal, charge, radius, energies, relativity=0.0):
    exterior = Exterior(np.zeros(1), np.array([centrifugal], float), charge, radius, relativity)
    return backend.log_derivatives(exterior, np.array(energies))[0]


ENERGIES = [0.0, 1e-6, 3e-5, 2e-4, 1e-3, 0.02, 0.7, 40.0, -1.3e-5, -1.7e-4, -0.0023, -0.09, -300.0]
ENERGIES += [1e-5j, 0.3j, 0.2 + 0.01j, 0.2 - 0.01j, -0.01 - 1e-4j, 2e-5 - 1e-5j, -2e-5 + 1e-6j]


@pytest.mark.parametrize("l", [1, *slow(0, 4)])
@pytest.mark.parametrize(
    "charge, radius",
    [(1, 25), (0, 20), (-1, 40), (3, 10), *slow((0.03, 30), (-0.01, 30), (1, 200))],
)
def test_any_energy_and_charge(cpu, l, charge, radius):
    expected = [exact(l * (l + 1), charge, radius, energy) for energy in ENERGIES]
    result = computed(cpu, l * (l + 1), charge, radius, ENERGIES)
    np.testing.assert_allclose(result, expected, rtol=1e-9, atol=1e-13)


@pytest.mark.parametrize(
    "centrifugal",
    [-2.7e-5, -20.0, *slow(2 + 1e-12, 5.9999, 0.3125, 0.75, -0.2, -0.25, -0.2501, -3.7, 29.3)],
)
@pytest.mark.parametrize(
    "charge, radius", [(1, 25), (0, 20), *slow((-1, 40), (-0.01, 30), (3, 10))]
)
def test_any_centrifugal_term_with_relativity(cpu, centrifugal, charge, radius):
    relativity = 1e-3
    expected = [exact(centrifugal, charge, radius, energy, relativity) for energy in ENERGIES]
    result = computed(cpu, centrifugal, charge, radius, ENERGIES, relativity)
    np.testing.assert_allclose(result, expected, rtol=1e-9, atol=1e-13)


@pytest.mark.parametrize("charge, radius", [(1, 10), (1, 0.5), (80, 0.1)])
def test_the_ground_state_of_dirac_hydrogen(cpu, charge, radius):
    """It is r^s exp(-Zr) with s = sqrt(1 - Z²/c²), at the energy c²(s - 1)."""
    c = 137.036
    s = np.sqrt(1 - (charge / c) ** 2)
    result = computed(cpu, s * (s - 1), charge, radius, [-(charge**2) / (1 + s)], c**-2)
    assert result[0] == pytest.approx(s / radius - charge, rel=1e-11)


@pytest.mark.parametrize("l", [6, *slow(3, 4, 10)])
@pytest.mark.parametrize("charge, radius", [(1, 20), (3, 10)])
def test_high_l_below_a_threshold(cpu, l, charge, radius):
    """The continued fraction alone is wrong in the third digit at l = 6."""
    energies = -0.5 * (np.geomspace(0.51, l, 8) / radius) ** 2
    expected = [exact(l * (l + 1), charge, radius, energy) for energy in energies]
    result = computed(cpu, l * (l + 1), charge, radius, energies)
    np.testing.assert_allclose(result, expected, rtol=1e-9)


def test_threshold_is_the_limit_from_above(cpu):
    at, above = computed(cpu, 6, 60, 3, [0.0, 1e-13])
    assert at == pytest.approx(exact(6, 60, 3, 0.0), rel=1e-11)
    assert above == pytest.approx(at, rel=1e-11)


def test_hydrogen_levels_give_the_bound_states(cpu):
    assert computed(cpu, 0, 1, 10, [-0.5])[0] == pytest.approx(1 / 10 - 1)
    assert computed(cpu, 2, 1, 10, [-0.125])[0] == pytest.approx(2 / 10 - 0.5)

"""Every example runs, and shows the physics that it claims."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gamma

ROOT = Path(__file__).parents[1]


def example(name):
    return runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")


def test_the_example_of_model_wells():
    found = example("model_wells.py")
    assert found["boxed"].phase_shifts == pytest.approx(found["closed"], abs=1e-6)
    assert found["amplitude"] == pytest.approx(found["first_order"], abs=2e-3)


@pytest.mark.slow
def test_the_example_of_spin_orbit_partners(folder):
    found = example("spin_orbit.py")
    assert found["spectrum"].beta["5s"].min() < 0.5
    assert found["ratio"].max() > 3 and found["ratio"][-1] < 1.5
    assert (folder / "spin_orbit.png").exists()


@pytest.mark.slow
def test_the_example_of_rabbitt(folder):
    """Against the asymptotic phases of Dahlström et al., Chem. Phys. 414, 53 (2013).

    They hold for fast electrons, here from 11 eV on.
    """
    found = example("rabbitt.py")
    omega, energy = found["omega"], found["centres"]

    def phase(photon):
        k, kappa = np.sqrt(2 * energy), np.sqrt(2 * (energy - photon))
        x = 1j * (1 / kappa - 1 / k)
        long_range = 1j * (kappa - k) * (kappa**2 + k**2) / (2 * kappa**2 * k**2) * gamma(1 + x)
        powers = (2 * kappa) ** (1j / kappa) / (2 * k) ** (1j / k) / np.abs(kappa - k) ** x
        return np.angle(powers * (gamma(2 + x) + long_range))

    asymptotic = (phase(-omega) - phase(omega)) / (2 * omega)
    assert found["continuum_continuum"][2:] == pytest.approx(asymptotic[2:], rel=0.1)


def test_the_example_of_three_bases(folder, capsys):
    example("three_bases.py")
    grid, splines, _ = (float(line.split()[-1]) for line in capsys.readouterr().out.splitlines())
    assert grid == pytest.approx(splines, rel=0.05) and (folder / "three_bases.png").exists()

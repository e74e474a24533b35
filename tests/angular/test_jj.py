import numpy as np
import pytest

from gpuspec.angular import jj

KAPPAS = [kappa for size in range(1, 6) for kappa in (-size, size)]


@pytest.mark.parametrize("hole", KAPPAS)
def test_the_dipole_strength_of_a_subshell_is_a_third_of_its_places(hole):
    strengths = [jj.dipole_factor((a, hole)) ** 2 for a in jj.dipole_partners(hole)]
    assert sum(strengths) == pytest.approx(2 * abs(hole) / 3)


@pytest.mark.parametrize("hole", KAPPAS)
def test_the_intensity_along_the_field_is_one_plus_beta(hole):
    partners = jj.dipole_partners(hole)
    weights = np.array([[jj.asymmetry_weight(hole, a, b) for b in partners] for a in partners])
    forward = np.array([jj.forward_weight(hole, a) for a in partners])
    assert np.eye(len(partners)) + weights == pytest.approx(6 * np.outer(forward, forward))


def test_the_couplings_are_symmetric():
    pairs = [(a, i) for i in KAPPAS[:6] for a in jj.dipole_partners(i)]
    for factor in jj.attraction_factor, jj.crossed_factor:
        for k in range(5):
            matrix = np.array([[factor(row, column, k) for column in pairs] for row in pairs])
            assert matrix == pytest.approx(matrix.T)

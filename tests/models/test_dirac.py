"""The relativistic response, against its limits and identities."""

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.atoms.atom import make_atom
from gpuspec.units import Mb, eV

POINT = {"relativistic": True, "nucleus": "point", "speed_of_light": 137.0359895}
ENERGIES = np.array([30, 60]) * eV


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("name", "method", "form"),
    [
        ("B", gs.HF(), "full"),
        ("C", gs.LDA(), "full"),
        slow("Ne", gs.HF(), "full"),
        slow("Ne", gs.HF(), "tda"),
        slow("Li", gs.HF(), "full"),
        slow("Al", gs.HF(), "full"),
        slow("Fe", gs.HF(), "full"),
    ],
)
def test_a_large_speed_of_light_gives_the_unpolarised_result(name, method, form):
    options = {"method": method, "form": form, "angular": True, "solver": "banded"}
    plain = gs.photoionization(make_atom(name, polarised=False), ENERGIES, **options)
    limit = gs.photoionization(name, ENERGIES, **options, **POINT | {"speed_of_light": 1e5})
    assert limit.cross_section == pytest.approx(plain.cross_section, rel=1e-5)
    outer = max(limit.state.orbitals, key=lambda o: (o.l, o.n))
    shell, share = outer.shell[:2], (2 * outer.j + 1) / (4 * outer.l + 2)
    assert limit.partial[outer.shell] == pytest.approx(share * plain.partial[shell], rel=1e-3)
    assert limit.beta[outer.shell] == pytest.approx(plain.beta[shell], abs=1e-3)
    assert limit.delay[outer.shell] == pytest.approx(plain.delay[shell], abs=0.02)


@pytest.mark.parametrize(
    ("name", "method"), [("Li", gs.HF()), slow("Cl", gs.HF()), slow("Ar", gs.LDA())]
)
def test_the_gauges_agree(name, method):
    state = gs.ground_state(name, method, relativistic=True)
    length, velocity = (
        gs.photoionization(state, ENERGIES, gauge=gauge, solver="banded").cross_section
        for gauge in ("length", "velocity")
    )
    assert velocity == pytest.approx(length, rel=2e-4)


@pytest.mark.filterwarnings("ignore:Above 5 keV")
def test_a_heavy_ion_does_not_depend_on_where_the_box_ends():
    """It would without the surface term of the negative energies, or with l in place of s."""
    results = [
        gs.photoionization(
            "Hg78+",
            [3700.0, 4400.0],
            basis=gs.AutoBasis(rmax=rmax),
            relativistic=True,
            angular=True,
            solver="banded",
        )
        for rmax in (0.35, 0.6)
    ]
    near, far = results
    assert near.cross_section == pytest.approx(far.cross_section, rel=1e-4)
    assert near.beta["1s"] == pytest.approx(far.beta["1s"], abs=1e-4)
    assert near.delay["1s"] == pytest.approx(far.delay["1s"], rel=1e-2)
    assert np.all(far.beta["1s"] < 1.99)


def test_the_polarizability_of_a_hydrogen_like_ion():
    """9/(2Z⁴) [1 - 28/27 (Z/c)²]: Zon, Manakov and Rapoport, Sov. J. Nucl. Phys. (1972)."""
    z, c = 10, POINT["speed_of_light"]
    alpha = gs.polarizability("Ne9+", **POINT).static
    assert alpha == pytest.approx(4.5 / z**4 * (1 - 28 / 27 * (z / c) ** 2), rel=5e-5)


@pytest.mark.parametrize(
    ("ion", "published", "last_digit"),
    [("Li+", 0.1894, 1e-4), ("Na+", 0.9457, 1e-4), slow("Cs+", 15.81, 0.01)],
)
def test_published_polarizabilities(ion, published, last_digit):
    """The RRPA values of Johnson, Kolb and Huang, At. Data Nucl. Data Tables 28, 333 (1983)."""
    alpha = gs.polarizability(ion, relativistic=True).static
    assert alpha == pytest.approx(published, abs=last_digit)


# From a separate dense program with the same model, which leaves the channels uncoupled outside.
@pytest.mark.parametrize(
    ("name", "method", "alpha", "energies", "expected"),
    [
        slow("Ne", gs.HF(), 2.3798, [25, 60, 105], [6.8235, 7.6328, 3.7413]),
        slow("Ar", gs.HF(), 10.7731, [20, 50, 100], [38.321, 0.7084, 1.3162]),
        ("Ar", gs.LDA("vwn"), 12.0268, [20, 50, 100], [33.220, 0.6460, 1.3597]),
        slow("Xe", gs.HF(), 26.974, [20, 40, 100], [36.912, 2.0718, 30.861]),
        slow("Hg", gs.HF(), 44.837, [25, 50, 150], [18.612, 27.060, 1.9625]),
    ],
)
def test_cross_sections_and_polarizabilities(name, method, alpha, energies, expected):
    energies = np.array([0, *energies]) * eV
    spectrum = gs.photoionization(name, energies, method=method, solver="banded", **POINT)
    assert spectrum.polarizability[0].real == pytest.approx(alpha, rel=1e-4)
    assert spectrum.cross_section[1:] / Mb == pytest.approx(expected, rel=1e-3)


@pytest.mark.slow
def test_the_subshells_of_xenon():
    """From the same program: Mb and β at 100 eV."""
    expected = {
        "5p3/2": (0.8308, 1.612),
        "5p1/2": (0.4956, 1.589),
        "5s": (0.6310, 1.999),
        "4d5/2": (16.765, 0.445),
        "4d3/2": (12.138, 0.407),
    }
    spectrum = gs.photoionization("Xe", [40 * eV, 100 * eV], angular=True, **POINT)
    for shell, (cross_section, beta) in expected.items():
        assert spectrum.partial[shell][1] / Mb == pytest.approx(cross_section, rel=3e-3)
        assert spectrum.beta[shell][1] == pytest.approx(beta, abs=0.01)
    assert spectrum.beta["5s"][0] == pytest.approx(1.341, abs=0.01)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:A Fano fit")
def test_the_series_between_the_two_thresholds_of_argon():
    thresholds = {"3p3/2": 15.7596 * eV, "3p1/2": 15.9371 * eV}
    found = gs.resonances(
        "Ar", 15.76 * eV, 15.93 * eV, max_n=12, thresholds=thresholds, relativistic=True
    )
    widths = {line.label: line.width for line in found.resonances}
    labels = [f"3p1/2->{level}" for level in ("11s", "10d3/2", "12s", "11d3/2", "12d3/2")]
    assert list(widths) == labels
    assert widths["3p1/2->10d3/2"] > 20 * widths["3p1/2->12s"]


@pytest.mark.slow
def test_relaxed_thresholds_keep_the_splitting():
    spectrum = gs.photoionization("Ne", [1.0], thresholds="relaxed", relativistic=True)
    own, relaxed = spectrum.state.thresholds, spectrum.thresholds
    ion = gs.ground_state("Ne+", relativistic=True).total_energy - spectrum.state.total_energy
    assert (relaxed["2p1/2"] + 2 * relaxed["2p3/2"]) / 3 == pytest.approx(ion, abs=1e-6)
    assert relaxed["2p1/2"] - relaxed["2p3/2"] == pytest.approx(own["2p1/2"] - own["2p3/2"])

"""Quantum defects of exact series and of NIST's tables."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpuspec as gs
from gpuspec.units import eV, inverse_cm
from tests.support import reference
from tests.support.commands import answer, refused, run


def ritz(n, a, b, c, charge=1, limit=0.5):
    energy = np.zeros(len(n))
    for _ in range(100):
        energy = -0.5 * (charge / (np.array(n) - a - b * energy - c * energy**2)) ** 2
    return limit + energy


@given(
    st.floats(-0.2, 1.2), st.floats(-1, 1), st.floats(-1, 1), st.integers(1, 4), st.integers(4, 9)
)
def test_an_exact_series_is_recovered(a, b, c, charge, count):
    b, c, n = b / charge**2, c / charge**4, np.arange(4, 20)
    energies = ritz(n, a, b, c, charge)
    (fit,) = gs.defects(gs.Levels(n[:count][::-1], energies[:count][::-1]), charge=charge).series
    assert fit.ionization == pytest.approx(0.5, abs=1e-9) and fit.mu0 == pytest.approx(a, abs=1e-6)
    assert fit.mu0 + fit.shift == pytest.approx(fit.defects[0], abs=1e-7)
    assert fit.curvature == pytest.approx(-c * (energies[0] - 0.5) ** 2 / 4, abs=1e-6)
    assert fit.predict(n) == pytest.approx(energies, abs=1e-9)


def test_residuals_expose_a_perturber():
    n = np.arange(3, 12)
    energies = ritz(n, 0.3, 0, 0) + 3e-4 * (n == 8)
    with pytest.warns(gs.GpuspecWarning, match="at n = 8: a perturber"):
        gs.defects(gs.Levels(n, energies, ionization=0.5))


# Yang, Burke and Yang (2016), Table 4, times 100: mu0, shift and curvature with the measured limit.
# Their last two have the opposite sign to their Eq. 7.
TABLE = {
    ("Be", 0.342603): "1S 67.1 -1.6 0.1; 3S 77.2 -4.9 0; 1P 36.7 20.1 -2.1; 3P 36.0 -20.4 2.2; "
    "1D -10.2 9.2 -1.9; 3D 10.4 -0.6 -0.2",
    ("Mg", 0.280994): "1S 152.0 -2.2 0.1; 3S 162.4 -6.1 0; 1P 104.6 7.6 -0.5; 3P 112.5 -21.5 1.9; "
    "1D 60.3 28.4 3.1; 3D 16.6 -0.5 0",
    ("Li", 0.198142): "2S 39.6 -0.7 -0.1; 2P 4.5 0.5 -0.1; 2D -0.2 -0.3 -0.1",
}


@pytest.mark.filterwarnings("ignore:The series np 2P")
@pytest.mark.parametrize("atom, ionization", TABLE)
def test_yangs_table_of_measured_series(atom, ionization):
    levels = gs.read_levels(reference.path(f"asd/{atom}_I_tab_cm-1.txt"))
    whole, four = gs.defects(levels), gs.defects(levels, lowest=4)
    fitted = gs.defects(levels, lowest=4, ionization="fit")
    for term, *values in map(str.split, TABLE[atom, ionization].split(";")):
        expected, fit = np.array(values, float) / 100, four[term]
        assert [fit.mu0, -fit.shift, -fit.curvature] == pytest.approx(expected, abs=0.015)
        assert whole[term].mu0 == pytest.approx(expected[0], abs=0.015)
        assert fitted[term].ionization == pytest.approx(ionization, abs=1e-4)


@pytest.mark.parametrize(
    "name, term, mu0",
    [
        ("Li_I_ascii_eV.txt --unit eV", "2S", 0.3995),
        ("Li_I_tab_hartree.txt", "2S", 0.3995),
        ("He_I_user_edited_eV.csv", "3S", 0.2967),
        ("He_I_tab_cm-1.txt", "1S", 0.1397),
        ("Ne_I_tab_cm-1.txt", "2[3/2]", 1.31),
        ("Ar_I_tab_cm-1.txt", "2[1/2]", 2.14),
        ("Ca_I_tab_cm-1.txt", "3S", 2.44),
    ],
)
def test_every_form_of_nist_table(name, term, mu0):
    found = answer(f"defects {reference.path('asd') / name}")["series"]
    fit = next(s for s in found if s["term"] == term and "ns " in s["label"])
    assert fit["mu0"] == pytest.approx(mu0, abs=6e-3)


def invented_ion(quote, separator):
    """A made-up spectrum: a doublet series of core charge 2, and one level that is not in it."""
    rows = [("Configuration", "Term", "J", "Level (cm-1)"), ("2p6.3s", "2S", "1/2", "0.00")]
    for n, energy in zip(range(3, 9), ritz(range(3, 9), 0.7, 0, 0, 2) / inverse_cm, strict=True):
        rows += [
            (f"2p6.{n}p", "2P*", "1/2", f"{energy - 20:.3f}"),
            ("", "", "3/2", f"[{energy + 10:.3f}]"),
        ]
    rows += [("Mg III (2p6 1S<0>)", "Limit", "---", f"{0.5 / inverse_cm:.3f}")]
    rows += [("2p5.3s2", "2P*", "3/2", "400000"), ("2p6.3d", "2D", "5/2", "70000")]
    return "\n".join(separator.join(quote.format(cell) for cell in row) for row in rows)


@pytest.mark.parametrize(
    "quote, separator", [('"=""{}"""', ","), ('="{}"', ","), ("{}", ";"), (" {} ", "|")]
)
@pytest.mark.parametrize("case", [str, str.lower, str.upper])
def test_sorting_averaging_and_quoting(folder, quote, separator, case):
    (folder / "ion.csv").write_text(
        case("My levels\n\n" + invented_ion(quote, separator)), "utf-16"
    )
    result = answer("defects ion.csv")
    (fit,) = result["series"]
    assert (fit["term"], fit["charge"]) == ("2P", 2) and fit["mu0"] == pytest.approx(0.7, abs=1e-6)
    assert "doubly excited" in result["left_out"][0] and "too few" in result["left_out"][1]


def test_plain_tables(folder):
    rows = "".join(
        f"{n} {e / eV:.9f}\n"
        for n, e in zip(range(3, 8), ritz(range(3, 8), 0.4, 0, 0), strict=True)
    )
    (folder / "a$b$.txt").write_text(rows)
    refused("defects a$b$.txt", "--unit")
    refused("defects a$b$.txt --unit eV -o a$b$.txt", "is an input")
    refused("defects a$b$.txt --unit eV --ionization 0.1Ha", "not below")
    (fit,) = answer("defects a$b$.txt --unit eV --degree 1 --plot a.png -o a.csv")["series"]
    assert (fit["ionization_Ha"], fit["mu0"]) == pytest.approx((0.5, 0.4), abs=1e-6)


def test_computed_series_directly_and_through_a_file(folder):
    run("lines He --term 3S --count 6 -o he.csv")
    direct, saved = answer("defects He --term 3S --count 6"), answer("defects he.csv")
    assert saved["series"][0]["mu0"] == pytest.approx(direct["series"][0]["mu0"], abs=1e-7)
    refused("defects Be --method lda", "no Rydberg series")

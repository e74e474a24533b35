"""Yang, Burke and Yang, Mol. Phys. 114, 1189 (2016)."""

from functools import cache
from typing import Any

import numpy as np

import gpuspec as gs
from gpuspec.reproduce.levels import LEVELS, LIMITS
from gpuspec.reproduce.report import Report
from gpuspec.units import inverse_cm

TERMS = {"Be": "1S 3S 1P 3P 1D 3D", "Mg": "1S 3S 1P 3P 1D 3D", "Li": "2S 2P 2D"}

# 100 times mu0, Δμ and Δ²μ, for each term in turn.
DEFECTS = {
    (
        "Be",
        "measured",
    ): "67.1 -1.6 .1 77.2 -4.9 0 36.7 20.1 -2.1 36 -20.4 2.2 -10.2 9.2 -1.9 10.4 -.6 -.2",
    (
        "Mg",
        "measured",
    ): "152 -2.2 .1 162.4 -6.1 0 104.6 7.6 -.5 112.5 -21.5 1.9 60.3 28.4 3.1 16.6 -.5 0",
    ("Li", "measured"): "39.6 -.7 -.1 4.5 .5 -.1 -.2 -.3 -.1",
    (
        "Be",
        "pp",
    ): "67.2 -1.4 .1 77.3 -4.5 .1 33.2 18.6 -3.7 36.4 -19.6 2.8 -12.5 10.7 -.7 8.3 1.2 0",
    ("Be", "OEP-ALDA"): "65.4 -2.8 0 77.1 -4.1 0 33.3 12.4 -8.2 41.5 9 0 17.3 -5 2.1 17.4 .4 .2",
    (
        "Mg",
        "pp",
    ): "151.9 -1.4 .5 162.1 -5.3 .4 104.5 9.4 -.3 112.5 -21.5 2.2 59.9 27.6 -.2 13.8 1.8 .2",
    ("Li", "ab"): "42.2 .1 .2 3.3 .7 0 .5 .4 .1",
    ("Li", "bb"): "39.3 .1 .2 4.2 .8 0 .5 .4 .1",
    ("Li", "average"): "40.7 .1 .2 3.8 .7 0 .5 .4 .1",
}
# The errors of the fitted ionization energy in mHa, likewise.
LIMIT_ERRORS = {
    ("Be", "measured"): ".011 .024 -.008 .073 -.006 .032",
    ("Mg", "measured"): "-.005 .025 -.003 .052 -.034 .017",
    ("Li", "measured"): ".010 .010 .007",
    ("Be", "pp"): "-1.057 -1.053 -1.173 -1.002 -.958 -1.038",
    ("Mg", "pp"): "-5.172 -5.174 -5.148 -5.102 -5.130 -5.161",
    ("Li", "ab"): "4.203 4.237 4.230",
    ("Li", "bb"): "-3.252 -3.219 -3.225",
    ("Li", "average"): ".476 .509 .502",
}
_SIGNS = "The paper's Δμ and Δ²μ have the opposite sign to its Eq. 7, and are negated here."


@cache
def _levels(atom: str, source: str, term: str) -> Any:
    if source == "measured":
        first, energies = LEVELS[atom, term]
        limit = LIMITS[atom] * inverse_cm
        return gs.Levels(first + np.arange(4), np.array(energies) * inverse_cm, term, limit)
    if source == "OEP-ALDA":
        return gs.lines(atom, term, 4, method=gs.KohnSham("oep", "alda"))
    return gs.pprpa(
        atom, term, 4 + ((atom, term) == ("Be", "1D")), series=None if source == "pp" else source
    )


def _fit(atom: str, source: str, term: str, free: bool) -> Any:
    return gs.defects(_levels(atom, source, term), ionization="fit" if free else None).series[0]


def _defects(report: Report, atom: str, source: str, tolerance: float) -> None:
    table = np.array(DEFECTS[atom, source].split(), float).reshape(-1, 3) / 100 * [1, -1, -1]
    for term, published in zip(TERMS[atom].split(), table, strict=True):
        fit = _fit(atom, source, term, source not in ("measured", "OEP-ALDA"))
        for name, value in zip(("mu0", "shift", "curvature"), published, strict=True):
            report.add(
                f"{atom} {source} {term} {name}",
                round(value, 3) + 0.0,
                getattr(fit, name),
                tolerance,
            )


def table1(report: Report) -> None:
    """Be 1P lines, to 0.5 mHa"""
    columns = {
        "pp-TDA": (1959, 2737, 3047, 3186, 3259, 3302, 3329, 3348, 3361, 3370, 3378),
        "OEP-ALDA": (1868, 2710, 3048, 3194, 3269, 3313, 3341, 3359, 3372, 3382, 3389),
    }
    results: Any = (
        gs.pprpa("Be", "1P", 11),
        gs.lines("Be", "1P", 11, method=gs.KohnSham("oep", "alda")),
    )
    for (name, column), result in zip(columns.items(), results, strict=True):
        for line, published in zip(result.lines, column, strict=True):
            report.add(f"{name} {line.label} (Ha)", published / 1e4, line.energy, 5e-4)
    report.notes.append(
        "All pp-TDA lines agree. The paper's ALDA uses Be's exact potential. Ours uses the OEP, "
        "whose limit is 33 mHa lower, and so are its high lines."
    )


def table2_3(report: Report) -> None:
    """Errors of the fitted ionization energies, to 0.1 mHa"""
    for (atom, source), text in LIMIT_ERRORS.items():
        for term, published in zip(TERMS[atom].split(), text.split(), strict=True):
            error = _fit(atom, source, term, True).ionization - LIMITS[atom] * inverse_cm
            report.add(f"{atom} {source} {term} (mHa)", float(published), 1e3 * error, 0.1)
    report.notes.append(
        "Our Mg limit is 0.3 mHa higher in all series, probably from the paper's Gaussian basis."
    )


def table4(report: Report) -> None:
    """Defects of the measured series, to 0.015"""
    for atom in TERMS:
        _defects(report, atom, "measured", 0.015)
    report.notes.append(_SIGNS)


def table5_7(report: Report) -> None:
    """Defects of the pp-TDA series, to 0.035"""
    for atom, source in DEFECTS:
        if source not in ("measured", "OEP-ALDA"):
            _defects(report, atom, source, 0.035)
    report.notes.append(
        "For Be 1D the paper's fitted limit is 0.089 mHa above the mean of its six series. With a "
        "limit that much too high, our mu0 becomes -0.117."
    )


def table5_alda(report: Report) -> None:
    """Be defects by ALDA on the OEP, against the paper's on the exact potential, to 0.035"""
    _defects(report, "Be", "OEP-ALDA", 0.035)
    report.notes.append("The potentials differ, so the defects need not agree.")


def l_max(report: Report) -> None:
    """What raising l_max gains in pp-TDA for Be, against measurement, to 1 mHa"""
    for l in 2, 3, 5:
        p, d = (gs.pprpa("Be", term, 2, l_max=l) for term in ("1P", "1D"))
        report.add(f"l_max {l}: ionization (Ha)", LIMITS["Be"] * inverse_cm, p.ionization, 1e-3)
        for term, line in ("1P", p.lines[0]), ("1D", d.lines[1]):
            report.add(
                f"l_max {l}: {line.label} (Ha)",
                LEVELS["Be", term][1][0] * inverse_cm,
                line.energy,
                1e-3,
            )


def fig2_8(report: Report) -> None:
    """Quantum defects of Be, Mg and Li: singlets and doublets solid, triplets dashed"""
    with report.figure(3, 3) as panels:
        for row, (atom, terms) in zip(panels.reshape(3, 3), TERMS.items(), strict=True):
            for index, source in enumerate(s for a, s in DEFECTS if a == atom):
                for term in terms.split():
                    fit, axes = _fit(atom, source, term, False), row["SPD".index(term[1])]
                    energies = fit.energies - fit.ionization
                    fine, style = np.linspace(energies[0], 0, 30), "--" if term[0] == "3" else "-"
                    axes.plot(
                        fine,
                        fit.curve(fine),
                        f"C{index}{style}",
                        label=source if style == "-" else None,
                    )
                    axes.plot(energies, fit.defects, f"C{index}o", markersize=3)
                    axes.set(title=f"{atom} {term[1]}", xlabel="Energy (Ha)", ylabel="Defect")


QUICK = [table1, table2_3, table4, table5_7, table5_alda, l_max, fig2_8]
LONG: list[Any] = []

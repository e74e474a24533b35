"""Zapata, Luppi and Toulouse, J. Chem. Phys. 150, 234104 (2019)."""

import warnings
from typing import Any

import numpy as np

import gpuspec as gs
from gpuspec.reproduce.report import Report
from gpuspec.units import Mb, c, eV

BASIS = gs.Basis.uniform(200, order=8, rmax=100)


def _lines(atom: str, method: Any, form: str = "full") -> Any:
    with warnings.catch_warnings():  # the paper's box squeezes 6p, and some methods bind nothing
        warnings.simplefilter("ignore", gs.GpuspecWarning)
        return gs.lines(atom, method=method, basis=BASIS, form=form)


def table1(report: Report) -> None:
    """He 1P lines, to one unit in the last digit"""
    columns = (
        ("TDHF", gs.HF(), "full", (7970, 8636, 8872, 8982, 9042), (2518, 704, 291, 148, 87), 9180),
        (
            "RSH-EXX",
            gs.RSHEXX(1.115),
            "bare",
            (7766, 8474, 8721, 8835, 8897),
            (3303, 857, 344, 172, 100),
            9036,
        ),
        (
            "TDRSH",
            gs.RSH(1.115),
            "full",
            (7827, 8493, 8729, 8839, 8899),
            (2547, 708, 292, 148, 87),
            9036,
        ),
    )
    for name, method, form, energies, strengths, limit in columns:
        result = _lines("He", method, form)
        for line, energy, strength in zip(result.lines, energies, strengths, strict=True):
            report.add(f"{name} {line.label} (Ha)", energy / 1e4, line.energy, 1e-4)
            report.add(
                f"{name} {line.label} strength", strength / 1e4, line.oscillator_strength, 1e-4
            )
        report.add(f"{name} ionization (Ha)", limit / 1e4, result.thresholds["1s"], 1e-4)
    report.add("tuned mu", 1.115, gs.tune("He", "1s", 0.9036).mu, 1e-3)
    converged = gs.lines("He").lines[4].oscillator_strength
    report.notes.append(
        f"The paper's box squeezes 6p, whose converged TDHF strength is {converged:.4f}."
    )


def fig1(report: Report) -> None:
    """Density of continuum p states of H in a 100 bohr box"""
    with report.figure() as (axes,):
        for name, method, form in (
            ("exact", gs.HF(), "full"),
            ("HF", gs.HF(), "bare"),
            ("LDA", gs.LDA(), "bare"),
        ):
            result = _lines("H", method, form)
            energies = result.box.energies - result.thresholds["1s up"]
            axes.plot(energies[energies > 0], result.box.density[energies > 0], ".", label=name)
        energies = np.linspace(0.003, 1, 300)
        axes.plot(energies, 100 / np.pi / np.sqrt(2 * energies), "k", linewidth=0.7, label="free")
        axes.set(xlim=(0, 1), ylim=(0, 300), xlabel="Energy (Ha)", ylabel="States per Ha")


def fig2_3(report: Report) -> None:
    """RSH-EXX orbital energies against mu"""
    mus = np.r_[0.05, 0.1, 0.2, np.linspace(0.35, 2.5, 7)]
    with report.figure(1, 2) as panels:
        for axes, atom in zip(panels, ("H", "He"), strict=True):
            results = [gs.lines(atom, count=3, method=gs.RSHEXX(mu), form="bare") for mu in mus]
            ground = np.array([result.state.orbitals[0].energy for result in results])
            axes.plot(mus, ground, "C1", label="1s")
            levels = ground[:, None] + [
                [line.energy for line in result.lines] for result in results
            ]
            axes.plot(mus, levels, "C0-", label=["2p, 3p, 4p", None, None])
            axes.set(xlabel=r"$\mu$ (1/bohr)", ylabel="Orbital energy (Ha)", title=atom)


def fig4_6(report: Report) -> None:
    """Renormalised oscillator strengths of H and He"""
    with report.figure(2, 2) as panels:
        for row, (atom, mu) in zip(panels.reshape(2, 2), (("H", 0.5), ("He", 1.115)), strict=True):
            first = ("HF", gs.HF(), "bare"), ("LDA", gs.LDA(), "bare"), ("TDLDA", gs.LDA(), "full")
            second = (
                ("RSH", gs.RSH(mu), "bare"),
                ("RSH-EXX", gs.RSHEXX(mu), "bare"),
                ("TDRSH", gs.RSH(mu), "full"),
            )
            for axes, curves in zip(row, (first, second), strict=True):
                for name, method, form in (("TDHF", gs.HF(), "full"), *curves):
                    box = _lines(atom, method, form).box
                    shown = np.isfinite(box.density) & (box.energies < 2.2)
                    axes.plot(
                        box.energies[shown], box.renormalised[shown], ".-", markersize=2, label=name
                    )
                axes.set(xlabel="Energy (Ha)", ylabel="df/dω (1/Ha)", title=atom, ylim=(0, None))


def fig7(report: Report) -> None:
    """Photoionization cross section of He: the box's states, and the true continuum"""
    energies = np.linspace(24.6, 80, 200) * eV
    with report.figure() as (axes,):
        for name, method in ("TDHF", gs.HF()), ("TDLDA", gs.LDA()), ("TDRSH", gs.RSH(1.115)):
            sigma = gs.photoionization("He", energies, method=method).cross_section
            (line,) = axes.plot(energies[sigma > 0] / eV, sigma[sigma > 0] / Mb, label=name)
            box = _lines("He", method).box
            shown = (box.energies > 0.92) & (box.energies < energies[-1])
            points = 2 * np.pi**2 / c * box.renormalised[shown] / Mb
            axes.plot(box.energies[shown] / eV, points, ".", color=line.get_color(), markersize=3)
        axes.set(xlabel="Photon energy (eV)", ylabel="Cross section (Mb)")
    report.notes.append("The paper converts with 27.207696 eV per Ha; this uses CODATA.")


QUICK = [table1, fig1, fig2_3, fig4_6, fig7]
LONG: list[Any] = []

"""van Faassen and Burke, Phys. Chem. Chem. Phys. (2009)."""

from functools import cache
from typing import Any

import numpy as np

import gpuspec as gs
from gpuspec.reproduce.report import Report

# Their fits to accurate s-wave defects and phase shifts of He, over π, in powers of the energy.
ACCURATE = {"1S": (0.1399, -0.0528, 0.0358), "3S": (0.2967, -0.0764, 0.0167)}
KERNELS = "none", "hartree", "aldax", "alda", "exx", "hybrid"
ENERGIES = np.linspace(0, 1, 60)


@cache
def _phases(kernel: str, term: str, potential: str = "exact") -> Any:
    return gs.phases("He", ENERGIES, term, method=gs.KohnSham(potential, kernel))


def _draw(axes: Any, result: Any, **style: Any) -> None:
    (line,) = axes.plot(result.energies, result.phase_shifts, **style)
    axes.plot(
        result.bound_energies, np.pi * result.defects, "o", color=line.get_color(), markersize=3
    )
    axes.set(xlabel="Energy (Ha)", ylabel="π × defect, phase shift (rad)")


def thresholds(report: Report) -> None:
    """He on its inverted potential, against the accurate values that the paper quotes"""
    state = gs.ground_state("He", gs.KohnSham("exact"))
    report.add("1s energy (Ha)", -24.592 * gs.units.eV, state.orbitals[0].energy, 5e-4)
    for term, (accurate, *_) in ACCURATE.items():
        for kernel in "alda", "hybrid":
            ours = _phases(kernel, term).phase_shifts[0] / np.pi
            report.add(f"{term} threshold defect, {kernel}", accurate, ours, 0.04)
    report.notes.append(
        "The paper has no tables. Defects count as agreeing within 0.04, the kernels' own error."
    )


def fig6(report: Report) -> None:
    """Kohn-Sham potentials of He"""
    r = np.linspace(0.01, 6, 300)
    with report.figure() as (axes,):
        for name, style in ("exact", "-"), ("oep", "--"), ("lda", "-"):
            potential = gs.local_potential(gs.ground_state("He", gs.KohnSham(name)))
            axes.plot(r, r * potential(r), style, label=name)
        axes.set(xlabel="r (bohr)", ylabel="r v(r) (Ha bohr)")


def fig11_14(report: Report) -> None:
    """s-wave defects and phase shifts of He, by kernel"""
    with report.figure(1, 2) as panels:
        for axes, (term, fit) in zip(panels, ACCURATE.items(), strict=True):
            for kernel in KERNELS:
                _draw(axes, _phases(kernel, term), label=kernel)
            _draw(axes, _phases("alda", term, "oep"), label="alda on the OEP")
            energies = np.linspace(-0.17, 1, 50)
            axes.plot(
                energies, np.pi * np.polynomial.Polynomial(fit)(energies), "k:", label="accurate"
            )
            axes.set_title(term)


def fig15(report: Report) -> None:
    """ALDA phase shifts of He from walls at several radii"""
    with report.figure() as (axes,):
        for term in ACCURATE:
            _draw(axes, _phases("alda", term), color="0.5", linestyle="-")
            for index, wall in enumerate((12, 15, 30)):
                boxed = gs.phases("He", [0, 1], term, method=gs.KohnSham("exact"), wall=wall)
                label = f"{wall} bohr" if term == "1S" else None
                axes.plot(
                    boxed.energies, boxed.phase_shifts, f"C{index}{'s^v'[index]}", label=label
                )


def fig16_18(report: Report) -> None:
    """p waves of e + He+, and s waves of e + H"""
    with report.figure(1, 2) as (left, right):
        for spin, style in (1, "-"), (3, "--"):
            for index, kernel in enumerate(("alda", "exx", "hybrid")):
                _draw(
                    left,
                    _phases(kernel, f"{spin}P"),
                    label=f"{spin}P {kernel}",
                    color=f"C{index}",
                    linestyle=style,
                )
            for index, kernel in enumerate(("none", "alda")):
                result = gs.phases(
                    "H-", 0.37 * ENERGIES**2, f"{spin}S", method=gs.KohnSham("exact", kernel)
                )
                _draw(right, result, label=f"{spin}S {kernel}", color=f"C{index}", linestyle=style)


QUICK = [thresholds, fig6, fig11_14, fig15, fig16_18]
LONG: list[Any] = []

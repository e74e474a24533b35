"""What freezing the core costs: the difference of the gauges, and the energy at which it opens."""

from collections.abc import Callable

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.models.interface import GAUGES, Request
from gpuspec.models.two_electron.ion import Ion
from gpuspec.solvers.problem import Problem
from gpuspec.solvers.sternheimer import Sternheimer
from gpuspec.units import eV

SAMPLES = 200
FIRST_EXCITATION = 0.5
"""A core's lowest excitations lie above about this share of its ionization energy in the atom."""


def _cross_sections(problem: Problem, energies: Floats) -> Floats:
    """Up to a factor."""
    equations, backend = Sternheimer(problem, highest=energies.max()), problem.backend
    return energies * backend.to_host(equations.solve(backend.xp.asarray(energies)).alpha).imag


def _static_polarizability(problem: Problem) -> Floats:
    matrix = problem.backend.to_host(problem.matrices.plus)
    return np.array([2 * problem.source @ np.linalg.solve(matrix, problem.source)])


def gauge_difference(problem: Callable[[Request], Problem], energies: Floats) -> float:
    """Σ|length - velocity| over the sum of their mean.

    That is of the cross section at these photon energies or, with none, of the static α.
    """
    samples = np.sort(energies)[:: 1 + energies.size // SAMPLES]
    length, velocity = (
        _cross_sections(problem(Request(gauge=gauge)), samples)
        if samples.size
        else _static_polarizability(problem(Request(gauge=gauge, wall=True)))
        for gauge in GAUGES
    )
    total = np.abs(length + velocity).sum() / 2
    return float(np.abs(length - velocity).sum() / total) if total else 0.0


def gauge_warning(difference: float, is_static: bool) -> str:
    quantity = "static polarizability" if is_static else "cross section"
    percent = float(f"{100 * difference:.2g}")
    return (
        f"With a frozen core the two gauges differ by {percent:g}% in the {quantity}. "
        "Take that as the model's error; the length gauge is usually the better."
    )


def opening_warnings(ion: Ion, highest: float) -> list[str]:
    """For photon energies up to `highest`, in Ha."""
    top, atom = max(ion.core, key=lambda o: o.energy), ion.pair.atom
    if top.l > 1:
        return [
            f"The method ci freezes the {top.shell} shell of {atom}, which is soft: it takes much "
            "of the oscillator strength, and is excited from a few eV on. Use hf or lda for it."
        ]
    splines, valence = ion.space.splines, ion.orbitals[0][0]
    screening = 2 * valence @ splines.matrix(1 / splines.r) @ valence
    opening = FIRST_EXCITATION * (-top.energy - screening)
    if highest < opening:
        return []
    return [
        f"From about {opening / eV:.0f} eV on the {top.shell} shell of {atom} can be excited, "
        "which the frozen core of the method ci leaves out. Use hf or lda there."
    ]

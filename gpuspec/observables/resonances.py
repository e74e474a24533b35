"""Autoionizing resonances: every one in a window, with its label and Fano parameters."""

import math
from collections.abc import Sequence

import numpy as np

from gpuspec import checks, progress, units
from gpuspec.atoms.terms import fine_structure_doubts
from gpuspec.backend.arrays import Complexes, Floats
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import InputError, warn
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import Method
from gpuspec.models.interface import Request
from gpuspec.models.selection import System, backend_for
from gpuspec.observables import fano
from gpuspec.observables.adjustments import Adjustments, Thresholds, chosen_system
from gpuspec.observables.doubly_excited import (
    SPARE_LEVELS,
    configurations_of,
    truncation_warnings,
    whole_series,
)
from gpuspec.observables.frequencies import MAX_ENERGY
from gpuspec.observables.provenance import provenance
from gpuspec.observables.resonance_names import ChannelSeries, Name, names_of
from gpuspec.observables.results.resonances import Resonance, Resonances
from gpuspec.observables.validity import instability_warnings
from gpuspec.radial.basis import Basis
from gpuspec.settings import Settings
from gpuspec.solvers.pole_search import PoleSearch
from gpuspec.solvers.pole_states import Poles, describe, is_physical
from gpuspec.solvers.problem import Problem
from gpuspec.solvers.sternheimer import Sternheimer

MAX_N = 10
LARGEST_N = 200
RESOLVABLE = 1e-13
"""The smallest half-width, over the energy, that double precision can sample."""
NARROWEST = 1e-200
"""The half-width given to a line with no flux at all, so that its profile is still defined."""


def _alpha(equations: Sternheimer, omega: Floats) -> Complexes:
    backend = equations.backend
    return backend.to_host(equations.solve(backend.xp.asarray(omega)).alpha)


def _line(
    equations: Sternheimer, label: str, n: int, pole: complex, residue: complex, room: float
) -> Resonance:
    """`room` is a distance within which nothing else happens."""
    energy, half = pole.real, max(-pole.imag, NARROWEST)
    factor = 4 * math.pi / units.c
    beside = energy + 0.02 * room * np.array([-1, 1])
    across = energy + min(half, room / 2) * fano.SAMPLES
    alpha = _alpha(equations, np.concatenate([beside, across]))

    q, coupled = fano.asymmetry(factor * pole * residue / half)
    smooth = factor * beside * (alpha[:2] - residue / (pole - beside)).imag
    background = float(smooth.mean())
    if half > RESOLVABLE * energy:
        centre, width, fitted_q = fano.fit((across - energy) / half, across * alpha[2:].imag)
    else:
        centre = width = fitted_q = math.nan
        background = max(background, coupled)
    slope = (smooth[1] - smooth[0]) / (beside[1] - beside[0])
    return Resonance(
        label=label,
        n=n,
        energy=energy,
        width=2 * half,
        q=q,
        background=background,
        rho2=coupled / background,
        drift=float(half * slope / background),
        strength=2 * (pole * residue).real,
        fitted_energy=float(energy + half * centre),
        fitted_width=float(2 * half * width),
        fitted_q=fitted_q,
    )


def _named_poles(
    problem: Problem,
    search: PoleSearch,
    series: list[ChannelSeries],
    window: tuple[float, float],
    max_n: int,
) -> tuple[Poles, list[Name]] | None:
    """Those in the window, and some beyond."""
    table = problem.table
    if table.has_double_excitations:
        window, max_n = whole_series(table, *window), max_n + SPARE_LEVELS
    zeros = search.zeros(*window, np.array([one.effective(max_n) + 0.6 for one in series]))
    zeros = zeros[(zeros.real > table.thresholds.min()) & (zeros.imag < 1e-9)]
    if not zeros.size:
        return None
    poles = describe(search, problem, zeros)
    poles = poles[is_physical(search, poles)]
    if table.has_double_excitations:
        return poles, configurations_of(poles, series)
    return poles, names_of(poles, series, problem.names)


def _lines(
    problem: Problem, equations: Sternheimer, low: float, high: float, max_n: int
) -> tuple[list[Resonance], list[str]]:
    """And warnings about the series that go on."""
    search, table = PoleSearch(equations), problem.table
    series = [ChannelSeries(problem, index) for index in range(len(table))]
    lines, left_out = [], []
    if found := _named_poles(problem, search, series, (low, high), max_n):
        poles, names = found
        reaches = search.reach(poles.positions)
        for index, (label, n) in enumerate(names):
            pole, residue = complex(poles.positions[index]), complex(poles.residues[index])
            if n > max_n:
                left_out.append(pole.real)
            elif low <= pole.real <= high:
                others = np.delete(poles.positions, index)
                room = np.abs(others - pole.real).min(initial=reaches[index])
                lines.append(_line(equations, label, n, pole, residue, room))
    if not table.has_double_excitations:
        return lines, []
    return lines, truncation_warnings(table, series, left_out, (low, high), max_n)


def _fit_warnings(lines: Sequence[Resonance]) -> list[str]:
    doubtful = [line.label for line in lines if abs(line.fitted_width / line.width - 1) > 0.1]
    if not doubtful:
        return []
    listed = ", ".join(doubtful[:6]) + (" ..." if len(doubtful) > 6 else "")
    return [
        f"A Fano fit does not confirm {listed}. Such lines are faint, broad or overlap others: "
        "position and width hold, but q and the peak describe the pole alone."
    ]


def _search(
    problem: Problem, equations: Sternheimer, low: float, high: float, max_n: int
) -> tuple[tuple[Resonance, ...], list[str]]:
    timed = progress.timed(equations.timings, "resonances")
    with timed, progress.task("Resonances"), blas_threads(1):
        lines, truncated = _lines(problem, equations, low, high, max_n)
    return tuple(lines), _fit_warnings(lines) + truncated


def find_resonances(
    problem: Problem, low: float, high: float, max_n: int, timings: dict[str, float]
) -> tuple[tuple[Resonance, ...], list[str]]:
    """The resonances from `low` to `high`, in Ha, and warnings about them."""
    return _search(problem, Sternheimer(problem, "poles", timings=timings), low, high, max_n)


def _samples(line: Resonance, spacing: float) -> Floats:
    """Energies across a line, in its wings out to `spacing`, and at its minimum and maximum."""
    half = max(line.width / 2, RESOLVABLE * line.energy)
    core = np.tan(np.linspace(-1.3, 1.3, 41))
    wings = 4 * 1.25 ** np.arange(max(math.log(spacing / half / 4 + 1, 1.25), 1))
    minimum = -line.q + math.hypot(1, line.q) * np.linspace(-0.5, 0.5, 12)
    maximum = [1 / line.q if line.q else 0.0]
    return line.energy + half * np.concatenate([core, wings, -wings, minimum, maximum])


def with_resonances(energies: Floats, lines: Sequence[Resonance]) -> Floats:
    """The sorted energies, with more for each line."""
    grid = np.unique(energies)
    spacing = 3 * np.diff(grid).max(initial=0)
    points = np.unique(np.concatenate([grid, *(_samples(line, spacing) for line in lines)]))
    return points[(points >= grid[0]) & (points <= grid[-1])]


def resonances(
    system: System,
    low: float,
    high: float,
    *,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    relativistic: bool = False,
    nucleus: str | None = None,
    speed_of_light: float | None = None,
    max_n: int = MAX_N,
    form: str = "full",
    thresholds: Thresholds | None = None,
    tolerance: float | None = None,
    backend: str = "auto",
) -> Resonances:
    """All resonances of the dipole response between the photon energies `low` and `high`, in Ha.

    Rydberg series stop at the principal quantum number `max_n`. `form` is "full" or "tda". The
    other arguments are those of `photoionization`.

    With `CI` they are doubly excited states, and each has a configuration of its own as its label.
    """
    system = chosen_system(system, relativistic, nucleus, speed_of_light)
    low, high = (checks.number("Each end of the window", end, 0, MAX_ENERGY) for end in (low, high))
    if not low < high:
        raise InputError("The window is empty. Give its lower end first.")
    max_n = checks.integer("max_n", max_n, 1, LARGEST_N)
    form = checks.choice("form", form, ("full", "tda"))
    adjustments = Adjustments.checked(system, thresholds, tolerance)
    with backend_for(system, basis, backend, highest=high) as device:
        model = adjustments.model(system, method, basis, device).resolving(high)
        problem = model.problem(Request(form))
        equations = Sternheimer(problem, "poles", timings=model.timings)
        found, warnings = _search(problem, equations, low, high, max_n)
    warnings += instability_warnings(model.state, equations.is_indefinite)
    positions = np.array([line.energy for line in found])
    warnings += model.doubts(form, positions)
    warnings += adjustments.doubts(model) + fine_structure_doubts(model.state.atom)
    window = [round(end / units.eV, 10) for end in (low, high)]
    settings: Settings = {"form": form, "window_eV": window, "max_n": max_n}
    settings |= adjustments.settings()
    result = Resonances(resonances=found, **provenance(model, settings, warnings, positions))
    warn(result.warnings)
    return result

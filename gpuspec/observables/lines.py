"""Bound excitations and their oscillator strengths, in a box that fits them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpuspec import checks, progress
from gpuspec.angular.coefficients import coupled
from gpuspec.angular.jj import dipole_partners
from gpuspec.angular.terms import Term
from gpuspec.atoms.atom import Atom
from gpuspec.atoms.terms import excited_term, fine_structure_doubts, pair_term
from gpuspec.errors import InputError, warn
from gpuspec.ground.adequacy import continuum_warnings, slow_wave_warnings
from gpuspec.ground.default_basis import AutoBasis, extended_basis, rounded_box, rydberg_box
from gpuspec.ground.methods import CI, Method
from gpuspec.ground.state import GroundState
from gpuspec.models.interface import BOX_FORMS, GAUGES, Model, Request
from gpuspec.models.selection import System, atom_of, backend_for
from gpuspec.observables.adjustments import Adjustments, Thresholds, chosen_system, method_of
from gpuspec.observables.box_lines import BoxSpectrum, line_warnings
from gpuspec.observables.frequencies import MAX_ENERGY
from gpuspec.observables.provenance import provenance
from gpuspec.observables.results.lines import BoxStates, Line, Lines
from gpuspec.radial.basis import Basis
from gpuspec.settings import Settings
from gpuspec.solvers.casida import casida_modes
from gpuspec.units import eV

MAX_LINES = 100
BOX_WITHOUT_TAIL = 120.0
BOX_GROWTH = 1.6


@dataclass(frozen=True, eq=False)
class FittedLines:
    model: Model
    """In the box that was needed."""
    lines: list[Line]
    states: BoxStates
    warnings: list[str]


def _boxes(
    state: GroundState, rank: int, count: int, tail: float, momentum: float
) -> Iterator[Basis]:
    """The bases to try, in growing boxes. There is only one if the caller has fixed the box."""
    request = state._request
    if request is None:
        yield state.basis
        return
    outer = max(state.orbitals, key=lambda o: o.energy)
    charge = max(tail, 1.0)
    series = dipole_partners(outer.kappa) if outer.j else coupled(outer.l, rank)
    highest_n = count / len(series) + max(outer.l + rank, 1) + 0.3
    rmax = max(rydberg_box(highest_n, charge) if tail > 0 else BOX_WITHOUT_TAIL, state.basis.rmax)
    for _ in range(1 if request.rmax else 4):
        rmax = request.rmax or rounded_box(rmax)
        yield extended_basis(request, state.atom, state.basis.rmax, rmax, charge, momentum)
        rmax *= BOX_GROWTH


def _box_spectrum(model: Model, request: Request) -> BoxSpectrum:
    problem = model.problem(request)
    with progress.timed(model.timings, "diagonalisation"), progress.task("Casida equations"):
        modes = casida_modes(problem)
    return BoxSpectrum(problem, modes, model.state.basis)


def lines_in_fitting_box(
    model: Model, term: Term, request: Request, count: int, continuum: float = 0.0
) -> FittedLines:
    """The lowest `count` lines. The box's states are resolved up to the energy `continuum`."""
    tail = model.outer_charge(request.form)
    momentum = math.sqrt(2 * max(continuum - min(model.thresholds.values()), 0))
    for box in _boxes(model.state, term.rank, count, tail, momentum):
        model = model.in_basis(box, term.rank)
        spectrum = _box_spectrum(model, request)
        found = list(spectrum.lines.values())[:count]
        has_all = len(found) == count or tail <= 0
        if has_all and not any(line.distorted for line in found):
            break
    warnings = line_warnings(found, count, term, box.rmax, tail > 0, model.state.atom)
    warnings += continuum_warnings(box, momentum)
    warnings += slow_wave_warnings(box, tail)
    if tail > 0:  # with no tail at all, the missing lines have been reported
        warnings += model.doubts(request.form, np.zeros(0))
    return FittedLines(model, found, spectrum.states(), warnings)


def _term(atom: Atom, method: Method, text: str | None) -> tuple[Term, bool, list[str]]:
    """The term, whether it flips a spin, and any warning."""
    if isinstance(method, CI):
        return *pair_term(atom, method.initial_term, text), []
    return excited_term(atom, text)


def lines(
    system: System,
    term: str | None = None,
    count: int = 5,
    *,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    relativistic: bool = False,
    nucleus: str | None = None,
    speed_of_light: float | None = None,
    form: str = "full",
    gauge: str = "length",
    continuum: float = 0.0,
    thresholds: Thresholds | None = None,
    tolerance: float | None = None,
    backend: str = "auto",
) -> Lines:
    """The lowest `count` bound excitations of a `term` such as "3S"; by default, the dipole's.

    With relativity there is only the dipole's, "J=1 odd", in which singlets and triplets mix. With
    `CI` a term is singlet or triplet, whichever the initial state is, and has the parity (-1)^L.

    `form` is "full", "tda" (Tamm-Dancoff), "bare" (orbital energy differences) or "sma" (the
    diagonal alone). The box has a hard wall and, unless the caller fixed it, fits the lines. Its
    states are resolved up to the photon energy `continuum`, in Ha. The other arguments are those
    of `photoionization`.
    """
    system = chosen_system(system, relativistic, nucleus, speed_of_light)
    count = checks.integer("count", count, 1, MAX_LINES)
    form, gauge = checks.choice("form", form, BOX_FORMS), checks.choice("gauge", gauge, GAUGES)
    continuum = checks.number("continuum", continuum, 0, MAX_ENERGY)
    chosen, triplet, notes = _term(atom_of(system), method_of(system, method), term)
    request = Request(form, gauge, wall=True, rank=chosen.rank, triplet=triplet)
    adjustments = Adjustments.checked(system, thresholds, tolerance)
    with backend_for(system, basis, backend) as device:
        model = adjustments.model(system, method, basis, device)
        if 0 < continuum <= (edge := min(model.thresholds.values())):
            raise InputError(
                f"continuum is a photon energy, so it must pass the threshold, {edge / eV:.4g} eV."
            )
        if continuum and isinstance(model.state.method, CI):  # it needs the ion's states up there
            model = model.resolving(continuum)
        fitted = lines_in_fitting_box(model, chosen, request, count, continuum)
    settings: Settings = {"form": form, "gauge": gauge, "continuum_Ha": continuum}
    notes += adjustments.doubts(fitted.model)
    if form != "bare":
        notes += fine_structure_doubts(model.state.atom)
    settings |= adjustments.settings()
    result = Lines(
        term=str(chosen),
        lines=tuple(fitted.lines),
        box=fitted.states,
        **provenance(fitted.model, settings, notes + fitted.warnings),
    )
    warn(result.warnings)
    return result

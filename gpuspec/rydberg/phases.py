"""Elastic phase shifts of one partial wave, for an atom or for a potential."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks, progress
from gpuspec.angular.terms import LETTERS, Term
from gpuspec.atoms.hamiltonian import require_no_relativity
from gpuspec.atoms.terms import excited_term
from gpuspec.backend.arrays import Floats
from gpuspec.backend.select import get_backend
from gpuspec.continuum.coulomb import outgoing, phase_shift
from gpuspec.errors import InputError, warn
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import Method, require_mean_field
from gpuspec.ground.potential import RadialFunction, tail_charge
from gpuspec.ground.state import GroundState
from gpuspec.models.interface import BOX_FORMS, Model, Request
from gpuspec.models.selection import System, atom_of, backend_for, open_model
from gpuspec.observables.adjustments import method_of
from gpuspec.observables.frequencies import as_frequencies
from gpuspec.observables.lines import lines_in_fitting_box
from gpuspec.radial.basis import Basis
from gpuspec.rydberg import one_body
from gpuspec.rydberg.response_phases import elastic_model, response_phases
from gpuspec.rydberg.results.phases import Phases
from gpuspec.settings import Settings

BOUND_LEVELS = 5
_WAVES = {letter: l for l, letter in enumerate(LETTERS)} | {"odd": 0, "even": one_body.EVEN}


def _wave_name(term: str | int | None) -> str:
    if term is None or isinstance(term, int):
        term = LETTERS[checks.integer("l", term or 0, 0, len(LETTERS) - 1)]
    return checks.choice("partial wave", str(term).lstrip("123"), _WAVES)


def _in_a_box(
    potential: RadialFunction, l: int, energies: Floats, wall: float, contact: float
) -> tuple[Floats, Floats]:
    """The levels of a box in the range of `energies`, and their phase shifts."""
    levels, nodes = one_body.wall_levels(potential, l, energies.max(), wall, contact)
    is_shown = levels >= energies.min()
    levels, nodes = levels[is_shown], nodes[is_shown]
    charge, slope = tail_charge(potential), np.full(levels.size, math.inf)
    wave = outgoing(get_backend("cpu"), max(l, 0), charge, wall, levels)
    shifts = phase_shift(max(l, 0), charge, wall, levels, nodes, slope, wave)
    return levels, shifts - math.pi / 2 if l == one_body.EVEN else shifts


def _of_potential(
    potential: RadialFunction,
    energies: Floats,
    term: str | int | None,
    wall: float | None,
    contact: float,
    settings: Settings,
) -> Phases:
    name, charge, timings = _wave_name(term), tail_charge(potential), dict[str, float]()
    l, is_one_dimensional = _WAVES[name], name in ("even", "odd")
    if (contact and not is_one_dimensional) or (charge and l == one_body.EVEN):
        raise InputError("Only even and odd waves take a contact term, and they take no 1/x tail.")
    with progress.timed(timings, "integration"):
        radius, notes = one_body.potential_range(potential)
        if wall is None:
            shifts = one_body.potential_phases(potential, l, energies, radius, contact)
        else:
            energies, shifts = _in_a_box(potential, l, energies, wall, contact)
    if wall is not None and radius > max(1.05 * wall, 5.0):
        notes.append("The wall is inside the potential's range.")
    return Phases(
        term=name if is_one_dimensional else name.upper(),
        l=max(l, 0),
        charge=charge,
        energies=energies,
        phase_shifts=shifts,
        bound_energies=np.zeros(0),
        defects=np.zeros(0),
        state=None,
        backend="cpu",
        settings=settings | {"potential": getattr(potential, "name", "function")},
        timings=timings,
        warnings=tuple(notes),
    )


def _rydberg_levels(model: Model, term: Term, request: Request) -> tuple[Floats, Floats]:
    """The energies below the threshold, and their quantum defects."""
    charge = model.outer_charge(request.form)
    if charge <= 0:
        return np.zeros(0), np.zeros(0)
    fitted = lines_in_fitting_box(model, term, replace(request, wall=True), BOUND_LEVELS)
    sound = [line for line in fitted.lines if not (line.unstable or line.distorted)]
    energies = np.array([line.energy for line in sound]) - min(fitted.model.thresholds.values())
    return energies, np.array([line.n for line in sound]) - charge / np.sqrt(-2 * energies)


def _of_atom(
    start: Model, energies: Floats, term: str | int | None, request: Request, settings: Settings
) -> Phases:
    atom = start.state.atom
    if term is None:
        term = f"{excited_term(atom, None)[0].multiplicity}S"
    chosen, triplet, term_notes = excited_term(atom, str(term))
    request = replace(request, rank=chosen.rank, triplet=triplet)
    model, tail_notes = elastic_model(start, energies, chosen.rank)
    wave = response_phases(model, chosen, request, energies)
    bound_energies, defects = _rydberg_levels(start, chosen, request)
    return Phases(
        term=str(chosen),
        l=chosen.rank,
        charge=model.outer_charge(request.form),
        energies=wave.energies,
        phase_shifts=wave.shifts,
        bound_energies=bound_energies,
        defects=defects,
        state=model.state,
        backend=model.backend.name,
        settings=settings,
        timings=model.timings,
        warnings=(*model.warnings, *term_notes, *tail_notes, *wave.warnings),
    )


def phases(
    system: System | RadialFunction,
    energies: ArrayLike,
    term: str | int | None = None,
    *,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    form: str = "full",
    wall: float | None = None,
    contact: float = 0.0,
    backend: str = "auto",
) -> Phases:
    """Elastic phase shifts at the electron `energies` [energy], in Ha, for a `term` such as "3S".

    `system` is the target plus the electron: "He" for e + He+, "H-" for e + H. It may also be a
    potential v(r); `term` is then l, or "even" or "odd" for a symmetric potential in one dimension,
    to which `contact` adds the well -contact δ(x).

    With a `wall`, a radius in bohr, the phases come from the levels of that box, as Faassen gets
    them, at those levels that lie in the range of `energies`.
    """
    given, form = as_frequencies(energies), checks.choice("form", form, BOX_FORMS)
    settings: Settings = {"form": form}
    if wall is not None:
        settings["wall_bohr"] = wall = checks.positive("wall", wall, 1e4)
    if not given.size or (form == "sma" and wall is None):
        raise InputError("Phase shifts need energies, and the form sma needs a wall too.")

    if callable(system):
        contact = checks.number("contact", contact)
        result = _of_potential(system, given, term, wall, contact, settings)
    else:
        require_no_relativity(atom_of(system), "A phase shift", "its channels are in LS coupling")
        require_mean_field(method_of(system, method), "A phase shift", "Use hf or rsh.")
        if term is not None:  # refused before any work
            excited_term(atom_of(system), str(term))
        if wall is not None:
            if isinstance(system, GroundState) or isinstance(basis, Basis) or contact:
                raise InputError("A wall sets the box itself. Give an atom's name and no Basis.")
            basis = replace(basis or AutoBasis(), rmax=wall)
        with backend_for(system, basis, backend) as device:
            start = open_model(system, method, basis, device)
            result = _of_atom(start, given, term, Request(form, wall=wall is not None), settings)
    if not result.energies.size:
        raise InputError("The box has no level among these energies. Widen them, or move the wall.")
    return replace(result, warnings=warn(result.warnings))

"""Excitations by adding two electrons to the HF ground state of the doubly charged ion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from gpuspec import checks, progress
from gpuspec.angular.ls import pair_dipole_factor
from gpuspec.angular.terms import LETTERS, Term
from gpuspec.atoms.atom import Atom, Subshell, make_atom
from gpuspec.atoms.hamiltonian import require_no_relativity, require_point_nucleus
from gpuspec.atoms.terms import excited_term
from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.backend.memory import require_memory
from gpuspec.backend.select import get_backend
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import InputError, UnboundError, warn
from gpuspec.ground.adequacy import may_be_coarse, orbital_warnings, slow_wave_warnings
from gpuspec.ground.davidson import lowest_pairs
from gpuspec.ground.default_basis import (
    AutoBasis,
    extended_basis,
    first_box,
    rounded_box,
    rydberg_box,
)
from gpuspec.ground.mean_field import Block, Discretisation, MeanField
from gpuspec.ground.methods import HF
from gpuspec.ground.pairs import Ladder, PairSpace
from gpuspec.ground.scf import solve_scf
from gpuspec.ground.solve import as_request
from gpuspec.observables.box_lines import DISTORTED, line_warnings
from gpuspec.observables.results.lines import Line
from gpuspec.radial.basis import Basis
from gpuspec.radial.eigenstates import box_states
from gpuspec.radial.interaction import integral_bytes
from gpuspec.radial.splines import evaluate
from gpuspec.rydberg.results.pair_lines import PairLines
from gpuspec.settings import Settings

SERIES = ("average", "ab", "bb")
"""For three electrons, the spins of the two that are added to a 1s of spin a."""
MAX_L = 12


def _core_of(atom: Atom) -> Atom:
    if atom.configuration == "1s2 2s1":
        return Atom(atom.z, atom.charge + 2, (Subshell(1, 0, 1, "up"),))
    outer = atom.subshells[-1]
    if atom.polarised or outer.l or not atom.spherical:
        raise InputError(
            f"{atom} is {atom.configuration}. pp-RPA needs two s electrons outside closed shells, "
            "as in He, Be, Mg, Zn or Al+, or three electrons, as in Li."
        )
    return Atom(atom.z, atom.charge + 2, atom.subshells[:-1])


class _Core:
    """The reference and all its orbitals up to l_max."""

    def __init__(self, core: Atom, basis: Basis, l_max: int, backend: Backend) -> None:
        self.space = Discretisation(core, basis, backend)
        spins = core.spins if core.subshells else (None,)
        blocks = [(spin, l) for spin in spins for l in range(l_max + 1)]
        potentials, self.energy = self._field(blocks)
        self.ladders: dict[str | None, list[Ladder]] = {spin: [] for spin in spins}
        for (spin, l), potential in potentials.items():
            fock = self.space.core(l) + potential
            energies, vectors = box_states(fock, self.space.splines.overlap, self.space.floor)
            occupied = [s for s in core.subshells if (s.spin, s.l) == (spin, l)]
            self.ladders[spin].append(Ladder(energies, vectors, len(occupied)))

    def _field(self, blocks: list[Block]) -> tuple[dict[Block, Floats], float]:
        """The core electrons' HF field in each block, and the core's energy."""
        if not self.space.atom.subshells:
            return dict.fromkeys(blocks, np.zeros_like(self.space.splines.overlap)), 0.0
        hartree_fock = MeanField(self.space, HF(), math.inf)
        solution = solve_scf(hartree_fock)
        potentials, _ = hartree_fock.potentials(solution.orbitals, blocks)
        return potentials, solution.energy

    def pairs(self, total: int, series: str | None, triplet: bool, holes: bool) -> PairSpace:
        if series == "ab":
            first, second, sign = self.ladders["down"], self.ladders["up"], 0
        elif series == "bb":
            first, second, sign = self.ladders["down"], self.ladders["down"], -1
        else:
            first = second = self.ladders[None]
            sign = -1 if triplet else 1
        return PairSpace(self.space.coulomb, first, second, total, sign, holes)


@dataclass(frozen=True, eq=False)
class _Run:
    """The bound lines of one series. Energies are in Ha."""

    lines: list[Line]
    ionization: float
    total_energy: float


def _dipole(
    core: _Core, ground: PairSpace, start: Floats, space: PairSpace, states: Floats
) -> Floats:
    """[state] <state, M = 0| z1 + z2 |ground>, from an S term to a P term."""
    splines = core.space.splines
    radius = splines.matrix(splines.r)

    def z(ladders: Sequence[Ladder], moved: int, l: int) -> Floats:
        radial = ladders[moved].vectors @ radius @ ladders[l].vectors.T
        return pair_dipole_factor(moved, l) * radial

    image = np.zeros(space.metric.size)
    for (a, b), places in space.places.items():
        first_moves = z(space.first, a, b) @ start[ground.places[b, b]]
        second_moves = start[ground.places[a, a]] @ z(space.second, b, a).T
        image[places] = first_moves + second_moves
    return states @ (space.metric * image)


def _double_label(space: PairSpace, vector: Floats, valence: int) -> str:
    """The largest configuration that has no electron in the valence orbital."""
    best = 0.0
    shells = []
    for (a, b), places in space.places.items():
        orderings = np.where(space.swap[places] == places, 1, 2)
        weights = orderings * vector[places] ** 2
        if a == 0:
            weights[: valence + 1] = 0
        if b == 0:
            weights[:, : valence + 1] = 0
        i, j = np.unravel_index(weights.argmax(), weights.shape)
        if weights[i, j] > best:
            best = weights[i, j]
            shells = sorted([(i + a + 1, a), (j + b + 1, b)])
    first, second = (f"{n}{LETTERS[l]}" for n, l in shells)
    excited = f"{first}2" if first == second else first + second
    return f"{valence + 1}s2->{excited}"


def _outer_orbital(space: PairSpace, vector: Floats, valence: int) -> tuple[float, Floats]:
    """The weight of "one electron stays in the valence s", and the other's orbital [spline]."""
    l = space.total
    amplitudes = vector[space.places[0, l][valence]]
    weight = space.orderings * float(np.sum(amplitudes**2))
    return weight, amplitudes @ space.second[l].vectors / np.linalg.norm(amplitudes)


def _is_distorted(basis: Basis, coefficients: Floats, weight: float, binding: float) -> bool:
    """The wall raises a level by about weight u'(R)²/(4κ)."""
    _, slopes = evaluate(basis, coefficients, np.array([basis.rmax]))
    shift = weight * slopes[0] ** 2 / (4 * math.sqrt(2 * binding))
    return bool(shift > DISTORTED * binding)


def _series(
    core: _Core, term: Term, triplet: bool, count: int, series: str | None, holes: bool
) -> _Run:
    l = term.rank
    ground = core.pairs(0, series, False, holes)
    if l == 0 and not triplet:  # the ground state's own term
        space = ground
        levels, vectors = lowest_pairs(ground, count + 1)
        energies, states = levels[1:], vectors[1:]
    else:
        space = core.pairs(l, series, triplet, holes)
        levels, vectors = lowest_pairs(ground, 1)
        energies, states = lowest_pairs(space, count)
    ground_energy, ground_vector = levels[0], vectors[0]

    valence = ground.first[0].occupied
    limit = ground.first[0].energies[valence]
    if not ground_energy < limit:
        raise UnboundError("The two electrons are not bound. Raise l_max, or enlarge the box.")
    strengths: Floats = np.zeros(count)
    if l == 1 and not triplet:
        dipoles = _dipole(core, ground, ground_vector, space, states)
        strengths = 2 * (energies - ground_energy) * dipoles**2

    basis = core.space.basis
    shell = 2 if series else valence + 1
    next_n = shell + 1 if l == 0 else space.second[l].occupied + l + 1
    lines = []
    for energy, vector, strength in zip(energies, states, strengths, strict=True):
        if energy >= limit:
            break
        weight, coefficients = _outer_orbital(space, vector, valence)
        if weight > 0.5:
            n = next_n
            label = f"{shell}s->{n}{LETTERS[l]}"
            next_n += 1
        else:
            n = 0
            label = _double_label(space, vector, valence)
        line = Line(
            label=label,
            n=n,
            energy=float(energy - ground_energy),
            oscillator_strength=float(strength),
            distorted=_is_distorted(basis, coefficients, weight, limit - energy),
            _basis=basis,
            _coefficients=coefficients,
        )
        lines.append(line)
    return _Run(lines, float(limit - ground_energy), float(core.energy + ground_energy))


def _average(runs: list[_Run]) -> _Run:
    """Line by line, as far as every run has lines. Labels and orbitals are the first run's."""
    lines = []
    for same in zip(*(run.lines for run in runs), strict=False):
        energy = fmean(line.energy for line in same)
        strength = fmean(line.oscillator_strength for line in same)
        lines.append(replace(same[0], energy=energy, oscillator_strength=strength))
    ionization = fmean(run.ionization for run in runs)
    return _Run(lines, ionization, fmean(run.total_energy for run in runs))


def _checked_series(atom: Atom, series: str | None) -> str | None:
    if atom.polarised:
        return checks.choice("series", series or "average", SERIES)
    if series is not None:
        raise InputError(f"Only three-electron atoms have a choice of series. Omit it for {atom}.")
    return None


def _basis_for(request: Basis | AutoBasis, atom: Atom, term: Term, count: int) -> Basis:
    """The user's basis, or one that holds the last line."""
    if isinstance(request, Basis):
        return request
    charge = atom.charge + 1
    highest_n = count + max(term.rank, 1) + 0.5
    needed = rydberg_box(highest_n, charge) if charge > 0 else 120.0
    core = first_box(atom)
    rmax = request.rmax or rounded_box(max(needed, core))
    return extended_basis(request, atom, core, rmax, max(charge, 1))


def _check_memory(basis: Basis, term: Term, count: int, l_max: int) -> None:
    elements = (l_max + 1) * (term.rank + 1) * basis.splines**2
    vectors = 240.0 * (count + 5) * elements
    integrals = integral_bytes(basis.splines, basis.order, 2 * l_max + 4)
    remedy = "Use fewer splines or lines, or a lower l_max."
    require_memory(integrals + vectors, f"pp-RPA in {basis}", remedy)


def pprpa(
    atom: str | Atom,
    term: str | None = None,
    count: int = 5,
    *,
    form: str = "tda",
    l_max: int | None = None,
    series: str | None = None,
    basis: Basis | AutoBasis | None = None,
    backend: str = "auto",
) -> PairLines:
    """The lowest `count` bound excitations of a `term`, for an atom with two valence s electrons.

    `form` is "tda" or "rpa". Orbitals go up to `l_max`: by default 2, or the term's L if that is
    larger. Three-electron atoms have the `series` "ab", "bb" and, by default, their "average".
    The result's energies are in Ha.
    """
    whole = make_atom(atom)
    require_no_relativity(whole, "pp-RPA", "its pairs of electrons are in LS coupling")
    require_point_nucleus(whole, "pp-RPA")
    request = as_request(basis)
    core = _core_of(whole)
    count = checks.integer("count", count, 1, 40)
    form = checks.choice("form", form, ("tda", "rpa"))
    chosen, triplet, notes = excited_term(whole, term)
    l_max = max(2, chosen.rank) if l_max is None else l_max
    l_max = checks.integer(f"l_max for {chosen}", l_max, chosen.rank, MAX_L)
    series = _checked_series(whole, series)
    box = _basis_for(request, whole, chosen, count)
    _check_memory(box, chosen, count, l_max)

    charge = whole.charge + 1
    holes = form == "rpa"
    kinds: list[str | None] = ["ab", "bb"] if series == "average" else [series]
    timings: dict[str, float] = {}
    with (
        get_backend(backend).active() as device,
        blas_threads(1),
        progress.timed(timings, "pp-RPA"),
    ):
        reference = _Core(core, box, l_max, device)
        found = _average([_series(reference, chosen, triplet, count, s, holes) for s in kinds])
        if may_be_coarse(request):
            notes += orbital_warnings(Discretisation(whole, box, device))
            notes += slow_wave_warnings(box, charge)
    notes += line_warnings(found.lines, count, chosen, box.rmax, charge > 0, whole)

    settings: Settings = {"form": form, "l_max": l_max}
    if series:
        settings["series"] = series
    return PairLines(
        atom=whole,
        term=str(chosen),
        lines=tuple(found.lines),
        ionization=found.ionization,
        total_energy=found.total_energy,
        basis=box,
        backend=device.name,
        settings=settings,
        timings=timings,
        warnings=warn([*whole.doubts, *notes]),
    )

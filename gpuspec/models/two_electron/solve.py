"""From an atom to its correlated pair, in a basis that holds the ion's states."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpuspec import progress
from gpuspec.backend.interface import Backend
from gpuspec.backend.memory import require_memory
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import InputError
from gpuspec.ground.adequacy import box_warnings, may_be_coarse, orbital_warnings
from gpuspec.ground.default_basis import AutoBasis, build_basis, needed_box, rounded_box
from gpuspec.ground.mean_field import Discretisation
from gpuspec.ground.methods import CI
from gpuspec.models.two_electron.configurations import Configurations
from gpuspec.models.two_electron.initial import InitialState, initial_state
from gpuspec.models.two_electron.ion import Ion, IonState
from gpuspec.models.two_electron.ladders import Ladder, ladder_of, pseudostate_count
from gpuspec.models.two_electron.pair import Pair
from gpuspec.models.two_electron.reach import box_for, levels_for
from gpuspec.models.two_electron.state import PairState
from gpuspec.radial.basis import Basis
from gpuspec.radial.interaction import integral_bytes

L_MAX = 6
FEWEST_SPLINES = 30
MATRIX_COPIES = 8
"""H over products and over configurations, and what a solver makes of it."""
FINER = 1.25
"""How much each step of `extra` shrinks the widest cells."""


@dataclass(frozen=True)
class PairJob:
    """All that stays the same from basis to basis."""

    pair: Pair
    method: CI
    request: Basis | AutoBasis
    backend: Backend
    max_iterations: int
    tolerance: float

    def l_max(self, levels: Sequence[IonState]) -> int:
        return max(L_MAX + self.method.extra, 1 + max(level.l for level in levels))

    def basis(self, rmax: float, momentum: float = 0.0) -> Basis:
        """The one that was given, or one of at least this radius for electrons of this momentum."""
        request, atom = self.request, self.pair.atom
        if isinstance(request, Basis):
            return request
        rmax = request.rmax or rounded_box(rmax)
        basis = build_basis(request, atom, rmax, momentum)
        if not self.method.extra:
            return basis
        resolved = max(momentum, 1.6 / basis.widths.max())
        return build_basis(request, atom, rmax, resolved * FINER**self.method.extra)


def ladders_of(ion: Ion, states: Sequence[IonState], extra: int, wall: bool) -> list[Ladder]:
    counts = np.bincount([state.l for state in states], minlength=len(ion.orbitals))
    top = None if wall else states[-1].effective_n
    return [ladder_of(ion, l, true, extra, wall, top) for l, true in enumerate(counts.tolist())]


@dataclass(frozen=True, eq=False)
class Correlated:
    """The pair in one basis."""

    job: PairJob
    states: tuple[IonState, ...]
    """Of the ion, by rising energy."""
    initial: InitialState
    state: PairState


def pair_bytes(job: PairJob, levels: Sequence[IonState], basis: Basis) -> float:
    """An estimate of the memory that the dipole's problem takes."""
    l_max = job.l_max(levels)
    rows = (
        2 * len(levels) * basis.splines + l_max * (pseudostate_count(0, job.method.extra) + 3) ** 2
    )
    return 8.0 * MATRIX_COPIES * rows**2 + integral_bytes(basis.splines, basis.order, 2 * l_max + 1)


def _require_room(job: PairJob, levels: Sequence[IonState], basis: Basis) -> None:
    if basis.splines < FEWEST_SPLINES:
        raise InputError(f"{basis.splines} splines are too few for the method ci: use 60 or more.")
    require_memory(
        pair_bytes(job, levels, basis),
        f"The two electrons of {job.pair.atom} in {basis}, with {len(levels)} states of the ion,",
        "Lower the highest energy, or use fewer splines.",
        job.backend.free_memory(),
    )


def _as_state(
    job: PairJob, states: Sequence[IonState], initial: InitialState, timings: dict[str, float]
) -> PairState:
    ion, atom = initial.ion, job.pair.atom
    space, dyson = ion.space, initial.dyson_orbitals()
    automatic = job.request if isinstance(job.request, AutoBasis) else None
    warnings = [*atom.doubts, *box_warnings(atom, dyson)]
    if may_be_coarse(automatic):
        warnings += orbital_warnings(Discretisation(atom, space.basis, job.backend))

    natural = [*ion.core, *initial.natural_orbitals()]
    density = space.density(natural)
    nuclear = float(np.vdot(space.volumes * density, space.nuclear))
    return PairState(
        atom=atom,
        method=job.method,
        basis=space.basis,
        total_energy=ion.core_energy + initial.energy,
        orbitals=(*ion.core, *dyson),
        iterations=ion.iterations,
        backend=job.backend.name,
        timings=timings,
        warnings=tuple(warnings),
        term=job.pair.term,
        _mu=math.inf,
        _request=automatic,
        _tolerance=job.tolerance,
        _thresholds={state.label: state.energy - initial.energy for state in states},
        _density_parts=(space.kinetic_energy(natural), nuclear, space.hartree(density)[1]),
    )


def correlated_in(job: PairJob, levels: Sequence[IonState], basis: Basis) -> Correlated:
    """With these states of the ion, whose energies are found anew."""
    _require_room(job, levels, basis)
    pair, method, timings = job.pair, job.method, dict[str, float]()
    timed = progress.timed(timings, "ground state")
    with timed, progress.task(f"{pair.atom} {method} ground state"), blas_threads(1):
        scf = job.max_iterations, job.tolerance
        ion = Ion(pair, basis, job.backend, job.l_max(levels), method.core_polarisation, *scf)
        states = [ion.state(level.n, level.l) for level in levels]
        states.sort(key=lambda state: (state.energy, state.l))
        ladders = ladders_of(ion, states, method.extra, wall=True)
        initial = initial_state(ion, Configurations(ladders, states, 0, pair.sign))
        return Correlated(job, tuple(states), initial, _as_state(job, states, initial, timings))


def correlated(job: PairJob) -> Correlated:
    """In the basis that the initial state needs. An automatic box grows to fit."""
    levels = levels_for(job.pair, job.method.extra, job.request.rmax)
    first = correlated_in(job, levels, job.basis(box_for(job.pair, levels)))
    box = needed_box(first.state.orbitals[-1].decay, job.pair.atom.charge + 1)
    if job.request.rmax is not None or box <= first.state.basis.rmax:
        return first
    second = correlated_in(job, levels, job.basis(box))
    second.state.timings["ground state"] += first.state.timings["ground state"]
    return second

"""A photoionization spectrum, from the request to the result."""

from dataclasses import dataclass, replace
from functools import partial

from numpy.typing import ArrayLike

from gpuspec import checks
from gpuspec.atoms.terms import fine_structure_doubts
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError, warn
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import Method
from gpuspec.models.interface import Model
from gpuspec.models.selection import System, atom_of, backend_for, workload
from gpuspec.observables.adjustments import (
    Adjustments,
    Thresholds,
    chosen_system,
    hole_label,
    lowest_hole,
    method_of,
    with_hole,
)
from gpuspec.observables.cross_sections import cross_sections
from gpuspec.observables.frequencies import MAX_ENERGY, as_frequencies, require_result_room
from gpuspec.observables.options import Options
from gpuspec.observables.provenance import provenance
from gpuspec.observables.resonances import LARGEST_N, MAX_N, find_resonances, with_resonances
from gpuspec.observables.results.resonances import Resonance
from gpuspec.observables.results.spectrum import Spectrum
from gpuspec.observables.validity import instability_warnings, validity_warnings
from gpuspec.radial.basis import Basis
from gpuspec.settings import Settings
from gpuspec.solvers.sternheimer import Sternheimer


@dataclass(frozen=True, eq=False)
class _Job:
    energies: Floats
    broadening: float
    angular: bool
    max_n: int | None
    """None unless resonances are to be resolved."""
    electron_shell: str | None
    """Whose electrons have the `energies`, unless they are the photon's."""
    adjustments: Adjustments

    def photon_energies(self, model: Model) -> Floats:
        if self.electron_shell is None:
            return self.energies
        return self.energies + model.thresholds[lowest_hole(model, self.electron_shell)]

    def highest(self, model: Model) -> float:
        return float(self.photon_energies(model).max(initial=0))

    def settings(self, model: Model) -> Settings:
        settings = self.adjustments.settings()
        if self.electron_shell is not None:
            settings["electron_energies"] = lowest_hole(model, self.electron_shell)
        return settings


def _spectrum(start: Model, job: _Job, options: Options) -> Spectrum:
    model = options.resolving(start, job.highest(start))
    energies, highest = job.photon_energies(model), job.highest(model)
    settings = options.settings(job.broadening) | job.settings(model)
    warnings = job.adjustments.doubts(model) + model.doubts(options.form, energies)
    warnings += validity_warnings(model.state.atom, highest, job.angular)
    problem = model.problem(options.request)
    found: tuple[Resonance, ...] = ()
    if job.max_n is not None:
        settings["max_n"] = job.max_n
        if energies.size and options.form != "bare":
            found, doubts = find_resonances(
                problem, energies.min(), highest, job.max_n, model.timings
            )
            energies = with_resonances(energies, found)
            warnings += doubts + fine_structure_doubts(model.state.atom)
    equations = Sternheimer(
        problem, options.solver, options.boundary, highest, job.broadening, model.timings
    )
    del problem  # and with it the matrices
    warnings += instability_warnings(model.state, equations.is_indefinite)
    arrays = cross_sections(equations, energies, job.broadening, job.angular)
    return Spectrum(**arrays, resonances=found, **provenance(model, settings, warnings, energies))


def photoionization(
    system: System,
    energies: ArrayLike,
    *,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    relativistic: bool = False,
    nucleus: str | None = None,
    speed_of_light: float | None = None,
    angular: bool = False,
    adaptive: bool = False,
    max_n: int = MAX_N,
    form: str = "full",
    gauge: str = "length",
    broadening: float = 0.0,
    boundary: str = "exact",
    solver: str = "auto",
    thresholds: Thresholds | None = None,
    tolerance: float | None = None,
    electron_energies: str | None = None,
    backend: str = "auto",
    threads: int | None = None,
) -> Spectrum:
    """The cross section σ(ω) = (4πω/c) Im α(ω + i broadening) at photon `energies` [energy], in Ha.

    `system` is a ground state, or an atom's name with an optional `method` and `basis`. Unless the
    basis was fixed by the caller, it is refined to resolve the highest energy. `relativistic`,
    `nucleus` and `speed_of_light` are those of `ground_state`; with relativity, HF gives RRPA.

    `angular` adds asymmetry parameters and delays. `adaptive` sorts the energies and adds more
    around every resonance up to the quantum number `max_n`.

    `form` is "full", "tda" (Tamm-Dancoff) or "bare" (independent particles), and `gauge` is
    "length" or "velocity". `boundary` is "exact", "coulomb", "approximate-coulomb", "plane-wave" or
    "hard-wall", and `solver` is "banded", "iterative", "poles" or "dense". "auto" takes the
    cheaper of the first two, and the result's `settings` say which.

    `thresholds` replaces orbital energies by ionization energies: measured ones in Ha, such as
    `{"3p": 15.76 * eV}`, or "relaxed" for differences of two ground states. A shell such as "3p"
    stands for the lower threshold of its two spins or j, and "2p up" or "3p1/2" for just one.
    `tolerance` is that of `ground_state`. With `electron_energies`, a shell, the `energies` count
    from its threshold; the result's `energies` are still the photon's.

    With `CI`, a shell in `partial`, `beta` or `electron_energies` is that of the electron left in
    the ion, as "2p" for He⁺ 2p. It has no other `form`, no `thresholds` and no relativity.
    """
    system = chosen_system(system, relativistic, nucleus, speed_of_light)
    omega = as_frequencies(energies)
    broadening = checks.number("broadening", broadening, 0, MAX_ENERGY)
    options = Options.checked(solver, boundary, form, gauge)
    if options.boundary == "hard-wall" and not broadening:
        raise InputError("A hard wall has no continuum. Add a broadening, or use another boundary.")
    if (angular or adaptive) and (broadening or options.boundary != "exact"):
        raise InputError("angular and adaptive need the exact boundary and no broadening.")
    if adaptive and options.solver == "iterative":
        raise InputError("adaptive needs the poles of the whole problem. Use the solver banded.")
    if adaptive and options.solver == "auto":
        options = replace(options, solver="banded")
    if electron_energies is not None:
        theory = method_of(system, method)
        electron_energies = hole_label(atom_of(system), theory, electron_energies)
    job = _Job(
        omega,
        broadening,
        angular,
        checks.integer("max_n", max_n, 1, LARGEST_N) if adaptive else None,
        electron_energies,
        Adjustments.checked(system, thresholds, tolerance),
    )

    largest = float(omega.max(initial=0))
    with backend_for(system, basis, backend, threads, omega.size, largest) as device:
        model = job.adjustments.model(system, method, basis, device, options.matrix_copies(device))
        if electron_energies is not None:
            model = with_hole(model, electron_energies)
        per_shell = 24 if angular else 8
        require_result_room(omega.size, 24 + per_shell * len(model.thresholds))
        size = workload(model.state, job.highest(model), contracted=True)
        solves = 2 * omega.size if angular else omega.size
        spectrum = options.with_best_solver(partial(_spectrum, model, job), device, size, solves)
    warn(spectrum.warnings)
    return spectrum

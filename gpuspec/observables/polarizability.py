"""The dipole polarizability at complex frequencies."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks
from gpuspec.backend.arrays import Array, Complexes
from gpuspec.errors import warn
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import CI, Method
from gpuspec.ground.state import GroundState
from gpuspec.models.interface import Model
from gpuspec.models.selection import System, backend_for, workload
from gpuspec.observables.adjustments import Adjustments, Thresholds, chosen_system
from gpuspec.observables.frequencies import MAX_ENERGY, as_frequencies
from gpuspec.observables.nearby_lines import line_warnings
from gpuspec.observables.options import Options
from gpuspec.observables.provenance import provenance
from gpuspec.observables.results.polarizability import IMAGINARY_NODES, Polarizability
from gpuspec.observables.validity import instability_warnings
from gpuspec.radial.basis import Basis
from gpuspec.solvers.sternheimer import Solution, Sternheimer


def _alpha(equations: Sternheimer, frequencies: Array) -> Complexes:
    values = np.empty(frequencies.size, complex)

    def keep(chunk: slice, solution: Solution) -> None:
        values[chunk] = equations.backend.to_host(solution.alpha)

    equations.scan(frequencies, 0.0, keep)
    return values


def _has_true_lines(state: GroundState) -> bool:
    """Whether all of the atom's electrons are correlated."""
    return isinstance(state.method, CI) and state.atom.electrons == 2


def _polarizability(
    start: Model, omega: Array, broadening: float, adjustments: Adjustments, options: Options
) -> Polarizability:
    highest = float(omega.real.max(initial=0))
    model = options.resolving(start, highest)
    equations = options.equations(model, highest, imaginary=math.inf)
    alpha = partial(_alpha, equations)
    on_axis = alpha(1j * np.append(0, IMAGINARY_NODES)).real
    static, values = float(on_axis[0]), alpha(omega)
    warnings = []
    if not _has_true_lines(model.state):
        warnings += line_warnings(alpha, omega, values, static, min(model.thresholds.values()))
    warnings += adjustments.doubts(model) + model.doubts(options.form, omega.real)
    settings = options.settings(broadening) | adjustments.settings()
    warnings += instability_warnings(model.state, equations.is_indefinite)
    return Polarizability(
        static=static,
        frequencies=omega.astype(complex, copy=False),
        values=values,
        _imaginary=on_axis[1:],
        **provenance(model, settings, warnings, omega.real),
    )


def polarizability(
    system: System,
    frequencies: ArrayLike = (),
    *,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    relativistic: bool = False,
    nucleus: str | None = None,
    speed_of_light: float | None = None,
    form: str = "full",
    gauge: str = "length",
    broadening: float = 0.0,
    boundary: str = "exact",
    solver: str = "auto",
    thresholds: Thresholds | None = None,
    tolerance: float | None = None,
    backend: str = "auto",
    threads: int | None = None,
) -> Polarizability:
    """The static polarizability, C6, and α(ω + i broadening) at `frequencies` [frequency], in Ha.

    Frequencies may be real, imaginary (`1j * xi`) or complex, with neither part negative. The other
    arguments are those of `photoionization`. With `CI` it is the two electrons', without a core's.
    """
    system = chosen_system(system, relativistic, nucleus, speed_of_light)
    omega = as_frequencies(frequencies, "frequencies", allow_complex=True)
    broadening = checks.number("broadening", broadening, 0, MAX_ENERGY)
    if broadening:
        omega = omega + 1j * broadening
    options = Options.checked(solver, boundary, form, gauge)
    adjustments = Adjustments.checked(system, thresholds, tolerance)

    highest = float(omega.real.max(initial=0))
    with backend_for(system, basis, backend, threads, omega.size, highest) as device:
        model = adjustments.model(system, method, basis, device, options.matrix_copies(device))
        size = workload(model.state, highest, contracted=False)
        job = partial(_polarizability, model, omega, broadening, adjustments)
        result = options.with_best_solver(job, device, size, omega.size + IMAGINARY_NODES.size)
    warn(result.warnings)
    return result

"""Total and partial photoionization cross sections (Schwinn Eq. 22)."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gpuspec import checks, units
from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.methods import Method
from gpuspec.ground.state import GroundState
from gpuspec.radial.basis import Basis
from gpuspec.response.boundary import BOUNDARIES, tail_warnings
from gpuspec.response.frequencies import MAX_ENERGY, as_frequencies, require_result_room
from gpuspec.response.preparation import backend_for, prepare
from gpuspec.response.result import ResponseResult, provenance
from gpuspec.response.solvers import SOLVERS, matrix_copies
from gpuspec.response.sternheimer import Sternheimer


@dataclass(frozen=True, eq=False, kw_only=True)
class Spectrum(ResponseResult):
    """A photoionization spectrum in atomic units. Arrays are [energy], in the order given."""

    energies: Floats = field(repr=False)
    cross_section: Floats = field(repr=False)
    """In bohr²; divide by `units.Mb`."""
    partial: dict[str, Floats] = field(repr=False)
    """Cross sections by shell, such as "2p". Empty with broadening, which mixes in bound lines."""
    polarizability: Complexes = field(repr=False)


def photoionization(
    system: GroundState | str,
    energies: ArrayLike,
    *,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    broadening: float = 0.0,
    boundary: str = "exact",
    solver: str = "auto",
    backend: str = "auto",
    threads: int | None = None,
) -> Spectrum:
    """The cross section σ(ω) = (4πω/c) Im α(ω + i broadening) at photon `energies` in Ha.

    `system` is a ground state, or an atom's name with an optional `method` and `basis`. Unless the
    basis was fixed by the caller, it is refined to resolve the highest energy.

    `boundary` is "exact", "coulomb", "approximate-coulomb", "plane-wave" or "hard-wall", and
    `solver` is "auto" (the same as "banded"), "poles" or "dense".
    """
    energies = as_frequencies(energies)
    broadening = checks.number("broadening", broadening, 0, MAX_ENERGY)
    boundary = checks.choice("boundary", boundary, BOUNDARIES)
    solver = checks.choice("solver", solver, SOLVERS).replace("auto", "banded")
    if boundary == "hard-wall" and not broadening:
        raise InputError("A hard wall has no continuum. Add a broadening, or use another boundary.")
    highest = float(energies.max(initial=0))
    with backend_for(system, basis, backend, threads, energies.size, highest) as device:
        reference = prepare(system, method, basis, device, highest, matrix_copies(solver, device))
        require_result_room(energies.size, 24 + 8 * len(reference.thresholds))
        arrays = cross_sections(Sternheimer(reference, solver, boundary), energies, broadening)
    return Spectrum(
        **arrays,
        **provenance(
            reference,
            *tail_warnings(reference.state, energies),
            solver=solver,
            boundary=boundary,
            broadening_Ha=broadening,
        ),
    )


def cross_sections(
    problem: Sternheimer, energies: Floats, broadening: float = 0.0
) -> dict[str, Any]:
    """The arrays of a `Spectrum`. A channel's share is its outgoing flux, (4πω/c) Im β |x|²."""
    xp, to_host = problem.backend.xp, problem.backend.to_host
    holes = [channel.hole.shell for channel in problem.channels]
    shells = [] if broadening else list(dict.fromkeys(holes))
    grouping = xp.asarray(np.array([[hole == shell for hole in holes] for shell in shells], float))
    total, alpha = np.empty(energies.size), np.empty(energies.size, complex)
    partial = np.empty((len(shells), energies.size))

    def keep(chunk: slice, omega: Array, solution: Array, beta: Array) -> None:
        factor, x = 4 * math.pi / units.c * omega.real, solution[:-1]
        alpha[chunk] = to_host(solution[-1])
        if broadening:
            total[chunk] = to_host(factor * solution[-1].imag)
            return
        flux = grouping @ ((x.real**2 + x.imag**2) * xp.maximum(beta.imag, 0.0)) * factor
        partial[:, chunk], total[chunk] = to_host(flux), to_host(flux.sum(axis=0))

    problem.scan(energies, broadening, keep)
    return {
        "energies": energies,
        "cross_section": total,
        "partial": dict(zip(shells, partial, strict=True)),
        "polarizability": alpha,
    }

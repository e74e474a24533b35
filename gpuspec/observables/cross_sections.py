"""Total and partial cross sections (Schwinn Eq. 22).

σ = (4πω/c) Im α,      and a channel's share is its outgoing flux, (4πω/c) Im β |x|².
"""

import math
from typing import TypedDict

import numpy as np

from gpuspec import units
from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.backend.namespace import Namespace
from gpuspec.continuum.adiabatic import FreeWaves
from gpuspec.continuum.far_field import FarField
from gpuspec.observables.emission import Emission
from gpuspec.solvers.sternheimer import Solution, Sternheimer


class SpectrumArrays(TypedDict):
    """As the fields of `Spectrum`."""

    energies: Floats
    cross_section: Floats
    partial: dict[str, Floats]
    polarizability: Complexes
    beta: dict[str, Floats]
    delay: dict[str, Floats]


def _flux(
    xp: Namespace, solution: Solution, free_waves: FreeWaves | None, far_field: FarField | None
) -> Array:
    """[channel, frequency]. Outside the box, open channels still trade a little of it."""
    x, speeds = solution.amplitudes, xp.maximum(solution.beta.imag, 0.0)
    at_edge = (x.real**2 + x.imag**2) * speeds
    if free_waves is None and far_field is None:
        return at_edge
    free = x if free_waves is None else free_waves(x, 1j * speeds)
    if far_field is None:
        far = (free.real**2 + free.imag**2) * speeds
    else:
        amplitudes = far_field.amplitudes(solution.omega, free, solution.beta)
        far = amplitudes.real**2 + amplitudes.imag**2
    total = far.sum(axis=0)
    return far * (at_edge.sum(axis=0) / xp.where(total > 0, total, 1.0))


def cross_sections(
    equations: Sternheimer, energies: Floats, broadening: float = 0.0, angular: bool = False
) -> SpectrumArrays:
    """At photon energies in Ha. A broadening mixes in bound lines, so leaves no partial ones."""
    xp, to_host = equations.backend.xp, equations.backend.to_host
    shells = [] if broadening else equations.shells
    in_shell = [[c.hole.shell == shell for c in equations.table.channels] for shell in shells]
    grouping = xp.asarray(np.array(in_shell, float))
    total, alpha = np.empty(energies.size), np.empty(energies.size, complex)
    partial = np.empty((len(shells), energies.size))
    far_field = None
    if equations.table.eigenchannels is not None and not broadening:
        far_field = FarField(equations.backend, equations.table, energies.max(initial=0))
    emission = Emission(equations, energies, far_field) if angular else None

    def keep(chunk: slice, solution: Solution) -> None:
        factor = 4 * math.pi / units.c * energies[chunk]
        alpha[chunk] = to_host(solution.alpha)
        if broadening:
            total[chunk] = factor * alpha[chunk].imag
            return
        flux = _flux(xp, solution, equations.rule.free_waves, far_field)
        partial[:, chunk] = factor * to_host(grouping @ flux)
        total[chunk] = partial[:, chunk].sum(axis=0)
        if emission is not None:
            emission.keep(chunk, solution, flux)

    equations.scan(energies, broadening, keep, copies=2 if angular else 1)
    return SpectrumArrays(
        energies=energies,
        cross_section=total,
        partial=dict(zip(shells, partial, strict=True)),
        polarizability=alpha,
        beta=emission.asymmetry if emission else {},
        delay=emission.delay if emission else {},
    )

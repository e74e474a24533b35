"""The parts of a total energy."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpuspec.ground.functionals import local_terms, relativistic_terms
from gpuspec.ground.mean_field import Discretisation
from gpuspec.ground.methods import HF, LDA, KohnSham, Method
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.space import Key, Space
from gpuspec.radial.cells import Range


class EnergyParts(NamedTuple):
    """In Ha. They add up to the total energy."""

    kinetic: float
    nuclear: float
    hartree: float
    exchange: float
    correlation: float


def _correlation_energy(
    space: Space[Key], method: Method, mu: Range, orbitals: Sequence[Orbital]
) -> float:
    """That of the method's local functional."""
    is_optimised = isinstance(method, KohnSham) and method.potential == "oep"
    if is_optimised or isinstance(method, HF):
        return 0.0
    fit = method.correlation if isinstance(method, LDA) else "pw92"
    if not isinstance(space, Discretisation):
        density, c = space.density(orbitals), space.atom.c
        both, exchange = (relativistic_terms(density, name, c).energy for name in (fit, None))
        return float(np.vdot(space.volumes, both - exchange))
    at_nodes = mu(space.splines.r) if callable(mu) else mu or None
    densities = space.spin_densities(orbitals)
    both = local_terms(densities, fit, at_nodes).energy
    exchange = local_terms(densities, None, at_nodes).energy
    return float(np.vdot(space.volumes, both - exchange))


def energy_parts(
    space: Space[Key], method: Method, mu: Range, orbitals: Sequence[Orbital], total: float
) -> EnergyParts:
    """The Hartree energy is that of the spherical density, and exchange is what `total` leaves.

    So exchange cancels the self-interaction, and holds what an open shell's average adds.
    """
    density = space.density(orbitals)
    kinetic = space.kinetic_energy(orbitals)
    nuclear = float(np.vdot(space.volumes * density, space.nuclear))
    _, hartree = space.hartree(density)

    rest = total - kinetic - nuclear - hartree
    if math.isnan(total):
        correlation = math.nan
    elif isinstance(method, KohnSham) and method.potential == "exact":
        correlation = rest + hartree / 2  # two electrons in one orbital: E_x = -E_H/2
    else:
        correlation = _correlation_energy(space, method, mu, orbitals)
    return EnergyParts(kinetic, nuclear, hartree, rest - correlation, correlation)

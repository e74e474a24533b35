"""Warnings that the box, the basis or the time step of a propagation is inadequate."""

import math
from collections.abc import Iterator

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.strongfield.bands import expectation
from gpuspec.strongfield.equation import Outcome
from gpuspec.strongfield.results.photoelectrons import Photoelectrons

WALL_SHARE = 1e-4
TOP_L_SHARE = 1e-3
"""Of the excited population, which is what results are made of."""
LEAK_SHARE = 1e-3
"""Of the yield."""
MAX_PHASE_PER_CELL = 2.6
MAX_PHASE_PER_STEP = 0.5
MAX_PHASE_PER_GAUSS_STEP = 2.0
"""In radians, for the fastest electrons."""
FLUX_SHARE = 0.05
"""Of the yield: by how much a spectrum may miss it."""
MIN_CONTINUUM_STATES = 8
_POPULATION_NOISE = 1e-17
_LEAK_NOISE = 1e-14


def step_warnings(fastest: float, step: float, limit: float = MAX_PHASE_PER_STEP) -> Iterator[str]:
    """For electrons up to the kinetic energy `fastest`, in atomic units."""
    if step * fastest > limit:
        yield "The time step is too long for the fastest electrons. Shorten it."


def continuum_warnings(energies: Floats) -> Iterator[str]:
    """For a Gaussian basis with these [state] energies from the threshold."""
    count = np.count_nonzero(energies >= 0)
    if count < MIN_CONTINUUM_STATES:
        yield (
            f"The basis has only {count} states above the threshold, so the yield means little. "
            "Add diffuse or Kaufmann functions."
        )


def _edge_warnings(outcome: Outcome, excited: float) -> Iterator[str]:
    plan, samples = outcome.equation.plan, outcome.samples
    # A pulse may polarise the target strongly, and yet leave next to nothing excited.
    deepest_depletion = float(np.max(1 - np.abs(samples.initial) ** 2))
    scale = max(excited, 1e-3 * deepest_depletion**2)

    at_wall = samples.wall.max()
    if at_wall > WALL_SHARE * scale + _POPULATION_NOISE:
        yield (
            f"The wave reaches the wall: {at_wall:.1e} of it is at the edge, {plan.rmax:g} bohr "
            "out. Raise rmax, or use a wider absorber."
        )
    at_top = samples.top.max()
    if at_top > TOP_L_SHARE * scale + _POPULATION_NOISE:
        yield (
            f"The wave reaches the highest l: {at_top:.1e} of it is at l_max = {plan.l_max}. "
            "Raise l_max."
        )


def _leak_warnings(outcome: Outcome, ionized: float) -> Iterator[str]:
    """With no field, the absorber -iW takes the initial state at the rate 2<W>."""
    rate = 2 * expectation(outcome.equation.absorber, outcome.equation.start)
    leak = rate * outcome.equation.plan.duration
    if leak > LEAK_SHARE * ionized + _LEAK_NOISE:
        yield (
            f"The absorber overlaps the initial state, and takes {leak:.1e} of it with no field at "
            "all. That counts as ionization. Raise rmax, or narrow the absorber."
        )


def banded_warnings(outcome: Outcome, ionized: float, excited: float) -> Iterator[str]:
    """After a run that left these probabilities. `excited` includes `ionized`."""
    plan = outcome.equation.plan
    yield from _edge_warnings(outcome, excited)
    if plan.spacing * math.sqrt(2 * plan.fastest) > MAX_PHASE_PER_CELL:
        yield "The knots are too far apart for the fastest electrons. Lower the spacing."
    yield from step_warnings(plan.fastest, plan.step, MAX_PHASE_PER_GAUSS_STEP)
    yield from _leak_warnings(outcome, ionized)


def spectrum_warnings(outcome: Outcome, spectrum: Photoelectrons, ionized: float) -> Iterator[str]:
    """Whether the spectrum accounts for the probability `ionized`."""
    if spectrum.method == "window":
        if outcome.absorbed > 0.01 * ionized:
            yield "The absorber has taken photoelectrons that the spectrum now lacks."
        return
    found = np.trapezoid(np.sum(np.abs(spectrum.amplitudes) ** 2, axis=1), spectrum.energies)
    if not abs(found - ionized) <= FLUX_SHARE * ionized + _LEAK_NOISE:
        yield (
            f"The spectrum from the surface flux adds up to {found:.3g}, but the yield is "
            f"{ionized:.3g}. Either the box is too small for the yield to tell Rydberg states from "
            "slow electrons, or the surface is within the quiver motion. Raise the surface radius."
        )

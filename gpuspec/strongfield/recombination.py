"""The dipole from the initial state to the continuum, whose zeros are minima of the harmonics.

A state of a box stands for the continuum state |E> = |n> √(dn/dE).
"""

from dataclasses import replace

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.strongfield.bands import apply
from gpuspec.strongfield.model import Model
from gpuspec.strongfield.plan import Plan
from gpuspec.strongfield.results.propagation import Recombination
from gpuspec.strongfield.targets import BandedTarget

_CELLS = 200


def _first_lobe_signs(waves: Floats) -> Floats:
    """[state] the sign of the first entry of each [state, row] that is clear of rounding."""
    sizes = np.abs(waves)
    clear = sizes > 1e-3 * sizes.max(axis=1, keepdims=True)
    first = np.argmax(clear, axis=1)
    return np.sign(waves[np.arange(len(waves)), first])


def _final_states(model: Model, highest: float) -> tuple[Floats, Floats, Floats]:
    """The energies, waves [state, row] and outward signs of the states that the dipole reaches."""
    rows, channels = model.shape
    energies, waves = model.states(len(model.blocks) - 1, below=highest)
    waves = waves[:, :, 0]
    if channels > 1:
        return energies, waves, _first_lobe_signs(waves)
    odd = np.s_[1::2]  # on a line, whose middle is the origin
    right_half = waves[odd, (rows + 1) // 2 :]
    return energies[odd], waves[odd], _first_lobe_signs(right_half)


def recombination(target: BandedTarget, plan: Plan) -> Recombination:
    """For a target whose H couples no channels, in a box of its own. In atomic units."""
    start = target.start
    highest = min(max(plan.fastest, 2 * start.binding), 30 * start.binding)
    spacing = min(1.2 / np.sqrt(2 * highest), plan.spacing)
    model = target.model(replace(plan, rmax=_CELLS * spacing, spacing=spacing, l_max=start.l + 1))

    bound = model.states(start.block)
    if bound.energies.size <= start.index:
        return Recombination(np.zeros(0), np.zeros(0))
    initial = np.zeros(model.shape)
    initial[:, start.block] = bound.waves[start.index, :, 0]
    displaced = apply(model.axes[0].dipole, initial)[:, -1]

    energies, waves, signs = _final_states(model, highest)
    dipole = (waves @ displaced) * signs
    free = np.flatnonzero(energies[1:-1] > 0) + 1  # with a neighbour on either side
    density_of_states = 2 / (energies[free + 1] - energies[free - 1])
    photon_energies = energies[free] - bound.energies[start.index]
    return Recombination(photon_energies, dipole[free] * np.sqrt(density_of_states))

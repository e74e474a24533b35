"""The dipole between spinors, and its commutator with Dirac's Hamiltonian:

⟨a|z|i⟩ = g ∫ (P_a P_i + Q_a Q_i) r,
⟨a|[H, z]|i⟩ = g c ∫ (κ_a - κ_i - 1) P_a Q_i + (κ_a - κ_i + 1) Q_a P_i.
"""

import math
from collections.abc import Sequence

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.ground.weights import filling
from gpuspec.models.particle_hole.channels import Transition
from gpuspec.models.particle_hole.factors import multipole_factor
from gpuspec.radial.spinors import SpinorSplines


def _holes(transitions: Sequence[Transition], splines: SpinorSplines) -> Floats:
    """[channel, P or Q, panel, point] each one's orbital, times g and √f."""
    weights = np.array([math.sqrt(filling(t.hole)) * multipole_factor(t, 1) for t in transitions])
    coefficients = np.array([t.hole.coefficients for t in transitions])
    return splines.functions(weights[:, None] * coefficients)


def lengths_over_splines(transitions: Sequence[Transition], splines: SpinorSplines) -> Floats:
    """[channel, spline] ⟨B|z|i⟩."""
    return splines.integrals(_holes(transitions, splines) * splines.r)


def gradients_over_splines(
    transitions: Sequence[Transition], splines: SpinorSplines, c: float
) -> Floats:
    """[channel, spline] ⟨B|[H, z]|i⟩."""
    steps = np.array([t.kappa - t.hole.kappa for t in transitions])
    factors = c * np.column_stack([steps - 1, steps + 1])
    swapped = _holes(transitions, splines)[:, ::-1]
    return splines.integrals(factors[:, :, None, None] * swapped)

"""The orbitals of one l, from which configurations are made.

First come the ion's true states, and then compact pseudostates. Together they are the inner
orbitals, which vanish at the edge of the box. The outer ones fill up the space of the splines.

The pseudostates span the ion's Sturmians, (h + ζ²/2) u = λ u/r, which all decay as exp(-ζr).
Correlation in a high l sits closer to the nucleus, so ζ grows as 1 + l/3.

Doubly excited states are as large as the ion's highest state, which those do not reach. The open
box therefore gets a few diffuse Sturmians too, with the decay of that state.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy.linalg

from gpuspec.backend.arrays import Floats
from gpuspec.models.two_electron.ion import Ion
from gpuspec.radial.eigenstates import eigenstates, starting_positive

ANION_SOFTENING = 0.8
"""ζ is the decay of the ion's ground state, times this for an anion's diffuse outer electron."""
DIFFUSE = 3
"""How many diffuse Sturmians each l gets."""
INDEPENDENT = 1e-5
"""What is left of a Sturmian beside the true states has to be this large to count."""


@dataclass(frozen=True, eq=False)
class Ladder:
    vectors: Floats
    """[orbital, spline], orthonormal, and orthogonal to the core."""
    hamiltonian: Floats
    """The ion's, among them, in Ha."""
    true: int
    inner: int
    """How many come before the pseudostates, and before the outer orbitals."""


def pseudostate_count(l: int, extra: int) -> int:
    return max(10 - l // 2, 7) + 2 * extra


def _by_energy(ion: Ion, l: int, vectors: Floats) -> Floats:
    """The same span, with the Hamiltonian diagonal."""
    _, mixtures = np.linalg.eigh(vectors @ ion.hamiltonians[l] @ vectors.T)
    return starting_positive(mixtures.T @ vectors)


def _sturmians(ion: Ion, l: int, decay: float, count: int) -> Floats:
    """[orbital of the ion, Sturmian] the lowest ones."""
    orbitals, splines = ion.orbitals[l], ion.space.splines
    shifted = orbitals @ ion.hamiltonians[l] @ orbitals.T + decay**2 / 2 * np.eye(len(orbitals))
    weight = orbitals @ splines.matrix(1 / splines.r) @ orbitals.T
    definite = shifted + ion.charge * weight  # the same Sturmians, with every λ above zero
    return scipy.linalg.eigh(weight, definite)[1][:, -count:]


def _pseudostates(ion: Ion, l: int, true: int, count: int, top: float | None) -> Floats:
    decay = math.sqrt(-2 * ion.state(ion.pair.inner, 0).energy) * (1 + l / 3)
    if ion.pair.atom.charge < 0:
        decay *= ANION_SOFTENING
    sturmians = _sturmians(ion, l, decay, count)
    if top is not None:
        diffuse = _sturmians(ion, l, ion.charge / top, true + DIFFUSE)[:, :DIFFUSE]
        sturmians = np.hstack([sturmians, diffuse])
    span, sizes, _ = np.linalg.svd(np.linalg.qr(sturmians).Q[true:], full_matrices=False)
    return _by_energy(ion, l, span[:, sizes > INDEPENDENT].T @ ion.orbitals[l][true:])


def _outer_orbitals(ion: Ion, l: int, inner: Floats, wall: bool) -> Floats:
    """Without a wall they keep the last spline, and so have a value at the edge."""
    free, overlap = slice(1, -1 if wall else None), ion.space.overlap
    _, states = eigenstates(ion.hamiltonians[l][free, free], overlap[free, free], ion.space.floor)
    states = np.pad(states, ((0, 0), (1, 1 if wall else 0)))
    taken = np.vstack([inner, *(o.coefficients for o in ion.core if o.l == l)])
    rest = np.linalg.qr(states @ overlap @ taken.T, mode="complete").Q[:, len(taken) :]
    return _by_energy(ion, l, rest.T @ states)


def ladder_of(
    ion: Ion, l: int, true: int, extra: int, wall: bool, top: float | None = None
) -> Ladder:
    """With the ion's lowest `true` states of this l. `top` is the n* that diffuse ones serve."""
    pseudostates = _pseudostates(ion, l, true, pseudostate_count(l, extra), top)
    inner = np.vstack([ion.orbitals[l][:true], pseudostates])
    vectors = np.vstack([inner, _outer_orbitals(ion, l, inner, wall)])
    return Ladder(vectors, vectors @ ion.hamiltonians[l] @ vectors.T, true, len(inner))

"""The Schrödinger equation of a banded model, as a backend's time loop takes it.

    i S dψ/dt = (H₀ - E₀ S - iW + V(t)) ψ,      V = E·r  or  A·p = -i A·∇.

Steps are most accurate near the initial state's energy E₀, so that is taken out. So is A²/2.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from gpuspec.backend.arrays import Complexes, Floats, Integers
from gpuspec.backend.evolution import Evolution, Term
from gpuspec.strongfield.bands import Operator, apply, scaled
from gpuspec.strongfield.factors import channel_kinds, decouple, factorise
from gpuspec.strongfield.model import Model
from gpuspec.strongfield.plan import Plan
from gpuspec.strongfield.pulses import AXES, Pulse
from gpuspec.strongfield.rules import GAUSS, Rule

_TOLERANCE = 3e-9
"""Of the iteration, for a drive of 1 or more. A weaker one's harmonics are weaker too."""
_CLOSED_TOLERANCE = 1e-13
"""Without an absorber the norm must hold to 1e-10 over the whole pulse."""


class Samples(NamedTuple):
    """The amplitude of the initial state, and then expectation values, in atomic units.

    They are [time], or [axis, time] for the vectors.
    """

    initial: Complexes
    dipole: Floats
    momentum: Floats
    force: Floats
    """Zero if the rule rings."""
    norm: Floats
    wall: Floats
    """The population next to the wall."""
    top: Floats
    """That of the two highest l."""

    @staticmethod
    def of(columns: Complexes) -> "Samples":
        """From a time loop's [time, column]."""
        dipole, gradient, force = columns[:, 1:-3].T.reshape(-1, 3, len(columns)).swapaxes(0, 1)
        return Samples(
            columns[:, 0], dipole.real, gradient.imag, force.real, *columns[:, -3:].T.real
        )


def _terms(*components: Operator) -> list[Term]:
    """Of an operator, or of those of several axes together."""
    return [
        Term(same[0][0], tuple(csr_array(matrix) for _, matrix in same))
        for same in zip(*components, strict=True)
    ]


def _folded(operator: Operator, colours: Integers) -> Operator:
    """At half the work, this has the real part of a Hermitian operator's expectation value.

    It has the imaginary part of an anti-Hermitian one's. The elements from colour 0 to colour 1
    are dropped, and their conjugates count twice.
    """
    folded = []
    for band, matrix in operator:
        entries = csr_array(matrix).tocoo()
        counts = 1 + colours[entries.col] - colours[entries.row]
        folded.append((band, csr_array((counts * entries.data, entries.coords), entries.shape)))
    return folded


@dataclass(frozen=True, eq=False)
class Equation:
    """For all pulses that share a plan."""

    model: Model
    plan: Plan
    start: Floats
    """[row, channel] the initial state."""
    energy: float
    """E₀ in Ha."""
    rule: Rule = GAUSS

    @cached_property
    def absorber(self) -> Operator:
        """W in Ha: a parabola that leaves 1e-7 of the fastest electrons."""
        plan = self.plan
        if not plan.absorber:
            return []
        height = 12 * math.sqrt(2 * plan.fastest) / plan.absorber
        onset = plan.rmax - plan.absorber

        def parabola(r: Floats) -> Floats:
            depth = np.maximum(r - onset, 0) / plan.absorber
            return height * depth**2

        return self.model.shell(parabola)

    @property
    def coupling(self) -> list[Operator]:
        """For each axis."""
        in_velocity = self.plan.gauge == "velocity"
        return [axis.gradient if in_velocity else axis.dipole for axis in self.model.axes]

    @property
    def observed(self) -> list[Operator]:
        """In the order that `Samples.of` reads."""
        model, rmax = self.model, self.plan.rmax
        edge = rmax - min(0.05 * rmax, 10)
        wall = model.shell(lambda r: np.where(r > edge, 1.0, 0.0))
        highest = model.ranks >= max(model.ranks.max() - 1, 2)  # not those that one photon reaches
        radial_overlap, _ = model.overlap[0]
        top = [(radial_overlap, diags_array(highest.astype(float)))] if highest.any() else []
        axes = [axis._replace(force=[]) if self.rule.rings else axis for axis in model.axes]
        return [*(operator for axis in axes for operator in axis), model.overlap, wall, top]

    @property
    def integrated(self) -> list[Operator]:
        """The absorber, and the forces. These weigh the nucleus heavily, where fast states ring."""
        forces = [axis.force for axis in self.model.axes] if self.rule.rings else []
        return [self.absorber, *forces]

    @cached_property
    def surface(self) -> float:
        """The knot at which the flux is taken, in bohr."""
        assert self.model.partial_waves is not None
        knots = self.model.partial_waves.knots
        return float(knots[knots <= self.plan.surface][-1])

    @property
    def tolerance(self) -> float:
        if not self.plan.absorber:
            return _CLOSED_TOLERANCE
        return max(_TOLERANCE * min(self.plan.peak_drive, 1), _CLOSED_TOLERANCE)

    def field_free_part(self, time: complex) -> Operator:
        """P = S + i time (H₀ - E₀ S - iW)."""
        return [
            *scaled(1 - 1j * time * self.energy, self.model.overlap),
            *scaled(1j * time, self.model.hamiltonian),
            *scaled(time, self.absorber),
        ]

    def own_steps(self, pulse: Pulse) -> int:
        """The last steps of the plan, in which this pulse takes place. It starts at a sample."""
        return min(self.plan.steps_for(pulse.duration), self.plan.steps)

    def drive(self, pulse: Pulse) -> Floats:
        """[step, stage, axis] E or A."""
        plan = self.plan
        steps = np.arange(plan.steps) - (plan.steps - self.own_steps(pulse))
        times = plan.step * (steps[:, None] + self.rule.nodes)
        function = pulse.vector_potential if plan.gauge == "velocity" else pulse.field
        axes = AXES[: len(self.model.axes)]
        return np.stack([function(times.ravel(), axis).reshape(times.shape) for axis in axes], -1)

    def evolution(self, pulses: Sequence[Pulse]) -> Evolution:
        model, plan, rule = self.model, self.plan, self.rule
        rows, channels = model.shape
        parts = [self.field_free_part(plan.step * value) for value in rule.eigenvalues]
        bands, rotations = zip(*(decouple(model, part) for part in parts), strict=True)
        colours = model.ranks % 2 if len(model.blocks) > 1 else np.zeros(channels, int)
        probes = np.zeros((0, rows))
        if plan.surface and model.partial_waves:
            probes = model.partial_waves.probes(self.surface)
        return Evolution(
            overlap=_terms(model.overlap),
            coupling=_terms(*self.coupling),
            integrated=[_terms(_folded(operator, colours)) for operator in self.integrated],
            observed=[_terms(_folded(operator, colours)) for operator in self.observed],
            factors=factorise(np.stack(bands, axis=2)).transpose(2, 3, 0, 1),
            kinds=channel_kinds(model),
            rotations=np.array(rotations, complex).reshape(
                2, len(rotations[0]), channels, channels
            ),
            colours=colours,
            into=rule.into(plan.step * (-1j if plan.gauge == "velocity" else 1)),
            back=rule.transform,
            onward=rule.onward,
            quadrature=plan.step * rule.weights,
            reference=apply(model.overlap, self.start),
            probes=probes,
            drives=np.array([self.drive(pulse) for pulse in pulses]),
            stride=plan.stride,
            tolerance=self.tolerance,
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one pulse's steps gave, in atomic units. Times count from the pulse's own start."""

    equation: Equation
    pulse: Pulse
    drive: Floats
    """[step, stage, axis]."""
    wave: Complexes
    """[row, channel] at the end."""
    integrals: Floats
    """[interval, operator] of the equation's `integrated`, from each sample to the next."""
    samples: Samples
    probed: Complexes
    """[time, 2, channel] the wave and its slope at the surface, if there is one."""

    @property
    def absorbed(self) -> float:
        """The probability ∫ 2<W> dt."""
        return 2 * float(self.integrals[:, 0].sum())

    @property
    def times(self) -> Floats:
        """Of the samples."""
        plan = self.equation.plan
        return np.asarray(plan.step * plan.stride * np.arange(self.samples.norm.size), float)

    @property
    def ponderomotive_phase(self) -> Floats:
        """[time] ∫ A²/2 dt, which the velocity gauge's steps leave out."""
        in_velocity = self.equation.plan.gauge == "velocity"
        return self.integral(np.sum(self.drive**2, axis=2) / 2) if in_velocity else 0 * self.times

    def integral(self, integrand: Floats) -> Floats:
        """[time, ...] from the start, of an `integrand` [step, stage, ...]."""
        plan, weights = self.equation.plan, self.equation.rule.weights
        by_step = plan.step * np.tensordot(integrand, weights, (1, 0))
        running = np.cumsum(np.insert(by_step, 0, 0, axis=0), axis=0)
        return np.asarray(running[:: plan.stride], float)

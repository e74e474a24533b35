"""The lines of a problem with a hard wall, and the states of its box above them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpuspec.angular.terms import Term
from gpuspec.atoms.atom import Atom
from gpuspec.backend.arrays import Floats
from gpuspec.observables.results.lines import BoxStates, Line
from gpuspec.radial.basis import Basis
from gpuspec.radial.splines import evaluate
from gpuspec.solvers.casida import Modes
from gpuspec.solvers.problem import Problem

DISTORTED = 1e-5
"""A line is distorted if the wall raises it by this fraction of its binding energy."""
LARGEST_PHASE = 1.6
"""The k h up to which the spacing of a box's states is sound."""


class BoxSpectrum:
    """Each root belongs to the channel that holds most of it."""

    def __init__(self, problem: Problem, modes: Modes, basis: Basis) -> None:
        self.problem, self.modes, self.basis = problem, modes, basis
        self.thresholds = problem.table.thresholds
        self.strengths = 2 * modes.energies * (problem.source @ modes.sums) ** 2
        weights = modes.sums * modes.differences
        in_no_channel = weights[problem.rows[-1].stop :]
        self.main = np.vstack([problem.by_channel(weights), in_no_channel]).argmax(axis=0)
        """[root] the index of its channel or, beyond those, of its row among the others."""
        is_bound = modes.imaginary | (modes.energies < self.thresholds.min())
        self.lines = {root: self._line(root) for root in np.flatnonzero(is_bound).tolist()}
        """The bound and the unstable roots, by index."""

    def _orbital(self, root: int) -> Floats:
        """[spline] X in the main channel, normalised and positive near the nucleus."""
        channel = self.main[root]
        rows = self.problem.rows[channel]
        amplitude = self.modes.sums[rows, root] + self.modes.differences[rows, root]
        coefficients = amplitude / np.linalg.norm(amplitude) @ self.problem.waves[channel]
        first = np.argmax(np.abs(coefficients) > 1e-4 * np.abs(coefficients).max())
        return coefficients * np.sign(coefficients[first])

    def _line(self, root: int) -> Line:
        energy, strength = float(self.modes.energies[root]), float(self.strengths[root])
        line = Line("", 0, energy, strength)
        if self.modes.imaginary[root]:
            line = Line("", 0, math.nan, 0.0, imaginary_energy=energy)
        if self.main[root] >= self.thresholds.size:
            label, n = self.problem.names[self.main[root] - self.thresholds.size]
            return replace(line, label=label, n=n)

        channel = self.problem.table[self.main[root]]
        n = channel.quantum_number(self.main[:root].tolist().count(self.main[root]))
        binding = channel.hole.threshold - (0 if self.modes.imaginary[root] else energy)
        orbital = self._orbital(root)
        slope = evaluate(self.basis, orbital, np.array([self.basis.rmax]))[1][0]
        raised_by_wall = slope**2 / (4 * math.sqrt(2 * binding))
        return replace(
            line,
            label=channel.label(n),
            n=0 if channel.origin == "" else n,
            distorted=bool(raised_by_wall > DISTORTED * binding),
            _basis=self.basis,
            _coefficients=orbital,
        )

    def _density(self) -> Floats:
        """[root] states per Ha: n*³/charge² for a line, and 2/(ω₊ - ω₋) in the continuum."""
        energies, charge = self.modes.energies, self.problem.table.charge
        density = np.full(energies.size, np.nan)
        for root, line in self.lines.items():
            if charge > 0 and not line.distorted and self.main[root] < self.thresholds.size:
                binding = self.thresholds[self.main[root]] - line.energy
                density[root] = charge / (2 * binding) ** 1.5
        fastest = (LARGEST_PHASE / self.basis.widths.max()) ** 2 / 2
        for channel, threshold in enumerate(self.thresholds):
            own = np.flatnonzero((self.main == channel) & ~self.modes.imaginary)
            kinetic = energies[own[1:-1]] - threshold
            is_sound = (kinetic > 0) & (kinetic < fastest)
            spacing = (energies[own[2:]] - energies[own[:-2]]) / 2
            density[own[1:-1][is_sound]] = 1 / spacing[is_sound]
        return density

    def states(self) -> BoxStates:
        is_real = ~self.modes.imaginary
        labels = [channel.label() for channel in self.problem.table.channels]
        labels += [label for label, _ in self.problem.names]
        return BoxStates(
            energies=self.modes.energies[is_real],
            strengths=self.strengths[is_real],
            channels=np.array(labels)[self.main][is_real],
            density=self._density()[is_real],
        )


def _instability(line: Line, term: Term) -> str:
    kind = f"imaginary, {line.imaginary_energy:.6f}i Ha" if line.imaginary_energy else "negative"
    return f"The ground state is unstable: the {term} root {line.label} is {kind}."


def line_warnings(
    found: Sequence[Line], count: int, term: Term, rmax: float, tail: bool, atom: Atom
) -> list[str]:
    """About lines that are unstable, squeezed by the box, or fewer than `count`."""
    messages = [_instability(line, term) for line in found if line.unstable]
    messages += [
        f"The two levels of {line.label} are degenerate, so there is no static polarizability."
        for line in found
        if line.energy == 0
    ]
    remedy = "Use a larger rmax, or leave it to the default."
    if squeezed := [line.label for line in found if line.distorted]:
        messages.append(f"The {rmax:g} bohr box distorts {', '.join(squeezed)}. {remedy}")
    if len(found) < count:
        cause = "are bound, since this method and form have no Coulomb tail."
        if atom.charge < 0:
            cause = f"are bound: {atom} is an anion, which has no Rydberg series."
        if tail:
            cause = f"fit in the {rmax:g} bohr box. {remedy}"
        messages.append(f"Only {len(found)} of the {count} {term} lines asked for {cause}")
    return messages

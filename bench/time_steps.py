"""A banded target's time steps against the same scheme on SciPy's sparse LU."""

import math

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import splu

import gpuspec as gs
from bench.propagation import PULSE
from bench.timing import best, report
from gpuspec.backend.arrays import Complexes
from gpuspec.backend.evolution import Evolution
from gpuspec.backend.select import get_backend
from gpuspec.backend.threads import blas_threads
from gpuspec.strongfield.atoms import central_field
from gpuspec.strongfield.banded_run import equation_of
from gpuspec.strongfield.bands import Operator, dense
from gpuspec.strongfield.equation import Equation
from gpuspec.strongfield.plan import Overrides, make_plan
from gpuspec.strongfield.targets import BandedTarget

STEPS = 20


def _sparse(operator: Operator) -> sparse.csr_array:
    terms = (
        sparse.kron(sparse.csr_array(m), sparse.csr_array(dense(b)), "csr") for b, m in operator
    )
    return sum(terms, start=next(terms)).astype(complex)


class _ScipySteps:
    """With each colour and stage factorised once. It takes no samples."""

    def __init__(self, equation: Equation, evolution: Evolution, ordering: str) -> None:
        self.evolution = evolution
        self.overlap = _sparse(equation.model.overlap)
        colours = np.repeat(evolution.colours, evolution.shape[0])
        self.members = [np.flatnonzero(colours == colour) for colour in (0, 1)]
        self.couplings = [_sparse(equation.coupling[0])[own] for own in self.members]
        times = equation.plan.step * equation.rule.eigenvalues
        parts = [_sparse(equation.field_free_part(time)) for time in times]
        options = {"diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        self.factors = [
            [splu(part[own][:, own].tocsc(), ordering, **options) for part in parts]
            for own in self.members
        ]

    def _renew(self, colour: int, source: Complexes, drive: Complexes, stages: Complexes) -> float:
        own, evolution = self.members[colour], self.evolution
        driven = drive * np.array([self.couplings[colour] @ stage for stage in stages])
        sides = source[own] + evolution.into @ driven
        solved = [lu.solve(side) for lu, side in zip(self.factors[colour], sides, strict=True)]
        old, stages[:, own] = stages[:, own], evolution.back @ solved
        return float(np.linalg.norm(stages[:, own] - old))

    def take(self, waves: Complexes, first: int) -> Complexes:
        """Both waves are [3, row, channel]."""
        flat = waves.swapaxes(1, 2).reshape(3, -1)
        for drive in self.evolution.drives[0, first : first + STEPS]:
            source, renewals, moved = self.overlap @ flat[0], 0, math.inf
            while renewals < 2 or moved > self.evolution.tolerance:
                moved = self._renew(renewals % 2, source, drive, flat[1:])
                renewals += 1
            flat = self.evolution.onward @ flat
        return flat.reshape(3, -1, waves.shape[1]).swapaxes(1, 2)


def _compare(name: str, target: BandedTarget, least: float) -> None:
    """At the peak of the pulse."""
    device = get_backend("cpu")
    equation = equation_of(target, make_plan(PULSE, target.start, None, Overrides()))
    evolution = equation.evolution([PULSE])
    loop = device.time_loop(evolution, evolution.at_rest(equation.start))
    loop.advance(evolution.steps // 2)
    peak = loop.progress()
    loops = [device.time_loop(evolution, peak) for _ in range(5)]
    waiting = iter(loops)
    ours = best(lambda: next(waiting).advance(peak.done + STEPS), 0, len(loops))

    times = []
    for ordering in "NATURAL", "MMD_AT_PLUS_A":
        take = _ScipySteps(equation, evolution, ordering).take
        times.append(best(lambda take=take: take(peak.waves[0], peak.done), 0.5, 1))  # type: ignore[misc]
        assert np.allclose(take(peak.waves[0], peak.done), loops[0].progress().waves[0], atol=1e-7)
    rows, channels = evolution.shape
    report(f"{name}, {rows} x {channels}: a step, ms", 1e3 * ours / STEPS)
    report("  SciPy / ours", min(times) / ours, least)


def run(backend: str) -> None:
    with blas_threads(1):
        _compare("H", central_field("H", None, None, 0)[0], 10)
        _compare("H2+", gs.Diatomic(), 5)

"""Every CUDA kernel against its CPU twin, on seeded problems."""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from gpuspec.backend.arrays import Array
from gpuspec.backend.interface import Backend
from gpuspec.backend.problems import Exterior, Pairing, Pencil
from gpuspec.cli.twin_evolution import all_steps, seeded_evolution
from gpuspec.ground.methods import RSH
from gpuspec.models.selection import open_model
from gpuspec.observables.cross_sections import cross_sections
from gpuspec.observables.options import Options
from gpuspec.radial.basis import Basis
from gpuspec.radial.cells import Range, cell_plan, multipole
from gpuspec.radial.nodal import NodalInteraction, NodeGrid
from gpuspec.radial.spinor_interaction import SpinorInteraction

Case = tuple[str, float, Callable[..., Array], tuple[Array, ...]]
"""A name, the error allowed, and a function of a backend and of some arrays moved to it."""


def _potentials(basis: Basis, mu: Range, backend: Backend, densities: Array) -> Array:
    grid = NodeGrid(basis, backend)
    return NodalInteraction(grid, mu).potentials([0, 2], grid.values(densities))


def _spinor_integrals(basis: Basis, backend: Backend) -> Array:
    return SpinorInteraction(basis, backend).integrals(2)


def _integral_cases(rng: np.random.Generator, splines: int) -> Iterator[Case]:
    basis = Basis.graded(splines, rmax=splines / 4, first=0.05)
    ranges: dict[str, Range] = {"Coulomb": math.inf, "erf": 1.6}
    for name, mu in (ranges | {"local mu": lambda r: 0.5 + 3 * np.exp(-r)}).items():
        plan = cell_plan(basis, mu, 7)
        work = partial(
            lambda p, k, backend: backend.radial_integrals(p, k), plan, multipole(plan, 2)
        )
        yield f"integrals, {name}", 1e-12, work, ()
        densities = rng.uniform(size=(2, splines))
        yield f"potentials, {name}", 1e-10, partial(_potentials, basis, mu), (densities,)
    spinors = Basis.graded(splines // 2 + 6, 7, rmax=splines / 4, first=0.05)
    yield "integrals, spinors", 1e-12, partial(_spinor_integrals, spinors), ()
    packed = rng.normal(size=(8, splines, 8, splines))
    packed += packed.transpose(2, 3, 0, 1)
    pairs, densities = rng.normal(size=(3, 8, splines)), rng.normal(size=(3, splines, splines))
    yield "direct", 1e-12, lambda backend, *arrays: backend.direct(*arrays), (packed, pairs)
    yield "exchange", 1e-12, lambda backend, *arrays: backend.exchange(*arrays), (packed, densities)
    yield "pair matrices", 1e-12, partial(_pair_matrices, pairs[0]), (packed,)


def _pair_matrices(orbitals: Array, backend: Backend, packed: Array) -> Array:
    out = backend.xp.empty((len(Pairing), orbitals.shape[1], orbitals.shape[1]))
    return backend.pair_matrices(packed, orbitals[-1], orbitals[: len(out)], tuple(Pairing), out)


def _boundary(
    charge: float, relativity: float, backend: Backend, channels: Array, omega: Array
) -> Array:
    thresholds, centrifugal = channels[0], channels[1]
    exterior = Exterior(thresholds, centrifugal, charge, 25.0, relativity)
    return backend.log_derivatives(exterior, omega)


def _elimination(backend: Backend, band: Array, omega: Array, shift: Array) -> Array:
    return backend.eliminate(Pencil(band, backend.xp.eye(len(shift))), omega, shift)[0]


def _solve_cases(rng: np.random.Generator, count: int) -> Iterator[Case]:
    omega = 0.3 + np.geomspace(1e-9, 10, count) * rng.choice([1, 1j, -0.01 + 0.01j], count)
    for name, charge, relativity, centrifugal in (
        ("boundary values", 1.0, 0.0, [2.0, 6.0]),
        ("boundary values, Dirac", 1.0, 5e-5, [-3e-5, 5.9999]),
        ("boundary values, dipole", 0.0, 0.0, [-3.7, 9.7]),
    ):
        channels = np.array([[0.3, 4.0], centrifugal])
        yield name, 1e-9, partial(_boundary, charge, relativity), (channels, omega)
    for m in 3, 12, 18, 40:
        band = rng.normal(size=(m + 200, m + 2)) / m**0.5 * (np.arange(m + 2) <= m)
        real, shift = rng.uniform(0, 0.2, count), 1j * rng.uniform(size=(m, count))
        for name, omega in ("real", real), ("complex", real + 0.1j):
            yield f"Sternheimer, band {m}, {name}", 1e-9, _elimination, (band, omega, shift)
    for m in 3, 7:
        column = np.arange(100)[:, None] + np.arange(-m, m + 1)
        h = rng.normal(size=column.shape) * ((column >= 0) & (column < 100))
        arrays = h, np.eye(2 * m + 1)[[m] * 100], rng.normal(size=count) + 4j, rng.normal(size=100)
        yield f"pivoted LU, band {m}", 1e-9, lambda backend, *a: backend.banded_solve(*a), arrays


def _evolution_cases(rng: np.random.Generator, rows: int) -> Iterator[Case]:
    for name, rotated in ("time loop", False), ("time loop, rotated", True):
        yield name, 1e-9, partial(all_steps, *seeded_evolution(rng, rows, 4, rotated)), ()


def _spectrum(count: int, backend: Backend) -> Array:
    energies = np.linspace(0.4, 3, count)
    model = open_model("Be", RSH(1.608), Basis.uniform(50), backend)
    equations = Options().equations(model, math.inf)
    return backend.xp.asarray(cross_sections(equations, energies)["polarizability"])


def compare(gpu: Backend, cpu: Backend, count: int = 4000) -> Iterator[dict[str, Any]]:
    """Errors relative to the largest element, and the times of a second run, copy back included."""
    rng = np.random.default_rng(0)
    cases = [*_integral_cases(rng, 20 + count // 50), *_solve_cases(rng, count)]
    cases += _evolution_cases(rng, 20 + count // 20)
    cases.append(("Be spectrum", 1e-8, partial(_spectrum, count), ()))
    for name, allowed, work, arrays in cases:
        results, row = [], dict[str, Any](kernel=name)
        for backend in gpu, cpu:
            moved = [backend.xp.asarray(array) for array in arrays]
            results.append(backend.to_host(work(backend, *moved)))
            start = time.perf_counter()
            backend.to_host(work(backend, *moved))
            row[f"{backend.name}_ms"] = 1e3 * (time.perf_counter() - start)
        error = float(np.abs(results[0] - results[1]).max() / np.abs(results[1]).max())
        yield row | {"error": error if math.isfinite(error) else None, "passed": error <= allowed}

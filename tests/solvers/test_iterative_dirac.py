"""The relativistic matrix-free problem against the dense one, and against its identities.

The dense problem leaves out the states of negative energy. They change the length form by O(1/c⁴),
and the velocity form by O(1/c²).
"""

import tracemalloc

import numpy as np
import pytest

import gpuspec as gs
from gpuspec import HF, LDA, Basis, units
from gpuspec.atoms.atom import make_atom, with_relativity
from gpuspec.models.interface import Request
from gpuspec.models.selection import open_model
from gpuspec.observables.cross_sections import cross_sections
from gpuspec.solvers.sternheimer import Sternheimer
from tests.support.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SMALL = Basis.graded(40, rmax=14, first=0.02)
ENERGIES = np.array([0.05, 1.9])


def state_of(atom, method=None, basis=SMALL, **options):
    return gs.ground_state(atom, method, basis, relativistic=True, **options)


def assert_agree(ours, theirs, tolerance):
    assert ours.polarizability == pytest.approx(theirs.polarizability, rel=tolerance)
    for shell, expected in theirs.partial.items():
        assert ours.partial[shell] == pytest.approx(expected, rel=tolerance, abs=0)
    for shell, expected in theirs.beta.items():
        assert ours.beta[shell] == pytest.approx(expected, abs=tolerance, nan_ok=True)


@pytest.mark.parametrize(
    "atom, method, options",
    [
        ("C", HF(), {"angular": True}),
        ("Li", LDA(), {"gauge": "velocity"}),
        *slow(
            ("Ne", HF(), {"angular": True}),
            ("Ne", LDA(), {}),
            ("Ne", HF(), {"form": "bare", "gauge": "velocity"}),
            ("Ne", HF(), {"boundary": "hard-wall", "broadening": 0.05}),
            ("F", HF(), {"thresholds": {"2s": 1.4}}),
            ("B", HF(), {"form": "tda"}),
            ("H", HF(), {}),
        ),
    ],
    ids=str,
)
def test_against_the_dense_problem(atom, method, options):
    state = state_of(atom, method)
    ours, theirs = (
        gs.photoionization(state, ENERGIES, solver=solver, **options)
        for solver in ("iterative", "banded")
    )
    assert_agree(ours, theirs, 1e-6)
    assert ours.warnings == theirs.warnings


@pytest.mark.slow
def test_the_gauges_agree_however_strong_relativity_is():
    state = state_of("C", basis=None, speed_of_light=12.0)
    length, velocity = (
        gs.photoionization(state, ENERGIES, solver="iterative", gauge=gauge)
        for gauge in ("length", "velocity")
    )
    assert_agree(length, velocity, 2e-5)


@pytest.mark.slow
def test_a_large_speed_of_light():
    state = state_of("C", nucleus="point", speed_of_light=1e5)
    ours = gs.photoionization(state, ENERGIES, solver="iterative")
    theirs = gs.photoionization(gs.ground_state("C", HF(), SMALL, polarised=False), ENERGIES)
    assert ours.polarizability == pytest.approx(theirs.polarizability, rel=1e-5)


def matrix_free(backend, atom, basis, gauge="length"):
    atom = with_relativity(make_atom(atom), units.c)
    model = open_model(atom, HF(), basis, backend, copies=0)
    return Sternheimer(model.problem(Request(gauge=gauge, matrix_free=True)), "iterative")


@pytest.mark.parametrize("basis", [SMALL, *slow(Basis.graded(400, rmax=30))], ids=str)
@pytest.mark.parametrize("atom, is_unstable", [("He", False), ("Be", True)])
def test_only_a_true_instability_is_reported(cpu, atom, is_unstable, basis):
    """That of beryllium is in its triplets, which J = 1 includes."""
    assert matrix_free(cpu, atom, basis).is_indefinite == is_unstable


@pytest.mark.slow
def test_the_weak_shells_at_an_x_ray_energy():
    state = state_of("Ar", basis=None)
    ours, theirs = (
        gs.photoionization(state, [1486.6 * units.eV], solver=solver, angular=True)
        for solver in ("iterative", "banded")
    )
    assert_agree(ours, theirs, 1e-5)


@pytest.mark.slow
def test_memory_is_linear_in_the_splines_and_the_steps_stay_few(cpu):
    model = open_model(state_of("B", basis=None), None, None, cpu, copies=0)

    def peak_and_products(momentum):
        """The splines grow in proportion to it."""
        tracemalloc.start()
        problem = model.resolving(momentum**2 / 2, copies=0).problem(Request(matrix_free=True))
        equations = Sternheimer(problem, "iterative")
        equations.solve(np.array([3.0]))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak, equations.solver.products

    peak_and_products(2)  # loads the kernels
    (small, few), (large, more) = peak_and_products(15), peak_and_products(60)
    assert large < 4.4 * small
    assert more <= few + 1 < 20


@pytest.mark.slow
def test_on_the_gpu(cuda, cpu):
    basis, energies = Basis.graded(9, 4, rmax=7, first=0.3), np.array([3.5])
    ours, theirs = (
        cross_sections(matrix_free(backend, "He", basis, "velocity"), energies)
        for backend in (cuda, cpu)
    )
    assert ours["polarizability"] == pytest.approx(theirs["polarizability"], rel=1e-8)
    assert ours["partial"]["1s"] == pytest.approx(theirs["partial"]["1s"], rel=1e-8)

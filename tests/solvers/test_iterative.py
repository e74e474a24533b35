"""The matrix-free solver against the banded one, in the same basis."""

import tracemalloc

import numpy as np
import pytest

import gpuspec as gs
from gpuspec import HF, LDA, LRSH, RSH, RSHEXX, Basis, KohnSham, units
from gpuspec.errors import ConvergenceError
from gpuspec.models.interface import Request
from gpuspec.models.selection import open_model
from gpuspec.observables.cross_sections import cross_sections
from gpuspec.solvers import gmres
from gpuspec.solvers.sternheimer import Sternheimer
from tests.support.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SMALL = Basis.graded(45, rmax=14, first=0.04)
ENERGIES = np.array([0.05, 0.95, 2.9])


def assert_solvers_agree(state, energies=ENERGIES, **options):
    ours, theirs = (
        gs.photoionization(state, energies, solver=solver, **options)
        for solver in ("iterative", "banded")
    )
    assert ours.polarizability == pytest.approx(theirs.polarizability, rel=1e-6)
    for shell, expected in theirs.partial.items():
        assert ours.partial[shell] == pytest.approx(expected, rel=1e-6, abs=0)
    for shell in theirs.beta:
        assert ours.beta[shell] == pytest.approx(theirs.beta[shell], abs=1e-6, nan_ok=True)
        assert ours.delay[shell] == pytest.approx(theirs.delay[shell], abs=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    "atom, method",
    [
        ("Ne", LDA()),
        ("N", RSH(1.0)),
        ("He", RSHEXX(1.0)),
        ("He", KohnSham("oep", "hybrid")),
        *slow(
            ("Ne", LRSH(0.5)),
            ("Ne", RSH(30.0)),
            ("Ne", KohnSham("lda", "none")),
            ("H", HF()),
            ("H", LDA()),
            ("Mn", HF()),
            ("F-", HF()),
            ("Na+", RSH(0.4)),
        ),
    ],
    ids=str,
)
def test_every_method(atom, method):
    assert_solvers_agree(gs.ground_state(atom, method, SMALL))


@pytest.fixture(scope="module")
def neon():
    return gs.ground_state("Ne", HF(), SMALL)


@pytest.mark.parametrize(
    "options",
    [
        {"angular": True},
        {"form": "tda", "boundary": "plane-wave"},
        {"form": "bare", "gauge": "velocity"},
        {"gauge": "velocity", "boundary": "hard-wall", "broadening": 0.05},
    ],
    ids=str,
)
def test_forms_gauges_and_boundaries(neon, options):
    assert_solvers_agree(neon, **options)


@pytest.mark.slow
@pytest.mark.parametrize("basis", [Basis.uniform(60, 5, 20.0), Basis.graded(40, 11, 20.0)], ids=str)
def test_other_orders_and_knots(basis):
    assert_solvers_agree(gs.ground_state("Be", RSH(1.0), basis))


def test_static_and_imaginary_frequencies(neon):
    ours, theirs = (gs.polarizability(neon, [2j], solver=s) for s in ("iterative", "banded"))
    assert (ours.static, ours.c6) == pytest.approx((theirs.static, theirs.c6), rel=1e-8)
    assert ours.values == pytest.approx(theirs.values, rel=1e-8)


@pytest.mark.slow
def test_thresholds_and_a_narrow_resonance(neon):
    (resonance,) = gs.resonances(neon, 1.8, 1.85, max_n=3).resonances
    inside = resonance.energy + resonance.width * np.array([-0.5, 0, 0.1])
    edges = np.array(list(neon.thresholds.values()))[1:]
    assert_solvers_agree(neon, np.r_[inside, edges, edges + 1e-6, edges - 1e-3])


@pytest.mark.slow
@pytest.mark.parametrize("gauge", ["length", "velocity"])
def test_the_weak_shells_at_an_x_ray_energy(gauge):
    assert_solvers_agree(gs.ground_state("Ar"), [1486.6 * units.eV], gauge=gauge, angular=True)


@pytest.mark.slow
def test_an_optimised_potential_follows_the_refined_basis():
    def spectrum(basis):
        options = {"method": KohnSham("oep"), "basis": basis, "solver": "iterative"}
        return gs.photoionization("Ar", [0.8, 40.0], **options).cross_section

    # 0.8 Ha is below the 3s windows, inside which the least shift of a level would show.
    assert spectrum(None) == pytest.approx(spectrum(gs.AutoBasis(splines=200)), rel=1e-3)


@pytest.mark.parametrize("gauge", ["length", "velocity"])
def test_what_did_not_converge_is_no_result(neon, monkeypatch, gauge):
    monkeypatch.setattr(gmres, "RESTART", 1)
    with pytest.raises(ConvergenceError, match="banded"):
        gs.photoionization(neon, [1.0], solver="iterative", gauge=gauge)


@pytest.mark.parametrize("basis", [SMALL, *slow(Basis.graded(400, rmax=30))], ids=str)
@pytest.mark.parametrize("atom, shells", [("C2+", "1s2 3s2"), *slow(("Ar2+", "2s2 2p6 3s2 3p6"))])
def test_an_unstable_state_is_reported(atom, shells, basis):
    state = gs.ground_state(atom, HF(), basis, configuration=shells)
    spectrum = gs.photoionization(state, [3.0], solver="iterative")
    assert any("levels at or below its own" in warning for warning in spectrum.warnings)


def matrix_free(backend, atom, method, basis, gauge="length"):
    model = open_model(atom, method, basis, backend, copies=0)
    return Sternheimer(model.problem(Request(gauge=gauge, matrix_free=True)), "iterative")


@pytest.mark.slow
@pytest.mark.parametrize("method", [HF(), RSH(1.0)], ids=str)
def test_memory_is_linear_in_the_splines_and_the_steps_stay_few(cpu, method):
    def peak_and_products(splines):
        tracemalloc.start()
        equations = matrix_free(cpu, "Ne", method, Basis.graded(splines, rmax=20))
        equations.solve(np.array([3.0]))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak, equations.solver.products

    peak_and_products(60)  # loads the kernels
    (small, few), (large, more) = peak_and_products(1000), peak_and_products(4000)
    assert large < 4.4 * small
    assert more <= few + 1 < 15


@pytest.mark.slow
def test_on_the_gpu(cuda, cpu):
    basis, energies = Basis.graded(16, rmax=9, first=0.2), np.array([0.5, 3.5])
    ours, theirs = (
        cross_sections(matrix_free(backend, "Li", RSH(1.0), basis, "velocity"), energies)
        for backend in (cuda, cpu)
    )
    assert ours["polarizability"] == pytest.approx(theirs["polarizability"], rel=1e-8)
    assert ours["partial"]["1s"] == pytest.approx(theirs["partial"]["1s"], rel=1e-8)

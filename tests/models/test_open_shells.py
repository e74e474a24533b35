"""The response of a configuration's average. The cross-check values are a separate program's."""

from functools import cache

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.backend.select import get_backend
from gpuspec.errors import InputError
from gpuspec.models.interface import Request
from gpuspec.models.particle_hole.dipole import _holes, source_of
from gpuspec.models.particle_hole.model import ParticleHole
from gpuspec.models.particle_hole.virtuals import expansion_of
from gpuspec.models.selection import resonance_labels
from gpuspec.radial.band_products import band_product
from gpuspec.rydberg.response_phases import elastic_model
from gpuspec.units import Mb, eV
from tests.support.cuda.counting import counted

pytestmark = pytest.mark.filterwarnings("ignore::gpuspec.errors.GpuspecWarning")
SMALL = gs.Basis.graded(36, rmax=12, first=0.03)


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@cache
def ground(atom, method="hf", polarised=True, configuration=None, basis=None):
    return gs.ground_state(
        atom, method, basis=basis, configuration=configuration, polarised=polarised
    )


def sigma(state, energies, **options):
    return gs.photoionization(state, np.array(energies) * eV, **options).cross_section / Mb


def nuclear_force(model):
    """The source of Z cos θ/r²."""
    splines = model.field.space.splines
    expansion = expansion_of(model.field, model.state, rank=1, wall=True)
    force = splines.bands(model.state.atom.z / splines.r**2)
    forces = band_product(force, _holes(expansion.transitions))
    return source_of(model.shells, expansion, forces, "length", None)


@pytest.mark.parametrize(
    "case",
    [
        ("C",),
        ("C", "hf", False),
        ("C", "lda"),
        ("B", gs.RSH(0.6), False),
        ("Li", "hf", False),
        ("C", "lda", False, "1s2 2s1 2p3"),
        ("Ti3+", "hf", False),
        slow(("Fe",)),
        slow(("Fe", "lda", False)),
        slow(("Cl",)),
        slow(("O", gs.LRSH(0.5))),
        slow(("Ti", gs.RSH(0.5), False)),
        slow(("Ne", "hf", True, "1s2 2s2 2p5 3p1")),
        slow(("Be", "hf", False, "1s2 2p1 3p1")),
        slow(("He", "hf", True, "1s1 4s1")),
        slow(("Pr3+",)),
        slow(("Er", "hf", False)),
        slow(("Nd3+", "lda")),
    ],
    ids=str,
)
def test_both_sum_rules_hold_and_the_gauges_agree(cpu, case):
    model = ParticleHole.of(ground(*case), cpu)
    problem = model.problem(Request(wall=True))
    d, matrices, electrons = problem.source, problem.matrices, model.state.atom.electrons
    assert 2 * d @ matrices.minus @ d == pytest.approx(electrons, rel=2e-5)
    shift = np.linalg.solve(matrices.plus, nuclear_force(model))
    assert 2 * d @ shift == pytest.approx(electrons, rel=2e-4)
    energies = [60, 170]
    length = sigma(model.state, energies)
    assert sigma(model.state, energies, gauge="velocity") == pytest.approx(length, rel=2e-4)


@pytest.mark.parametrize(
    "case, alpha, energies, expected",
    [
        (("C",), 12.0154, [30, 50, 100], [5.4612, 2.0540, 0.50135]),
        (("C", "hf", False), 11.5753, [30, 50, 100], [5.2493, 2.0368, 0.50321]),
        (("C", "lda"), 13.3838, [30, 50, 100], [5.4489, 2.1765, 0.51151]),
        (("H", "hf", True, "2p1"), 176.0, [8], [0.87646]),
        slow(("H", "hf", True, "2s1"), 120.0, [5], [6.45736]),
        slow(("O",), 4.77778, [45, 60, 100], [7.5812, 4.8481, 1.7650]),
        slow(("Fe",), 85.594, [30, 130, 200], [7.1490, 4.7291, 2.4625]),
        slow(("Fe", "hf", False), 78.242, [30, 130, 200], [7.6387, 4.6188, 2.4520]),
        slow(("Na", "hf", True, "[Ne] 3p1"), 381.0, [5, 10, 100], [0.85610, 0.089449, 5.1637]),
    ],
    ids=str,
)
def test_the_cross_check_values(case, alpha, energies, expected):
    """Just off ω = 0, hydrogen's α is that without its degenerate level."""
    spectrum = gs.photoionization(ground(*case), [1e-4, *np.array(energies) * eV])
    assert spectrum.polarizability[0].real == pytest.approx(alpha, rel=3e-4)
    assert spectrum.cross_section[1:] / Mb == pytest.approx(expected, rel=3e-4)


def test_rotations_follow_the_channels_and_have_no_boundary_value(cpu):
    problem = ParticleHole.of(ground("C"), cpu).problem(Request())
    assert problem.names == (("1s->2p up", 2), ("2s->2p up", 2))
    assert problem.rows[-1].stop == problem.size - 2
    assert not problem.edge[-2:].any()
    assert set(dict(problem.names)) < set(resonance_labels(ground("C").atom, 2))


@pytest.mark.parametrize("form", ["tda", "bare"])
def test_without_b_a_local_potential_has_its_orbitals_gaps(cpu, form):
    state = ground("C", "lda")
    model = ParticleHole.of(state, cpu)
    full, own = model.problem(Request()).matrices, model.problem(Request(form)).matrices
    np.testing.assert_array_equal(own.plus, own.minus)
    gap = state.orbital("2p").energy - state.orbital("2s up").energy
    expected = (full.plus[-1, -1] + full.minus[-1, -1]) / 2 if form == "tda" else gap
    assert own.plus[-1, -1] == pytest.approx(expected, rel=1e-7)


def test_the_spectrum_does_not_depend_on_the_box_where_multipliers_join_two_holes():
    first, second = (
        sigma(ground("Li", "hf", False, None, gs.AutoBasis(rmax=rmax)), [20, 90])
        for rmax in (30, 37)
    )
    assert first == pytest.approx(second, rel=1e-3)


def test_a_gpu_builds_the_same(cpu):
    request = Request(gauge="velocity")
    for state in ground("Li", "hf", False, None, SMALL), ground("C", "hf", True, None, SMALL):
        thresholds = {"1s": 11.0}
        expected = ParticleHole.of(state, cpu).with_thresholds(thresholds).problem(request)
        with counted():
            model = ParticleHole.of(state, get_backend("cuda"))
            result = model.with_thresholds(thresholds).problem(request)
        # The unoccupied orbitals' signs are free.
        plus = np.abs(result.matrices.plus.get())
        np.testing.assert_allclose(plus, np.abs(expected.matrices.plus), rtol=1e-7, atol=1e-7)
        np.testing.assert_allclose(np.abs(result.source), np.abs(expected.source), atol=1e-8)


def test_equally_full_open_shells_are_refused_with_exact_exchange():
    with pytest.raises(InputError, match="2s and 2p of C are equally full"):
        sigma(ground("C", "hf", False, "1s2 2s1 2p3"), [50])


@pytest.mark.parametrize("asked", [Request(rank=2, wall=True), Request(wall=True, triplet=True)])
def test_other_terms_are_refused(cpu, asked):
    with pytest.raises(InputError, match="not spherical"):
        ParticleHole.of(ground("C"), cpu).problem(asked)


def test_phase_shifts_are_refused(cpu):
    model = ParticleHole.of(ground("Li", "hf", False), cpu)
    with pytest.raises(InputError, match="A phase shift needs"):
        elastic_model(model, np.array([0.1]), 1)


def test_a_resonance_into_an_open_shell_has_its_name():
    found = gs.resonances(ground("C"), 280 * eV, 295 * eV, max_n=2)
    assert sorted(line.label for line in found.resonances) == ["1s->2p down", "1s->2p up"]

"""Spinors refined without tables, against those that the tables give."""

import numpy as np
import pytest

import gpuspec as gs
from gpuspec import HF, LDA, Basis
from gpuspec.errors import ConvergenceError
from gpuspec.ground.dirac.solve import refined_dirac
from gpuspec.radial.spinor_interaction import SpinorInteraction
from tests.support.marks import slow

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

COARSE, FINE = Basis.graded(24, rmax=20, first=0.03), Basis.graded(36, rmax=24, first=0.01)


def state_of(atom, method, basis, configuration=None):
    return gs.ground_state(atom, method, basis, configuration=configuration, relativistic=True)


@pytest.mark.parametrize(
    "atom, method, shells",
    [
        ("C", HF(), None),
        *slow(
            ("Ne", LDA(), None),
            ("Fe", HF(), None),
            ("Li", HF(), "1s2 3p1"),
            ("Li", LDA(), "1s2 3p1"),
        ),
    ],
    ids=str,
)
def test_the_same_state_as_with_tables(cpu, atom, method, shells):
    ours, _ = refined_dirac(state_of(atom, method, COARSE, shells), FINE, cpu)
    theirs = state_of(atom, method, FINE, shells)
    assert ours.total_energy == pytest.approx(theirs.total_energy, rel=1e-11)
    r = np.geomspace(1e-3, 20, 30)
    for one, two in zip(ours.orbitals, theirs.orbitals, strict=True):
        assert one.energy == pytest.approx(two.energy, abs=1e-7)
        assert one(r) == pytest.approx(two(r), abs=1e-6)
        assert one.small(r) == pytest.approx(two.small(r), abs=1e-7)


def test_no_tables_are_built_and_a_failure_is_reported(cpu, monkeypatch):
    state = state_of("Li", HF(), COARSE)
    monkeypatch.setattr(SpinorInteraction, "integrals", None)
    refined, field = refined_dirac(state, Basis.graded(200, rmax=20, first=0.003), cpu)
    images = field.images(refined.orbitals)
    for orbital, image in zip(refined.orbitals, images, strict=True):
        assert image @ orbital.coefficients == pytest.approx(orbital.energy, abs=1e-8)
    with pytest.raises(ConvergenceError):
        refined_dirac(state, FINE, cpu, max_iterations=1)

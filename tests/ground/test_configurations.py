"""Averages of open shells, excited states, and the parts of the energy."""

import math
from dataclasses import replace

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.atoms.atom import Subshell
from gpuspec.atoms.elements import SYMBOLS
from gpuspec.backend.select import get_backend
from gpuspec.ground.fock_action import FockAction
from gpuspec.ground.refine import refined
from gpuspec.ground.solve import field_of
from gpuspec.ground.weights import filling, self_weight
from tests.support import reference
from tests.support.commands import answer, refused
from tests.support.states import state

PARTS = "kinetic", "nuclear", "hartree", "exchange", "correlation"
CPU = get_backend("cpu")


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def test_weights_count_pairs_of_electrons():
    assert filling(Subshell(2, 1, 2, "up")) == pytest.approx(2 / 3)
    assert self_weight(Subshell(2, 1, 2, "up")) == pytest.approx(1 / 3)
    assert self_weight(Subshell(2, 1, 2)) == pytest.approx(1 / 15)
    assert self_weight(Subshell(3, 2, 10)) == 1
    assert self_weight(Subshell(4, 0, 1, "up")) == self_weight(Subshell(2, 1, 0.5)) == 0


@pytest.mark.parametrize(
    "atom, configuration, polarised, energy",
    [
        ("C", None, True, -37.6899957),
        ("C", None, False, -37.6596981),
        ("O", None, True, -74.8136348),
        slow("Fe", None, True, -1262.449996),
        slow("Fe", None, False, -1262.290863),
        slow("Na", "[Ne] 3p1", True, -161.786410),
        slow("Na", "[Ne] 5s1", True, -161.714002),
        ("Li", "1s2 4s1", True, -7.274890),
        ("He", "1s1 4s1", True, -2.036436),
    ],
)
def test_hartree_fock_energies(atom, configuration, polarised, energy):
    result = gs.ground_state(atom, configuration=configuration, polarised=polarised)
    assert result.total_energy == pytest.approx(energy, abs=2e-6)
    assert result.virial_ratio == pytest.approx(2, abs=1e-7)


@pytest.mark.slow
def test_averages_against_froese_fischer():
    rows = reference.rows("openshell_hf_energies.csv", term="AV")
    assert rows
    for row in rows:
        ion = row["atom"] if row["charge"] == "0" else f"{row['atom']}{row['charge']}+"
        result = gs.ground_state(ion, configuration=row["configuration"], polarised=False)
        assert result.total_energy == pytest.approx(float(row["Etot_Ha"]), abs=2e-6)


@pytest.mark.parametrize("n, letter", [(1, "s"), (5, "s"), (10, "s"), (4, "f"), (30, "s")])
def test_hydrogen_has_no_self_interaction(n, letter):
    result = gs.ground_state("H", configuration=f"{n}{letter}1", polarised=False)
    assert result.total_energy == pytest.approx(-0.5 / n**2, rel=1e-8)
    assert result.orbitals[0].energy == pytest.approx(-0.5 / n**2, rel=1e-8)
    assert result.exchange_energy == pytest.approx(-result.hartree_energy, rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("atom, core, letter", [("Li", "1s2", "s"), ("Na", "[Ne]", "p")])
def test_a_rydberg_series_has_one_quantum_defect(atom, core, letter):
    defects = []
    for n in 10, 20, 30:
        result = gs.ground_state(atom, configuration=f"{core} {n}{letter}1")
        defects.append(n - 1 / result.orbital(f"{n}{letter}").decay)
    assert defects == pytest.approx([defects[-1]] * 3, abs=2e-3)


@pytest.mark.parametrize(
    "atom, method, configuration, polarised",
    [
        ("C", gs.HF(), None, False),
        ("He", gs.HF(), "1s1 4s1", False),
        ("H", gs.LDA(), "8s1", True),
        slow("O", gs.RSH(0.5), None, True),
        slow("C", gs.LRSH(0.5), None, False),
        slow("U90+", gs.HF(), "1s1 2s1", False),
        slow("Li", gs.HF(), "1s2 30s1", True),
        slow("Na", gs.LDA(), "[Ne] 15s1", True),
    ],
)
def test_a_finer_basis_gives_the_same_state(atom, method, configuration, polarised):
    coarse = gs.ground_state(atom, method, configuration=configuration, polarised=polarised)
    fine, _ = refined(coarse, coarse.basis.enlarged(), CPU)
    assert fine.total_energy == pytest.approx(coarse.total_energy, abs=1e-6)
    assert fine.thresholds == pytest.approx(coarse.thresholds, rel=1e-5)


@pytest.mark.parametrize("configuration", ["1s1 2s2", "1s1 2s1 2p1"])
def test_the_energy_is_stationary_when_two_shells_turn(configuration):
    result = gs.ground_state("Li", configuration=configuration, polarised=False)
    action = FockAction(field_of(result, CPU), result.orbitals)
    one, two, *rest = result.orbitals

    def energy(angle):
        cos, sin = math.cos(angle), math.sin(angle)
        first = replace(one, coefficients=cos * one.coefficients + sin * two.coefficients)
        second = replace(two, coefficients=cos * two.coefficients - sin * one.coefficients)
        return action([first, second, *rest])[1]

    assert energy(0) == pytest.approx(result.total_energy, abs=1e-9)
    assert (energy(1e-4) - energy(-1e-4)) / 2e-4 == pytest.approx(0, abs=1e-6)


def test_the_hybrid_lies_between_lda_and_hartree_fock():
    for mu, limit in (0, gs.LDA()), (1e4, gs.HF()):
        hybrid = gs.ground_state("C", gs.RSH(mu)).total_energy
        assert hybrid == pytest.approx(state("C", limit).total_energy, abs=1e-5)


def test_what_cannot_be_solved_is_named():
    with pytest.raises(gs.UnboundError, match="5s up"):
        gs.ground_state("H-", configuration="1s1 5s1")
    with pytest.raises(gs.ConvergenceError, match="30s up electron is trapped"):
        gs.ground_state("H", gs.LDA(), configuration="30s1", max_iterations=2)
    with pytest.raises(gs.InputError, match=r"closed shells\. Use the method lda, hf or rsh for C"):
        gs.ground_state("C", gs.KohnSham())
    with pytest.raises(gs.InputError, match="Use the method lda, hf or rsh for C"):
        gs.ground_state("C", gs.KohnSham("exact"))
    refused("ground H --configuration 5s1 --rmax 20", "5s up", 1)


def test_the_parts_of_hydrogens_energy():
    result = answer("ground H")
    parts = [result[f"{name}_energy_Ha"] for name in PARTS]
    assert parts == pytest.approx([0.5, -1, 5 / 16, -5 / 16, 0], abs=1e-8)
    assert result["virial_ratio"] == pytest.approx(2)


@pytest.mark.parametrize("atom", ["C", "Ne"])
def test_the_parts_against_nist(atom):
    expected = reference.values("lda_lsd_nist_Z1-18.csv", model="LDA", atom=atom)
    result = gs.ground_state(atom, gs.LDA("vwn"), polarised=False)
    both = result.exchange_energy + result.correlation_energy
    ours = result.kinetic_energy, result.nuclear_energy, result.hartree_energy, both
    assert ours == pytest.approx([expected[k] for k in ("Ekin", "Eenuc", "Ecoul", "Exc")], abs=1e-5)


def test_exchange_is_diracs_in_lda():
    result, r = state("He", gs.LDA()), np.linspace(1e-6, 20, 20_000)
    density = 2 * result.orbital("1s")(r) ** 2 / (4 * np.pi * r**2)
    per_volume = -0.75 * (3 / np.pi) ** (1 / 3) * density ** (4 / 3)
    dirac = np.trapezoid(4 * np.pi * r**2 * per_volume, r)
    assert result.exchange_energy == pytest.approx(dirac, abs=1e-6)


def test_a_saved_state_has_its_parts(folder):
    result = state("He", gs.LRSH(0.5))
    gs.save(result, "state.npz")
    parts = [getattr(gs.load("state.npz"), f"{name}_energy") for name in PARTS]
    assert sum(parts) == pytest.approx(result.total_energy, abs=1e-12)
    assert state("He", gs.LDA()).correlation_energy < parts[-1] < 0


def test_a_loose_tolerance_saves_iterations_and_is_kept():
    tight, loose = state("C"), gs.ground_state("C", tolerance=1e-4)
    assert loose.iterations < tight.iterations
    assert loose.total_energy == pytest.approx(tight.total_energy, abs=1e-7)
    assert loose.thresholds == pytest.approx(tight.thresholds, abs=1e-4)
    assert refined(loose, loose.basis.enlarged(), CPU)[1].space.tolerance == 1e-4
    for bad in 0, math.nan, 1:
        with pytest.raises(gs.InputError, match="tolerance"):
            gs.ground_state("C", tolerance=bad)


@pytest.mark.slow
@pytest.mark.parametrize("atom", SYMBOLS)
def test_every_element_in_hartree_fock(atom):
    polarised, averaged = gs.ground_state(atom), gs.ground_state(atom, polarised=False)
    assert polarised.total_energy <= averaged.total_energy + 1e-8
    assert [polarised.virial_ratio, averaged.virial_ratio] == pytest.approx([2, 2], abs=1e-7)

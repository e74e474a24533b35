"""Local Kohn-Sham potentials: inverted, optimised and the user's."""

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.units import eV
from tests.support import reference
from tests.support.commands import answer, refused
from tests.support.states import state

EXACT, OEP = gs.KohnSham("exact", "alda"), gs.KohnSham("oep", "alda")


def test_helium_against_umrigars_potential():
    ground = state("He", EXACT)
    assert ground.orbitals[0].energy == pytest.approx(-0.903724, abs=1e-4)
    with pytest.warns(gs.GpuspecWarning, match="leaves its tail"):
        table = gs.read_potential(reference.path("exact_ks_potential_He_umrigar.csv"), z=2)
    r = np.linspace(0.1, 5, 50)
    assert gs.local_potential(ground)(r) == pytest.approx(table(r), abs=2e-4)


def test_the_hydrogen_anion_has_its_affinity_and_its_polarisation_tail():
    ground = state("H-", EXACT)
    assert ground.orbitals[0].energy == pytest.approx(-0.027751, abs=3e-5)
    assert gs.local_potential(ground)(22.0) * 22**4 == pytest.approx(-4.5 / 2, rel=0.05)


def test_optimised_potentials():
    assert [o.energy / eV for o in state("Be", OEP).orbitals] == pytest.approx(
        [-112.25, -8.42], abs=0.03
    )
    assert state("He", OEP).total_energy == pytest.approx(state("He").total_energy, abs=1e-8)
    assert 1e-3 < state("Ne", OEP).total_energy - state("Ne").total_energy < 2e-3
    assert 15 * gs.local_potential(state("Ne", OEP))(15.0) == pytest.approx(-1, abs=3e-3)


@pytest.mark.parametrize(
    "separate, joint",
    [(gs.KohnSham("lda", "alda"), gs.LDA()), (gs.KohnSham("oep", "exx"), gs.HF())],
)
def test_pairs_that_make_up_a_known_method(separate, joint):
    ours, theirs = (gs.photoionization(state("He", m), [1.0, 2.0]) for m in (separate, joint))
    assert ours.cross_section == pytest.approx(theirs.cross_section, rel=1e-5)


def test_a_users_potential(folder):
    r = np.geomspace(1e-3, 30, 300)
    rows = "".join(f"{x * 0.529177210544};{-1 / x / eV}\n".replace(".", ",") for x in r)
    (folder / "v.csv").write_text("r (Å);V (eV)\n" + rows, "cp1252")
    (line,) = answer("lines H --potential v.csv --kernel none --count 1")["lines"]
    assert line["energy_Ha"] == pytest.approx(0.375, abs=1e-7)
    assert answer("ground H --potential v.csv")["total_energy_Ha"] is None
    with pytest.warns(gs.GpuspecWarning, match="at the nucleus"):
        gs.ground_state("He", gs.KohnSham(lambda r: -1 / r))


def test_what_does_not_apply_is_refused():
    refused("ground Be --potential exact", "two-electron")
    refused("lines Be --kernel exx", "two electrons")
    refused("ground He --method hf --kernel alda", "Leave out --method")
    with pytest.raises(gs.InputError, match="tail"):
        gs.Potential.from_table(np.arange(1, 20), -np.ones(19) * 0.5 + 0.013)

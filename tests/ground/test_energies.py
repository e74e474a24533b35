"""Total and orbital energies against independent programs."""

import pytest

import gpuspec as gs
from gpuspec.units import eV
from tests.support import reference
from tests.support.marks import slow
from tests.support.states import PAPER, state

LIGHT, HEAVY = ["He", "Be", "Ne", "Mg", "Ar"], ["Ca", "Zn", "Kr", "Xe"]


@pytest.mark.parametrize("atom", LIGHT + HEAVY)
@pytest.mark.parametrize(
    "method, table",
    [(gs.HF(), "hf_koga_thakkar.csv"), (gs.LDA("vwn"), "lda_vwn_dftatom.csv")],
    ids=["hf", "lda"],
)
def test_tabulated_energies(atom, method, table):
    expected = reference.values(table, atom=atom, **({"charge": 0} if "hf" in table else {}))
    result = state(atom, method)
    assert result.total_energy == pytest.approx(
        expected["Etot"], abs=1e-6 if atom in LIGHT else 2e-5
    )
    for orbital in result.orbitals:
        assert orbital.energy == pytest.approx(expected[orbital.shell], abs=2e-5)


@pytest.mark.parametrize(
    "method, inner, outer",  # from a separate dense implementation in the same basis
    [
        (gs.LDA(), -104.9293, -5.5993),
        (gs.HF(), -128.7823, -8.4157),
        (gs.RSH(1.608), -123.6233, -8.4686),
        (gs.LRSH(0.478), -123.910, -8.279),
    ],
)
def test_beryllium_in_the_papers_basis(method, inner, outer):
    energies = [o.energy / eV for o in state("Be", method, PAPER).orbitals]
    assert energies == pytest.approx([inner, outer], abs=1e-3 if method.name == "lrsh" else 1e-4)


def pyscf_rsh(atom, mu, spin=0):
    gto, dft = pytest.importorskip("pyscf.gto"), pytest.importorskip("pyscf.dft")
    shells = [(0, 30, 0.015, 1.9)] + [(1, 20, 0.04, 1.9)] * (atom == "Ne")
    molecule = gto.M(atom=atom, basis=gto.etbs(shells), spin=spin, verbose=0)
    solver = dft.KS(molecule, xc=f"LR_HF({mu}) + LDA_X_ERF, LDA_C_PW_MOD - LDA_C_PMGB06")
    solver.omega, solver.grids.atom_grid, solver.conv_tol = mu, (200, 26), 1e-10
    solver.grids.prune, solver.init_guess = None, "1e"
    return solver.kernel()


@pytest.mark.parametrize(
    "atom, mu, spin",
    [("He", 1.115, 0), ("Be", 1.608, 0), ("H", 0.5, 1), *slow(("Ne", 0.5, 0), ("Li", 1, 1))],
)
def test_rsh_against_pyscf(atom, mu, spin):
    expected = pyscf_rsh(atom, mu, spin)
    assert state(atom, gs.RSH(mu)).total_energy == pytest.approx(expected, abs=2e-6)


@pytest.mark.parametrize("kind", [gs.RSH, gs.LRSH])
@pytest.mark.parametrize("mu, limit", [(0, gs.LDA()), (1e-7, gs.LDA()), (1e5, gs.HF())])
def test_the_ends_of_mu(kind, mu, limit):
    basis = gs.Basis.graded(50, rmax=20, first=0.03)
    ours, theirs = (state("Ne", method, basis) for method in (kind(mu), limit))
    assert ours.total_energy == pytest.approx(theirs.total_energy, abs=2e-6)
    spectra = [gs.photoionization(s, [1.2, 2.5]) for s in (ours, theirs)]
    assert spectra[0].cross_section == pytest.approx(spectra[1].cross_section, rel=1e-5)


def test_an_unbound_anion_is_an_error():
    with pytest.raises(gs.UnboundError, match="does not bind F-"):
        gs.ground_state("F-", gs.LDA())
    assert state("F-").total_energy == pytest.approx(-99.459454, abs=2e-6)  # Koga et al. (1999)


def test_an_unconverged_field_is_an_error():
    with pytest.raises(gs.ConvergenceError, match="3 iterations"):
        gs.ground_state("Ne", max_iterations=3)


@pytest.mark.parametrize(
    "atom, basis, advice",
    [("Be", gs.Basis.uniform(50, rmax=6), "rmax"), ("Ar", PAPER, "graded knots")],
)
def test_a_poor_basis_draws_a_warning(atom, basis, advice):
    with pytest.warns(gs.GpuspecWarning, match=advice):
        assert gs.ground_state(atom, basis=basis).warnings


@pytest.mark.slow
@pytest.mark.parametrize("atom", ["Pd", "Cd", "Ba", "Yb", "Hg", "Rn", "Cu+", "Au-", "W46+", "I-"])
def test_heavy_atoms_obey_the_virial_theorem(atom):
    from gpuspec.radial.splines import Splines

    result = gs.ground_state(atom)
    splines = Splines.of(result.basis)
    kinetic = sum(
        o.occupation * o.coefficients @ splines.hamiltonian(o.l, 0.0) @ o.coefficients
        for o in result.orbitals
    )
    assert kinetic == pytest.approx(-result.total_energy, rel=2e-8)

"""Dirac-Fock and Dirac-LDA ground states, and the finite nucleus."""

import math
from dataclasses import replace

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.angular.jj import l_of
from gpuspec.atoms.atom import make_atom, with_relativity
from gpuspec.atoms.elements import SYMBOLS
from gpuspec.atoms.nucleus import nuclear_radius
from gpuspec.backend.select import get_backend
from gpuspec.ground.default_basis import build_basis, usual_basis
from gpuspec.ground.dirac.field import DiracSpace
from gpuspec.ground.dirac.solve import dirac_field_of, refined_dirac
from gpuspec.ground.functionals import relativistic_terms
from tests.support import reference
from tests.support.marks import slow
from tests.support.states import state

C = 137.0359895
"""The speed of light of NIST's tables and of GRASP."""
CPU = get_backend("cpu")
HF, VWN = gs.HF(), gs.LDA("vwn")


def dirac(atom, method=HF, nucleus="point", c=C, **options):
    return state(atom, method, relativistic=True, nucleus=nucleus, speed_of_light=c, **options)


def dirac_level(z, n, kappa, c=C):
    x = (z / c / (n - abs(kappa) + math.sqrt(kappa**2 - (z / c) ** 2))) ** 2
    return c * c * math.expm1(-math.log1p(x) / 2)


def bare_nucleus(z, c=C):
    name = f"{SYMBOLS[z - 1]}{z - 1}+" if z > 1 else "H"
    atom = with_relativity(make_atom(name), c, "point")
    return DiracSpace(atom, usual_basis(atom, 120 / z).enlarged(), CPU)


@pytest.mark.parametrize("z", [1, 92, *slow(2, 10, 18, 30, 36, 47, 54, 66, 80)])
def test_one_electron_levels_are_diracs_with_none_between(z):
    space = bare_nucleus(z)
    negative = space.splines.small.size - 1
    for kappa in (-1, 1, -2, 2, -3, 3, -4):
        exact = [dirac_level(z, n, kappa) for n in range(l_of(kappa) + 1, 6)]
        energies, _ = space.states(space.core(kappa), wall=kappa % 2 == 0)
        assert energies[negative - 1] < -2 * C**2
        assert energies[negative:][: len(exact)] == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize("z, c", [(1, 1e6), (80, C), (80, 1e6)])
@pytest.mark.parametrize("wall", [False, True])
def test_all_states_are_orthonormal_and_diagonalise_the_hamiltonian(z, c, wall):
    space = bare_nucleus(z, c)
    energies, vectors = space.states(space.core(1), wall)
    assert len(vectors) == space.splines.free(wall).size
    assert np.abs(vectors @ space.overlap @ vectors.T - np.eye(len(vectors))).max() < 1e-10
    off_diagonal = vectors @ space.core(1) @ vectors.T - np.diag(energies)
    scales = np.abs(energies) + z * z
    assert np.abs(off_diagonal / np.maximum.outer(scales, scales)).max() < 1e-8
    assert energies[space.splines.small.size - 1] == pytest.approx(dirac_level(z, 2, 1, c), 1e-9)


@pytest.mark.parametrize("ion, z", [("U91+", 92), *slow(("H", 1))])
def test_a_lone_electron_feels_the_nucleus_alone(ion, z):
    assert dirac(ion).total_energy == pytest.approx(dirac_level(z, 1, -1), rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("ion, z", [("H", 1), ("Zn29+", 30), ("U91+", 92)])
@pytest.mark.parametrize("shell", ["2s", "2p", "3d", "4f", "5p", "10s"])
def test_excited_levels_in_the_default_basis(ion, z, shell):
    for o in dirac(ion, configuration=f"{shell}1").orbitals:
        assert o.energy == pytest.approx(dirac_level(z, o.n, o.kappa), rel=1e-9)


def test_an_excited_electron_is_shared_between_the_two_j():
    result = dirac("Fe25+", configuration="3p1")
    lower, upper = dirac_level(26, 3, 1), dirac_level(26, 3, -2)
    assert [o.energy for o in result.orbitals] == pytest.approx([lower, upper], rel=1e-9)
    assert result.total_energy == pytest.approx((lower + 2 * upper) / 3, rel=1e-9)


@pytest.mark.parametrize(
    "atom, method, energy",  # from a separate dense implementation
    [
        ("Ar", VWN, -527.519049),
        *slow(("Ne", HF, -128.691970)),
        *slow(("Ar", HF, -528.684451), ("Xe", HF, -7447.162762), ("Hg", HF, -19653.65043)),
    ],
)
def test_point_nucleus_energies(atom, method, energy):
    assert dirac(atom, method).total_energy == pytest.approx(energy, rel=1e-8, abs=1e-6)


@pytest.mark.parametrize(
    "atom, nucleus, source, c",
    [
        ("Ne", "point", "grasp", C),
        ("He", "finite", "visscher", C),
        *slow(*((atom, "finite", "visscher", C) for atom in ("Be", "Ne", "Mg", "Ar", "Ca", "Zn"))),
        *slow(*((atom, "Gaussian", "dyall", C) for atom in ("Kr", "Xe"))),
        *slow(*((atom, "point", "atomx", 137.035999177) for atom in ("Ar", "Kr", "Xe"))),
    ],
)
def test_dirac_fock_against_other_programs(atom, nucleus, source, c):
    table = "dirac_fock_closed_shells.csv"
    expected = reference.values(table, atom=atom, nucleus=nucleus, source=source)
    result = dirac(atom, nucleus="point" if nucleus == "point" else "finite", c=c)
    assert result.total_energy == pytest.approx(expected.pop("Etot"), rel=1e-8, abs=1e-6)
    for shell, energy in expected.items():
        ours = result.orbital(shell.replace("s1/2", "s")).energy
        assert ours == pytest.approx(energy, rel=1e-7, abs=2e-6)


@pytest.mark.parametrize("atom", ["H", "C", *slow(*(s for s in SYMBOLS if s not in ("H", "C")))])
def test_relativistic_lda_against_dftatom(atom):
    table = reference.values("rlda_dftatom.csv", atom=atom)
    expected = {name.replace("s1/2", "s"): value for name, value in table.items()}
    result = dirac(atom, VWN)
    total = expected.pop("Etot")
    assert result.total_energy == pytest.approx(total, rel=1e-8, abs=2e-6)
    assert {o.label: o.energy for o in result.orbitals} == pytest.approx(expected, abs=1e-5)
    # What remains in the orbital energies of heavy atoms is the error of the default basis.
    larger = gs.ground_state(
        atom, VWN, result.basis.enlarged(), relativistic=True, nucleus="point", speed_of_light=C
    )
    assert {o.label: o.energy for o in larger.orbitals} == pytest.approx(expected, 1e-8, 2e-6)


@pytest.mark.slow
@pytest.mark.parametrize("atom", SYMBOLS)
def test_dirac_fock_converges_for_every_atom(atom):
    result = gs.ground_state(atom, relativistic=True, nucleus="point")
    assert result.warnings == ()
    assert result.virial_ratio == pytest.approx(2, abs=1e-7)


@pytest.mark.parametrize(
    "atom, method, configuration",
    [
        ("C", HF, None),
        *slow(("C", VWN, None)),
        *slow(("Fe", HF, None), ("Na", HF, "[Ne] 4p1"), ("He", HF, "1s1 3s1"), ("O-", HF, None)),
    ],
)
def test_a_large_speed_of_light_gives_the_unpolarised_atom(atom, method, configuration):
    plain = state(atom, method, configuration=configuration, polarised=False)
    fast = dirac(atom, method, c=1e6, configuration=configuration)
    assert fast.basis == plain.basis
    assert fast.total_energy == pytest.approx(plain.total_energy, rel=1e-9)
    assert fast._parts == pytest.approx(plain._parts, rel=1e-7)
    r = np.geomspace(0.01, 5, 30)
    for o in fast.orbitals:
        same = plain.orbital(o.shell[:2])
        assert o.energy == pytest.approx(same.energy, abs=1e-7, rel=1e-8)
        assert o(r) == pytest.approx(same(r), abs=1e-5)


def test_the_orbitals_of_an_open_shell_solve_their_own_equations():
    result = dirac("C")
    field = dirac_field_of(result, CPU)
    space = field.space
    for o, image in zip(result.orbitals, field.images(result.orbitals), strict=True):
        residual = image - o.energy * space.overlap @ o.coefficients
        assert np.abs(residual[space.splines.free(wall=True)]).max() < 1e-7
        assert o(1e-3) > 0
        assert o(result.basis.rmax) == 0
    assert result.virial_ratio == pytest.approx(2, abs=1e-8)


def test_the_parts_of_a_one_electron_energy():
    z, result = 92, dirac("U91+")
    gamma = math.sqrt(1 - (z / C) ** 2)
    assert result.nuclear_energy == pytest.approx(-z * z / gamma, rel=1e-8)
    assert result.exchange_energy == pytest.approx(-result.hartree_energy, rel=1e-9)
    assert result.virial_ratio == pytest.approx(2, abs=1e-8)


def test_the_potential_and_the_kernel_are_the_functionals_derivatives():
    density, step = np.geomspace(1e-12, 1e9, 60), 1e-5
    terms = relativistic_terms(density, "vwn", C, kernel=True)
    above, below = (relativistic_terms(density * (1 + s), "vwn", C) for s in (step, -step))
    change = 2 * step * density
    assert (above.energy - below.energy) / change == pytest.approx(terms.potential, rel=1e-7)
    assert (above.potential - below.potential) / change == pytest.approx(terms.kernel, 1e-6, 0)


def test_a_state_is_carried_to_a_larger_basis():
    first = dirac("C", VWN)
    second, _ = refined_dirac(first, first.basis.enlarged(), CPU)
    assert second.total_energy == pytest.approx(first.total_energy, rel=1e-9)
    assert second.iterations < 7


def test_a_basis_without_knots_at_the_nucleus_is_reported():
    basis = gs.Basis.graded(70, rmax=0.3, first=0.25 / 92)
    with pytest.warns(UserWarning, match="too coarse for U91\\+: the 1s energy"):
        gs.ground_state("U91+", basis=basis, relativistic=True, nucleus="point")


@pytest.mark.parametrize("splines", [30, 60, 120])
def test_the_splines_asked_for_include_those_at_the_nucleus(splines):
    atom = with_relativity(make_atom("Hg"), C, "point")
    assert build_basis(gs.AutoBasis(splines=splines), atom, 25).splines == splines


def test_what_has_no_relativistic_form_is_refused():
    for method in (gs.RSH(0.5), gs.LRSH(0.5), gs.KohnSham()):
        with pytest.raises(gs.InputError, match="no relativistic form"):
            dirac("He", method)
    with pytest.raises(gs.InputError, match="no relativistic form"):
        gs.local_potential(dirac("C", VWN))
    with pytest.raises(gs.InputError, match="point nucleus"):
        gs.ground_state("He", gs.KohnSham("exact"), nucleus="finite")
    boron = with_relativity(make_atom("B"), C)
    lower_j = (*boron.subshells[:2], replace(boron.subshells[2], occupation=1))
    with pytest.raises(gs.InputError, match="in proportion to 2j"):
        gs.ground_state(replace(boron, subshells=lower_j))


@pytest.mark.slow
def test_an_unbound_anion_is_reported():
    with pytest.raises(gs.UnboundError, match="does not bind H-"):
        dirac("H-", VWN)


@pytest.mark.parametrize("basis", [None, gs.Basis.graded(60, rmax=2.5, first=0.025)])
def test_a_finite_nucleus_raises_a_level_as_in_first_order(basis):
    """By 2Z⁴⟨r²⟩/3, also where the nucleus lies inside the first quadrature node."""
    finite = gs.ground_state("Ne9+", basis=basis, nucleus="finite")
    shift = 2 / 3 * 10**4 * nuclear_radius(finite.atom) ** 2
    assert finite.total_energy + 50 == pytest.approx(shift, rel=3e-3)
    assert finite.kinetic_energy + finite.nuclear_energy == pytest.approx(finite.total_energy)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*[Rr]elativity")
@pytest.mark.parametrize("solver", ["banded", "iterative"])
def test_a_finite_nucleus_enters_the_response(solver):
    """The gauges agree only if the virtual orbitals feel the same nucleus as the occupied one."""

    def cross_section(nucleus, gauge):
        options = {"nucleus": nucleus, "gauge": gauge, "solver": solver}
        return gs.photoionization("U90+", [5000.0], **options).cross_section[0]

    finite = cross_section("finite", "length")
    assert finite == pytest.approx(cross_section("finite", "velocity"), rel=1e-7)
    assert finite != pytest.approx(cross_section("point", "length"), rel=1e-4)


def test_results_record_their_hamiltonian():
    facts = {fact.quantity.key: fact.value for fact in dirac("He", nucleus="finite")._job_facts()}
    assert (facts["relativistic"], facts["nucleus"], facts["speed_of_light"]) == (True, "finite", C)
    assert facts["nuclear_radius_bohr"] == pytest.approx(3.5849e-5, rel=1e-4)  # Visscher and Dyall

"""Choosing relativity and the nucleus, and the names that come with them."""

import math

import pytest

import gpuspec as gs
from gpuspec.atoms.atom import make_atom
from gpuspec.atoms.hamiltonian import with_hamiltonian
from gpuspec.atoms.terms import excited_term
from gpuspec.io.readers.thresholds import threshold_entries
from gpuspec.observables.adjustments import Adjustments, shell_label

XENON = make_atom("Xe")
DIRAC_XENON = with_hamiltonian(XENON, True)


@pytest.mark.parametrize(
    "arguments, expected",
    [
        ((False, None, None), ("point", None)),
        ((False, "Finite", None), ("finite", None)),
        ((True, None, None), ("finite", gs.units.c)),
        ((True, "point", 1000), ("point", 1000)),
    ],
)
def test_defaults(arguments, expected):
    atom = with_hamiltonian(XENON, *arguments)
    assert (atom.nucleus, atom.speed_of_light) == expected
    assert with_hamiltonian(atom) == atom == with_hamiltonian(atom, atom.relativistic)


@pytest.mark.parametrize(
    "arguments, words",
    [
        (("no", None, None), "True or False"),
        ((True, "fermi", None), "finite, point"),
        ((False, None, 137), "--relativistic"),
        ((True, None, 54), "too small for Xe"),
        ((True, None, 299792458), "atomic units"),
        ((True, None, math.nan), "finite number"),
    ],
)
def test_bad_choices(arguments, words):
    with pytest.raises(gs.InputError, match=words):
        with_hamiltonian(XENON, *arguments)


@pytest.mark.parametrize("typed", ["5p3/2", "5P_3/2", "5p 3/2", "5p(3/2)", "5p_{3/2}", "5p₃/₂"])
def test_spellings_of_j(typed):
    assert shell_label(DIRAC_XENON, typed) == "5p3/2"
    assert DIRAC_XENON.subshells[DIRAC_XENON.index(typed)].label == "5p3/2"
    entries = threshold_entries(f"5s1/2=23.4 {typed} = 12.13 eV, 4d:67.5")
    by_label = {shell_label(DIRAC_XENON, shell): text for shell, text in entries.items()}
    assert by_label == {"5s": "23.4", "5p3/2": "12.13 eV", "4d": "67.5"}


@pytest.mark.parametrize(
    "atom, thresholds, words",
    [
        (XENON, {"5p3/2": 0.4}, "--relativistic"),
        (XENON, {"5s1/2": 0.9}, "--relativistic"),
        (DIRAC_XENON, {"5p5/2": 0.4}, "5p, 5p1/2, 5p3/2"),
        (DIRAC_XENON, {"5p up": 0.4}, "no spin"),
        (DIRAC_XENON, {"5p": 0.4, "5p1/2": 0.5}, "5p1/2 is given twice"),
        (DIRAC_XENON, {"5p3/2": 0.4, "5p": 0.5}, "5p3/2 is given twice"),
        (DIRAC_XENON, {"5s": 0.9, "5s1/2": 0.9}, "5s is given twice"),
    ],
)
def test_bad_thresholds(atom, thresholds, words):
    with pytest.raises(gs.InputError, match=words):
        Adjustments.checked(atom, thresholds, None)


def test_a_configuration_has_no_j():
    with pytest.raises(gs.InputError, match=r"2j \+ 1"):
        make_atom("Na", "[Ne] 3p3/2")


@pytest.mark.parametrize("text", [None, "J=1", "j = 1, odd", "J=1 odd", "1-", "1o", "E1", "dipole"])
def test_names_of_the_dipole(text):
    term, triplet, notes = excited_term(DIRAC_XENON, text)
    assert (str(term), term.rank, triplet, notes) == ("J=1 odd", 1, False, [])


@pytest.mark.parametrize("name, text", [("Xe", "1P"), ("Xe", "3P1"), ("Na", "2P*"), ("N", "4P")])
def test_a_name_in_ls_coupling_draws_a_warning(name, text):
    (note,) = excited_term(with_hamiltonian(make_atom(name), True), text)[2]
    assert "all the J=1 odd lines" in note


@pytest.mark.parametrize("text", ["1S", "3P", "3P2", "1D", "J=2", "1+", "1Pe", ""])
def test_other_terms_are_refused(text):
    with pytest.raises(gs.InputError, match="only the dipole's"):
        excited_term(DIRAC_XENON, text)

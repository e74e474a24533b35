"""Names and configurations."""

import pytest

from gpuspec import InputError
from gpuspec.ground.atoms import SYMBOLS, make_atom


@pytest.mark.parametrize(
    "name, configuration, spherical",
    [
        ("be", "1s2 2s2", True),
        ("Pd", "[Kr] 4d10", True),
        ("Cu+", "[Ar] 3d10", True),
        ("Zn2+", "[Ar] 3d10", True),
        ("Zn++", "[Ar] 3d10", True),
        ("Ti2+", "[Ar] 3d2", False),
        ("Cr", "[Ar] 3d5 4s1", True),
        ("H-", "1s2", True),
        ("Yb2+", "[Xe] 4f14", True),
    ],
)
def test_observed_configurations(name, configuration, spherical):
    atom = make_atom(name)
    assert (atom.configuration, atom.spherical) == (configuration, spherical)


def test_every_ion_has_its_electrons_and_reads_back():
    for z, symbol in enumerate(SYMBOLS, 1):
        for charge in range(z):
            atom = make_atom(f"{symbol}{charge}+")
            assert sum(s.occupation for s in atom.subshells) == z - charge
            assert make_atom(atom.name, atom.configuration) == atom


@pytest.mark.parametrize("name", ["Xx", "", "Be4+", "Be+-", "U", "O3-", 4])
def test_bad_names(name):
    with pytest.raises(InputError):
        make_atom(name)

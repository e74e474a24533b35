"""Atoms, energies and options as people type them."""

import click
import pytest

from gpuspec.cli.main import main
from tests.support.commands import answer, refused, run

HARTREE = 27.211386246


@pytest.mark.parametrize(
    "typed, total",
    [("Beryllium", -14.573023), ("'Be II'", -14.277463), ("HeII", -2), ("D", -0.5)],
)
def test_atoms(typed, total):
    assert answer(f"ground {typed}")["total_energy_Ha"] == pytest.approx(total, abs=2e-6)


@pytest.mark.parametrize(
    "typed, total, words",
    [("SI", -288.2178, "silicon"), ("'S I'", -396.7382, ""), ("'N I'", -54.1344, "")],
)
def test_an_element_or_a_stage(typed, total, words):
    result = answer(f"ground {typed} --method lda")
    assert result["total_energy_Ha"] == pytest.approx(total, abs=1e-4)
    assert bool(result["warnings"]) == bool(words) and words in "".join(result["warnings"])


@pytest.mark.parametrize(
    "typed, electronvolts",
    [
        ("--energies 25eV", [25]),
        ("--energies 0.03keV", [30]),
        ("--energies '25 eV, 1 Ha,400Å'", [25, HARTREE, 30.99605]),
        ("--energies 25,30eV", [25, 30]),
        ("--energies 1,30eV --unit au", [HARTREE, 30]),
        ("--energies 1 --unit hartree", [HARTREE]),
        ("--energies 2 --unit rydberg", [HARTREE]),
        ("--energies 0.00003 --unit MeV", [30]),
        ("--energies 30000 --unit meV", [30]),
        ("--from 25eV --to 0.035keV --points 3", [25, 30, 35]),
        ("--from 30nm --to 50nm --points 3", [41.32807, 30.99605, 24.79684]),
    ],
)
def test_energies(typed, electronvolts):
    found = answer(f"spectrum H {typed}")["photon_energy_eV"]
    assert found == pytest.approx(electronvolts, rel=1e-6)


def test_other_quantities():
    assert answer("spectrum H --energies 20 --broadening 0.01Ha")["broadening_Ha"] == 0.01
    pulse = answer("pulse H --wavelength 400angstrom --intensity 2TW/cm2 --cycles 1")
    assert pulse["photon_energy_eV"] == pytest.approx(30.99605)
    assert pulse["intensity_W_cm2"] == pytest.approx(2e12)


@pytest.mark.parametrize(
    "line, words",
    [
        ("spectrum H --energies 1,2keV", "Only some"),
        ("spectrum H --from 1 --to 2keV", "Only some"),
        ("spectrum H --energies 25furlongs", "Unknown unit"),
        ("spectrum H --energies 25 --unit J/m", "Unknown unit"),
        ("spectrum H --energies 500nm --electron-energies 1s", "cannot be a wavelength"),
        ("spectrum H --energies 25.txt", "no such file"),
        ("spectrum H --from 25,5 --to 30", "not a number"),
        ("spectrum H --energies 20 --broadening 1nm", "cannot be in nm"),
        ("pulse H --wavelength 400 --intensity 1e13 --rmax 40 --rmax 50", "--rmax is given more"),
        ("ground H -o a.csv --output=b.csv", "--output is given more than once"),
    ],
)
def test_refusals(folder, line, words):
    refused(line, words)


def test_no_command_drops_a_repeated_value(folder):
    for name, command in main.commands.items():
        for option in command.params:
            if isinstance(option, click.Option) and not (option.is_flag or option.multiple):
                refused(f"{name} H {option.opts[0]} 1 {option.opts[-1]} 2", "more than once")


def test_the_same_value_twice_is_harmless():
    assert answer("ground H --method hf --method hf")["method"] == "hf"


def test_help_is_true():
    assert "keV" in run("spectrum --help").stdout
    assert "[default: hf]" not in run("pulse --help").stdout

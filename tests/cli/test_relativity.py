"""Relativity as a user meets it: flags, refusals, and shells with a slash in every kind of file."""

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.io.readers.energies import read_energies
from gpuspec.io.readers.measured import read_cross_sections, read_exported
from gpuspec.plot.style import mark_thresholds
from gpuspec.units import Mb, eV
from tests.support.commands import answer, refused, run

SHELLS = ["1s", "2s", "2p1/2", "2p3/2"]


@pytest.fixture(scope="module")
def neon():
    return gs.ground_state("Ne", gs.LDA(), relativistic=True)


@pytest.fixture(scope="module")
def spectrum(neon):
    keys = {"thresholds": {"2p": 21.565 * eV}, "electron_energies": "2p_1/2", "angular": True}
    return gs.photoionization(neon, [5 * eV, 40 * eV], **keys)


@pytest.mark.parametrize(
    "line, words",
    [
        ("ground Ne --relativistic --method rsh --mu 1", "relativistic form"),
        ("spectrum Ne --relativistic --method lrsh --mu 1 --energies 30", "relativistic form"),
        ("lines He --relativistic --method rsh-exx --mu 1", "relativistic form"),
        ("polarizability He --relativistic --potential oep", "relativistic form"),
        ("spectrum Ne --method rrpa --energies 30", "--method hf --relativistic"),
        ("lines Ne --relativistic --term 1D", "only the dipole's"),
        ("spectrum Ne --energies 30 --thresholds 2p3/2=21.6", "Add --relativistic"),
        ("spectrum Ne --energies 30 --electron-energies 2p3/2", "Add --relativistic"),
        ("resonances Ne --from 44 --to 46 --speed-of-light 100", "Add --relativistic"),
        ("ground H2+ --distance 2 --relativistic", "Leave out --relativistic"),
        ("scan job.toml --speed-of-light 100", "Set speed_of_light there"),
        *(
            (f"{command} He --relativistic", f"{command} has a point nucleus and no relativity")
            for command in ("tune", "defects", "phases", "scattering", "pprpa", "pulse", "cis")
        ),
    ],
)
def test_commands_that_are_refused(line, words):
    refused(line, words)


@pytest.mark.parametrize(
    "call",
    [
        lambda state: gs.phases(state, [0.1]),
        lambda state: gs.scattering(state, [0.1]),
        lambda state: gs.pprpa(state.atom),
        lambda state: gs.tune(state.atom, "2s", 1.8),
        lambda state: gs.local_potential(state),
        lambda state: gs.propagate(state, gs.Pulse(photon_energy=1.0, intensity=1e-3, cycles=1)),
    ],
)
def test_functions_that_refuse_a_relativistic_state(neon, call):
    with pytest.raises(gs.InputError, match="relativistic form"):
        call(neon)


def test_a_finite_nucleus_is_never_taken_for_a_point():
    state = gs.ground_state("He", gs.LDA(), nucleus="finite")
    with pytest.raises(gs.InputError, match="point"):
        gs.pprpa(state.atom)
    with pytest.raises(gs.InputError, match="point"):
        gs.propagate(state, gs.Pulse(photon_energy=1.0, intensity=1e-3, cycles=1))


def test_a_state_keeps_its_hamiltonian(neon):
    for keys in {"nucleus": "point"}, {"speed_of_light": 200}:
        with pytest.raises(gs.InputError, match="a finite nucleus"):
            gs.polarizability(neon, **keys)
    with pytest.raises(gs.InputError, match="no relativity"):
        gs.lines(gs.ground_state("H"), relativistic=True)


def test_the_flags_reach_the_equation():
    """Dirac's 1s energy is c² (√(1 - Z²/c²) - 1)."""
    line = "ground H --relativistic --nucleus point --speed-of-light 5"
    found = answer(line)
    assert found["total_energy_Ha"] == pytest.approx(25 * (0.96**0.5 - 1), rel=1e-8)
    assert (found["relativistic"], found["nucleus"], found["speed_of_light"]) == (True, "point", 5)
    assert run(line).stdout.startswith("Ground, H, HF, relativistic")


def test_a_plain_shell_moves_both_its_thresholds(neon, spectrum):
    splitting = neon.thresholds["2p1/2"] - neon.thresholds["2p3/2"]
    assert spectrum.thresholds["2p3/2"] == pytest.approx(21.565 * eV)
    assert spectrum.energies == pytest.approx((21.565 + np.array([5, 40])) * eV + splitting)
    assert spectrum.electron_energies / eV == pytest.approx([5, 40])


@pytest.mark.slow
def test_swapped_thresholds_draw_a_warning(neon):
    with pytest.warns(gs.GpuspecWarning, match="not swapped"):
        gs.polarizability(neon, thresholds={"2p1/2": 21.565 * eV, "2p3/2": 21.661 * eV})


@pytest.mark.parametrize("name", ["ne.csv", "ne.json"])
def test_exported_files_are_read_again(folder, spectrum, name):
    gs.export(spectrum, name)
    file = read_exported(name)
    assert file.columns["partial_2p3/2_Mb"] == pytest.approx(spectrum.partial["2p3/2"] / Mb)
    assert file.columns["beta_2p1/2"] == pytest.approx(spectrum.beta["2p1/2"])
    axes = gs.figure(file).axes[0]
    assert "relativistic" in axes.get_title()
    assert "partial_2p3/2" in axes.get_legend_handles_labels()[1]


def test_a_csv_file_serves_as_a_table(folder, spectrum):
    gs.export(spectrum, "ne.csv")
    assert read_energies("ne.csv", None) == pytest.approx(spectrum.energies)
    assert read_cross_sections("ne.csv")[1] == pytest.approx(spectrum.cross_section)


def test_archives_and_datasets(folder, spectrum):
    pytest.importorskip("xarray")
    gs.save(spectrum, "ne.npz")
    loaded = gs.load("ne.npz")
    assert loaded.state.atom == spectrum.state.atom
    assert loaded.state.orbital("2p3/2").small(1.0) == spectrum.state.orbital("2p3/2").small(1.0)
    data = gs.to_xarray(loaded)
    assert list(data.shell.values) == SHELLS
    assert not any("/" in name for name in [*data.variables, *data.attrs])


def test_the_figure_says_so(spectrum):
    axes = gs.figure(spectrum).axes[0]
    assert axes.get_title() == "Ne, relativistic TDLDA (PW92)"
    assert axes.get_legend_handles_labels()[1][:3] == ["total", "2p3/2", "2p1/2"]


@pytest.mark.slow
def test_lines_have_one_term_and_no_fit_of_defects():
    result = gs.lines("He", count=2, relativistic=True)
    assert result.term == "J=1 odd"
    triplet, singlet = result.lines
    assert triplet.oscillator_strength < 1e-5 < 0.2 < singlet.oscillator_strength
    with pytest.raises(gs.InputError, match="relativistic form"):
        gs.defects(result)


def test_a_narrow_doublet_has_one_name_on_the_axis(spectrum):
    axes = gs.figure(spectrum).axes[0]
    axes.set_xlim(0, 100)
    mark_thresholds(axes, {"5p3/2": 12 * eV, "5p1/2": 13 * eV, "4d5/2": 60 * eV, "4d3/2": 70 * eV})
    names = [label.get_text() for label in axes.child_axes[-1].get_xticklabels()]
    assert names == ["5p", "4d5/2", "4d3/2"]


@pytest.mark.slow
def test_the_doublet_of_an_open_shell_holds_for_one_electron_only():
    weaker, stronger = gs.lines("H", count=2, relativistic=True).lines
    assert stronger.oscillator_strength == pytest.approx(2 * weaker.oscillator_strength, rel=1e-3)
    with pytest.warns(gs.GpuspecWarning, match="not its fine structure"):
        gs.lines("Li", count=2, relativistic=True)

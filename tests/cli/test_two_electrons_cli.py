"""The method ci as a user meets it: commands, files, scans and refusals.

Pinned values are the known variational ones, without relativity and for a nucleus at rest.
"""

import shutil

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.io.readers.measured import read_exported
from gpuspec.models.two_electron.core_limits import gauge_warning
from gpuspec.plot.style import title
from gpuspec.units import Mb, eV
from tests.support.commands import answer, refused, run

SMALL = "--method ci --rmax 25 --splines 40"
JOB = {"atoms": "He", "methods": ["hf", "ci"], "energies": {"values": [30, 70]}}


@pytest.mark.parametrize(
    "line, words",
    [
        *((f"ground {atom} --method ci", "Use hf or lda") for atom in ("H", "Li", "C", "Ne")),
        ("ground He --method ci --configuration 1s2p", "two s electrons"),
        ("ground He --method ci --relativistic", "Use hf"),
        ("ground He --method ci --initial-term 3S", "no term 3S"),
        ("ground He --method ci --core-polarisation", "no core"),
        ("ground He --initial-term 1S", "for the method ci only"),
        ("ground He --method ci --mu 1", "has no mu"),
        ("spectrum He --method ci --energies 100", "use hf or lda"),
        ("lines He --method ci --continuum 100", "double ionization"),
        (f"spectrum He {SMALL} --energies 30 --thresholds 1s=24.6", "thresholds of its own"),
        (f"spectrum He {SMALL} --energies 30 --form tda", "no form tda"),
        (f"spectrum Be {SMALL} --energies 1 --electron-energies 1s", "For a core hole, use hf"),
        ("defects He --method ci", "mean field"),
        ("phases He --method ci --energies 1", "mean field"),
        ("scattering He --method ci --energies 1", "mean field"),
        ("pulse He --method ci --intensity 1e14 --wavelength 800", "Use lda"),
        ("scan job.toml --core-polarisation", "Set core_polarisation there"),
    ],
)
def test_commands_that_are_refused(line, words):
    refused(line, words)


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"atoms": ["Ne"]}, "two s electrons"),
        ({"energies": {"values": [100]}}, "double ionization"),
        ({"form": "tda"}, "only the full form"),
        ({"methods": "hf", "initial_term": "1S"}, "for the method ci"),
    ],
)
def test_jobs_that_are_refused_before_any_work(folder, keys, words):
    with pytest.raises(gs.InputError, match=words):
        gs.run_scan(JOB | keys, "out.zarr")
    assert not list(folder.iterdir())


def test_a_saved_state_keeps_its_term(folder):
    shown = answer(f"ground He {SMALL} --configuration 1s2s --initial-term 1S -o state.npz")
    assert shown["total_energy_Ha"] == pytest.approx(-2.145974, abs=5e-5)
    assert (shown["initial_term"], shown["spherically_averaged"]) == ("1S", False)
    state = gs.load("state.npz")
    assert title(state) == "He 1s1 2s1 1S, CI"
    with pytest.warns(gs.GpuspecWarning, match="box"):
        line = gs.lines(state, count=3).lines[0]
    assert line.oscillator_strength == pytest.approx(0.3764, rel=0.01)


def test_the_check_is_larger_in_every_way():
    shown = answer("ground He --method ci --check")
    used, larger = (shown[key]["breakpoints_bohr"] for key in ("basis", "check_basis"))
    assert larger[-1] > used[-1] and np.diff(larger).max() < np.diff(used).max()
    true_error = shown["total_energy_Ha"] + 2.903724
    assert true_error / 5 < shown["error_total_energy_Ha"] < true_error


def test_satellites_in_every_file(folder):
    shown = answer("spectrum He --method ci --energies 5 --electron-energies 2p -o he.csv")
    assert shown["photon_energy_eV"] == pytest.approx([shown["thresholds_eV"]["2p"] + 5])
    partials = shown["partial_Mb"]
    assert partials["1s"] > partials["2p"] > partials["2s"] > partials["3s"] == [0]
    assert np.sum(list(partials.values())) == pytest.approx(shown["cross_section_Mb"][0])
    assert read_exported("he.csv").columns["partial_2p_Mb"] == pytest.approx(partials["2p"])
    assert "gauge_difference" not in shown and not shown["warnings"]


def test_the_lines_of_helium():
    lines = answer("lines He --method ci --count 2")["lines"]
    assert [line["label"] for line in lines] == ["1s->2p", "1s->3p"]
    assert [line["energy_eV"] for line in lines] == pytest.approx([21.222, 23.091], abs=0.005)
    strengths = [line["oscillator_strength"] for line in lines]
    assert strengths == pytest.approx([0.27616, 0.07343], abs=1e-4)


def test_a_large_gauge_difference_is_written_out():
    assert "by 110%" in gauge_warning(1.13, is_static=False)


@pytest.mark.slow
@pytest.mark.parametrize(
    "system, exact",
    [
        ("He", 1.38319),
        ("H-", 206.1),
        ("He --configuration 1s2s", 315.63),
        ("He --configuration 1s2s --initial-term 1S", 800.32),
    ],
)
def test_static_polarizabilities(system, exact):
    shown = answer(f"polarizability {system} --method ci")
    assert shown["polarizability_au"] == pytest.approx(exact, rel=4e-3)


@pytest.mark.slow
def test_an_anion_has_no_lines():
    shown = answer("lines H- --method ci")
    assert not shown["lines"] and "is an anion" in shown["warnings"][0]


@pytest.mark.slow
def test_the_check_does_not_repeat_the_gauge_warning():
    result = run("polarizability Mg --method ci --core-polarisation --check")
    assert result.exit_code == 0 and result.stderr.count("gauges differ") == 1


@pytest.mark.slow
def test_a_mixed_scan_resumes(folder):
    before = gs.run_scan(JOB, "out.zarr").dataset().load()
    for name in "status", "finished":
        shutil.rmtree(f"out.zarr/{name}/c/0/1")
    scan = gs.run_scan(JOB, "out.zarr")
    assert scan.computed_chunks == 1
    assert scan.dataset().cross_section.values == pytest.approx(before.cross_section.values)

    direct = gs.photoionization("He", [30 * eV, 70 * eV], method=gs.CI())
    satellite = scan.dataset().partial.sel(atom="He", shell="2p")
    assert satellite.sel(theory="ci").values.ravel() == pytest.approx(direct.partial["2p"] / Mb)
    assert np.isnan(satellite.sel(theory="hf")).all()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::gpuspec.GpuspecWarning")
@pytest.mark.parametrize("atom, energy", [("He", 60), ("Be", 10)])
def test_cuda_gives_what_the_cpu_gives(cuda, monkeypatch, atom, energy):
    monkeypatch.setattr("gpuspec.models.two_electron.solve.L_MAX", 3)  # the emulator is slow
    method = gs.CI(core_polarisation=atom == "Be")
    keys = {"method": method, "basis": gs.AutoBasis(splines=30, order=4, rmax=18)}

    def values(backend):
        spectrum = gs.photoionization(atom, [energy * eV], backend=backend, angular=True, **keys)
        lines = gs.lines(atom, count=1, gauge="velocity", backend=backend, **keys)
        assert spectrum.backend == lines.backend == backend
        line = lines.lines[0]
        return [*spectrum.cross_section, line.energy, line.oscillator_strength]

    assert values("cuda") == pytest.approx(values("cpu"), rel=1e-7)


@pytest.mark.parametrize("thresholds", ["2p=10", "2s=9.3", "2s=x", "relaxed"])
@pytest.mark.parametrize(
    "job", ["spectrum --energies 20", "lines", "polarizability", "resonances --from 10 --to 12"]
)
def test_ci_takes_no_thresholds_whatever_they_are(job, thresholds):
    refused(f"{job} Be --method ci --thresholds {thresholds}", "thresholds of its own")

"""Whole jobs on the CUDA backend, and the choice of backend."""

import sys

import numpy as np
import pytest

import gpuspec as gs
from gpuspec.backend.select import get_backend
from gpuspec.solvers import banded
from gpuspec.units import eV
from tests.support.commands import answer, refused, run
from tests.support.cuda.stand_in import OutOfMemoryError, install
from tests.support.marks import slow
from tests.support.states import PAPER, state


@pytest.mark.parametrize(
    "atom, method, basis", [("Be", gs.RSH(1.608), PAPER), *slow(("Ne", gs.HF(), None))]
)
def test_whole_spectrum(cuda, atom, method, basis):
    energies = np.r_[0, 5, np.linspace(55, 105, 150), 140] * eV
    expected = gs.photoionization(atom, energies, method=method, basis=basis, backend="cpu")
    given = cuda.xp.asarray(energies)
    result = gs.photoionization(atom, given, method=method, basis=basis, backend="cuda")
    assert (result.backend, result.state.backend, expected.backend) == ("cuda", "cuda", "cpu")
    assert result.polarizability == pytest.approx(expected.polarizability, rel=1e-8)
    for shell, values in expected.partial.items():
        assert result.partial[shell] == pytest.approx(values, rel=1e-8)


@pytest.mark.parametrize(
    "options",
    [
        {"solver": "poles"},
        {"solver": "dense"},
        {"boundary": "approximate-coulomb"},
        {"boundary": "hard-wall", "broadening": 0.1},
        {},
    ],
)
def test_other_paths(cuda, monkeypatch, options):
    if not options:  # every frequency goes to a band, and is redone with pivoting
        monkeypatch.setattr(banded.BandedSolver, "_repays_a_band", lambda *arguments: True)
        monkeypatch.setattr(banded, "GROWTH_LIMIT", 0)
    ground = state("Be", gs.LDA(), PAPER)
    expected, result = (
        gs.polarizability(ground, [0.05, 0.7, 1 + 0.2j], backend=name, **options)
        for name in ("cpu", "cuda")
    )
    assert [*result.values, result.c6] == pytest.approx([*expected.values, expected.c6], rel=1e-8)


def test_an_indefinite_matrix_has_no_factor(cuda):
    assert cuda.cholesky(cuda.xp.asarray([[1.0, 2.0], [2.0, 1.0]])) is None


def test_chunks_follow_free_memory_and_shrink(monkeypatch):
    install(monkeypatch, free=2000)
    tried, done = [], []

    def work(chunk):
        tried.append(chunk.stop - chunk.start)
        if tried[-1] > 30:
            raise OutOfMemoryError
        done.extend(range(chunk.start, chunk.stop))

    get_backend("cuda").in_chunks(work, 260, 10)
    assert tried[:4] == [100, 50, 25, 25] and done == list(range(260))
    with pytest.raises(gs.CalculationError, match="out of memory"), get_backend("cuda").active():
        raise OutOfMemoryError


def test_choosing_the_device(stand_in):
    assert gs.ground_state("He", backend="cuda:1").backend == "cuda"
    assert {device for device, _, _ in stand_in.log_book} == {1}
    assert stand_in.cuda.Device().id == 0
    refused("ground He --backend cuda:2", "cuda:0 to cuda:1")


def test_auto(monkeypatch):
    install(monkeypatch)
    assert gs.photoionization(state("He"), [1.0]).backend == "cpu"
    assert get_backend("auto", 1, flops=1e13, nbytes=1e9).name == "cuda"
    assert get_backend("auto", 1, flops=1e13, nbytes=1e11).name == "cpu"
    install(monkeypatch, devices=0)
    assert get_backend("auto", 1, flops=1e13).name == "cpu"


@pytest.mark.parametrize(
    "machine, words",
    [
        (None, "CuPy is not installed. Install the extra"),
        ({"driver": 0}, "no NVIDIA driver"),
        ({"devices": 0}, "no device is visible"),
        ({"driver": 12040}, "supports only CUDA 12.4"),
        ({"capability": "61"}, "install the extra cuda12"),
    ],
)
def test_cuda_never_falls_back(monkeypatch, machine, words):
    install(monkeypatch, **machine or {})
    if machine is None:
        monkeypatch.setitem(sys.modules, "cupy", None)
    refused("spectrum He --energies 30 --backend cuda", words)
    assert words in run("doctor").stdout


@pytest.mark.slow
def test_doctor_passes_every_kernel(cuda, monkeypatch):
    monkeypatch.setattr(cuda.xp.cuda.runtime, "getDeviceCount", lambda: 1)
    checks = answer("doctor --frequencies 3")["devices"][0]["checks"]
    assert len(checks) == 26 and all(row["passed"] for row in checks)


def test_doctor_names_the_kernel_that_fails(cuda, monkeypatch):
    monkeypatch.setattr(cuda.xp.cuda.runtime, "getDeviceCount", lambda: 1)
    monkeypatch.setattr(type(cuda), "direct", lambda self, packed, pairs: pairs * np.nan)
    monkeypatch.setattr("gpuspec.cli.twins._solve_cases", lambda rng, count: [])
    monkeypatch.setattr("gpuspec.cli.twins._evolution_cases", lambda rng, rows: [])
    monkeypatch.setattr("gpuspec.cli.twins._spectrum", lambda count, backend: backend.xp.ones(1))
    result = run("doctor --frequencies 1")
    failed = [line.split()[0] for line in result.stdout.splitlines() if "FAILED" in line]
    assert (result.exit_code, failed) == (1, ["direct"])


@pytest.mark.filterwarnings("ignore:The ground state is unstable")
def test_spin_angular_lines_and_resonances(cuda):
    ground = state("Li", gs.HF(), gs.Basis.graded(40, rmax=26, first=0.1))

    def results(backend):
        neon = state("Ne", gs.HF(), gs.Basis.graded(36, rmax=12, first=0.03))
        spectrum = gs.photoionization(
            neon, [1.0, 2.5], angular=True, gauge="velocity", backend=backend
        )
        triplet = gs.lines(state("Be", gs.HF(), PAPER), "3P", 1, backend=backend).lines[0]
        (line, _) = gs.resonances(ground, 2, 2.3, max_n=2, backend=backend).resonances
        values = [spectrum.beta["2p"][0], spectrum.delay["2s"][1], triplet.imaginary_energy]
        return [*values, line.energy, line.width, line.q]

    assert results("cuda") == pytest.approx(results("cpu"), rel=1e-5)

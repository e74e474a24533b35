"""The time loop's kernel, through its launcher, against dense solves."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

import gpuspec as gs
from gpuspec.backend.cuda import launch
from gpuspec.backend.cuda.sources import source
from gpuspec.backend.evolution import Term
from gpuspec.backend.select import get_backend
from gpuspec.units import W_cm2
from tests.support.cuda.counting import counted
from tests.support.cuda.emulator import KernelFault
from tests.support.cuda.stand_in import OutOfMemoryError
from tests.support.evolutions import assert_same_progress, dense_steps, random_evolution
from tests.support.marks import slow


def finished(backend, evolution, start):
    loop = backend.time_loop(evolution, start)
    assert loop.advance(evolution.steps)
    return loop.progress()


def check(backend, evolution, start):
    assert_same_progress(finished(backend, evolution, start), dense_steps(evolution, start))


def with_coupling(evolution, joined):
    """Only the entries [channel, channel] that are `joined` stay."""
    coupling = [
        Term(band, tuple(csr_array(matrix.toarray() * joined) for matrix in matrices))
        for band, matrices in evolution.coupling
    ]
    return replace(evolution, coupling=coupling)


@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"channels": 1},
        {"channels": 1, "rows": 150, "half": 7, "drives": 1},
        {"colours": 1, "rotated": True},
        {"rotated": True, "components": 2, "half": 7},
        {"rows": 2, "half": 7},
        {"rows": 2, "channels": 70, "colours": 1, "drives": 1},  # more substitutions than threads
        {"rows": 45, "channels": 12, "drives": 1, "steps": 2},
        {"steps": 0},
        {"steps": 5, "half": 1},
        {"half": 8},
    ],
    ids=str,
)
def test_steps(cuda, shape):
    check(cuda, *random_evolution(1, **shape))


@pytest.mark.parametrize("seed", [*range(12), *slow(*range(12, 100))])
def test_random_shapes(cuda, seed):
    random = np.random.default_rng(seed)
    evolution, start = random_evolution(
        seed,
        rows=random.integers(2, 20),
        channels=random.integers(1, 10),
        half=int(random.choice([1, 3, 7]) if seed < 12 else 1 + seed % 8),
        drives=random.integers(1, 4),
        components=random.integers(1, 3),
        rotated=bool(seed % 2),
        colours=random.integers(1, 3),
    )
    evolution = replace(evolution, stride=1 + seed % 3)
    if seed % 4 < 2:
        evolution = with_coupling(evolution, evolution.colours[:, None] != evolution.colours)
    check(cuda, evolution, evolution.at_rest(start.waves[0, 0].real))


@pytest.mark.parametrize("colour", [0, 1])
def test_one_colour_that_stays_put_does_not_end_the_other(cuda, colour):
    evolution, start = random_evolution(2)
    own = evolution.colours == colour
    check(cuda, with_coupling(evolution, own[:, None] & own), start)


@pytest.mark.parametrize(
    "missing",
    [{"integrated": []}, {"coupling": []}, {"observed": []}, {"probes": np.zeros((0, 13))}],
)
def test_parts_may_be_missing(cuda, missing):
    evolution, start = random_evolution(3)
    evolution = replace(evolution, **missing)
    check(cuda, evolution, evolution.at_rest(start.waves[0, 0].real))


def test_bands_and_probes_may_be_zero(cuda):
    evolution, start = random_evolution(3)
    absorber = [Term(0 * band, matrices) for band, matrices in evolution.integrated[0]]
    check(cuda, replace(evolution, integrated=[absorber, []], probes=0 * evolution.probes), start)


def test_a_restart_goes_on_bit_for_bit(cuda):
    evolution, start = random_evolution(4, rows=30, rotated=True, steps=5)
    progress = start
    for stop in 0, 1, 2, 2, 5:
        loop = cuda.time_loop(evolution, progress)
        assert loop.advance(stop) and loop.done == stop
        progress = loop.progress()
        filled = progress.samples[0, :, 0] != 0
        assert list(filled) == [stop >= 0, stop >= 2, stop >= 4]
    assert_same_progress(progress, finished(cuda, evolution, start), tolerance=0)


def test_a_drive_does_not_depend_on_the_others(cuda):
    evolution, start = random_evolution(5, rows=30)
    alone = replace(evolution, drives=evolution.drives[2:])
    waves = finished(cuda, alone, alone.at_rest(start.waves[0, 0].real)).waves
    assert np.array_equal(waves[0], finished(cuda, evolution, start).waves[2])


@pytest.mark.parametrize("strength", [1e4, np.nan, np.inf])
def test_the_first_step_that_fails_is_reported(cuda, strength):
    evolution, start = random_evolution(6)
    evolution.drives[1, 2] = evolution.drives[2, 3] = strength
    loop = cuda.time_loop(evolution, start)
    assert loop.advance(1)
    assert not loop.advance(4) and loop.done == 2


def test_an_iteration_that_never_settles_fails(cuda):
    """With unit matrices and into = -1, a sweep turns Y into ψ - Y."""
    evolution, start = random_evolution(7, channels=1, drives=1)
    unit = [Term(np.eye(7)[[3] * 13], (csr_array([[1.0]]),))]
    evolution.factors[:] = [1, 0, 0, 0]
    evolution.drives[:] = 1
    evolution = replace(evolution, overlap=unit, coupling=unit, into=-np.eye(2), back=np.eye(2))
    loop = cuda.time_loop(evolution, start)
    assert not loop.advance(1) and loop.done == 0


def test_a_tolerance_below_rounding_gives_way_to_rounding(cuda):
    evolution, start = random_evolution(8, drives=1)
    check(cuda, replace(evolution, tolerance=0.0), start)


def test_steps_past_the_drives_are_refused(cuda):
    with pytest.raises(ValueError, match="from 0 to 4, not 5"):
        cuda.time_loop(*random_evolution(0)).advance(5)


def test_too_little_memory(stand_in, monkeypatch):
    def refuse(*arguments, **keywords):
        raise OutOfMemoryError

    backend = get_backend("cuda")
    monkeypatch.setattr(stand_in, "zeros", refuse)
    with pytest.raises(gs.CalculationError, match="GPU 0 ran out of memory"):
        backend.time_loop(*random_evolution(0))


def test_an_advance_is_one_launch_and_one_wait(stand_in):
    evolution, start = random_evolution(9, drives=10, half=7)
    with counted() as stages:
        loop = get_backend("cuda").time_loop(evolution, start)
        before = stages["other"].copy()
        assert loop.advance(4)
        spent = stages["other"] - before
        assert_same_progress(loop.progress(), dense_steps(evolution, start))
    assert (spent["launches"], spent["synchronisations"], spent["uploads"]) == (1, 1, 0)


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("__syncthreads();  // all is mixed", "", None),
        ("__syncthreads();  // all is substituted", "", None),
        ("min(nonzero.end + HALF, rows)", "min(nonzero.end, rows - 1)", None),
        ("    __syncthreads();\n    return sum;", "    return value;", "divergent"),
        ("(steps / stride + 1) + step / stride", "(steps / stride + 1) + step", "bounds"),
        *slow(
            ("__syncthreads();  // the work space is free", "", None),
            ("__syncthreads();  // all is rotated", "", None),
            ("__syncthreads();  // the step is taken", "", None),
        ),
    ],
)
def test_planted_faults(stand_in, monkeypatch, old, new, words):
    def faulty(file, **constants):
        return source(file, **constants).replace(old, new)

    assert source("time_loop").count(old) == 1
    backend = get_backend("cuda")
    monkeypatch.setattr(launch, "source", faulty)
    with pytest.raises(KernelFault if words else AssertionError, match=words):
        check(backend, *random_evolution(1, rows=30, drives=2, rotated=True))


@pytest.mark.parametrize("ellipticity", [0.0, 0.5])
def test_pulses_on_hydrogen(cuda, ellipticity):
    """The backends end their iterations at different moments, within a tolerance of 3e-9."""
    shape = {"photon_energy": 1.0, "cycles": 2, "ellipticity": ellipticity}
    pulses = [gs.Pulse(intensity=peak * W_cm2, **shape) for peak in (1e12, 1e13)]
    runs = (gs.propagate("H", pulses, rmax=30, l_max=3, backend=name) for name in ("cuda", "cpu"))
    for result, expected in zip(*runs, strict=True):
        assert (result.backend, expected.backend) == ("cuda", "cpu")
        assert result.ionization_yield == pytest.approx(expected.ionization_yield, rel=1e-6)
        assert result.dipole == pytest.approx(expected.dipole, abs=1e-8)
        assert result.amplitude == pytest.approx(expected.amplitude, abs=1e-8)

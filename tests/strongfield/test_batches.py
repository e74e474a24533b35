"""Lists of pulses, and the steps and bound states that they rest on."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

import gpuspec as gs
from bench.propagation import harmonic_powers
from gpuspec.strongfield.atoms import central_field
from gpuspec.strongfield.banded_run import planned, single_batches
from gpuspec.strongfield.bands import dense
from gpuspec.strongfield.job import Job
from gpuspec.strongfield.plan import Overrides, Plan, make_plan, merged
from gpuspec.units import W_cm2, nm
from tests.strongfield.interruptions import COARSE, STOP, assert_refused, assert_same, job, watched

HYDROGEN, _ = central_field("H", None, None, 0)


def pulse(intensity=1e14, photon_energy=0.4, cycles=3, **more):
    return gs.Pulse(photon_energy=photon_energy, intensity=intensity * W_cm2, cycles=cycles, **more)


@pytest.mark.parametrize("target", ["H", gs.SoftCoulomb(), gs.Diatomic(), gs.Diatomic("HeH2+")])
@pytest.mark.parametrize("count", [3, 9])
def test_a_list_gives_what_its_pulses_give_alone(target, count):
    pulses = [pulse(cycles=2, phase=index) for index in range(count)]
    for threads in 1, 2:
        results = gs.propagate(target, pulses, threads=threads)
        assert [result.pulse for result in results] == pulses
        for index in 0, count - 1:
            alone = gs.propagate(target, pulses[index])
            assert results[index].ionization_yield == pytest.approx(alone.ionization_yield, 1e-5)
            assert results[index].dipole == pytest.approx(alone.dipole, abs=1e-6)


def test_unlike_pulses_share_a_basis():
    pulses = [
        pulse(1e14, 0.9),
        pulse(8e13, 0.9, 2.7),
        pulse(1.1e14, 0.95),
        pulse(1e14, 0.9, phase=1),
    ]
    results = gs.propagate("H", pulses, photoelectrons="flux", threads=1)
    assert len({result.settings["rmax_bohr"] for result in results}) == 1
    for result in results:
        alone = gs.propagate("H", result.pulse, photoelectrons="flux")
        assert result.times[0] == 0 and 0 <= result.times[-1] - alone.times[-1] + 1e-9 < 0.3
        assert result.amplitude[-1] == pytest.approx(alone.amplitude[-1], abs=1e-4)
        ours, theirs = result.photoelectrons, alone.photoelectrons
        peak = theirs.density.argmax()
        amplitude = np.interp(theirs.energies[peak], ours.energies, ours.amplitudes[:, 1])
        assert amplitude == pytest.approx(theirs.amplitudes[peak, 1], rel=0.01)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(st.floats(12, 14.5), st.floats(0.05, 2), st.booleans()), min_size=1, max_size=20
    ),
    st.integers(1, 5),
)
def test_every_pulse_gets_a_plan_as_good_as_its_own(drawn, threads):
    pulses = [
        pulse(10**power, omega, ellipticity=turning) for power, omega, turning in np.array(drawn)
    ]
    request = Job(pulses, None, None, None, 2, 8, threads)
    singles = single_batches(request, HYDROGEN, Overrides())
    _, batches = planned(request, HYDROGEN, Overrides(), "cpu")
    assert sorted(index for batch in batches for index in batch.indices) == list(range(len(pulses)))
    for batch in batches:
        assert len(batch.indices) <= 8
        for index in batch.indices:
            plan, own = batch.plan, singles[index].plan
            assert plan.rmax - plan.absorber >= own.rmax - own.absorber - 1e-9
            assert plan.step <= own.step * (1 + 1e-9) and plan.duration >= own.duration
            assert plan.spacing <= own.spacing and plan.l_max >= own.l_max
            assert batch.size.planar != pulses[index].linear


def test_gaussians_take_a_list():
    line, pulses = gs.SoftCoulomb(basis="gaussians"), [pulse(), pulse(2e14)]
    assert_same(gs.propagate(line, pulses)[1], gs.propagate(line, pulses[1]))


def test_a_warning_names_its_pulse():
    with pytest.warns(gs.GpuspecWarning, match="Pulse 2: The wave reaches the highest l"):
        quiet, loud = gs.propagate("H", [pulse(1e8, 1.0), pulse(1e15, 1.0)], l_max=3)
    assert not quiet.warnings and loud.warnings


@pytest.mark.parametrize("pulses", [[], "pulse", [1.0], None, [pulse()] * 5000, np.array(pulse())])
def test_what_is_no_list_of_pulses_is_refused(pulses):
    with pytest.raises(gs.InputError, match="ulse"):
        gs.propagate("H", pulses)


@COARSE
def test_a_list_resumes_with_other_threads(tmp_path):
    path, arguments = tmp_path / "list.checkpoint", job("list")
    watched(arguments | {"checkpoint": path, "threads": 1}, STOP)
    assert_refused(arguments | {"pulse": arguments["pulse"][:2]}, path, "number of pulses")
    resumed = gs.propagate(**arguments, checkpoint=path, threads=3)
    for pair in zip(resumed, gs.propagate(**arguments), strict=True):
        assert_same(*pair)


def test_core_states_do_not_ring_in_the_harmonics():
    """Neon's 1s level turns by 12 radians in a step. Samples of the force were wrong by 14%."""
    strong = gs.Pulse(wavelength=400 * nm, intensity=3e14 * W_cm2, cycles=8)
    default = gs.propagate("Ne", strong)
    finer = gs.propagate("Ne", strong, time_step=default.settings["time_step_au"] / 3)
    assert harmonic_powers(default) == pytest.approx(harmonic_powers(finer), rel=0.01)


@pytest.mark.parametrize(
    "target", [HYDROGEN, gs.SoftCoulomb(40, 1.0), gs.Diatomic(), gs.Diatomic("HeH2+", 3)]
)
def test_bound_states_are_those_of_a_dense_solver(target):
    """The line's two wells are so far apart that its lowest states are degenerate."""
    model = target.model(Plan("length", rmax=40, spacing=1.0, l_max=6, absorber=0, fastest=1))
    for (channels,), (energies, waves) in zip(model.blocks, model.bound, strict=True):
        overlap, hamiltonian = (
            sum(
                np.kron(dense(band), (matrix @ np.eye(model.shape[1]))[np.ix_(channels, channels)])
                for band, matrix in operator
            )
            for operator in (model.overlap, model.hamiltonian)
        )
        expected = scipy.linalg.eigvalsh(hamiltonian, overlap)
        assert energies == pytest.approx(expected[expected < 0], abs=1e-8)
        vectors = waves.reshape(energies.size, len(overlap)).T
        assert vectors.T @ overlap @ vectors == pytest.approx(np.eye(energies.size), abs=1e-10)
        assert hamiltonian @ vectors == pytest.approx(overlap @ vectors * energies, abs=1e-8)


def test_a_strong_pulse_in_a_long_pulses_box_keeps_a_step_that_converges():
    given = Overrides(gauge="length")
    plans = [
        make_plan(own, HYDROGEN.start, "window", given)
        for own in (pulse(1e15, cycles=1), pulse(1e10, cycles=100))
    ]
    shared = merged(*plans, given)
    assert shared.step * shared.peak_drive * shared.rmax <= 1.5


def test_the_default_step_draws_no_warning_in_a_very_strong_pulse():
    strong = pulse(1e17, photon_energy=1.0)
    result = gs.propagate("H", strong)
    assert not result.warnings
    finer = gs.propagate("H", strong, time_step=0.05)
    assert result.ionization_yield == pytest.approx(finer.ionization_yield, rel=1e-3)

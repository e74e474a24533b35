"""Atoms in pulses: conservation laws, orders, gauges and weak-field limits."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import constants

import gpuspec as gs
from gpuspec.strongfield import checkpoints
from gpuspec.strongfield.implicit_steps import ImplicitSteps
from gpuspec.units import W_cm2, fs, nm
from tests.support import reference
from tests.support.commands import answer, refused

STRONG = gs.Pulse(photon_energy=0.35, intensity=2e14 * W_cm2, cycles=3)
SMALL = {"rmax": 90, "l_max": 15, "absorber": 0}


@cache
def closed(gauge, step=0.02):
    return gs.propagate("H", STRONG, gauge=gauge, time_step=step, photoelectrons=True, **SMALL)


@given(st.sampled_from(["sin2", "trapezoid", "gaussian"]), st.integers(2, 9), st.floats(0, 6.3))
def test_the_field_is_the_rate_of_the_vector_potential(envelope, cycles, phase):
    pulse = gs.Pulse(
        photon_energy=0.3, intensity=0.01, cycles=cycles, envelope=envelope, phase=phase
    )
    t = pulse.duration * np.array([0.13, 0.47, 0.81])
    rate = (pulse.vector_potential(t + 1e-4) - pulse.vector_potential(t - 1e-4)) / 2e-4
    assert -rate == pytest.approx(pulse.field(t), abs=1e-7)
    assert pulse.vector_potential([0, pulse.duration]) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("gauge", ["length", "velocity"])
def test_the_norm_and_ehrenfests_theorem(gauge):
    result = closed(gauge)
    assert result.norm == pytest.approx(1, abs=1e-10)
    assert result.ionization_yield + sum(result.populations.values()) == pytest.approx(1, abs=1e-10)
    step, scale = result.times[1], np.abs(result.acceleration).max()
    assert np.diff(result.dipole, 2) / step**2 == pytest.approx(
        result.acceleration[1:-1], abs=2e-3 * scale
    )
    assert np.gradient(result.dipole, step)[1:-1] == pytest.approx(result.velocity[1:-1], abs=1e-3)


def test_the_error_falls_with_the_fourth_power_of_the_step():
    runs = [gs.propagate("H", STRONG, time_step=h, **SMALL) for h in (0.2, 0.1)]
    runs.append(closed("velocity"))
    a, b, c = (run.amplitude[-1] for run in runs)
    x, y, z = (run.settings["time_step_au"] ** 4 for run in runs)
    assert abs((a - b) / (b - c)) == pytest.approx((x - y) / (y - z), rel=0.05)


def test_the_gauges_agree():
    length, velocity = closed("length"), closed("velocity")
    assert length.ionization_yield == pytest.approx(velocity.ionization_yield, rel=1e-3)
    assert length.photoelectrons.density == pytest.approx(
        velocity.photoelectrons.density, rel=0.01, abs=1e-6
    )
    assert length.harmonics()[1] == pytest.approx(velocity.harmonics()[1], rel=0.01, abs=1e-6)


def test_the_windows_add_up_to_the_norm():
    spectrum = closed("velocity").photoelectrons
    assert np.trapezoid(spectrum.density, spectrum.energies) == pytest.approx(1, abs=1e-3)
    solid = 2 * np.pi * np.trapezoid(spectrum.angular * np.sin(spectrum.angles), spectrum.angles)
    assert solid == pytest.approx(spectrum.density, rel=5e-3)


@pytest.mark.filterwarnings("ignore::gpuspec.errors.GpuspecWarning")
def test_the_windows_hold_an_initial_state_above_a_core():
    pulse = gs.Pulse(photon_energy=1.0, intensity=1e11 * W_cm2, cycles=2)
    spectrum = gs.propagate(
        "Li", pulse, photoelectrons=True, l_max=3, window_width=0.02
    ).photoelectrons
    assert np.trapezoid(spectrum.density, spectrum.energies) == pytest.approx(1, abs=5e-3)


@pytest.mark.parametrize("target, omega", [("H", 0.8), ("He+", 3.0)])
def test_a_weak_field_ionizes_by_the_cross_section(target, omega):
    pulse = gs.Pulse(photon_energy=omega, intensity=1e12 * W_cm2, cycles=20)
    fluence = pulse.intensity * pulse.duration * 3 / 8 / omega
    expected = gs.photoionization(target, omega).cross_section[0] * fluence
    assert gs.propagate(target, pulse).ionization_yield == pytest.approx(expected, rel=0.01)


def test_the_stark_shift():
    row = reference.rows("hydrogen_two_photon_haas2006.csv")[0]
    beta = float(
        next(
            value
            for key, value in row.items()
            if key.lower().startswith("beta_ac") and "1s" in key.lower()
        )
    )
    pulse = gs.Pulse(photon_energy=0.1875, intensity=1e11 * W_cm2, cycles=20)
    seconds = pulse.duration / fs * constants.femto
    expected = -2 * np.pi * beta * 1e15 * seconds * 3 / 8
    assert np.angle(gs.propagate("H", pulse).amplitude[-1]) == pytest.approx(expected, rel=5e-3)


def test_ati_peaks_are_a_photon_apart_and_shifted_by_up():
    pulse = gs.Pulse(photon_energy=0.3, intensity=1e14 * W_cm2, cycles=12, envelope="trapezoid")
    result = gs.propagate("H", pulse, photoelectrons=True, l_max=7, time_step=0.06)
    spectrum, up = result.photoelectrons, pulse.ponderomotive_energy
    # A photon energy this close to the 2p line also lowers the ground state, by α E₀²/4.
    stark = gs.polarizability("H", 0.3).values[0].real * pulse.amplitude**2 / 4
    for photons in 2, 3, 4:
        near = np.abs(spectrum.energies - (photons * 0.3 - 0.5)) < 0.1
        peak = spectrum.energies[near][spectrum.density[near].argmax()]
        assert peak == pytest.approx(photons * 0.3 - 0.5 - up - stark, abs=0.4 * up)


def test_any_initial_state_and_potential():
    pulse = gs.Pulse(photon_energy=0.5, intensity=1e11 * W_cm2, cycles=6)
    along, across = (gs.propagate(lambda r: -1 / r, pulse, initial="2p", m=m) for m in (0, 1))
    assert along.ionization_energy == pytest.approx(0.125) and across.ground_population == 0
    assert 1.3 < along.ionization_yield / across.ionization_yield < 1.7  # 4/3 from the d wave alone
    pulse = gs.Pulse(photon_energy=1.5, intensity=1e11 * W_cm2, cycles=15)
    bare = gs.photoionization("He", 1.5, method=gs.KohnSham("oep", "none")).cross_section[0] / 2
    fluence = pulse.intensity * pulse.duration * 3 / 8 / 1.5
    assert gs.propagate("He", pulse).ionization_yield == pytest.approx(bare * fluence, rel=0.01)


@pytest.mark.parametrize(
    "box, words", [({"rmax": 30}, "reaches the wall"), ({"l_max": 2}, "highest l")]
)
def test_a_small_basis_draws_a_warning(box, words):
    with pytest.warns(gs.GpuspecWarning, match=words):
        gs.propagate("H", STRONG, **SMALL | box)


def test_an_interrupted_run_resumes_to_the_same_result(folder, monkeypatch):
    advance, starts = ImplicitSteps.advance, []

    def interrupted(self, stop):
        starts.append(self.done)
        advance(self, stop)
        if len(starts) == 5:
            raise KeyboardInterrupt

    whole = gs.propagate("H", STRONG)
    monkeypatch.setattr(ImplicitSteps, "advance", interrupted)
    monkeypatch.setattr(checkpoints, "INTERVAL", 0)
    with pytest.raises(KeyboardInterrupt):
        gs.propagate("H", STRONG, checkpoint="run.checkpoint")
    resumed = gs.propagate("H", STRONG, checkpoint="run.checkpoint")
    assert starts[5] > 0 and np.array_equal(resumed.acceleration, whole.acceleration)
    assert resumed.ionization_yield == whole.ionization_yield
    with pytest.raises(gs.InputError, match="another job"):
        gs.propagate("He+", STRONG, checkpoint="run.checkpoint")


def test_photoelectrons_on_the_gpu(cuda):
    pulse = gs.Pulse(photon_energy=1.0, intensity=1e12 * W_cm2, cycles=2)
    box = {"photoelectrons": True, "l_max": 3, "window_width": 0.3, "spacing": 0.8}
    ours, theirs = (gs.propagate("H", pulse, backend=name, **box) for name in ("cuda", "cpu"))
    assert ours.backend == "cuda"
    assert ours.photoelectrons.density == pytest.approx(theirs.photoelectrons.density, rel=1e-9)


def test_the_command(folder):
    typed = "pulse H --photon-energy 0.35 --unit Ha --intensity 2e14 --cycles 3"
    result = answer(f"{typed} --photoelectrons --plot h.png -o h.csv")
    assert result["ionization_yield"] == pytest.approx(closed("length").ionization_yield, rel=0.01)
    t = np.linspace(0, STRONG.duration, 400)
    np.savetxt("field.txt", np.c_[t / fs + 5, STRONG.field(t)], header="t (fs)  E (au)")
    tabulated = answer("pulse H --field field.txt")
    assert tabulated["ground_population"] == pytest.approx(result["ground_population"], abs=2e-4)
    assert sorted(p.name for p in folder.iterdir()) == ["field.txt", "h.csv", "h.png"]
    refused("pulse H --wavelength 4000 --intensity 1e15", "--max-hours")
    refused("pulse H --intensity 1e14", "--wavelength")
    refused(f"{typed} --initial 2d", "no state")
    np.savetxt("half.txt", np.c_[t, 0.01 * np.sin(np.pi * t / t[-1])], header="t (au)  E (au)")
    refused("pulse H --field half.txt --gauge velocity", "net area")


@pytest.mark.slow
def test_the_reference_job_is_converged():
    from bench.propagation import harmonic_powers

    pulse = gs.Pulse(wavelength=800 * nm, intensity=1e14 * W_cm2, cycles=10)
    default, length = gs.propagate("H", pulse), gs.propagate("H", pulse, gauge="length")
    finer = gs.propagate("H", pulse, rmax=160, l_max=39, spacing=0.45, time_step=0.03)
    assert harmonic_powers(default) == pytest.approx(harmonic_powers(finer), rel=0.01)
    assert harmonic_powers(length) == pytest.approx(harmonic_powers(default), rel=0.01)
    assert length.ionization_yield == pytest.approx(default.ionization_yield, rel=0.01)


def test_an_absorber_on_the_initial_state_draws_a_warning():
    pulse = gs.Pulse(photon_energy=1.1, intensity=1e12 * W_cm2, cycles=8)
    with pytest.warns(gs.GpuspecWarning, match="overlaps the initial state"):
        gs.propagate("H", pulse, rmax=50, absorber=45)

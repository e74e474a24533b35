"""Photoelectrons from the flux through a sphere."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import find_peaks

import gpuspec as gs
from gpuspec.strongfield.scales import faint_line
from gpuspec.units import W_cm2, nm


def assert_peaks_agree(target, pulse, highest, width):
    """With the window operator, less its floor. The `width` smooths over its box's levels."""
    whole = gs.propagate(target, pulse, photoelectrons=True, window_width=width)
    window = whole.photoelectrons
    flux = gs.propagate(target, pulse, photoelectrons="flux", window_width=width)
    distances = window.energies + whole.ionization_energy
    floor = whole.ground_population * window.width**3 * np.sqrt(2) / np.pi / distances**4
    ours = flux.photoelectrons
    apart = int(0.7 * pulse.photon_energy / (window.width / 2))
    peaks, _ = find_peaks(window.density, distance=apart)
    peaks = peaks[(window.energies[peaks] > 3 * window.width) & (window.energies[peaks] < highest)]
    assert peaks.size >= 2
    found = CubicSpline(ours.energies, ours.density)(window.energies[peaks])
    assert found == pytest.approx((window.density - floor)[peaks], rel=0.02)
    # The window has the angles at the end of the pulse, which slow electrons have yet to settle.
    fast = peaks[window.energies[peaks] > highest / 2][0]
    angular = CubicSpline(ours.energies, ours.angular)(window.energies[fast])
    assert angular == pytest.approx(window.angular[fast], abs=0.04 * angular.max())


@pytest.mark.parametrize("ellipticity", [0, 0.6])
def test_the_peaks_are_those_of_the_window_operator(ellipticity):
    pulse = gs.Pulse(photon_energy=0.3, intensity=2e14 * W_cm2, cycles=10, ellipticity=ellipticity)
    assert_peaks_agree("H", pulse, 0.75, 0.021)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The wave reaches the highest l")
def test_the_peaks_of_the_reference_job():
    pulse = gs.Pulse(wavelength=800 * nm, intensity=1e14 * W_cm2, cycles=10)
    assert_peaks_agree("H", pulse, 2.0, 0.005)


def test_the_spectrum_does_not_depend_on_the_surface():
    """The largest sphere holds all electrons, so nothing is assumed about their way out."""
    pulse = gs.Pulse(wavelength=400 * nm, intensity=1e14 * W_cm2, cycles=8)
    near, far = (
        gs.propagate("H", pulse, photoelectrons="flux", surface_radius=radius).photoelectrons
        for radius in (None, 450)
    )
    peaks, _ = find_peaks(far.density, distance=20)
    peaks = peaks[far.energies[peaks] < 0.6]
    amplitudes = CubicSpline(near.energies, near.amplitudes)(far.energies[peaks])
    errors = np.linalg.norm(amplitudes - far.amplitudes[peaks], axis=1)
    assert np.all(errors < 0.02 * np.sqrt(far.density[peaks]))


WEAK = gs.Pulse(photon_energy=1.2, intensity=1e9 * W_cm2, cycles=20)


def fourier(pulse, omega):
    times = np.linspace(0, pulse.duration, 4001)
    return np.exp(1j * omega[:, None] * times) @ pulse.field(times) * times[1]


@pytest.mark.parametrize("atom", ["H", "He"])
def test_a_weak_field_gives_the_cross_section_and_the_wigner_delay(atom):
    method = {"method": gs.KohnSham("oep", "none")} if atom == "He" else {}
    result = gs.propagate(atom, WEAK, photoelectrons="flux")
    spectrum = result.photoelectrons
    line = np.abs(spectrum.energies + result.ionization_energy - 1.2) < 0.05
    omega = spectrum.energies[line] + result.ionization_energy
    exact = gs.photoionization(atom, omega, angular=True, **method)
    field = fourier(WEAK, omega)
    photons = gs.units.c * np.abs(field) ** 2 / (4 * np.pi**2 * omega)
    electrons = 2 if atom == "He" else 1
    assert spectrum.density[line] == pytest.approx(exact.cross_section * photons / electrons, 3e-3)

    phase = np.unwrap(np.angle(spectrum.amplitudes[line, 1] / field))
    assert np.gradient(phase, omega)[1:-1] == pytest.approx(exact.delay["1s"][1:-1], abs=0.03)


def test_the_initial_state_leaves_no_floor():
    dark = gs.Pulse(photon_energy=1.2, intensity=0, cycles=20)
    spectrum = gs.propagate("H", dark, photoelectrons="flux").photoelectrons
    assert spectrum.density.max() < 1e-20


def test_a_turning_field_keeps_the_sense_of_a_state():
    """Absorbing along z from 2p with m = 1 gives d with m = 1: equal cosine and i sine parts."""
    pulse = gs.Pulse(photon_energy=0.6, intensity=1e9 * W_cm2, cycles=6, ellipticity=1e-9)
    spectrum = gs.propagate("H", pulse, initial="2p", m=1, photoelectrons="flux").photoelectrons
    by_channel = dict(zip(map(tuple, spectrum.channels), spectrum.amplitudes.T, strict=True))
    peak = spectrum.density.argmax()
    assert by_channel[2, -1][peak] == pytest.approx(1j * by_channel[2, 1][peak], rel=1e-6)
    assert 2 * abs(by_channel[2, 1][peak]) ** 2 == pytest.approx(spectrum.density[peak], rel=1e-4)


def test_a_short_range_potential():
    pulse = gs.Pulse(photon_energy=0.25, intensity=5e13 * W_cm2, cycles=6)
    result = gs.propagate(lambda r: -3 * np.exp(-r * r / 2), pulse, photoelectrons="flux")
    spectrum = result.photoelectrons
    total = np.trapezoid(spectrum.density, spectrum.energies)
    assert total == pytest.approx(result.ionization_yield, rel=5e-3)


def test_on_the_gpu(cuda):
    pulse = gs.Pulse(photon_energy=1.0, intensity=1e12 * W_cm2, cycles=2)
    box = {"photoelectrons": "flux", "l_max": 3, "spacing": 0.8, "time_step": 0.25}
    ours, theirs = (gs.propagate("H", pulse, backend=name, **box) for name in ("cuda", "cpu"))
    expected = theirs.photoelectrons.amplitudes
    assert ours.photoelectrons.amplitudes == pytest.approx(expected, abs=1e-6 * abs(expected).max())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gauge": "length"}, "velocity gauge"),
        ({"absorber": 0}, "needs an absorber"),
        ({"rmax": 80, "surface_radius": 79}, "inside the absorber"),
        ({"surface_radius": 1}, "surface_radius"),
        ({"photoelectrons": True, "surface_radius": 50}, "no use for surface_radius"),
        ({"photoelectrons": "surface"}, "flux"),
        ({"target": gs.SoftCoulomb()}, "for atoms"),
        ({"target": gs.SoftCoulomb(basis="gaussians")}, "for atoms"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(gs.InputError, match=words):
        gs.propagate(**{"target": "H", "pulse": WEAK, "photoelectrons": "flux"} | options)


@pytest.mark.filterwarnings("ignore:The (wave|absorber)")
def test_a_surface_inside_the_quiver_motion_draws_a_warning():
    pulse = gs.Pulse(wavelength=800 * nm, intensity=5e13 * W_cm2, cycles=3)
    with pytest.warns(gs.GpuspecWarning, match="Raise the surface radius"):
        gs.propagate("H", pulse, photoelectrons="flux", surface_radius=10)


def test_a_faint_attosecond_pulse_in_a_table_is_not_lost_in_silence():
    red = gs.Pulse(photon_energy=0.2, intensity=2e12 * W_cm2, cycles=4)
    both = red + gs.Pulse(photon_energy=3.0, intensity=1e7 * W_cm2, cycles=6)
    times = np.linspace(0, both.duration, 4000)
    table = gs.Pulse.from_table(times, both.field(times))
    with pytest.warns(gs.GpuspecWarning, match="faint part"):
        gs.propagate("H", table, photoelectrons="flux")


@pytest.mark.parametrize("samples", [50, 200, 4000])
@pytest.mark.parametrize("digits", [5, 16])
@pytest.mark.parametrize("share", [0.8, 1])
def test_coarse_rounded_or_cut_tables_have_no_faint_line(samples, digits, share):
    red = gs.Pulse(photon_energy=0.2, intensity=1e14 * W_cm2, cycles=4)
    times = np.linspace(0, share * red.duration, samples)
    assert faint_line(gs.Pulse.from_table(times, red.field(times).round(digits)), 0) is None

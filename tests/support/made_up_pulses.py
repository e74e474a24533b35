"""Results of pulses with known traces and amplitudes, for which nothing is propagated."""

import numpy as np

import gpuspec as gs
from gpuspec.strongfield.results.photoelectrons import Photoelectrons


def p_wave(along_x=1j):
    """Electrons with the amplitude exp(-E) (p_z + along_x p_x), all round the z-x plane."""
    energies = np.linspace(0.05, 2, 60) ** 2 / 2
    angles = np.linspace(0, 2 * np.pi, 181)
    amplitudes = np.exp(-energies)[:, None] * np.array([1, along_x], complex)
    harmonics = np.sqrt(3 / (4 * np.pi)) * np.array([np.cos(angles), np.sin(angles)])
    density = np.sum(np.abs(amplitudes) ** 2, axis=1)
    angular = np.abs(amplitudes @ harmonics) ** 2
    channels = np.array([[1, 0], [1, 1]])
    return Photoelectrons(0.0, energies, density, angles, angular, "flux", amplitudes, channels)


def emitting(pulse, omega=2.0, ellipticity=0.25, tilt=0.0, photoelectrons=None, samples=400):
    """A dipole of unit major axis that goes round one ellipse."""
    times = np.linspace(0, pulse.duration, samples)
    major = np.exp(1j * omega * times)
    minor = -1j * ellipticity * major
    z = major * np.cos(tilt) - minor * np.sin(tilt)
    x = major * np.sin(tilt) + minor * np.cos(tilt)
    traces = {}
    for order, form in enumerate(["dipole", "velocity", "acceleration"]):
        traces[form] = (z * (1j * omega) ** order).real
        if not pulse.linear:
            traces[f"{form}_x"] = (x * (1j * omega) ** order).real
    return gs.Propagation(
        pulse=pulse,
        ionization_energy=0.5,
        ionization_yield=0.0,
        ground_population=1.0,
        populations={"1s": 1.0},
        times=times,
        norm=np.ones(samples),
        amplitude=np.ones(samples, complex),
        photoelectrons=photoelectrons,
        recombination=None,
        settings={"target": "H"},
        backend="cpu",
        timings={},
        warnings=(),
        **traces,
    )

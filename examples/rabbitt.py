"""A RABBITT scan of hydrogen, drawn into rabbitt.png.

Odd harmonics ionize, and a weak infrared field adds or takes one photon. The even sidebands then
beat as cos 2ω(τ - τ_A) with its delay τ. The atomic delay τ_A is the Wigner delay of one-photon
ionization, plus a continuum-continuum delay that the infrared photon adds in the Coulomb field.
"""

import matplotlib.pyplot as plt
import numpy as np

import gpuspec as gs
from gpuspec.units import W_cm2, attosecond, eV, fs, nm

omega = gs.Pulse(wavelength=800 * nm, intensity=0, cycles=1).photon_energy
harmonics = np.arange(11, 27, 2)
sidebands = harmonics[:-1] + 1
delays = np.arange(8) / 8 * np.pi / omega  # one beat


def colour(order, intensity, infrared_cycles, delay=0.0):
    """Its field peaks at its centre, so the harmonics are locked in phase."""
    cycles = order * infrared_cycles
    return gs.Pulse(
        photon_energy=order * omega,
        intensity=intensity * W_cm2,
        cycles=cycles,
        phase=np.pi / 2 - np.pi * cycles,
        delay=delay,
    )


# Pairs of photons of a strong train would reach the sidebands too.
train = sum(colour(order, 1e7, 10) for order in harmonics)
pulses = [train + colour(1, 1e11, 14, delay) for delay in delays]
results = gs.propagate("H", pulses, photoelectrons="flux")

# Each sideband's yield against the delay, and the phase of its beat.
energies = results[0].photoelectrons.energies
scan = np.array([result.photoelectrons.density for result in results])
centres = sidebands * omega - results[0].ionization_energy
within = np.abs(energies - centres[:, None]) < 0.15 * omega
yields = (scan * np.gradient(energies)) @ within.T
waves = np.c_[np.ones(delays.size), np.cos(2 * omega * delays), np.sin(2 * omega * delays)]
_, cosine, sine = np.linalg.lstsq(waves, yields)[0]
atomic = np.arctan2(sine, cosine) / (2 * omega)

# As `gpuspec spectrum H --angular` gives it.
wigner = gs.photoionization("H", sidebands * omega, angular=True).delay["1s"]
continuum_continuum = atomic - wigner

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
shown = energies < centres[-1] + 1.5 * omega
image = left.pcolormesh(
    energies[shown] / eV, delays / fs, scan[:, shown], norm="log", vmin=scan.max() / 3e3
)
figure.colorbar(image, label="$dP/dE$ (1/Ha)")
left.set(xlabel="Electron energy (eV)", ylabel="Infrared delay (fs)")
curves = {"RABBITT": atomic, "Wigner": wigner, "continuum-continuum": continuum_continuum}
for name, delay in curves.items():
    right.plot(centres / eV, delay / attosecond, "o-", label=name)
    print(f"{name:>20} (as):", *(f"{value:7.1f}" for value in delay / attosecond))
right.set(xlabel="Electron energy (eV)", ylabel="Delay (as)")
right.legend(frameon=False)
figure.savefig("rabbitt.png", dpi=110)

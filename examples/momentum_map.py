"""An electron vortex from two counter-rotating pulses, drawn into momentum_map.png."""

import matplotlib.pyplot as plt

import gpuspec as gs
from gpuspec.units import W_cm2, eV, fs

# An ellipticity of 1 is circular and turns from z towards x, and -1 turns the other way.
DELAY = 0.6 * fs
shape = {"photon_energy": 27 * eV, "intensity": 1e13 * W_cm2, "cycles": 4}
pulse = gs.Pulse(**shape, ellipticity=1) + gs.Pulse(**shape, ellipticity=-1, delay=DELAY)
result = gs.propagate("H", pulse, photoelectrons="flux")
p_z, p_x, density = result.photoelectrons.momentum_map(p_max=1.4)

figure, axes = plt.subplots(figsize=(5.4, 4.4), layout="constrained")
image = axes.pcolormesh(p_z, p_x, density.T / density.max(), cmap="inferno")
figure.colorbar(image, label="$dP/d^3p$ at $p_y = 0$, relative to its peak")
axes.set(xlabel="$p_z$ (a.u.)", ylabel="$p_x$ (a.u.)", aspect="equal")
axes.set_title("H: two circular pulses, 0.6 fs apart")
figure.savefig("momentum_map.png", dpi=110)

"""High harmonics of hydrogen at 800 nm, drawn into harmonics.png."""

import matplotlib.pyplot as plt

import gpuspec as gs
from gpuspec.units import W_cm2, nm

pulse = gs.Pulse(wavelength=800 * nm, intensity=1e14 * W_cm2, cycles=12, envelope="trapezoid")
result = gs.propagate("H", pulse)
energies, power = result.harmonics()
order = energies / pulse.photon_energy

figure, axes = plt.subplots(figsize=(8, 3.8), layout="constrained")
shown = order < 32
axes.semilogy(order[shown], power[shown] / power.max(), linewidth=1)
for energy, name in (result.ionization_energy, "$I_p$"), (result.cutoff, "$I_p + 3.17\\,U_p$"):
    axes.axvline(energy / pulse.photon_energy, color="grey", linestyle=":")
    axes.text(energy / pulse.photon_energy + 0.3, 5, name)
axes.set(xlabel="Harmonic order", ylabel="Power, relative to the fundamental")
axes.set(xlim=(0, 32), ylim=(1e-10, 50), xticks=range(1, 32, 2))
axes.set_title("H: high harmonics at 800 nm and $10^{14}$ W/cm²")
figure.savefig("harmonics.png", dpi=130)

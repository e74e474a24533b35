"""What only relativity gives: four features of Ar and Xe, drawn into spin_orbit.png."""

import matplotlib.pyplot as plt
import numpy as np

import gpuspec as gs
from gpuspec.units import Mb, eV

P_THRESHOLDS = {
    "Ar": {"3p3/2": 15.7596, "3p1/2": 15.9371},
    "Xe": {"5p3/2": 12.1298, "5p1/2": 13.4363},
}
"""In eV, from the NIST Atomic Spectra Database."""

figure, ((argon, xenon), (branching, asymmetry)) = plt.subplots(
    2, 2, figsize=(10, 6.5), layout="constrained"
)

# Between the two thresholds, the series that lead to the upper one autoionize.
windows = {}
for axes, (atom, measured) in zip((argon, xenon), P_THRESHOLDS.items(), strict=True):
    lower, upper = measured.values()
    energies = np.linspace(lower, upper - 0.07 * (upper - lower) ** 0.3, 30_000) * eV
    thresholds = {shell: value * eV for shell, value in measured.items()}
    windows[atom] = gs.photoionization(atom, energies, relativistic=True, thresholds=thresholds)
    axes.plot(energies / eV, windows[atom].cross_section / Mb, linewidth=0.8)
    axes.set(title=f"{atom}: Beutler-Fano resonances", ylabel="Cross section (Mb)", ylim=(0, 450))

energies = np.linspace(28, 140, 2000) * eV
spectrum = gs.photoionization("Xe", energies, relativistic=True, angular=True)

both_open = energies > spectrum.thresholds["4d3/2"]
ratio = spectrum.partial["4d5/2"][both_open] / spectrum.partial["4d3/2"][both_open]
branching.plot(energies[both_open] / eV, ratio)
branching.axhline(1.5, color="grey", linestyle=":", label="statistical")
branching.set(title="Xe: 4d branching ratio", ylabel=r"$\sigma(4d_{5/2})/\sigma(4d_{3/2})$")

below_4d = energies < 60 * eV
asymmetry.plot(energies[below_4d] / eV, spectrum.beta["5s"][below_4d])
asymmetry.axhline(2, color="grey", linestyle=":", label="without relativity")
asymmetry.set(title="Xe: 5s at its Cooper minimum", ylabel=r"Asymmetry parameter $\beta$")

for axes in branching, asymmetry:
    axes.legend(frameon=False, loc="center right")
for axes in figure.axes:
    axes.set_xlabel("Photon energy (eV)")
figure.savefig("spin_orbit.png", dpi=110)

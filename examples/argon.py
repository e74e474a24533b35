"""The window resonances and the Cooper minimum of argon, drawn into argon.png."""

import matplotlib.pyplot as plt
import numpy as np

import gpuspec as gs
from gpuspec.units import Mb, eV

# From the NIST Atomic Spectra Database, in eV: two thresholds, and the levels 3s → np.
THRESHOLDS = {"3p": 15.76 * eV, "3s": 29.24 * eV}
OBSERVED = {"4p": 26.616, "5p": 27.997, "6p": 28.510}

state = gs.ground_state("Ar", gs.KohnSham("oep", "alda"))
windows = gs.photoionization(state, np.linspace(25.5, 28.85, 3000) * eV, thresholds=THRESHOLDS)
cooper = gs.photoionization(state, np.linspace(31, 100, 400) * eV)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.8), layout="constrained")
left.plot(windows.energies / eV, windows.cross_section / Mb, color="black")
left.vlines(list(OBSERVED.values()), 38, 41, color="C3")
for name, energy in OBSERVED.items():
    left.text(energy, 42, name, ha="center", color="C3")
left.text(25.45, 42, "Observed:", color="C3")
left.set(title="Ar: the windows 3s → np", ylim=(0, 46))

right.semilogy(cooper.energies / eV, cooper.cross_section / Mb, color="black", label="Total")
for shell in "3p", "3s":
    right.semilogy(cooper.energies / eV, cooper.partial[shell] / Mb, "--", label=shell)
right.set(title="Ar: the Cooper minima", ylim=(0.01, 40))
right.legend(frameon=False)

for axes in left, right:
    axes.set(xlabel="Photon energy (eV)", ylabel="Cross section (Mb)")
figure.savefig("argon.png", dpi=120)

"""Quantum defects of helium, which go on as phase shifts of e + He+, drawn into defects.png."""

import matplotlib.pyplot as plt
import numpy as np

import gpuspec as gs
from gpuspec.units import eV

# The defects of the n = 10 levels in the NIST Atomic Spectra Database.
MEASURED = {"3S": 0.297, "1S": 0.140, "3P": 0.068, "1P": -0.012}

state = gs.ground_state("He", gs.KohnSham("exact", "hybrid"))
electron = np.linspace(0.01, 6, 40) * eV

figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
series, phases = {}, {}
for term in MEASURED:
    (series[term],) = gs.defects(gs.lines(state, term, 6)).series
    phases[term] = gs.phases(state, electron, term).phase_shifts

    # Seaton's theorem: at the threshold, the phase shift is π times the defect.
    (curve,) = axes.plot(electron / eV, phases[term] / np.pi)
    bound = series[term].energies - series[term].ionization
    axes.plot(bound / eV, series[term].defects, "o", color=curve.get_color(), markersize=4)
    name = f"$^{term[0]}${term[1]}"
    axes.text(6.15, phases[term][-1] / np.pi, name, color=curve.get_color(), va="center")
    print(f"{term}: defect at the threshold {series[term].mu0:.4f}")

axes.plot([-0.14] * 4, MEASURED.values(), "kx", label="Measured, n = 10")
axes.legend(loc=(0.03, 0.55))
axes.axvline(0, color="grey", linestyle=":")
axes.text(-0.2, 0.38, "Rydberg levels: μ", ha="right")
axes.text(0.2, 0.38, "Continuum: δ/π")
axes.set(xlabel="Energy from the threshold (eV)", ylabel="Quantum defect μ; phase shift δ/π")
axes.set(title="He: quantum defects and phase shifts", xlim=(-5.3, 6.8), ylim=(-0.05, 0.41))
figure.savefig("defects.png", dpi=130)

"""The giant 4d resonance of xenon and its spin-orbit partners, drawn into xenon.png."""

import matplotlib.pyplot as plt
import numpy as np

import gpuspec as gs
from gpuspec.units import Mb, eV

# West and Morton, At. Data Nucl. Data Tables 22, 103 (1978): photon energy in eV, total in Mb.
MEASURED = {
    77.49: 9.27, 82.66: 15.3, 88.56: 22.0, 95.37: 26.5, 99.19: 27.1, 107.81: 24.1,
    112.71: 20.7, 118.08: 16.3, 123.98: 11.4, 131.90: 6.78, 140.89: 3.82, 151.20: 2.08,
}  # fmt: skip

# Start above both 4d thresholds, since narrow Rydberg lines crowd below each.
state = gs.ground_state("Xe", relativistic=True)
photon = np.linspace(state.thresholds["4d3/2"] / eV + 0.05, 153, 300)
spectrum = gs.photoionization(state, photon * eV)
total = spectrum.cross_section / Mb
partial = {shell: sigma / Mb for shell, sigma in spectrum.partial.items()}
outer = partial["5s"] + partial["5p1/2"] + partial["5p3/2"]

figure, axes = plt.subplots(figsize=(9, 3.6), layout="constrained")
axes.plot(photon, total, color="black", linewidth=2, label="Computed: relativistic RPA")
axes.plot(
    MEASURED.keys(), MEASURED.values(), "o", color="#c1272d", markeredgecolor="white",
    markersize=8, label="Measured: West and Morton (1978)",
)  # fmt: skip
shares = outer, partial["4d3/2"], partial["4d5/2"]
axes.stackplot(photon, shares, colors=["#c9ced3", "#f6c177", "#8fc1e3"])
for x, y, name in (90, 0.6, "$5s + 5p$"), (99, 7, "$4d_{3/2}$"), (99, 19.5, "$4d_{5/2}$"):
    axes.text(x, y, name, ha="center", fontsize=12)
axes.set(xlabel="Photon energy (eV)", ylabel="Cross section (Mb)")
axes.set(title="The giant 4d resonance of xenon", xlim=(photon[0], photon[-1]), ylim=(0, 33))
axes.legend(frameon=False, fontsize=11)
figure.savefig("xenon.png", dpi=150)

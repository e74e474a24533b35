"""The doubly excited states of helium below the n = 2 threshold, drawn into helium.png."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d

import gpuspec as gs
from gpuspec.units import Mb, eV, meV

state = gs.ground_state("He", gs.CI())
lines = gs.resonances(state, 59 * eV, 64.9 * eV).resonances
bright = [line for line in lines if line.width > 1 * meV]
for line in bright:
    print(f"{line.energy / eV:.3f} eV, width {line.width / meV:.2f} meV, q = {line.q:.2f}")

# The adaptive grid adds points across every line, however narrow.
spectrum = gs.photoionization(state, np.linspace(59, 64.95, 600) * eV, adaptive=True)

# As a monochromator sees it: bins of 1 meV that keep each line's area, then a Gaussian.
FWHM_IN_BINS = 5
edges = np.arange(59, 64.95, 0.001) * eV
area = cumulative_trapezoid(spectrum.cross_section, spectrum.energies, initial=0)
binned = np.diff(np.interp(edges, spectrum.energies, area)) / np.diff(edges)
seen = gaussian_filter1d(binned / Mb, FWHM_IN_BINS / np.sqrt(8 * np.log(2)))
photon = (edges[:-1] + edges[1:]) / 2 / eV

figure, axes = plt.subplots(figsize=(8, 3.8), layout="constrained")
axes.plot(photon, seen, linewidth=1.2)
names = {f"{n}+": line for n, line in enumerate(bright, start=2)} | {"3−": lines[1]}
for name, line in names.items():
    height = seen[np.abs(photon - line.energy / eV) < 0.03].max()
    axes.text(line.energy / eV, height + 0.3, name, ha="center")
axes.set(xlabel="Photon energy (eV)", ylabel="Cross section (Mb)", xlim=(59, 64.95), ylim=(0, 13.5))
axes.set_title("He: doubly excited states, at a resolution of 5 meV")
figure.savefig("helium.png", dpi=130)

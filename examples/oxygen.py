"""An open shell: atomic oxygen as the average of its configuration, drawn into oxygen.png."""

import matplotlib.pyplot as plt
import numpy as np

import gpuspec as gs
from gpuspec.units import Mb, eV

# The four 2p electrons are shared evenly between the spins, so each shell has one threshold.
state = gs.ground_state("O", polarised=False)
first, second = state.thresholds["2p"] / eV, state.thresholds["2s"] / eV

# The lines 2s → np crowd below the 2s threshold. Those past 5p are left out.
below = gs.photoionization(state, np.linspace(first + 0.01, second - 0.6, 3000) * eV, adaptive=True)
above = gs.photoionization(state, np.linspace(second + 0.01, 60, 200) * eV)

figure, axes = plt.subplots(figsize=(8, 3.8), layout="constrained")
axes.plot(below.energies / eV, below.cross_section / Mb, color="black", linewidth=1)
axes.plot(above.energies / eV, above.cross_section / Mb, color="black", linewidth=1, label="Total")
for shell in "2p", "2s":
    axes.plot(above.energies / eV, above.partial[shell] / Mb, "--", label=shell)
axes.text(19.5, 90, "2s → 2p")
axes.text(32.3, 20, "2s → 3p, 4p, 5p", ha="center")
axes.set(xlabel="Photon energy (eV)", ylabel="Cross section (Mb)")
axes.set(xlim=(15, 60), yscale="log", ylim=(0.2, 200))
axes.set_title("O: the average of $2s^2 2p^4$, by TDHF")
axes.legend(frameon=False)
figure.savefig("oxygen.png", dpi=130)

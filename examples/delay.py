"""The Wigner delays of neon's 2s and 2p electrons, drawn into delay.png."""

import matplotlib.pyplot as plt
import numpy as np

import gpuspec as gs
from gpuspec.units import attosecond, eV

photon = np.arange(65, 150.5, 0.5)
spectrum = gs.photoionization("Ne", photon * eV, angular=True)
delay = {shell: spectrum.delay[shell] / attosecond for shell in ("2p", "2s")}

# Near the photon energy of the experiment of Schultze et al., Science 328, 1658 (2010).
STREAKING = 105
late, early = (np.interp(STREAKING, photon, delay[shell]) for shell in ("2p", "2s"))

figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
for shell, curve in delay.items():
    axes.plot(photon, curve, label=shell)
axes.axhline(0, color="grey", linewidth=0.5)
axes.annotate("", (STREAKING, late), (STREAKING, early), arrowprops={"arrowstyle": "<->"})
axes.text(STREAKING + 1, early / 2, f"{late - early:.1f} as at {STREAKING} eV", va="center")
axes.set(xlabel="Photon energy (eV)", ylabel="Wigner delay (as)", xlim=(65, 150))
axes.set_title("Ne: 2p electrons leave after 2s electrons")
axes.legend(frameon=False)
figure.savefig("delay.png", dpi=130)

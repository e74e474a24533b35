"""The subshell cross sections of argon across the XPS range, drawn into xrays.png."""

import matplotlib.pyplot as plt
import numpy as np

import gpuspec as gs
from gpuspec.units import Mb, eV

SOURCES = {"Mg Kα": 1253.6, "Al Kα": 1486.6}
SHELLS = "2p", "2s", "3p", "3s"

photon = np.union1d(np.geomspace(400, 2500, 24), list(SOURCES.values()))
spectrum = gs.photoionization("Ar", photon * eV)
at_aluminium = {s: spectrum.partial[s][photon == SOURCES["Al Kα"]].item() / Mb for s in SHELLS}

figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
for shell in SHELLS:
    label = f"{shell}: {1000 * at_aluminium[shell]:.1f} kb"
    axes.loglog(photon, spectrum.partial[shell] / Mb, label=label)
for (name, energy), side in zip(SOURCES.items(), ("right", "left"), strict=True):
    axes.axvline(energy, color="grey", linestyle=":")
    axes.text(energy, 0.9, f" {name} ", ha=side)
ticks = [400, 600, 1000, 1500, 2500]
axes.set_xticks(ticks, labels=map(str, ticks))
axes.set_xticks([], minor=True)
axes.set(xlabel="Photon energy (eV)", ylabel="Cross section (Mb)", xlim=(400, 2500))
axes.set_title("Ar: subshell cross sections, by TDHF")
axes.legend(title="At Al Kα", frameon=False, loc="lower left")
figure.savefig("xrays.png", dpi=130)

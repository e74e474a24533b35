"""Harmonics of one-dimensional H2+ on a grid, in B-splines and in Gaussians (Thesis Fig. 5.4).

It runs a short pulse. For the thesis's own, set CYCLES to 10 and PHOTON to 0.057.
"""

from matplotlib.figure import Figure

import gpuspec as gs
from gpuspec.units import W_cm2

CYCLES, PHOTON = 5, 0.114
pulse = gs.Pulse(photon_energy=PHOTON, intensity=2e14 * W_cm2, cycles=CYCLES, envelope="trapezoid")
figure = Figure(figsize=(8, 3.8), layout="constrained")
axes = figure.subplots()
for basis, style in ("grid", "-"), ("splines", "--"), ("gaussians", "-"):
    result = gs.propagate(gs.SoftCoulomb(distance=2.0, basis=basis), pulse)
    omega, power = result.harmonics("dipole")
    axes.semilogy(omega[1:] / PHOTON, power[1:], style, linewidth=0.9, label=basis)
    print(f"{basis:10} ionization yield {result.ionization_yield:.4e}")
axes.axvline(result.cutoff / PHOTON, color="0.5", linestyle="-.", label="cutoff")
axes.set(xlabel="Harmonic order", ylabel="Intensity (a.u.)")
axes.set_title("One-dimensional H$_2^+$ in three bases")
axes.legend(frameon=False)
figure.savefig("three_bases.png", dpi=120)

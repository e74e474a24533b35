"""Figures of spectra and polarizabilities."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpuspec.backend.arrays import Floats
from gpuspec.plot.style import curve, mark_thresholds, title
from gpuspec.response.photoionization import Spectrum
from gpuspec.response.polarizability import Polarizability
from gpuspec.units import Mb, eV

PHOTON_ENERGY = "Photon energy (eV)"


def cross_section_scale(axes: Axes, total: Floats) -> None:
    """Logarithmic if peaks or tails would flatten the rest; deep minima do not set the floor."""
    shown = total[total > 0]
    if shown.size and shown.max() > 30 * np.quantile(shown, 0.2):
        floor = max(np.quantile(shown, 0.05) / 8, 1e-6 * np.median(shown))
        axes.set(yscale="log", ylim=(floor, 2.5 * shown.max()))
    else:
        axes.set_ylim(bottom=0)


def spectrum(canvas: Figure, result: Spectrum) -> None:
    axes = canvas.subplots()
    x, total = result.energies / eV, result.cross_section / Mb
    curve(axes, x, total, color="black", linestyle="-", linewidth=1.7, label="total")
    shells = {shell: values for shell, values in result.partial.items() if values.any()}
    for shell, values in reversed(shells.items()) if len(shells) > 1 else ():
        curve(axes, x, np.where(values > 0, values / Mb, np.nan), linewidth=0.9, label=shell)
    cross_section_scale(axes, total)
    axes.margins(x=0.02)
    mark_thresholds(axes, result.thresholds)
    axes.set(xlabel=PHOTON_ENERGY, ylabel="Cross section (Mb)", title=title(result.state))
    if len(shells) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0))


def polarizability(canvas: Figure, result: Polarizability) -> None:
    """At the frequencies asked for or, if there were none, along the imaginary axis."""
    axes = canvas.subplots()
    given = result.frequencies.size > 0
    omega, alpha = (result.frequencies, result.values) if given else result._imaginary_axis
    if not given:
        axes.set(xscale="log", xlim=(0.1, 1000))
    axes.set(ylabel="Polarizability (a.u.)", title=title(result.state))
    if not omega.real.any():
        curve(axes, omega.imag / eV, alpha.real)
        axes.set(xlabel="Imaginary frequency (eV)", ylim=(0, None))
        return
    curve(axes, omega.real / eV, alpha.real, label="real part")
    curve(axes, omega.real / eV, alpha.imag, label="imaginary part")
    if np.abs(alpha).max() > 30 * result.static:
        axes.set_yscale("symlog", linthresh=10.0 ** np.ceil(np.log10(result.static)))
    mark_thresholds(axes, result.thresholds)
    axes.set_xlabel(PHOTON_ENERGY)
    axes.legend()

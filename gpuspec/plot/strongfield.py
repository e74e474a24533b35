"""Figures of pulses and molecules."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpuspec.declarations.units import BOHR, FEMTOSECOND, PER_EV
from gpuspec.plot.drawings import draws
from gpuspec.plot.excitations import sticks
from gpuspec.plot.style import curve, label_axes, literal
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.results.cis_lines import CisLines
from gpuspec.strongfield.results.curves import DISTANCE, POTENTIAL_CURVES, Curves
from gpuspec.strongfield.results.photoelectrons import Photoelectrons
from gpuspec.strongfield.results.propagation import (
    DIPOLE,
    ELECTRON_ENERGY,
    ELLIPTICITY,
    HARMONIC_INTENSITY,
    HARMONIC_ORDER,
    PROBABILITY,
    TIME,
    Propagation,
)
from gpuspec.units import W_cm2, eV

FAINTEST = 1e-40
"""Where zero stands on a logarithmic scale."""
DECADES_IN_A_MAP = 7
DECADES_IN_A_MOMENTUM_MAP = 5
MAP_POINTS = 601
COLOURS_IN_A_TITLE = 3
CLOSEST_PEAKS = 0.8
"""In photons. A closer peak is a side lobe of a harmonic."""
MAP_CENTRE = 0.05
"""The share of the highest momentum within which the factor 1/k does not set the scale."""


def harmonics(axes: Axes, result: Propagation, form: str = "acceleration", **style: Any) -> None:
    """One spectrum against the harmonic order, on a scale that shows it down to past the cutoff."""
    omega, power = result.harmonics(form)
    orders = omega / result.pulse.photon_energy
    cutoff = result.cutoff / result.pulse.photon_energy
    if not axes.lines:
        plateau = power[(orders > 0) & (orders < cutoff + 3)]
        floor = max(np.quantile(plateau, 0.15) / 1e4, FAINTEST)
        axes.axvline(cutoff, color="0.4", linestyle="-.", linewidth=0.9, label="$I_p + 3.17 U_p$")
        axes.set(yscale="log", ylim=(floor, 10 * floor), xlim=(0, orders[-1]))
        label_axes(axes, HARMONIC_ORDER, HARMONIC_INTENSITY)
    axes.set_ylim(top=max(axes.get_ylim()[1], 30 * power.max()))
    axes.plot(orders[1:], power[1:], linewidth=0.8, **style)


def photoelectrons(axes: Axes, result: Propagation, **style: Any) -> None:
    """Their spectrum, from one photon below the threshold."""
    spectrum = result.photoelectrons
    assert spectrum is not None
    shown = spectrum.energies > -result.pulse.photon_energy
    probability = PROBABILITY.in_unit(PER_EV)
    x = ELECTRON_ENERGY.converted(spectrum.energies[shown])
    y = probability.converted(spectrum.density[shown])
    curve(axes, x, np.maximum(y, FAINTEST), linewidth=0.8, **style)
    axes.set_yscale("log")
    label_axes(axes, ELECTRON_ENERGY, probability)


def _pulse_in_words(pulse: Pulse) -> str:
    words = []
    for colour in pulse.colours:
        text = f"{colour.photon_energy / eV:.4g} eV, {colour.intensity / W_cm2:.3g} W/cm²"
        words.append(f"{text} (ε = {colour.ellipticity:.3g})" if colour.ellipticity else text)
    if len(words) > COLOURS_IN_A_TITLE:
        return f"{words[0]} + {len(words) - 1} more colours"
    return " + ".join(words)


def _dipole(axes: Axes, result: Propagation) -> None:
    time, pulse = TIME.in_unit(FEMTOSECOND), result.pulse
    curve(axes, time.converted(result.times), result.dipole, linewidth=0.8, label="⟨z⟩")
    label_axes(axes, time, DIPOLE.in_unit(BOHR))
    if result.dipole_x is not None:
        curve(axes, time.converted(result.times), result.dipole_x, linewidth=0.8, label="⟨x⟩")
        axes.set_ylabel("Dipole (bohr)")
        axes.legend(loc="upper left", fontsize=8, ncols=2)
    name = literal(str(result.settings["target"]))
    axes.set_title(f"{name}, {_pulse_in_words(pulse)}", wrap=True)


def _two_forms(axes: Axes, result: Propagation) -> None:
    """The harmonics, and the first zero of the recombination dipole if it is on the plateau."""
    harmonics(axes, result, label="acceleration form")
    harmonics(axes, result, "dipole", label="dipole form", alpha=0.7, zorder=1)
    zeros = result.recombination.zeros if result.recombination else np.zeros(0)
    on_plateau = zeros[zeros < result.cutoff]
    if on_plateau.size:
        order = on_plateau[0] / result.pulse.photon_energy
        axes.axvline(order, color="C2", linestyle=":", label="dipole's zero")
    axes.legend(loc="upper right", fontsize=8)


def _ellipticity(axes: Axes, result: Propagation) -> None:
    """A faint curve, with a dot at each peak of the power. Between peaks it says little."""
    from scipy.signal import find_peaks

    light = result.polarisation()
    orders = light.photon_energies / result.pulse.photon_energy
    decades = np.log10(np.maximum(light.positive + light.negative, FAINTEST))
    photon = min(colour.photon_energy for colour in result.pulse.colours)
    apart = max(CLOSEST_PEAKS * photon / light.photon_energies[1], 1)  # in samples
    peaks, _ = find_peaks(decades, prominence=1, distance=apart)
    axes.axhline(0, color="0.4", linewidth=0.5)
    axes.plot(orders[1:], light.ellipticity[1:], color="C0", linewidth=0.7, alpha=0.35)
    axes.plot(orders[peaks], light.ellipticity[peaks], "o", color="C0", markersize=3.5)
    axes.set(xlim=(0, orders[-1]), ylim=(-1.15, 1.15), yticks=[-1, 0, 1])
    label_axes(axes, HARMONIC_ORDER, ELLIPTICITY)


def _momentum_map(canvas: Figure, axes: Axes, spectrum: Photoelectrons) -> None:
    """Out to the largest momentum that the colours' range shows."""
    free = spectrum.energies > 0
    k = np.sqrt(2 * spectrum.energies[free])
    brightest = spectrum.angular[free].max(axis=1) / k
    decades_by_k = np.log10(np.maximum(brightest, FAINTEST))
    top = decades_by_k[k >= MAP_CENTRE * k[-1]].max()
    bottom = top - DECADES_IN_A_MOMENTUM_MAP
    reach = min(1.05 * k[decades_by_k >= bottom][-1], k[-1])
    p_z, p_x, density = spectrum.momentum_map(MAP_POINTS, p_max=reach)
    decades = np.log10(np.maximum(density.T, FAINTEST))
    image = axes.pcolormesh(p_z, p_x, decades, vmin=bottom, vmax=top, cmap="magma", rasterized=True)
    axes.set(xlabel="$p_z$ (a.u.)", ylabel="$p_x$ (a.u.)", aspect="equal")
    canvas.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label="log₁₀ dP/d³p")


def _angular_map(canvas: Figure, axes: Axes, spectrum: Photoelectrons) -> None:
    free = spectrum.energies > 0
    x, y = ELECTRON_ENERGY.converted(spectrum.energies[free]), np.degrees(spectrum.angles)
    decades = np.log10(np.maximum(spectrum.angular[free].T, FAINTEST))
    lowest = decades.max() - DECADES_IN_A_MAP
    image = axes.pcolormesh(x, y, decades, vmin=lowest, cmap="magma", rasterized=True)
    axes.set(xlabel=ELECTRON_ENERGY.axis_label, ylabel="Angle (degrees)")
    axes.set_yticks(np.arange(0, y[-1] + 1, 90))
    canvas.colorbar(image, label="log₁₀ dP/dE dΩ", pad=0.01)


@draws(Propagation)
def propagation(canvas: Figure, result: Propagation) -> None:
    """The dipole, the harmonics, their ellipticity, and what there is of the photoelectrons."""
    spectrum = result.photoelectrons
    panels: list[tuple[float, Callable[[Axes], None]]] = [
        (1.0, lambda axes: _dipole(axes, result)),
        (2.0, lambda axes: _two_forms(axes, result)),
    ]
    if not result.pulse.linear:
        panels.append((1.0, lambda axes: _ellipticity(axes, result)))
    if spectrum is not None:
        panels.append((2.0, lambda axes: photoelectrons(axes, result)))
        if spectrum.angles.size and np.count_nonzero(spectrum.energies > 0) > 1:
            panels.append((1.5, lambda axes: _angular_map(canvas, axes, spectrum)))
            panels.append((4.0, lambda axes: _momentum_map(canvas, axes, spectrum)))
    heights = [height for height, _ in panels]
    canvas.set_figheight(1.6 + 1.15 * sum(heights))
    all_axes = canvas.subplots(len(heights), height_ratios=heights)
    for axes, (_, draw) in zip(all_axes, panels, strict=True):
        draw(axes)


@draws(Curves)
def curves(canvas: Figure, result: Curves) -> None:
    axes = canvas.subplots()
    for label, energies in result.total.items():
        curve(axes, result.distances, energies, label=label)
    if result.distances.size > 3:  # the repulsion at short distances does not set the scale
        table = np.array(list(result.total.values()))
        low, high = np.nanmin(table), np.nanmax(table[:, result.distances.argmax()])
        axes.set_ylim(low - 0.03, high + 0.5 * (high - low) + 0.05)
    label_axes(axes, DISTANCE, POTENTIAL_CURVES)
    axes.set_title(literal(result.name))
    canvas.legend(loc="outside right upper")


@draws(CisLines)
def cis_lines(canvas: Figure, result: CisLines) -> None:
    axes = canvas.subplots()
    labels = [row.label for row in result._rows]
    sticks(axes, labels, result.energies, result.oscillator_strengths)
    axes.set_title(f"{literal(str(result.settings['target']))}, CIS")

"""Figures of scans of pulses, and of their averages over a focus."""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.plot.drawings import draws
from gpuspec.plot.style import curve, label_axes, literal
from gpuspec.scan.focal.result import SPECTRUM, YIELD, FocalAverage
from gpuspec.scan.layout import DONE
from gpuspec.scan.pulses import layout
from gpuspec.strongfield.results.propagation import ELECTRON_ENERGY
from gpuspec.units import W_cm2

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

MOST_TARGETS = 4
MOST_CURVES = 6
FEWEST_FOR_A_MAP = 5
DECADES = {layout.HARMONICS: 12, layout.ELECTRONS: 7}
_SPECTRA = {layout.HARMONICS: "Intensity (a.u.)", layout.ELECTRONS: SPECTRUM.axis_label}


def _label(coordinate: "DataArray") -> str:
    words = str(coordinate.name).replace("_", " ").capitalize()
    unit = coordinate.attrs.get("units", "1").replace("cm2", "cm²")
    return words if unit == "1" else f"{words} ({unit})"


def _words(data: "Dataset", indices: dict[str, int]) -> str:
    return ", ".join(f"{name} = {data[name].values[index]:.4g}" for name, index in indices.items())


def _scale(values: Floats) -> str:
    """Logarithmic for what is positive and spans a decade."""
    known = values[np.isfinite(values)]
    return "log" if known.size and 0 < 10 * known.min() <= known.max() else "linear"


def _some(count: int) -> list[int]:
    return np.unique(np.linspace(0, count - 1, MOST_CURVES).astype(int)).tolist()


def _yields(axes: Axes, data: "Dataset", along: str, others: list[str]) -> None:
    """A curve for each of a few combinations of the other dimensions."""
    combinations = list(product(*(range(data.sizes[name]) for name in others)))
    for number in _some(len(combinations)):
        indices = dict(zip(others, combinations[number], strict=True))
        values = data[layout.YIELD].isel(indices).values
        curve(axes, data[along].values, values, label=_words(data, indices))
    axes.set(xscale=_scale(data[along].values), yscale=_scale(data[layout.YIELD].values))
    axes.set(xlabel=_label(data[along]), ylabel=YIELD.axis_label)
    if others:
        axes.legend(fontsize=7)


def _spectra(canvas: Figure, axes: Axes, spectra: "DataArray", along: str | None) -> None:
    """A map against the dimension `along`, or curves if it is short."""
    name, own = str(spectra.name), spectra[spectra.dims[-1]]
    values = np.atleast_2d(spectra.values)
    top = float(np.nan_to_num(values).max()) or 1.0
    floor = top / 10 ** DECADES[name]
    values = np.maximum(values, floor)
    axes.set_xlabel(_label(own))
    if along is not None and len(values) >= FEWEST_FOR_A_MAP:
        rows = spectra[along].values
        colours = LogNorm(floor, top)
        mesh = axes.pcolormesh(
            own.values, rows, values, norm=colours, cmap="magma", rasterized=True
        )
        axes.set(ylabel=_label(spectra[along]), yscale=_scale(rows), ylim=(rows[0], rows[-1]))
        canvas.colorbar(mesh, label=_SPECTRA[name], pad=0.02)
        return
    for index, row in enumerate(values):
        label = "" if along is None else f"{along} = {spectra[along].values[index]:.4g}"
        curve(axes, own.values, row, label=label, linewidth=0.8)
    axes.set(ylabel=_SPECTRA[name], ylim=(floor, 3 * top), yscale="log")
    if along is not None:
        axes.legend(fontsize=7)


def _targets(data: "Dataset", atom: str | None) -> list[str]:
    names = list(map(str, data.target.values))
    chosen = [name for name in names if not atom or name.lower() == atom.lower()]
    if not 0 < len(chosen) <= MOST_TARGETS:
        raise InputError(f"Choose one target with --atom ({', '.join(names)}).")
    return chosen


def pulse_scan(canvas: Figure, data: "Dataset", atom: str | None) -> None:
    """For each target, the yield and the spectra along the longest dimension of the grid.

    The spectra are those at the last value of each other dimension.
    """
    targets = _targets(data, atom)
    grid = [str(name) for name in data[layout.YIELD].dims[1:]]
    along = max(grid, key=lambda name: data.sizes[name], default=None)
    others = [name for name in grid if name != along]
    last = {name: data.sizes[name] - 1 for name in others}
    spectra = [name for name in _SPECTRA if name in data]
    rows = len(spectra) + (along is not None)
    canvas.set_size_inches(1.7 + 5 * len(targets), 0.6 + 2.6 * rows)
    columns = canvas.subplots(rows, len(targets), squeeze=False).T
    for target, panels in zip(targets, columns, strict=True):
        own = data.sel(target=target)
        if along is not None:
            own = own.sortby(along)
            _yields(panels[0], own, along, others)
        for axes, name in zip(panels[-len(spectra) :], spectra, strict=True):
            _spectra(canvas, axes, own[name].isel(last), along)
            axes.set_title(_words(own, last), loc="right", fontsize=8)
        remark = "" if (own.status == DONE).all() else " (incomplete)"
        panels[0].set_title(literal(target) + remark)


@draws(FocalAverage)
def focal_average(canvas: Figure, result: FocalAverage) -> None:
    """A few of its spectra, or else its yields."""
    axes, spectra = canvas.subplots(), result._spectra
    axes.set_title(f"Gaussian focus ({result.geometry}), {result.peak_intensity / W_cm2:.3g} W/cm²")
    if spectra is None:
        yields = np.ravel(result.ionization_yield)
        axes.plot(yields, [literal(case) for case in result._cases], "o")
        axes.set(xlabel=YIELD.axis_label, xscale=_scale(yields))
        return
    energies = ELECTRON_ENERGY.converted(spectra.energies)
    cases = list(spectra.probability)
    for number in _some(len(cases)):
        values = SPECTRUM.converted(spectra.probability[cases[number]])
        curve(axes, energies, np.where(values > 0, values, np.nan), label=literal(cases[number]))
    axes.set_yscale("log")
    label_axes(axes, ELECTRON_ENERGY, SPECTRUM)
    if result.coordinates:
        axes.legend(fontsize=8)

"""Figures of scans."""

import json
import math
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from gpuspec.declarations.common import PHOTON_ENERGY
from gpuspec.errors import InputError
from gpuspec.ground.methods import RangeSeparated, method_kind
from gpuspec.ground.state import MU
from gpuspec.observables.results.resonances import FANO_Q, POSITION, WIDTH
from gpuspec.observables.results.spectrum import CROSS_SECTION
from gpuspec.plot.drawings import draws
from gpuspec.plot.pulse_scan import pulse_scan
from gpuspec.plot.style import (
    MOST_POINTS,
    arrowed,
    atom_title,
    cross_section_scale,
    curve,
    label_axes,
)
from gpuspec.scan.layout import DONE
from gpuspec.scan.spectra.variables import resonance_variable
from gpuspec.scan.store import Scan

if TYPE_CHECKING:
    from xarray import Dataset

MOST_PANELS = 12
MOST_CURVES = 6
MOST_TRACKS = 4
FEWEST_FOR_A_MAP = 5
PIXELS_IN_A_MAP = 900
TRACKED = POSITION, WIDTH, FANO_Q


def _map(canvas: Figure, axes: Axes, data: "Dataset") -> None:
    """Each pixel shows its largest value, so that narrow peaks survive."""
    energies, mus, spectra = data.energy.values, data.mu.values, data[CROSS_SECTION.name]
    starts = np.unique(np.linspace(0, energies.size, PIXELS_IN_A_MAP, endpoint=False).astype(int))
    order = np.argsort(mus)
    image = np.array([np.maximum.reduceat(spectra[index].values, starts) for index in order])
    low, high = np.quantile(np.append(image[image > 0], 1.0), [0.02, 0.999])
    colours = LogNorm(low, high)
    mesh = axes.pcolormesh(energies[starts], mus[order], image, norm=colours, rasterized=True)
    canvas.colorbar(mesh, label=CROSS_SECTION.axis_label, pad=0.02)
    label_axes(axes, PHOTON_ENERGY, MU)


def _curves(axes: Axes, data: "Dataset", with_mu: bool) -> None:
    """The spectrum at a few values of mu, of which the last sets the scale."""
    count = MOST_CURVES if with_mu else 1
    for index in np.unique(np.linspace(0, data.mu.size - 1, count).astype(int)):
        total = data[CROSS_SECTION.name][index].values
        label = f"{MU.label} = {data.mu.values[index]:g}" if with_mu else ""
        curve(axes, data.energy.values, total, label=label)
    cross_section_scale(axes, np.nan_to_num(total[:: 1 + total.size // MOST_POINTS]))
    label_axes(axes, PHOTON_ENERGY, CROSS_SECTION)
    if with_mu:
        axes.legend(fontsize=8)


def _lowest_lines(data: "Dataset") -> list[int]:
    """The indices of the lowest resonances that were found at any mu."""
    energies = np.nan_to_num(data[resonance_variable(POSITION)].values, nan=np.inf).min(axis=0)
    return [int(line) for line in np.argsort(energies)[:MOST_TRACKS] if np.isfinite(energies[line])]


def _tracks(panels: list[Axes], data: "Dataset") -> None:
    """The lowest resonances against mu."""
    data = data.sortby("mu")
    lines = _lowest_lines(data)
    mus = np.nan_to_num(data.mu.values)
    for axes, quantity in zip(panels, TRACKED, strict=True):
        values = data[resonance_variable(quantity)].values
        for line in lines:
            curve(axes, mus, values[:, line], label=arrowed(str(data.line.values[line])))
        label_axes(axes, MU, replace(quantity, label=quantity.name))
    if lines:
        positions, widths, shapes = panels
        positions.legend(fontsize=8)
        widths.set_yscale("log")
        shapes.set_yscale("symlog", linthresh=100)


def _contents(data: "Dataset") -> list[str]:
    """The dimensions that get a row of panels: "energy" for spectra, "line" for resonances."""
    return [dimension for dimension in ("energy", "line") if dimension in data.dims]


def _chosen(data: "Dataset", atom: str | None, method: str | None) -> list[tuple[str, str]]:
    """The pairs of an atom and a method."""
    all_atoms, all_methods = list(map(str, data.atom.values)), list(map(str, data.theory.values))
    atoms = [name for name in all_atoms if not atom or name.lower() == atom.lower()]
    methods = [name for name in all_methods if not method or name == method_kind(method).name]
    pairs = list(product(atoms, methods))
    if not 0 < len(pairs) <= MOST_PANELS or not _contents(data):
        raise InputError(
            f"That makes {len(pairs)} panels, of at most {MOST_PANELS}. Choose with --atom "
            f"({', '.join(all_atoms)}) and --method ({', '.join(all_methods)})."
        )
    return pairs


def _one_pair(canvas: Figure, cell: SubplotSpec, data: "Dataset", curves: bool) -> list[Axes]:
    """The panels of one atom and method. Returns the one that has spectra as curves, if any."""
    atom, method = str(data.atom.values), str(data.theory.values)
    with_mu = issubclass(method_kind(method), RangeSeparated)
    grid = cell.subgridspec(len(_contents(data)), len(TRACKED))
    panels, spectra = [], []
    if "energy" in data.dims:
        axes = canvas.add_subplot(grid[0, :])
        panels.append(axes)
        if with_mu and data.mu.size >= FEWEST_FOR_A_MAP and not curves:
            _map(canvas, axes, data)
        else:
            _curves(axes, data, with_mu)
            spectra.append(axes)
    if "line" in data.dims:
        row = [canvas.add_subplot(grid[-1, column]) for column in range(len(TRACKED))]
        _tracks(row, data)
        panels += row
    remark = "" if (data.status == DONE).all() else " (incomplete)"
    relativistic = json.loads(data.attrs["job"]).get("relativistic", False)
    theory = method_kind(method)._response_prefix + method.upper()
    panels[0].set_title(atom_title(atom, theory + remark, relativistic))
    return spectra


@draws(Scan)
def scan(
    canvas: Figure,
    result: Scan,
    atom: str | None = None,
    method: str | None = None,
    curves: bool = False,
) -> list[Axes]:
    """A panel for each atom and method, and a row for its resonances if they were followed."""
    data = result.dataset()
    if "target" in data.dims:
        if method or curves:
            raise InputError(
                "A scan of pulses takes neither --method nor --measured. Leave it out."
            )
        pulse_scan(canvas, data, atom)
        return []
    pairs = _chosen(data, atom, method)
    has_tracks = "line" in data.dims
    columns = 1 if has_tracks else min(len(pairs), 2)
    rows = math.ceil(len(pairs) / columns)
    width = 9.2 if columns > 1 or has_tracks else 6.7
    canvas.set_size_inches(width, 0.6 + 3.0 * rows * len(_contents(data)))
    cells = canvas.add_gridspec(rows, columns)
    spectra = []
    for index, (name, theory) in enumerate(pairs):
        spectra += _one_pair(canvas, cells[index], data.sel(atom=name, theory=theory), curves)
    return spectra

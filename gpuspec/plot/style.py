"""What all figures share."""

import re
from typing import Any

import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from gpuspec.backend.arrays import Array, Floats, Integers
from gpuspec.declarations.quantity import Quantity
from gpuspec.ground.state import GroundState
from gpuspec.models.two_electron.state import PairState
from gpuspec.observables.results.base import ResponseResult
from gpuspec.units import eV

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"]

STYLE: Any = {
    "figure.figsize": (6.7, 4.2),
    "savefig.dpi": 200,
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":"]) * cycler(color=COLOURS),
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "ytick.right": True,
    "xtick.minor.visible": True,
    "ytick.minor.visible": True,
    "pdf.fonttype": 42,
}

MOST_POINTS = 100_000
STRETCHES = 20_000
FEWEST_POINTS_WITHOUT_MARKERS = 40
LETTER_WIDTH = 0.014
"""Of a threshold's name, as a fraction of the axis."""
_FORM_REMARKS = {"full": "", "tda": ", Tamm-Dancoff", "bare": ", bare", "sma": ", small matrix"}


def literal(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$").replace("->", "→")


def atom_title(atom: str, theory: str, relativistic: bool) -> str:
    return f"{atom}, relativistic {theory}" if relativistic else f"{atom}, {theory}"


def title(state: GroundState, response: bool = True) -> str:
    """Such as "Be, TDHF" or "Xe, relativistic TDHF"; "Be, HF" if it is not of a response."""
    method = literal(str(state.method)).replace("(mu", r"($\mu$")
    prefix = state.method._response_prefix if response else ""
    atom = state.atom.name
    if isinstance(state, PairState) and not state.atom.spherical:
        atom += f" {state.atom.configuration} {state.term}"
    return atom_title(atom, prefix + method, state.atom.relativistic)


def response_title(result: ResponseResult) -> str:
    form = str(result.settings.get("form", "full"))
    return title(result.state, response=form != "bare") + _FORM_REMARKS[form]


def label_axes(axes: Axes, x: Quantity | None = None, y: Quantity | None = None) -> None:
    if x is not None:
        axes.set_xlabel(x.axis_label)
    if y is not None:
        axes.set_ylabel(y.axis_label)


def cross_section_scale(axes: Axes, total: Floats) -> None:
    """Logarithmic if peaks or tails would flatten the rest; deep minima do not set the floor."""
    shown = total[total > 0]
    if shown.size and shown.max() > 30 * np.quantile(shown, 0.2):
        floor = max(np.quantile(shown, 0.05) / 8, 1e-6 * np.median(shown))
        axes.set(yscale="log", ylim=(floor, 2.5 * shown.max()))
    else:
        axes.set_ylim(bottom=0)


def arrowed(label: str) -> str:
    return label.replace("->", "→").replace(" up", "↑").replace(" down", "↓")


def _extremes(order: Integers, y: Array) -> Integers:
    """Of the indices `order`, those of the least and the largest y in each stretch, in order."""
    stretches = np.pad(order, (0, -order.size % STRETCHES), mode="edge").reshape(STRETCHES, -1)
    values = np.nan_to_num(y[stretches])
    kept = np.sort(np.column_stack([values.argmin(axis=1), values.argmax(axis=1)]))
    return np.take_along_axis(stretches, kept, axis=1).ravel()


def curve(axes: Axes, x: Array, y: Array, **style: Any) -> Line2D:
    """A line in the order of x. Long ones keep only each stretch's extremes, so peaks survive."""
    order = np.argsort(x, kind="stable")
    if order.size > MOST_POINTS:
        order = _extremes(order, y)
    if order.size < FEWEST_POINTS_WITHOUT_MARKERS:
        style = {"marker": "o", "markersize": 3.5} | style
    (line,) = axes.plot(x[order], y[order], **style)
    return line


def _threshold_names(edges: dict[str, float], span: float) -> dict[float, str]:
    """By position, for rising `edges`. Names that would touch are joined, and two j become one."""
    names: dict[float, str] = {}
    for label, x in edges.items():
        name = arrowed(label)
        while names:
            last = max(names)
            letters = (len(names[last]) + len(name)) / 2 + 0.5
            if x - last >= letters * LETTER_WIDTH * span:
                break
            x, name = last, re.sub(r"\b(\d+[a-z])\d+/2 \1\d+/2", r"\1", f"{names.pop(last)} {name}")
        names[x] = name
    return names


def mark_thresholds(axes: Axes, thresholds: dict[str, float], labelled: bool = True) -> None:
    """Dotted lines at the thresholds within an axis in eV, named above the frame."""
    low, high = axes.get_xlim()
    edges = {}
    for label, energy in sorted(thresholds.items(), key=lambda item: item[1]):
        if low <= (x := energy / eV) <= high:
            axes.axvline(x, color="0.55", linestyle=":", linewidth=0.8, zorder=0)
            edges[label] = x
    if labelled and edges:
        ticks = _threshold_names(edges, high - low)
        top = axes.secondary_xaxis("top")
        top.set_xticks(list(ticks), list(ticks.values()), fontsize=9, color="0.3")
        top.tick_params(which="both", length=0)
    axes.set_xlim(low, high)

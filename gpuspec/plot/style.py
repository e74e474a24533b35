"""What all figures share."""

from typing import Any

import numpy as np
from cycler import cycler
from matplotlib.axes import Axes

from gpuspec.backend.arrays import Array
from gpuspec.ground.state import GroundState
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


def literal(text: str) -> str:
    """A user's text, which matplotlib must not read as mathematics."""
    return text.replace("$", r"\$").replace("->", "→")


def title(state: GroundState, response: bool = True) -> str:
    method = literal(str(state.method)).replace("(mu", r"($\mu$")
    return f"{state.atom}, {'TD' * response}{method}"


def response_title(result: Any) -> str:
    form = result.settings.get("form", "full")
    remark = {"full": "", "tda": ", Tamm-Dancoff", "bare": ", bare", "sma": ", small matrix"}[form]
    return title(result.state, form != "bare") + remark


def arrowed(label: str) -> str:
    return label.replace("->", "→").replace(" up", "↑").replace(" down", "↓")


def curve(axes: Axes, x: Array, y: Array, **style: Any) -> Any:
    """A line in the order of x. Long ones keep only each stretch's extremes, so peaks survive."""
    order = np.argsort(x, kind="stable")
    if order.size > 100_000:
        bins = np.pad(order, (0, -order.size % 20_000), mode="edge").reshape(20_000, -1)
        values, rows = np.nan_to_num(y[bins]), np.arange(20_000)[:, None]
        order = bins[rows, np.sort(np.c_[values.argmin(1), values.argmax(1)])].ravel()
    marker: dict[str, Any] = {"marker": "o", "markersize": 3.5} if order.size < 40 else {}
    return axes.plot(x[order], y[order], **marker | style)[0]


def mark_thresholds(axes: Axes, thresholds: dict[str, float], labelled: bool = True) -> None:
    """Dotted lines at the thresholds within an axis in eV, named above the frame."""
    low, high = axes.get_xlim()
    ticks: dict[float, str] = {}
    for label, energy in sorted(thresholds.items(), key=lambda item: item[1]):
        if low <= (x := energy / eV) <= high:
            axes.axvline(x, color="0.55", linestyle=":", linewidth=0.8, zorder=0)
            near = next((tick for tick in ticks if x - tick < 0.035 * (high - low)), x)
            ticks[near] = f"{ticks.get(near, '')} {arrowed(label)}".strip()
    if labelled and ticks:
        top = axes.secondary_xaxis("top")
        top.set_xticks(list(ticks), list(ticks.values()), fontsize=9, color="0.3")
        top.tick_params(which="both", length=0)
    axes.set_xlim(low, high)

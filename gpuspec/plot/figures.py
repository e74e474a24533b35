"""Making and saving the figure of a result."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpuspec.atomic_files import PathLike, replacing
from gpuspec.errors import InputError
from gpuspec.io.kinds import handler

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg")


def figure_format(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()[1:]) not in FORMATS:
        raise InputError(
            f"Cannot tell which format {path} should have. End it in .png, .pdf or .svg."
        )
    return suffix


def _overlay(canvas: "Figure", energies: Any, values: Any) -> None:
    from gpuspec.backend.arrays import from_user
    from gpuspec.units import Mb, eV

    panels = [axes for axes in canvas.axes if axes.get_ylabel() == "Cross section (Mb)"]
    panels = [axes for axes in panels if axes.lines and not axes.get_xlabel().startswith("meV")]
    if not panels:
        raise InputError("Measured cross sections go over a spectrum, and this is none.")
    for axes in panels:
        x, y, (low, high) = from_user(energies) / eV, from_user(values) / Mb, axes.get_xlim()
        axes.plot(x, y, "o", color="#D55E00", markersize=3, fillstyle="none", label="measured")
        top = 1.08 * y[(x >= low) & (x <= high)].max(initial=0)
        axes.set(xlim=(low, high), ylim=(axes.get_ylim()[0], max(axes.get_ylim()[1], top)))
        axes.legend()


def figure(
    result: Any, path: PathLike | None = None, *, measured: Any = None, **selection: str
) -> "Figure":
    """The matplotlib figure of a result, also saved to `path` (.png, .pdf, .svg) if given.

    `measured` is a pair of photon energies and cross sections, in atomic units, to lay over a
    spectrum. For a scan, `atom` and `method` choose the panels.
    """
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from gpuspec.plot.style import STYLE

    draw = handler("gpuspec.plot", result)
    kind = None if path is None else figure_format(path)
    with rc_context(STYLE):
        canvas = Figure(layout="constrained")
        if measured is not None and type(result).__name__ == "Scan":
            selection["curves"] = "instead of maps"
        draw(canvas, result, **selection)
        if measured is not None:
            _overlay(canvas, *measured)
        if path is not None:
            with replacing(path) as target:
                canvas.savefig(target, format=kind)
    return canvas

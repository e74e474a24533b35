"""Making and saving the figure of a result."""

from pathlib import Path
from typing import TYPE_CHECKING

from gpuspec.atomic_files import PathLike, replacing
from gpuspec.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

FORMATS = ("png", "pdf", "svg", "eps", "jpg", "jpeg")


def figure_format(path: PathLike) -> str:
    if (suffix := Path(path).suffix.lower()[1:]) not in FORMATS:
        raise InputError(
            f"Cannot tell which format {path} should have. End it in .png, .pdf or .svg."
        )
    return suffix


def figure(
    result: object,
    path: PathLike | None = None,
    *,
    measured: "tuple[ArrayLike, ArrayLike] | None" = None,
    **selection: str,
) -> "Figure":
    """The matplotlib figure of a result, also saved to `path` (.png, .pdf, .svg) if given.

    `measured` is a pair of [point] arrays to lay over a spectrum: photon energies in Ha, and
    cross sections in bohr². For a scan, `atom` and `method` choose the panels.
    """
    from matplotlib import rc_context

    from gpuspec.plot.canvas import Canvas
    from gpuspec.plot.drawings import drawing_for
    from gpuspec.plot.response import overlay
    from gpuspec.plot.style import STYLE
    from gpuspec.scan.store import Scan

    draw = drawing_for(result)
    kind = None if path is None else figure_format(path)
    with rc_context(STYLE):
        canvas = Canvas(layout="constrained")
        if measured is not None and isinstance(result, Scan):
            selection["curves"] = "instead of maps"
        spectra = draw(canvas, result, **selection)
        if measured is not None:
            overlay(spectra, *measured)
        if path is not None:
            with replacing(path) as target:
                canvas.savefig(target, format=kind)
    return canvas

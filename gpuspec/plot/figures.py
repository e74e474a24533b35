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


def figure(result: Any, path: PathLike | None = None) -> "Figure":
    """The matplotlib figure of a result, also saved to `path` (.png, .pdf, .svg) if given."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    from gpuspec.plot.style import STYLE

    draw = handler("gpuspec.plot", result)
    kind = None if path is None else figure_format(path)
    with rc_context(STYLE):
        canvas = Figure(layout="constrained")
        draw(canvas, result)
        if path is not None:
            with replacing(path) as target:
                canvas.savefig(target, format=kind)
    return canvas

"""The figure that `figure` returns."""

from io import BytesIO

from matplotlib import rc_context
from matplotlib.figure import Figure

from gpuspec.plot.style import STYLE


class Canvas(Figure):
    """A notebook shows it. A plain `Figure` stays a line of text until pyplot has drawn one."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        with rc_context(STYLE):
            self.savefig(image, format="png", dpi="figure")
        return image.getvalue()

"""Figures of ground states."""

import numpy as np
from matplotlib.figure import Figure

from gpuspec.ground.state import GroundState
from gpuspec.plot.style import title


def orbitals(canvas: Figure, state: GroundState) -> None:
    axes = canvas.subplots()
    r = np.geomspace(0.03 / state.atom.z, state.basis.rmax, 1500)
    for orbital in state.orbitals:
        axes.plot(r, orbital(r), label=orbital.label)
    axes.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    axes.set(xscale="log", xlim=(r[0], r[-1]), title=title(state, response=False))
    axes.set(xlabel="$r$ (bohr)", ylabel="$r R(r)$ (bohr$^{-1/2}$)")
    axes.legend(ncols=1 + len(state.orbitals) // 8)

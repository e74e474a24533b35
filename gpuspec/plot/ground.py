"""Figures of ground states."""

import numpy as np
from matplotlib.figure import Figure

from gpuspec.declarations.quantity import Quantity
from gpuspec.declarations.units import EV
from gpuspec.ground.state import MU, GroundState
from gpuspec.ground.tuned import Tuning
from gpuspec.plot.drawings import draws
from gpuspec.plot.style import label_axes, title


@draws(GroundState)
def ground_state(canvas: Figure, state: GroundState) -> None:
    axes = canvas.subplots()
    r = np.geomspace(0.03 / state.atom.z, state.basis.rmax, 1500)
    for orbital in state.orbitals:
        axes.plot(r, orbital(r), label=orbital.label)
    axes.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    axes.set(xscale="log", xlim=(r[0], r[-1]), title=title(state, response=False))
    function = "Large component $P(r)$" if state.atom.relativistic else "$r R(r)$"
    axes.set(xlabel="$r$ (bohr)", ylabel=function + " (bohr$^{-1/2}$)")
    axes.legend(ncols=1 + len(state.orbitals) // 8)


@draws(Tuning)
def tuning(canvas: Figure, result: Tuning) -> None:
    axes = canvas.subplots()
    ionization = Quantity("ionization", EV, f"{result.shell} ionization energy")
    bound = {mu: energy for mu, energy in result.trials.items() if energy}
    tried = ionization.converted(list(bound.values()))
    target = float(ionization.converted(result.ionization))
    axes.plot(list(bound), tried, "o-", markersize=3.5, label="values tried")
    axes.axhline(target, color="0.5", linestyle="--", label="target")
    axes.plot(result.mu, target, "*", markersize=11, label="tuned")
    label_axes(axes, MU, ionization)
    axes.set_title(title(result.state, response=False))
    axes.legend()

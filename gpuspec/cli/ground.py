"""Commands for ground states."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import click

import gpuspec as gs
from gpuspec import checks
from gpuspec.cli import options, quantities
from gpuspec.cli.quantities import QUANTITY, Typed
from gpuspec.errors import InputError

if TYPE_CHECKING:
    from gpuspec.atoms.atom import Atom
    from gpuspec.cli.output import Output

MAX_DISTANCES = 10_000


class _GroundSettings(options.Theory):
    max_iterations: int
    check: bool


def _distances(text: str) -> list[float]:
    """Those of "2", "1,2,4" or "1:8:30", in bohr."""
    import numpy as np

    try:
        values = [float(word) for word in text.replace(":", ",").split(",")]
        if ":" not in text:
            return values
        start, stop, count = values
        points = checks.integer("N", int(count), 2, MAX_DISTANCES)
    except (ValueError, OverflowError):
        raise InputError(f"Cannot read --distance {text}. Use 2, 1,2,4 or 1:8:30.") from None
    return np.linspace(start, stop, points).tolist()


@click.command()
@options.atom
@options.hamiltonian
@options.method
@options.basis
@click.option("--max-iterations", default=200, show_default=True, help="Of the SCF.")
@options.tolerance
@click.option("--distance", metavar="R|R,R,...|FROM:TO:N", help="Makes ATOM a diatomic. In bohr.")
@click.option("--states", default=1, show_default=True, help="How many states of the diatomic.")
@options.backend
@options.check
@options.output
def ground(
    atom: Atom | str,
    tolerance: float | None,
    distance: str | None,
    states: int,
    output: Output,
    **settings: Unpack[_GroundSettings],
) -> None:
    """Total and orbital energies of ATOM, such as Be, Na+ or Zn2+, or of a diatomic like H2+."""
    from gpuspec.ground.mean_field import TOLERANCE

    if distance is None:
        options.refuse_given("Without --distance this is an atom", "states")
        tolerance = TOLERANCE if tolerance is None else tolerance
        output.compute(gs.ground_state, atom=atom, tolerance=tolerance, **settings)
        return
    unused: tuple[str, ...] = *options.METHOD, *options.CI, *options.BASIS
    unused += "check", "configuration", "unpolarised", "tolerance"
    options.refuse_given("A one-electron diatomic is solved exactly", *unused)
    output.deliver(gs.potential_curves(str(atom), _distances(distance), states))


@click.command()
@options.atom
@click.option("--method", default="rsh", metavar="rsh|lrsh", show_default=True)
@click.option("--shell", required=True, help='Such as 1s, or "2s up".')
@click.option("--ionization", type=QUANTITY, required=True, help="Its energy, in eV or --unit.")
@options.unit
@options.basis
@options.backend
@options.output
def tune(
    atom: Atom,
    method: str,
    shell: str,
    ionization: Typed,
    unit: str | None,
    output: Output,
    **settings: Unpack[options.Numerics],
) -> None:
    """The mu at which a shell of ATOM has a given ionization energy."""
    energy = quantities.energy("--ionization", ionization)
    output.deliver(gs.tune(atom, shell, energy, method, **settings))


COMMANDS = [ground, tune]

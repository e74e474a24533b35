"""Commands for ground states."""

from typing import Any

import click

import gpuspec as gs
from gpuspec.cli import options


@click.command()
@options.atom
@options.method
@options.basis
@click.option("--max-iterations", default=200, show_default=True, help="Of the SCF.")
@options.backend
@options.check
@options.output
def ground(output: Any, **settings: Any) -> None:
    """Total and orbital energies of ATOM, such as Be, Na+ or Zn2+."""
    output.compute(gs.ground_state, **settings)


@click.command()
@options.atom
@click.option("--method", default="rsh", metavar="rsh|lrsh", show_default=True)
@click.option("--shell", required=True, help='Such as 1s, or "2s up".')
@click.option("--ionization", type=float, required=True, help="Its energy, in eV or --unit.")
@options.unit
@options.basis
@options.backend
@options.output
def tune(ionization: float, unit: str | None, output: Any, **settings: Any) -> None:
    """The mu at which a shell of ATOM has a given ionization energy."""
    energy = options.energy_in_hartree("--ionization", ionization)
    output.deliver(gs.tune(ionization=energy, **settings))


COMMANDS = [ground, tune]

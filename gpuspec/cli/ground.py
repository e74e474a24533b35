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
@options.output
def ground(atom: str, output: Any, **settings: Any) -> None:
    """Total and orbital energies of ATOM, such as Be, Na+ or Zn2+."""
    output.deliver(gs.ground_state(atom, **settings))


COMMANDS = [ground]

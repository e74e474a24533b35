"""Commands for linear response."""

from typing import Any

import click

import gpuspec as gs
from gpuspec.cli import options
from gpuspec.errors import InputError


@click.command()
@options.atom
@options.method
@options.energies
@options.basis
@options.sternheimer
@options.output
def spectrum(atom: str, energies: Any, broadening: float, output: Any, **settings: Any) -> None:
    """Total and per-shell photoionization cross sections of ATOM."""
    if energies is None:
        raise InputError("No photon energies. Add --from 10 --to 100, or --energies 20,40,50.")
    broadening = options.width_in_hartree("--broadening", broadening)
    output.deliver(gs.photoionization(atom, energies, broadening=broadening, **settings))


@click.command()
@options.atom
@options.method
@options.energies
@click.option("--imaginary", is_flag=True, help="Take the energies along the imaginary axis.")
@options.basis
@options.sternheimer
@options.output
def polarizability(
    atom: str, energies: Any, imaginary: bool, broadening: float, output: Any, **settings: Any
) -> None:
    """Static polarizability and C6 of ATOM, and the complex polarizability at any energies."""
    broadening = options.width_in_hartree("--broadening", broadening)
    if energies is None and (imaginary or broadening):
        raise InputError("--imaginary and --broadening need energies. Add --from and --to.")
    frequencies = () if energies is None else energies * 1j if imaginary else energies
    output.deliver(gs.polarizability(atom, frequencies, broadening=broadening, **settings))


COMMANDS = [spectrum, polarizability]

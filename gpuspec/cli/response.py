"""Commands for linear response."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import click

import gpuspec as gs
from gpuspec.cli import options, quantities
from gpuspec.cli.quantities import QUANTITY, Typed
from gpuspec.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from gpuspec.atoms.atom import Atom
    from gpuspec.backend.arrays import Floats
    from gpuspec.cli.output import Output


class _SpectrumSettings(options.ResponseSettings):
    electron_energies: str | None
    angular: bool
    adaptive: bool
    max_n: int


class _LineSettings(options.AdjustedTheory):
    term: str | None
    count: int
    form: str
    gauge: str
    check: bool


class _ResonanceSettings(options.AdjustedTheory):
    max_n: int
    form: str
    check: bool


@click.command()
@options.atom
@options.hamiltonian
@options.method
@options.adjustments
@options.energies
@click.option(
    "--electron-energies", metavar="SHELL", help="The energies are those of its photoelectrons."
)
@click.option("--angular", is_flag=True, help="Add asymmetry parameters and Wigner delays.")
@click.option("--adaptive", is_flag=True, help="Add energies that resolve every resonance.")
@options.max_n
@options.basis
@options.sternheimer
@options.output
def spectrum(
    atom: Atom,
    energies: Floats | None,
    broadening: Typed,
    output: Output,
    **settings: Unpack[_SpectrumSettings],
) -> None:
    """Total and per-shell photoionization cross sections of ATOM."""
    if energies is None:
        raise InputError("No photon energies. Add --from 10 --to 100, or --energies 20,40,50.")
    broadening = quantities.width("--broadening", broadening)
    output.compute(
        gs.photoionization, system=atom, energies=energies, broadening=broadening, **settings
    )


@click.command()
@options.atom
@options.hamiltonian
@options.method
@options.adjustments
@options.energies
@click.option("--imaginary", is_flag=True, help="Take the energies along the imaginary axis.")
@options.basis
@options.sternheimer
@options.output
def polarizability(
    atom: Atom,
    energies: Floats | None,
    imaginary: bool,
    broadening: Typed,
    output: Output,
    **settings: Unpack[options.ResponseSettings],
) -> None:
    """Static polarizability and C6 of ATOM, and the complex polarizability at any energies."""
    broadening = quantities.width("--broadening", broadening)
    if energies is None and (imaginary or broadening):
        raise InputError("--imaginary and --broadening need energies. Add --from and --to.")
    frequencies: ArrayLike = ()
    if energies is not None:
        frequencies = 1j * energies if imaginary else energies
    output.compute(
        gs.polarizability, system=atom, frequencies=frequencies, broadening=broadening, **settings
    )


@click.command()
@options.atom
@options.hamiltonian
@options.method
@options.adjustments
@click.option(
    "--term", help="Such as 1P, 3S or 2D; with relativity only J=1.  [default: the dipole's]"
)
@click.option("--count", default=5, show_default=True, help="How many lines.")
@click.option("--form", default="full", metavar="full|tda|bare|sma", show_default=True)
@options.gauge
@click.option("--continuum", type=QUANTITY, help="Add the box's states up to this photon energy.")
@options.unit
@options.basis
@options.backend
@options.check
@options.output
def lines(
    atom: Atom,
    continuum: Typed | None,
    unit: str | None,
    output: Output,
    **settings: Unpack[_LineSettings],
) -> None:
    """Bound excitation energies and oscillator strengths of ATOM."""
    top = 0.0 if continuum is None else quantities.energy("--continuum", continuum)
    output.compute(gs.lines, system=atom, continuum=top, **settings)


@click.command()
@options.atom
@options.hamiltonian
@options.method
@options.adjustments
@click.option("--from", "start", type=QUANTITY, required=True, help="One end of the window.")
@click.option("--to", "stop", type=QUANTITY, required=True, help="The other.")
@options.unit
@options.max_n
@click.option("--form", default="full", metavar="full|tda", show_default=True)
@options.basis
@options.backend
@options.check
@options.output
def resonances(
    atom: Atom,
    start: Typed,
    stop: Typed,
    unit: str | None,
    output: Output,
    **settings: Unpack[_ResonanceSettings],
) -> None:
    """Positions, widths and Fano parameters of all resonances of ATOM in a window."""
    low, high = sorted(quantities.window(start, stop))
    output.compute(gs.resonances, system=atom, low=low, high=high, **settings)


COMMANDS = [spectrum, polarizability, lines, resonances]

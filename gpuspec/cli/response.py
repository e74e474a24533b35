"""Commands for linear response."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import gpuspec as gs
from gpuspec.cli import options, quantities
from gpuspec.cli.grouped_help import Purpose, Topic, command, option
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


@command(Purpose.COMMON, first="--from --to --method -o --plot")
@options.atom
@options.hamiltonian
@options.method
@options.adjustments
@options.energies
@option(
    Topic.ENERGIES,
    "--electron-energies",
    metavar="SHELL",
    help="Take the energies as kinetic energies of the electrons from this shell, such "
    "as 2p, and not as the photon's.",
)
@option(
    Topic.RESULTS,
    "--angular",
    is_flag=True,
    help="Add each shell's asymmetry parameter beta, which gives the electrons' angular "
    "distribution, and its Wigner time delay in attoseconds.",
)
@option(
    Topic.RESULTS,
    "--adaptive",
    is_flag=True,
    help="Add energies around every resonance up to --max-n, so that no narrow one is missed.",
)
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
    """Photoionization cross sections, in total and by shell.

    How strongly ATOM absorbs light and loses an electron, in megabarns (1 Mb = 1e-18 cm2), against
    the photon energy. ATOM is a symbol or a name from H to U, with any charge: Ne, argon, Be2+, H-.

    \b
    Examples:
      gpuspec spectrum Ne --from 22 --to 200 -o ne.csv --plot ne.png
      gpuspec spectrum Ar --energies 20,40,50 --method lda
    """
    if energies is None:
        raise InputError("No photon energies. Add --from 10 --to 100, or --energies 20,40,50.")
    broadening = quantities.width("--broadening", broadening)
    output.compute(
        gs.photoionization, system=atom, energies=energies, broadening=broadening, **settings
    )


@command(Purpose.COMMON, first="--method --energies --unit -o --plot")
@options.atom
@options.hamiltonian
@options.method
@options.adjustments
@options.energies
@option(
    Topic.ENERGIES, "--imaginary", is_flag=True, help="Take the energies along the imaginary axis."
)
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
    """The dipole that an electric field induces in an atom.

    Gives the static polarizability of ATOM, such as He or Na+, and the van der Waals coefficient C6
    of two such atoms, in atomic units. With photon energies it adds the complex polarizability at
    each.

    \b
    Examples:
      gpuspec polarizability He
      gpuspec polarizability Ne --energies 1064nm,532nm
    """
    broadening = quantities.width("--broadening", broadening)
    if energies is None and (imaginary or broadening):
        raise InputError("--imaginary and --broadening need energies. Add --from and --to.")
    frequencies: ArrayLike = ()
    if energies is not None:
        frequencies = 1j * energies if imaginary else energies
    output.compute(
        gs.polarizability, system=atom, frequencies=frequencies, broadening=broadening, **settings
    )


@command(Purpose.COMMON, first="--count --term --method -o --plot")
@options.atom
@options.hamiltonian
@options.method
@options.adjustments
@option(
    Topic.RESULTS,
    "--term",
    metavar="TERM",
    help="The symmetry of the excited states, such as 1P, 3S or 2D; with relativity only "
    "J=1.  [default: what one photon reaches]",
)
@options.line_count
@option(
    Topic.METHOD,
    "--form",
    default="full",
    metavar="full|tda|bare|sma",
    show_default=True,
    help="full: the whole response. tda: Tamm-Dancoff, without de-excitations. bare: "
    "independent electrons. sma: the small-matrix approximation, with each "
    "transition on its own.",
)
@options.gauge
@option(
    Topic.RESULTS,
    "--continuum",
    type=QUANTITY,
    help="Add the box's discrete states above the threshold, up to this photon energy, "
    "in eV or --unit.",
)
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
    """Absorption lines: their energies and oscillator strengths.

    These are the transitions of ATOM, such as He or Na+, to its bound excited states.

    \b
    Examples:
      gpuspec lines He --count 3
      gpuspec lines He --term 3S --method ci --count 2
    """
    top = 0.0 if continuum is None else quantities.energy("--continuum", continuum)
    output.compute(gs.lines, system=atom, continuum=top, **settings)


@command(Purpose.COMMON, first="--from --to --method -o --plot")
@options.atom
@options.hamiltonian
@options.method
@options.adjustments
@option(
    Topic.ENERGIES,
    "--from",
    "start",
    type=QUANTITY,
    required=True,
    help="One end of the window of photon energies, in eV or with a unit, as in 1.5keV.",
)
@option(Topic.ENERGIES, "--to", "stop", type=QUANTITY, required=True, help="The other end.")
@options.unit
@options.max_n
@option(
    Topic.METHOD,
    "--form",
    default="full",
    metavar="full|tda",
    show_default=True,
    help="full: the whole response. tda: Tamm-Dancoff, without de-excitations.",
)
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
    """Resonances: their positions, widths and Fano shapes.

    Finds the states of ATOM, such as Be or Ne, that lie in a window of photon energies and decay by
    emitting an electron (autoionization). Fano's q gives the asymmetry of each peak.

    \b
    Example:
      gpuspec resonances Ne --from 45 --to 52 --max-n 5
    """
    low, high = sorted(quantities.window(start, stop))
    output.compute(gs.resonances, system=atom, low=low, high=high, **settings)


COMMANDS = [spectrum, polarizability, lines, resonances]

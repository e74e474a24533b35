"""Commands for Rydberg series and scattering."""

from __future__ import annotations

import os
from functools import partial
from typing import TYPE_CHECKING, Unpack

import click

import gpuspec as gs
from gpuspec.cli import option_values, options
from gpuspec.cli.grouped_help import Purpose, Topic, command, option
from gpuspec.errors import InputError

if TYPE_CHECKING:
    from gpuspec.atoms.atom import Atom
    from gpuspec.backend.arrays import Floats
    from gpuspec.cli.output import Output
    from gpuspec.ground.methods import Method
    from gpuspec.ground.potential import Potential

LINES_PER_SERIES = 8


class _PairSettings(options.Numerics):
    atom: str
    term: str | None
    count: int
    form: str
    l_max: int | None
    series: str | None
    check: bool


def _atom_or_file(text: str) -> Atom | None:
    """The atom, or None if the text names a file."""
    from gpuspec.atoms.atom import make_atom
    from gpuspec.atoms.elements import SYMBOLS

    is_symbol = text.rstrip("+-0123456789^").capitalize() in SYMBOLS
    if os.path.isfile(text) and not is_symbol:
        return None
    try:
        return make_atom(text)
    except InputError:
        if not os.path.exists(text) and not option_values.looks_like_a_path(text):
            raise
    return None


def _limit(text: str | None, unit: str | None) -> float | str | None:
    """--ionization in Ha, unless it is absent or "fit". A bare number has the unit of --unit."""
    from gpuspec.io.tables.unit_names import parse_unit, split_quantity

    if text is None or text.lower() == "fit":
        return text
    if (parts := split_quantity(text)) is not None:
        number, own_unit = parts
        if name := own_unit or unit:
            return parse_unit(name).to_atomic(number)
    raise InputError("--ionization is fit, or an energy with its unit, such as 9.32eV.")


def _required(energies: Floats | None) -> Floats:
    if energies is None:
        raise InputError("No electron energies. Add --from 0.1 --to 10, or --energies 1,2,5.")
    return energies


def _potential(path: str, output: Output) -> Potential:
    option_values.refuse_given("A potential is used as it is", *options.METHOD, *options.BASIS)
    output.protect(path)
    return gs.read_potential(path)


@command(Purpose.SPECTROSCOPY, first="--term --ionization --method -o --plot")
@click.argument("source", metavar="FILE|ATOM")
@option(
    Topic.RESULTS,
    "--term",
    metavar="TERM",
    help="The symmetry of the series, such as 1P or 3S.  [default: all in a file; for an "
    "atom, what one photon reaches]",
)
@option(
    Topic.RESULTS,
    "--ionization",
    metavar="9.32eV|fit",
    help="The limit of the series: an energy with its unit, or fit.  [default: that of "
    "the file or the atom, else fit]",
)
@option(
    Topic.TARGET,
    "--charge",
    type=float,
    help="The charge that the outer electron sees from afar.  [default: that of the file "
    "or the atom, else 1]",
)
@option(
    Topic.RESULTS,
    "--degree",
    default=2,
    show_default=True,
    help="Of the polynomial in the energy that is fitted to the defects.",
)
@option(
    Topic.RESULTS,
    "--lowest",
    type=int,
    help="Fit only so many levels of each series.  [default: all]",
)
@option(
    Topic.ENERGIES,
    "--unit",
    metavar="UNIT",
    help=f"Of the energies in a file that names none: {options.UNITS}.",
)
@option(
    Topic.RESULTS,
    "--count",
    type=int,
    help="For an atom: how many levels to compute.  [default: 8 for each series]",
)
@option(
    Topic.METHOD,
    "--pprpa",
    is_flag=True,
    help="For an atom: take the levels from `gpuspec pprpa`, in place of --method.",
)
@options.mean_field
@options.basis
@options.backend
@options.output
def defects(
    source: str,
    term: str | None,
    ionization: str | None,
    charge: float | None,
    degree: int,
    lowest: int | None,
    unit: str | None,
    count: int | None,
    pprpa: bool,
    method: Method,
    output: Output,
    **settings: Unpack[options.Numerics],
) -> None:
    """Quantum defects of Rydberg series, measured or computed.

    A level's quantum defect is how far its effective quantum number lies below n. The levels come
    from FILE, which is a table of n and energy or a NIST level table, or are computed for ATOM.

    \b
    Example:
      gpuspec defects He --term 3S --plot defects.png
    """
    from gpuspec.rydberg.defects import require_series_method

    limit = _limit(ionization, unit)
    fit = partial(gs.defects, ionization=limit, charge=charge, order=degree, lowest=lowest)
    atom = _atom_or_file(source)
    if atom is None:
        option_values.refuse_given("A file is read as it is", "pprpa", "count", *options.METHOD)
        output.protect(source)
        output.deliver(fit(gs.read_levels(source, unit), term=term))
        return
    if count is None:
        series = atom.subshells[-1].l + 1
        count = LINES_PER_SERIES * series
    if pprpa:
        option_values.refuse_given("pp-TDA starts from HF", *options.METHOD)
        output.deliver(fit(gs.pprpa(atom, term, count, **settings)))
    else:
        require_series_method(method)
        output.deliver(fit(gs.lines(atom, term, count, method=method, **settings)))


@command(Purpose.SCATTERING, first="--from --to --term -o --plot")
@click.argument("target", metavar="ATOM|FILE")
@option(
    Topic.RESULTS,
    "--term",
    metavar="TERM",
    help="The spin and the partial wave, such as 1S or 3P; for a potential just S, P, "
    "...  [default: the S wave]",
)
@options.mean_field
@options.energies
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
@option(
    Topic.NUMERICS,
    "--wall",
    type=float,
    help="Find the phases from the levels of a hard-walled box of this radius, in bohr, "
    "and only at those levels.",
)
@options.basis
@options.backend
@options.output
def phases(
    target: str,
    term: str | None,
    method: Method,
    energies: Floats | None,
    form: str,
    wall: float | None,
    basis: gs.AutoBasis,
    backend: str,
    output: Output,
) -> None:
    """Phase shifts of an electron that scatters elastically.

    ATOM is the target together with the electron: He for e + He+, or H- for e + H. Its outer shell
    must be an s shell. FILE is the table of a potential. The energies are the electron's, and the
    phases are in radians.

    \b
    Example:
      gpuspec phases He --term 3S --from 1 --to 20 --points 20
    """
    energies = _required(energies)
    solve = partial(gs.phases, energies=energies, term=term, form=form, wall=wall, backend=backend)
    if (atom := _atom_or_file(target)) is not None:
        output.deliver(solve(atom, method=method, basis=basis))
    else:
        output.deliver(solve(_potential(target, output)))


@command(Purpose.SCATTERING, first="--energies --method --l-max -o --plot")
@click.argument("target", metavar="ATOM|FILE")
@options.mean_field
@options.energies
@option(
    Topic.NUMERICS,
    "--l-max",
    default=10,
    show_default=True,
    help="The highest angular momentum in the sum over partial waves.",
)
@options.basis
@options.backend
@options.output
def scattering(
    target: str,
    method: Method,
    energies: Floats | None,
    l_max: int,
    basis: gs.AutoBasis,
    backend: str,
    output: Output,
) -> None:
    """Cross sections for the elastic scattering of an electron.

    They are given by angle and, for a neutral target, in total. ATOM is the target together with
    the electron: He for e + He+, or H- for e + H. FILE is the table of a potential. The energies
    are the electron's.

    \b
    Example:
      gpuspec scattering He --energies 2,5 --l-max 3
    """
    energies = _required(energies)
    solve = partial(gs.scattering, energies=energies, l_max=l_max, backend=backend)
    if (atom := _atom_or_file(target)) is not None:
        output.deliver(solve(atom, method=method, basis=basis))
    else:
        output.deliver(solve(_potential(target, output)))


@command(Purpose.SPECTROSCOPY, first="--term --count --l-max -o --plot")
@click.argument("atom")
@option(
    Topic.RESULTS,
    "--term",
    metavar="TERM",
    help="The symmetry of the excited states, such as 1P, 3S or 2D.  [default: what one "
    "photon reaches]",
)
@options.line_count
@option(
    Topic.METHOD,
    "--form",
    default="tda",
    metavar="tda|rpa",
    show_default=True,
    help="tda: Tamm-Dancoff, which only adds pairs of electrons. rpa: also removes them.",
)
@option(
    Topic.NUMERICS,
    "--l-max",
    "--lmax",
    type=int,
    help="The highest angular momentum of the orbitals, up to 12.  [default: 2]",
)
@option(
    Topic.METHOD,
    "--series",
    metavar="average|ab|bb",
    help="For three electrons: add a pair of opposite spins (ab) or of equal spins (bb), "
    "or average the two.  [default: average]",
)
@options.basis
@options.backend
@options.check
@options.output
def pprpa(output: Output, **settings: Unpack[_PairSettings]) -> None:
    """Excited states of two outer electrons, by pp-RPA.

    The particle-particle random-phase approximation adds two electrons to the doubly charged ion,
    and so finds doubly excited states too. ATOM has two s electrons outside closed shells, as He,
    Be and Mg have, or three electrons in all.

    \b
    Example:
      gpuspec pprpa Be --term 1P --count 3
    """
    output.compute(gs.pprpa, **settings)


COMMANDS = [defects, phases, scattering, pprpa]

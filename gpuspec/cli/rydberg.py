"""Commands for Rydberg series and scattering."""

from __future__ import annotations

import os
from functools import partial
from typing import TYPE_CHECKING, Unpack

import click

import gpuspec as gs
from gpuspec.cli import options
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
        if not os.path.exists(text) and not options.looks_like_a_path(text):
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
    options.refuse_given("A potential is used as it is", *options.METHOD, *options.BASIS)
    output.protect(path)
    return gs.read_potential(path)


@click.command()
@click.argument("source", metavar="FILE|ATOM")
@click.option("--term", help="Only this term. For an atom, the one to compute.")
@click.option("--ionization", metavar="9.32eV|fit", help="[default: the source's limit, else fit]")
@click.option("--charge", type=float, help="Of the core.  [default: the source's, else 1]")
@click.option("--degree", default=2, show_default=True, help="Of the polynomial in the energy.")
@click.option("--lowest", type=int, help="Fit only so many levels of each series.")
@click.option("--unit", metavar="UNIT", help=f"Where the file names none: {options.UNITS}.")
@click.option("--count", type=int, help="For an atom: how many lines.  [default: 8 a series]")
@click.option("--pprpa", is_flag=True, help="For an atom: use pp-TDA, not --method.")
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
    """Quantum defects of the series in a table of levels, or of one computed for ATOM."""
    from gpuspec.rydberg.defects import require_series_method

    limit = _limit(ionization, unit)
    fit = partial(gs.defects, ionization=limit, charge=charge, order=degree, lowest=lowest)
    atom = _atom_or_file(source)
    if atom is None:
        options.refuse_given("A file is read as it is", "pprpa", "count", *options.METHOD)
        output.protect(source)
        output.deliver(fit(gs.read_levels(source, unit), term=term))
        return
    if count is None:
        series = atom.subshells[-1].l + 1
        count = LINES_PER_SERIES * series
    if pprpa:
        options.refuse_given("pp-TDA starts from HF", *options.METHOD)
        output.deliver(fit(gs.pprpa(atom, term, count, **settings)))
    else:
        require_series_method(method)
        output.deliver(fit(gs.lines(atom, term, count, method=method, **settings)))


@click.command()
@click.argument("target", metavar="ATOM|FILE")
@click.option("--term", help="Such as 1S or 3P; for a potential, S, P, ...  [default: S]")
@options.mean_field
@options.energies
@click.option("--form", default="full", metavar="full|tda|bare|sma", show_default=True)
@click.option("--wall", type=float, help="Use the levels of a box of this radius, in bohr.")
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
    """Elastic phase shifts. ATOM is the target plus the electron; FILE is a potential."""
    energies = _required(energies)
    solve = partial(gs.phases, energies=energies, term=term, form=form, wall=wall, backend=backend)
    if (atom := _atom_or_file(target)) is not None:
        output.deliver(solve(atom, method=method, basis=basis))
    else:
        output.deliver(solve(_potential(target, output)))


@click.command()
@click.argument("target", metavar="ATOM|FILE")
@options.mean_field
@options.energies
@click.option("--l-max", default=10, show_default=True, help="The highest partial wave.")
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
    """Differential and total elastic cross sections, for the targets of `phases`."""
    energies = _required(energies)
    solve = partial(gs.scattering, energies=energies, l_max=l_max, backend=backend)
    if (atom := _atom_or_file(target)) is not None:
        output.deliver(solve(atom, method=method, basis=basis))
    else:
        output.deliver(solve(_potential(target, output)))


@click.command()
@click.argument("atom")
@click.option("--term", help="Such as 1P, 3S or 2D.  [default: the one that the dipole allows]")
@click.option("--count", default=5, show_default=True, help="How many lines.")
@click.option("--form", default="tda", metavar="tda|rpa", show_default=True)
@click.option("--l-max", "--lmax", type=int, help="The highest l of the orbitals.  [default: 2]")
@click.option("--series", metavar="average|ab|bb", help="For three electrons.")
@options.basis
@options.backend
@options.check
@options.output
def pprpa(output: Output, **settings: Unpack[_PairSettings]) -> None:
    """Excitations of ATOM, doubly excited ones included, by pp-TDA or pp-RPA."""
    output.compute(gs.pprpa, **settings)


COMMANDS = [defects, phases, scattering, pprpa]

"""Options that several commands share.

Each group is a decorator that replaces its options by one checked argument, before the command's
body starts any work. `option_values` makes those arguments.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, TypedDict

import click

from gpuspec.cli import option_values, quantities
from gpuspec.cli.grouped_help import Topic, option
from gpuspec.cli.quantities import QUANTITY

if TYPE_CHECKING:
    from gpuspec.ground.default_basis import AutoBasis
    from gpuspec.ground.methods import Method

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


class Numerics(TypedDict):
    """What the decorators `basis` and `backend` pass to a command."""

    basis: AutoBasis
    backend: str


class Theory(Numerics):
    """The same with `method`."""

    method: Method


class AdjustedTheory(Theory):
    """The same with `adjustments`."""

    thresholds: dict[str, float] | str | None
    tolerance: float | None


class ResponseSettings(AdjustedTheory):
    """The same with `sternheimer`, but for its broadening, which still needs its unit."""

    form: str
    gauge: str
    boundary: str
    solver: str
    threads: int | None
    check: bool


def stacked(*decorators: Decorator) -> Decorator:
    """One decorator that does what these do, written one above the other."""

    def decorate(function: Command) -> Command:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def grouped(name: str, build: Callable[..., object], *options: Decorator) -> Decorator:
    """Pass the command `name=build(...)` in place of the options that `build` takes.

    An argument for which the command has no option keeps its default.
    """
    taken = list(inspect.signature(build).parameters)

    def decorate(function: Command) -> Command:
        @wraps(function)
        def command(**values: object) -> None:
            arguments = {key: values.pop(key) for key in taken if key in values}
            values[name] = build(**arguments)
            function(**values)

        return stacked(*options)(command)

    return decorate


UNITS = "eV, meV, keV, MeV, Ha, Ry, cm-1, Hz, THz, nm, angstrom, pm or um"
METHOD = "method", "mu", "correlation", "potential", "kernel"
CI = "initial_term", "core_polarisation"
BASIS = "knots", "splines", "order", "rmax"


atom = grouped(
    "atom",
    option_values.to_atom,
    click.argument("atom"),
    option(
        Topic.TARGET,
        "--configuration",
        metavar="SHELLS",
        help='The occupied shells, such as "[Ne] 3p1".  [default: the observed ground '
        "configuration]",
    ),
    option(
        Topic.TARGET,
        "--unpolarised",
        is_flag=True,
        help="Share the electrons of an open shell evenly between the two spins. By default "
        "their spins are parallel as far as they can be.",
    ),
)
hamiltonian = grouped(
    "atom",
    option_values.atom_with_hamiltonian,
    option(
        Topic.RELATIVITY,
        "--relativistic",
        is_flag=True,
        help="Use Dirac's equation, which splits shells by j, as into 5p1/2 and 5p3/2. For "
        "hf and lda.",
    ),
    option(
        Topic.RELATIVITY,
        "--nucleus",
        metavar="finite|point",
        help="A Gaussian ball of charge, or a point.  [default: finite with --relativistic, "
        "else point]",
    ),
    option(
        Topic.RELATIVITY,
        "--speed-of-light",
        type=float,
        help="In atomic units, with --relativistic.  [default: 137.036]",
    ),
)
"""It goes below `atom`, whose result it changes."""
form = option(
    Topic.METHOD,
    "--form",
    default="full",
    metavar="full|tda|bare",
    help="full: the whole response. tda: Tamm-Dancoff, without de-excitations. bare: "
    "independent electrons.  [default: full]",
)
gauge = option(
    Topic.METHOD,
    "--gauge",
    default="length",
    metavar="length|velocity",
    show_default=True,
    help="The form of the coupling to the light. Both give the same in an exact theory.",
)
max_n = option(
    Topic.RESULTS,
    "--max-n",
    default=10,
    show_default=True,
    help="Follow each series of resonances up to this principal quantum number.",
)
line_count = option(
    Topic.RESULTS, "--count", default=5, show_default=True, help="How many lines, from the lowest."
)
json_report = option(
    Topic.OUTPUT,
    "--json",
    "as_json",
    is_flag=True,
    help="Print one JSON object in place of the text.",
)
"""For a command that has a report, and no result to write."""
check = option(
    Topic.NUMERICS,
    "--check",
    is_flag=True,
    help="Repeat in a larger basis, and report the change as the numerical error. It is "
    "not the error of the method.",
)
unit = option(
    Topic.ENERGIES,
    "--unit",
    metavar="UNIT",
    callback=option_values.known_unit,
    help=f"Of energies typed without one (25eV has its own): {UNITS}.  [default: eV]",
)
backend = option(
    Topic.RUNNING,
    "--backend",
    default="auto",
    metavar="auto|cpu|cuda",
    help="Compute on the CPU or on an NVIDIA GPU; cuda:1 is the second GPU.  [default: auto]",
)
threads = option(
    Topic.RUNNING,
    "--threads",
    type=int,
    help="CPU threads.  [default: GPUSPEC_THREADS, else OMP_NUM_THREADS, else all cores]",
)
tolerance = option(
    Topic.NUMERICS,
    "--tolerance",
    type=float,
    help="When the ground state's iteration counts as converged, from 1e-12 to 1e-3 Ha "
    "(hartree).  [default: 1e-9]",
)
adjustments = stacked(
    grouped("method", option_values.method_for_thresholds),
    grouped(
        "thresholds",
        quantities.thresholds,
        option(
            Topic.METHOD,
            "--thresholds",
            "text",
            metavar="SHELL=E,...|relaxed",
            help="Ionization energies to use, in eV or --unit: measured ones such as "
            "3p=15.76,3s=29.24 (with relativity 3p3/2=15.76,3p1/2=15.94), or relaxed, for "
            "the ion's total energy less the atom's. Not for ci.  [default: the orbital "
            "energies]",
        ),
    ),
    tolerance,
)
"""It goes below `method`, whose result it checks."""


def method_options(names: str, meanings: str, default: str, *more: Decorator) -> Decorator:
    """--method, which takes these `names`, and the options that go with it."""
    return grouped(
        "method",
        option_values.to_method,
        option(Topic.METHOD, "--method", metavar=names, help=f"{meanings}  [default: {default}]"),
        option(
            Topic.METHOD,
            "--mu",
            type=float,
            help="The range parameter, which rsh and lrsh need. In rsh it is in 1/bohr, and "
            "exchange is Hartree-Fock's beyond about 1/mu: 0 gives lda. In lrsh it has no "
            "unit. `gpuspec tune` finds one.",
        ),
        option(
            Topic.METHOD,
            "--correlation",
            metavar="pw92|vwn",
            help="For lda, the fit to the electron gas: Perdew-Wang or Vosko-Wilk-Nusair.  "
            "[default: pw92]",
        ),
        option(
            Topic.METHOD,
            "--potential",
            metavar="lda|oep|exact|FILE",
            help="In place of --method, one local (Kohn-Sham) potential for all electrons. oep: "
            "the optimised effective potential of exact exchange. exact: for two electrons. "
            "FILE: a table of r and v.  [default with --kernel: oep]",
        ),
        option(
            Topic.METHOD,
            "--kernel",
            metavar="none|hartree|aldax|alda|exx|hybrid",
            help="How the electrons in that potential interact in a linear response. hartree: by "
            "repulsion alone. aldax: also by local exchange. alda: also by local "
            "correlation. exx (exact exchange) and hybrid (of exx and alda) are for two "
            "electrons.  [default with --potential: alda]",
        ),
        *more,
    )


_MEAN_FIELDS = (
    "How the electrons interact. hf: Hartree-Fock, whose response is also called "
    "TDHF or RPAE. lda: the local-density approximation. rsh: a range-separated "
    "hybrid of the two, with --mu. lrsh: the same with a range that follows the "
    "density. rsh-exx: rsh with a local potential, for one or two electrons."
)
mean_field = method_options("lda|hf|rsh|lrsh|rsh-exx", _MEAN_FIELDS, "hf")
method = method_options(
    "lda|hf|rsh|lrsh|rsh-exx|ci",
    f"{_MEAN_FIELDS} ci: configuration interaction, which correlates two outer electrons, "
    "as in He or Be.",
    "hf",
    option(
        Topic.METHOD,
        "--initial-term",
        metavar="1S|3S",
        help="For ci, the singlet or the triplet of a --configuration such as 1s2s.  "
        "[default: the lower one]",
    ),
    option(
        Topic.METHOD,
        "--core-polarisation",
        "--core-polarization",
        is_flag=True,
        help="For ci: let the two outer electrons polarise the closed shells.",
    ),
)
basis = grouped(
    "basis",
    option_values.to_basis,
    option(
        Topic.NUMERICS,
        "--knots",
        metavar="graded|uniform",
        help="The radial grid: denser near the nucleus, or even.  [default: graded]",
    ),
    option(
        Topic.NUMERICS,
        "--splines",
        type=int,
        help="How many B-splines, the piecewise polynomials that make up each radial "
        "function.  [default: as needed]",
    ),
    option(
        Topic.NUMERICS, "--order", type=int, help="The B-splines' degree plus one.  [default: 8]"
    ),
    option(
        Topic.NUMERICS,
        "--rmax",
        type=float,
        help="The radius of the box that holds the atom, in bohr.  [default: as needed]",
    ),
)
energies = grouped(
    "energies",
    option_values.to_energies,
    option(
        Topic.ENERGIES,
        "--from",
        "start",
        type=QUANTITY,
        help="The first energy of an even grid, in eV or with a unit, as in 1.5keV.",
    ),
    option(Topic.ENERGIES, "--to", "stop", type=QUANTITY, help="The last energy of that grid."),
    option(
        Topic.ENERGIES,
        "--points",
        type=int,
        help="How many energies lie on the grid from --from to --to.  [default: 2000]",
    ),
    option(
        Topic.ENERGIES,
        "--energies",
        metavar="LIST|FILE",
        help="In place of a grid, a list such as 20,40,50, or a file with a column of energies.",
    ),
    unit,
)


def output_options(formats: str) -> Decorator:
    """Where the result goes, which may be a file of these `formats`."""
    return grouped(
        "output",
        option_values.to_output,
        option(
            Topic.OUTPUT,
            "-o",
            "--output",
            metavar="FILE",
            help=f"Write the result to a {formats} file.",
        ),
        option(
            Topic.OUTPUT,
            "--plot",
            metavar="FILE",
            help="Draw the result to a .png, .pdf or .svg file.",
        ),
        option(
            Topic.OUTPUT,
            "--json",
            "as_json",
            is_flag=True,
            help="Print the whole result as one JSON object, in place of the summary.",
        ),
    )


output = output_options(".csv, .json or .npz")
sternheimer = stacked(
    form,
    gauge,
    option(
        Topic.RESULTS,
        "--broadening",
        type=QUANTITY,
        default=0.0,
        help="Give every line this Lorentzian half width, in eV or --unit. It is the "
        "imaginary part of the energies.  [default: 0]",
    ),
    option(
        Topic.NUMERICS,
        "--boundary",
        default="exact",
        metavar="NAME",
        help="The outgoing wave at the edge of the box: exact, coulomb, approximate-coulomb, "
        "plane-wave, or hard-wall, which needs --broadening.  [default: exact]",
    ),
    option(
        Topic.NUMERICS,
        "--solver",
        default="auto",
        metavar="auto|banded|iterative|poles|dense",
        show_default=True,
        help="How the linear equations are solved. auto takes iterative for few energies or "
        "X-rays, and banded for many.",
    ),
    backend,
    threads,
    check,
)

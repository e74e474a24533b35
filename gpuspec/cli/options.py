"""Options that several commands share.

Each group is a decorator that replaces its options by one checked argument, before the command's
body starts any work. The numerical modules are imported where they are used, which keeps `--help`
instant.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, TypedDict

import click

from gpuspec import checks
from gpuspec.cli import quantities
from gpuspec.cli.grouped_help import Topic, option
from gpuspec.cli.quantities import QUANTITY, Typed
from gpuspec.errors import InputError

if TYPE_CHECKING:
    from gpuspec.atoms.atom import Atom
    from gpuspec.backend.arrays import Floats
    from gpuspec.cli.output import Output
    from gpuspec.ground.default_basis import AutoBasis
    from gpuspec.ground.methods import Method
    from gpuspec.ground.potential import Potential

Command = Callable[..., None]
Decorator = Callable[[Command], Command]

DEFAULT_POINTS = 2000
RESULT_BYTES = 64
"""The least that a result keeps for each energy."""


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
HAMILTONIAN = "relativistic", "nucleus", "speed_of_light"
RELATIVISTIC_NAMES = {
    **dict.fromkeys(("rrpa", "df", "dhf", "dirac-fock"), "hf"),
    **dict.fromkeys(("rlda", "rtdlda", "dirac-lda"), "lda"),
}
"""What other programs call our methods when they are relativistic."""
BASIS = "knots", "splines", "order", "rmax"


def refuse_given(reason: str, *names: str) -> None:
    """An option that would have no effect is an error."""
    for name in names:
        source = click.get_current_context().get_parameter_source(name)
        if source == click.core.ParameterSource.COMMANDLINE:
            raise InputError(f"{reason}. Leave out --{name.replace('_', '-')}.")


def _note_input(path: str) -> None:
    """Record a file that the command reads, so that no output replaces it."""
    click.get_current_context().meta.setdefault("inputs", []).append(path)


def looks_like_a_path(text: str) -> bool:
    """Whether it has a dot or a separator of folders, as no name of an atom or a method has."""
    return any(mark in text for mark in "./\\")


def _potential_from_file(path: str) -> Potential:
    """For the nucleus of the command's atom."""
    from gpuspec.atoms.atom import make_atom
    from gpuspec.io.readers.potentials import read_potential

    _note_input(path)
    given = click.get_current_context().params
    name = next(given[key] for key in ("atom", "target", "source") if key in given)
    return read_potential(path, make_atom(name).z)


def _method(
    method: str | None,
    mu: float | None,
    correlation: str | None,
    potential: str | None,
    kernel: str | None,
    initial_term: str | None = None,
    core_polarisation: bool = False,
) -> Method:
    from gpuspec.ground.methods import POTENTIALS, KohnSham, named_method

    if ours := RELATIVISTIC_NAMES.get(str(method).lower()):
        raise InputError(f"For {method}, give --method {ours} --relativistic.")
    details = mu, correlation, initial_term, core_polarisation
    if potential is None and kernel is None:
        return named_method(method or "hf", *details)
    if not isinstance(named_method(method or "ks", *details), KohnSham):
        raise InputError("--potential and --kernel make up a method. Leave out --method.")
    potential = potential or "oep"
    kernel = kernel or "alda"
    if potential.lower() not in POTENTIALS and looks_like_a_path(potential):
        return KohnSham(_potential_from_file(potential), kernel)
    return KohnSham(potential, kernel)


def _method_for_thresholds(method: Method) -> Method:
    """Refuses --thresholds with ci, before any fault is found in their shells or values."""
    from gpuspec.ground import methods

    is_given = click.get_current_context().params["text"] is not None
    if is_given and isinstance(method, methods.CI):
        raise InputError(
            "The method ci has correlated thresholds of its own, which cannot be replaced. Leave "
            "out --thresholds; with a core, --core-polarisation brings them closer to the "
            "measured ones."
        )
    return method


def _basis(
    knots: str | None, splines: int | None, order: int | None, rmax: float | None
) -> AutoBasis:
    from gpuspec.ground.default_basis import AutoBasis

    return AutoBasis(knots or "graded", splines, 8 if order is None else order, rmax)


def _energies(
    start: Typed | None,
    stop: Typed | None,
    points: int | None,
    energies: str | None,
    unit: str | None,
) -> Floats | None:
    """[energy] in Ha, or None if none were given."""
    from gpuspec.io.readers.energies import read_energies
    from gpuspec.observables.frequencies import require_result_room

    has_range = (start, stop, points) != (None, None, None)
    if energies is not None:
        if has_range:
            raise InputError("Give either --energies or --from, --to and --points, not both.")
        if (values := quantities.energy_list(energies)) is not None:
            return values
        _note_input(energies)
        return read_energies(energies, unit)
    if not has_range:
        return None
    if start is None or stop is None:
        raise InputError("A range of energies needs both --from and --to.")
    count = checks.integer("--points", DEFAULT_POINTS if points is None else points, 1)
    require_result_room(count, RESULT_BYTES)
    return quantities.even_grid(start, stop, count)


def _known_unit(context: click.Context, param: click.Parameter, text: str | None) -> str | None:
    """--unit is checked even where nothing is typed in it."""
    from gpuspec.io.tables.unit_names import parse_unit

    if text is not None:
        parse_unit(text)
    return text


def _output(output: str | None, plot: str | None, as_json: bool) -> Output:
    from gpuspec.cli.output import Output

    return Output(output, plot, as_json)


def _atom(atom: str, configuration: str | None, unpolarised: bool) -> Atom | str:
    from gpuspec.atoms.atom import make_atom

    if click.get_current_context().params.get("distance") is not None:
        return atom  # a molecule
    if atom.upper() == "H2+":
        raise InputError("H2+ is the molecule. Use `ground H2+ --distance 2`, or `pulse H2+`.")
    return make_atom(atom, configuration, not unpolarised)


def _atom_with_hamiltonian(
    atom: Atom | str, relativistic: bool, nucleus: str | None, speed_of_light: float | None
) -> Atom | str:
    from gpuspec.atoms.hamiltonian import with_hamiltonian

    if isinstance(atom, str):
        refuse_given("A diatomic has point nuclei and no relativity", *HAMILTONIAN)
        return atom
    return with_hamiltonian(atom, relativistic, nucleus, speed_of_light)


atom = grouped(
    "atom",
    _atom,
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
    _atom_with_hamiltonian,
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
    callback=_known_unit,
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
    grouped("method", _method_for_thresholds),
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
        _method,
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
    _basis,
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
    _energies,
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
        _output,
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

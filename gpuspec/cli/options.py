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


def _known_unit(context: click.Context, option: click.Parameter, text: str | None) -> str | None:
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
    click.option("--configuration", help='Such as "[Ne] 3p1".  [default: the observed one]'),
    click.option("--unpolarised", is_flag=True, help="Share open shells evenly between spins."),
)
hamiltonian = grouped(
    "atom",
    _atom_with_hamiltonian,
    click.option(
        "--relativistic", is_flag=True, help="Use Dirac's equation, with shells such as 5p3/2."
    ),
    click.option(
        "--nucleus",
        metavar="finite|point",
        help="[default: finite with --relativistic, else point]",
    ),
    click.option("--speed-of-light", type=float, help="In atomic units.  [default: 137.036]"),
)
"""It goes below `atom`, whose result it changes."""
form = click.option(
    "--form",
    default="full",
    metavar="full|tda|bare",
    help="Full response, Tamm-Dancoff, or independent particles.  [default: full]",
)
gauge = click.option("--gauge", default="length", metavar="length|velocity", show_default=True)
max_n = click.option("--max-n", default=10, show_default=True, help="Where Rydberg series stop.")
check = click.option(
    "--check", is_flag=True, help="Repeat in a larger basis, and report the change as the error."
)
unit = click.option(
    "--unit",
    metavar="UNIT",
    callback=_known_unit,
    help=f"Of energies that have none of their own, as 25eV has: {UNITS}.  [default: eV]",
)
backend = click.option(
    "--backend", default="auto", metavar="auto|cpu|cuda", help="cuda:1 is the second GPU."
)
threads = click.option("--threads", type=int, help="CPU threads.  [default: all]")
tolerance = click.option(
    "--tolerance", type=float, help="Of the SCF, 1e-12 to 1e-3 Ha.  [default: 1e-9]"
)
adjustments = stacked(
    grouped(
        "thresholds",
        quantities.thresholds,
        click.option(
            "--thresholds",
            "text",
            metavar="SHELL=E,...|relaxed",
            help="Ionization energies, such as 3p=15.76,3s=29.24, or with relativity "
            "3p3/2=15.76,3p1/2=15.94.  [default: orbital energies]",
        ),
    ),
    tolerance,
)


def method_options(names: str, default: str, *more: Decorator) -> Decorator:
    """--method, which takes these `names`, and the options that go with it."""
    return grouped(
        "method",
        _method,
        click.option("--method", metavar=names, help=f"[default: {default}]"),
        click.option("--mu", type=float, help="Range parameter of rsh (1/bohr) or lrsh."),
        click.option("--correlation", metavar="pw92|vwn", help="For lda.  [default: pw92]"),
        click.option("--potential", metavar="lda|oep|exact|FILE", help="A Kohn-Sham potential."),
        click.option("--kernel", metavar="none|hartree|aldax|alda|exx|hybrid", help="Its kernel."),
        *more,
    )


mean_field = method_options("lda|hf|rsh|lrsh|rsh-exx", "hf")
method = method_options(
    "lda|hf|rsh|lrsh|rsh-exx|ci",
    "hf",
    click.option(
        "--initial-term",
        metavar="1S|3S",
        help="For ci, with a --configuration such as 1s2s.  [default: the lower one]",
    ),
    click.option(
        "--core-polarisation",
        "--core-polarization",
        is_flag=True,
        help="For ci: let the two electrons polarise the core.",
    ),
)
basis = grouped(
    "basis",
    _basis,
    click.option("--knots", metavar="graded|uniform", help="[default: graded]"),
    click.option("--splines", type=int, help="Number of B-splines.  [default: as needed]"),
    click.option("--order", type=int, help="Their degree plus one.  [default: 8]"),
    click.option("--rmax", type=float, help="Box radius in bohr.  [default: as needed]"),
)
energies = grouped(
    "energies",
    _energies,
    click.option("--from", "start", type=QUANTITY, help="First energy of an even grid."),
    click.option("--to", "stop", type=QUANTITY, help="Its last energy."),
    click.option("--points", type=int, help="Its size.  [default: 2000]"),
    click.option("--energies", metavar="LIST|FILE", help="Such as 20,40,50, or a table."),
    unit,
)
output = grouped(
    "output",
    _output,
    click.option("-o", "--output", metavar="FILE", help="Write the result to .csv, .json or .npz."),
    click.option("--plot", metavar="FILE", help="Draw it to a .png, .pdf or .svg file."),
    click.option("--json", "as_json", is_flag=True, help="Print it as one JSON object."),
)
sternheimer = stacked(
    form,
    gauge,
    click.option(
        "--broadening",
        type=QUANTITY,
        default=0.0,
        help="Imaginary part of the energies, in eV or --unit.",
    ),
    click.option(
        "--boundary",
        default="exact",
        metavar="NAME",
        help="exact, coulomb, approximate-coulomb, plane-wave or hard-wall.  [default: exact]",
    ),
    click.option(
        "--solver", default="auto", metavar="auto|banded|iterative|poles|dense", show_default=True
    ),
    backend,
    threads,
    check,
)

"""Commands for ground states."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

import gpuspec as gs
from gpuspec import checks
from gpuspec.cli import option_values, options, quantities
from gpuspec.cli.grouped_help import Purpose, Topic, command, option
from gpuspec.cli.quantities import QUANTITY, Typed
from gpuspec.errors import InputError

if TYPE_CHECKING:
    from gpuspec.atoms.atom import Atom
    from gpuspec.cli.output import Output

MAX_DISTANCES = 10_000


class _GroundSettings(options.Theory):
    max_iterations: int
    check: bool


def _distances(text: str) -> list[float]:
    """Those of "2", "1,2,4" or "1:8:30", in bohr."""
    import numpy as np

    try:
        values = [float(word) for word in text.replace(":", ",").split(",")]
        if ":" not in text:
            return values
        start, stop, count = values
        points = checks.integer("N", int(count), 2, MAX_DISTANCES)
    except (ValueError, OverflowError):
        raise InputError(f"Cannot read --distance {text}. Use 2, 1,2,4 or 1:8:30.") from None
    return np.linspace(start, stop, points).tolist()


@command(Purpose.COMMON, first="--method --configuration --relativistic -o --plot")
@options.atom
@options.hamiltonian
@options.method
@options.basis
@option(
    Topic.NUMERICS,
    "--max-iterations",
    default=200,
    show_default=True,
    help="The most steps that the ground state's iteration may take.",
)
@options.tolerance
@option(
    Topic.TARGET,
    "--distance",
    metavar="R|R,R,...|FROM:TO:N",
    help="Makes ATOM a diatomic with one electron, whose nuclei are this far apart, in "
    "bohr. 1:8:30 is 30 distances from 1 to 8.",
)
@option(
    Topic.TARGET, "--states", default=1, show_default=True, help="How many states of the diatomic."
)
@options.backend
@options.check
@options.output
def ground(
    atom: Atom | str,
    tolerance: float | None,
    distance: str | None,
    states: int,
    output: Output,
    **settings: Unpack[_GroundSettings],
) -> None:
    """The ground state: its total and orbital energies.

    ATOM is an atom or an ion, such as Be, Na+ or Zn2+. With --distance it is a molecule with one
    electron, such as H2+.

    \b
    Examples:
      gpuspec ground Ne
      gpuspec ground H2+ --distance 2 --states 3
    """
    from gpuspec.ground.mean_field import TOLERANCE

    if distance is None:
        option_values.refuse_given("Without --distance this is an atom", "states")
        tolerance = TOLERANCE if tolerance is None else tolerance
        output.compute(gs.ground_state, atom=atom, tolerance=tolerance, **settings)
        return
    unused: tuple[str, ...] = *options.METHOD, *options.CI, *options.BASIS
    unused += "check", "configuration", "unpolarised", "tolerance"
    option_values.refuse_given("A one-electron diatomic is solved exactly", *unused)
    output.deliver(gs.potential_curves(str(atom), _distances(distance), states))


@command(Purpose.SPECTROSCOPY, first="--shell --ionization --method --unit -o")
@options.atom
@option(
    Topic.METHOD,
    "--method",
    default="rsh",
    metavar="rsh|lrsh",
    show_default=True,
    help="rsh: the range-separated hybrid, with mu in 1/bohr. lrsh: its local form, "
    "whose mu has no unit.",
)
@option(
    Topic.TARGET,
    "--shell",
    required=True,
    metavar="SHELL",
    help='The shell to be matched, such as 1s, or "2s up" for one spin.',
)
@option(
    Topic.ENERGIES,
    "--ionization",
    type=QUANTITY,
    required=True,
    help="The ionization energy that it should have, in eV or --unit.",
)
@options.unit
@options.basis
@options.backend
@options.output
def tune(
    atom: Atom,
    method: str,
    shell: str,
    ionization: Typed,
    unit: str | None,
    output: Output,
    **settings: Unpack[options.Numerics],
) -> None:
    """The mu of rsh or lrsh that fits an ionization energy.

    These methods join Hartree-Fock exchange at long range to the local-density approximation at
    short range, and mu sets where. This finds the mu at which a shell of ATOM has the energy that
    you give, for use as --mu in other commands.

    \b
    Example:
      gpuspec tune He --shell 1s --ionization 24.59
    """
    energy = quantities.energy("--ionization", ionization)
    output.deliver(gs.tune(atom, shell, energy, method, **settings))


COMMANDS = [ground, tune]

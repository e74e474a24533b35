"""From the values of shared options to atoms, methods, bases and energies.

The numerical modules are imported where they are used, which keeps `--help` instant.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from gpuspec import checks
from gpuspec.cli import quantities
from gpuspec.cli.quantities import Typed
from gpuspec.errors import InputError

if TYPE_CHECKING:
    from gpuspec.atoms.atom import Atom
    from gpuspec.backend.arrays import Floats
    from gpuspec.cli.output import Output
    from gpuspec.ground.default_basis import AutoBasis
    from gpuspec.ground.methods import Method
    from gpuspec.ground.potential import Potential

HAMILTONIAN = "relativistic", "nucleus", "speed_of_light"
RELATIVISTIC_NAMES = {
    **dict.fromkeys(("rrpa", "df", "dhf", "dirac-fock"), "hf"),
    **dict.fromkeys(("rlda", "rtdlda", "dirac-lda"), "lda"),
}
"""What other programs call our methods when they are relativistic."""
DEFAULT_POINTS = 2000
RESULT_BYTES = 64
"""The least that a result keeps for each energy."""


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


def to_method(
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


def method_for_thresholds(method: Method) -> Method:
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


def to_basis(
    knots: str | None, splines: int | None, order: int | None, rmax: float | None
) -> AutoBasis:
    from gpuspec.ground.default_basis import AutoBasis

    return AutoBasis(knots or "graded", splines, 8 if order is None else order, rmax)


def to_energies(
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


def known_unit(context: click.Context, param: click.Parameter, text: str | None) -> str | None:
    """--unit is checked even where nothing is typed in it."""
    from gpuspec.io.tables.unit_names import parse_unit

    if text is not None:
        parse_unit(text)
    return text


def to_output(output: str | None, plot: str | None, as_json: bool) -> Output:
    from gpuspec.cli.output import Output

    return Output(output, plot, as_json)


def to_atom(atom: str, configuration: str | None, unpolarised: bool) -> Atom | str:
    from gpuspec.atoms.atom import make_atom

    if click.get_current_context().params.get("distance") is not None:
        return atom  # a molecule
    if atom.upper() == "H2+":
        raise InputError("H2+ is the molecule. Use `ground H2+ --distance 2`, or `pulse H2+`.")
    return make_atom(atom, configuration, not unpolarised)


def atom_with_hamiltonian(
    atom: Atom | str, relativistic: bool, nucleus: str | None, speed_of_light: float | None
) -> Atom | str:
    from gpuspec.atoms.hamiltonian import with_hamiltonian

    if isinstance(atom, str):
        refuse_given("A diatomic has point nuclei and no relativity", *HAMILTONIAN)
        return atom
    return with_hamiltonian(atom, relativistic, nucleus, speed_of_light)

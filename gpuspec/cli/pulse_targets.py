"""The target of `pulse` and `cis`, from their options."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypedDict, TypeVar

import gpuspec as gs
from gpuspec.cli import option_values, options, quantities
from gpuspec.cli.grouped_help import Topic, option
from gpuspec.cli.quantities import QUANTITY, Typed
from gpuspec.errors import InputError

_MOLECULE_OPTIONS = "charge", "diffuse", "kaufmann_l", "ghost", "energy_cutoff", "direction"
_GAUSSIAN_OPTIONS = "kaufmann", "overlap_cutoff", *_MOLECULE_OPTIONS
_ELECTRON_OPTIONS = "initial", "m", *options.METHOD
_AXES = {"x": "1,0,0", "y": "0,1,0", "z": "0,0,1"}
_Number = TypeVar("_Number", int, float)


class Gaussians(TypedDict, total=False):
    """The arguments of `Molecule` that were given."""

    basis: str
    charge: int
    diffuse: int
    kaufmann: int
    kaufmann_l: list[int]
    ghosts: list[gs.Ghost]
    overlap_cutoff: float
    energy_cutoff: float
    direction: tuple[float, float, float]


def numbers(name: str, text: str, kind: Callable[[str], _Number]) -> list[_Number]:
    """The comma-separated values of the option `name`."""
    try:
        return [kind(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"Cannot read {name} {text!r}. Separate its numbers by commas.") from None


def _vector(name: str, text: str, unit: float = 1.0) -> tuple[float, float, float]:
    """What takes it checks that it has three entries."""
    values = tuple(value * unit for value in numbers(name, text, float))
    return values  # type: ignore[return-value]


def _ghost(text: str) -> gs.Ghost:
    """From X,Y,Z[:L,L[:N]]."""
    from gpuspec.units import angstrom

    position, ls, count, *_ = *text.split(":"), "", ""
    return gs.Ghost(
        position=_vector("--ghost", position, angstrom),
        l=numbers("--ghost", ls or "0", int),
        kaufmann=numbers("--ghost", count or "1", int)[0],
    )


def _gaussians(
    basis: str | None,
    charge: int | None,
    diffuse: int,
    kaufmann: int | None,
    kaufmann_l: str | None,
    ghost: tuple[str, ...],
    overlap_cutoff: float | None,
    energy_cutoff: Typed | None,
    direction: str,
) -> Gaussians:
    given = Gaussians(diffuse=diffuse)
    if basis is not None:
        given["basis"] = basis
    if charge is not None:
        given["charge"] = charge
    if kaufmann is not None:
        given["kaufmann"] = kaufmann
    if kaufmann_l is not None:
        given["kaufmann_l"] = numbers("--kaufmann-l", kaufmann_l, int) if kaufmann_l else []
    given["ghosts"] = [_ghost(text) for text in ghost]
    given["direction"] = _vector("--direction", _AXES.get(direction.lower(), direction))
    if overlap_cutoff is not None:
        given["overlap_cutoff"] = overlap_cutoff
    if energy_cutoff is not None:
        given["energy_cutoff"] = quantities.energy("--energy-cutoff", energy_cutoff)
    return given


gaussian_options = options.grouped(
    "gaussians",
    _gaussians,
    option(
        Topic.GAUSSIANS,
        "--basis",
        metavar="NAME",
        help="The basis set, such as 6-31G or 6-aug-cc-pVTZ+5K, where +5K adds five Kaufmann "
        "functions.  [default for an XYZ file: aug-cc-pVDZ]",
    ),
    option(
        Topic.TARGET, "--charge", type=int, help="Of the molecule in an XYZ file.  [default: 0]"
    ),
    option(
        Topic.GAUSSIANS,
        "--diffuse",
        default=0,
        help="How many ever wider Gaussians to add for each angular momentum.  [default: 0]",
    ),
    option(
        Topic.GAUSSIANS,
        "--kaufmann",
        type=int,
        help="How many of Kaufmann's Gaussians, which mimic the continuum, to add for each "
        "angular momentum.  [default: 0, or 4 for 1d-gaussians]",
    ),
    option(
        Topic.GAUSSIANS,
        "--kaufmann-l",
        metavar="LIST",
        help="Those angular momenta, such as 0,1,2.  [default: the basis's]",
    ),
    option(
        Topic.GAUSSIANS,
        "--ghost",
        multiple=True,
        metavar="X,Y,Z[:L,L[:N]]",
        help="Add a centre with no nucleus at X,Y,Z in angstrom, with N Kaufmann functions "
        "(1) for each angular momentum L (0). May be repeated.",
    ),
    option(
        Topic.GAUSSIANS,
        "--overlap-cutoff",
        type=float,
        help="Drop combinations of Gaussians whose overlap eigenvalue is below this, as "
        "nearly redundant.  [default for molecules: 1e-6]",
    ),
    option(
        Topic.GAUSSIANS,
        "--energy-cutoff",
        type=QUANTITY,
        help="Drop excitations between orbitals that are further apart than this, in eV or "
        "--unit.  [default: keep all]",
    ),
    option(
        Topic.TARGET,
        "--direction",
        default="z",
        metavar="x|y|z|X,Y,Z",
        help="Of the field, in the molecule's frame.  [default: z]",
    ),
)


def _atom_or_potential(name: str) -> str | gs.Potential:
    option_values.refuse_given("Gaussians are for molecules", "basis", *_GAUSSIAN_OPTIONS)
    is_path = any(mark in name for mark in "./\\")
    return gs.read_potential(name) if is_path else name


def _line_model(
    charges: tuple[int, int], distance: float, model: str, softening: float | None, given: Gaussians
) -> gs.SoftCoulomb:
    option_values.refuse_given(
        "The 1D model has no use for it", "basis", "initial", *_MOLECULE_OPTIONS
    )
    if charges != (1, 1):
        raise InputError("The 1D model is of H2+. Use the model 3d.")
    return gs.SoftCoulomb(
        distance,
        softening,
        basis="splines" if model == "1d" else model.removeprefix("1d-"),
        kaufmann=given.get("kaufmann", gs.SoftCoulomb.kaufmann),
        cutoff=given.get("overlap_cutoff", gs.SoftCoulomb.cutoff),
    )


def _gaussian_diatomic(charges: tuple[int, int], distance: float, given: Gaussians) -> gs.Molecule:
    from gpuspec.atoms.elements import SYMBOLS

    heavy, light = charges
    atoms = [
        (SYMBOLS[heavy - 1], (0, 0, -distance / 2)),
        (SYMBOLS[light - 1], (0, 0, distance / 2)),
    ]
    arguments = given.copy()
    arguments["charge"] = heavy + light - 1
    return gs.Molecule(atoms, **arguments)


def chosen_target(
    name: str,
    distance: float | None,
    model: str,
    softening: float | None,
    initial: str | None,
    given: Gaussians,
) -> str | gs.Potential | gs.SoftCoulomb | gs.Diatomic | gs.Molecule:
    """What `propagate` takes. Options that this target has no use for are refused."""
    from gpuspec.atoms.diatomic_names import nuclear_charges

    if model == "3d":
        option_values.refuse_given("Only the 1D model has a softening", "softening")
    if name.lower().endswith(".xyz"):
        unused = "distance", "model", *_ELECTRON_OPTIONS
        option_values.refuse_given("An XYZ file is the whole molecule", *unused)
        return gs.Molecule(gs.read_xyz(name), **given)
    if distance is None and model == "3d" and name.upper() != "H2+":
        return _atom_or_potential(name)

    charges = nuclear_charges(name)
    if distance is None:
        distance = 2.0
    option_values.refuse_given("A molecule has no use for it", "m", *options.METHOD)
    if model != "3d":
        return _line_model(charges, distance, model, softening, given)
    if "basis" in given:
        return _gaussian_diatomic(charges, distance, given)
    option_values.refuse_given("That needs a --basis", *_GAUSSIAN_OPTIONS)
    return gs.Diatomic(name, distance, initial)

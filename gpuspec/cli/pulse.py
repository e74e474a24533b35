"""Commands for strong fields and molecules."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import gpuspec as gs
from gpuspec.cli import option_values, options, quantities
from gpuspec.cli.grouped_help import Purpose, Topic, command, option
from gpuspec.cli.pulse_colours import pulse_options, with_plain_values
from gpuspec.cli.pulse_targets import Gaussians, chosen_target, gaussian_options, numbers
from gpuspec.cli.quantities import QUANTITY, Typed

if TYPE_CHECKING:
    from gpuspec.cli.output import Output
    from gpuspec.ground.methods import Method

_OUTPUT_OPTIONS = "output", "plot", "as_json"
_LATER_OPTIONS = "ellipticity", "delay", "surface_flux", "surface_radius"
"""Release 0.1.0 lacks them, so they enter a checkpoint's name only if they are given."""


def _lifetimes(text: str | None) -> str | list[float] | None:
    """A model's name, or escape lengths."""
    if not text or text.isalpha():
        return text
    return numbers("--lifetimes", text, float)


def _photoelectron_arguments(
    by_window: bool, by_flux: bool, surface_radius: float | None
) -> dict[str, Any]:
    """Those of `propagate`."""
    if by_flux:
        option_values.refuse_given("--surface-flux replaces the window operator", "photoelectrons")
        return {"photoelectrons": "flux", "surface_radius": surface_radius}
    option_values.refuse_given("Only --surface-flux has a surface", "surface_radius")
    return {"photoelectrons": by_window}


def _automatic_checkpoint() -> str:
    """A name from the command's options. It must not change between releases."""
    from gpuspec.strongfield.checkpoints import Unasked

    given = with_plain_values(click.get_current_context().params)
    unused = [name for name in _LATER_OPTIONS if given[name] is None or given[name] is False]
    left_out = {*_OUTPUT_OPTIONS, *unused}
    job = sorted((name, value) for name, value in given.items() if name not in left_out)
    digest = hashlib.sha256(repr(job).encode()).hexdigest()
    return Unasked(f"gpuspec-{digest[:10]}.checkpoint")


@command(Purpose.STRONG_FIELDS, first="--wavelength --intensity --cycles -o --plot")
@click.argument("target")
@pulse_options
@options.unit
@option(
    Topic.METHOD,
    "--gauge",
    metavar="length|velocity",
    help="The form of the coupling to the field.  [default: velocity where it applies]",
)
@option(
    Topic.RESULTS,
    "--photoelectrons",
    "--ati",
    is_flag=True,
    help="Add the electrons' energy spectrum (above-threshold ionization), by the window "
    "operator. It needs a large box, and so takes longer.",
)
@option(
    Topic.RESULTS,
    "--surface-flux",
    is_flag=True,
    help="For an atom: add that spectrum from the flux through a sphere instead, in a small box.",
)
@option(
    Topic.RESULTS,
    "--surface-radius",
    type=float,
    help="The radius of that sphere, in bohr.  [default: from the pulse]",
)
@option(
    Topic.RESULTS,
    "--window-width",
    type=QUANTITY,
    help="The spectrum's resolution, in eV or --unit.  [default: from the box; no "
    "smoothing with --surface-flux]",
)
@option(
    Topic.TARGET,
    "--initial",
    metavar="STATE",
    help="The electron's initial state, such as 2p or 1sigma_u.  [default: the outermost "
    "occupied one]",
)
@option(Topic.TARGET, "--m", default=0, help="Its magnetic quantum number.  [default: 0]")
@options.method_options(
    "lda|ks",
    "The potential in which an atom's electron moves. lda: the local-density approximation. "
    "ks: that of --potential.",
    "exact for one electron, the potential oep for closed shells, else lda",
)
@option(
    Topic.TARGET,
    "--distance",
    type=float,
    help="Between a diatomic's nuclei, in bohr.  [default: 2]",
)
@option(
    Topic.TARGET,
    "--model",
    default="3d",
    type=click.Choice(["3d", "1d", "1d-grid", "1d-gaussians"], case_sensitive=False),
    help="For H2+: in space, or on a line in B-splines (1d), on a grid or in Gaussians.  "
    "[default: 3d]",
)
@option(
    Topic.TARGET,
    "--softening",
    type=float,
    help="The parameter that rounds off the Coulomb potential of a 1d model, in atomic "
    "units.  [default: what binds by 1.11118 Ha]",
)
@gaussian_options
@option(
    Topic.GAUSSIANS,
    "--lifetimes",
    metavar="double|single|none|D0[,D1]",
    help="Gaussians cannot let an electron leave, so unbound states decay over an escape "
    "length instead: two lengths from the pulse, one, none, or your own in bohr.  "
    "[default: double]",
)
@option(
    Topic.NUMERICS,
    "--rmax",
    type=float,
    help="The radius of the box, in bohr.  [default: from the pulse]",
)
@option(
    Topic.NUMERICS,
    "--spacing",
    type=float,
    help="Of the radial grid, in bohr.  [default: from the pulse]",
)
@option(
    Topic.NUMERICS,
    "--l-max",
    "--lmax",
    type=int,
    help="The highest angular momentum.  [default: from the pulse]",
)
@option(
    Topic.NUMERICS,
    "--time-step",
    type=float,
    help="In atomic units, of 24.2 attoseconds.  [default: from the pulse]",
)
@option(
    Topic.NUMERICS,
    "--absorber",
    type=float,
    help="The width of the layer that removes electrons at the edge of the box, in bohr; "
    "0 for none.  [default: from the pulse]",
)
@option(
    Topic.RUNNING,
    "--checkpoint",
    metavar="FILE",
    help="Where the run is saved as it goes. The same command resumes from it.  "
    "[default: a file in this folder, removed at the end]",
)
@option(
    Topic.RUNNING,
    "--max-hours",
    default=2.0,
    show_default=True,
    help="Refuse a run that is estimated to take longer.",
)
@option(
    Topic.RUNNING,
    "--max-gb",
    default=8.0,
    show_default=True,
    help="Refuse a run that is estimated to need more gigabytes of memory.",
)
@options.backend
@options.output
def pulse(
    target: str,
    unit: str | None,
    distance: float | None,
    model: str,
    softening: float | None,
    gaussians: Gaussians,
    method: Method,
    initial: str | None,
    photoelectrons: bool,
    surface_flux: bool,
    surface_radius: float | None,
    window_width: Typed | None,
    lifetimes: str | None,
    checkpoint: str | None,
    output: Output,
    **passed_on: Any,
) -> None:
    """Ionization, harmonics and photoelectrons in a laser pulse.

    Solves the time-dependent Schrödinger equation. TARGET is an atom, of which one electron moves,
    a diatomic such as H2+, a molecule's XYZ file, or the table of a potential. For several colours,
    give a list such as --wavelength 800,400. Each option that shapes the pulse takes one value for
    each colour, or one for all.

    \b
    Examples:
      gpuspec pulse H --wavelength 400 --intensity 1e14 --cycles 4 --plot h.png
      gpuspec pulse He --photon-energy 30 --intensity 1e14 --surface-flux
    """
    for source in filter(None, (target, checkpoint)):
        output.protect(source)
    typed = click.get_current_context().params
    has_method = any(typed[name] is not None for name in options.METHOD)
    width = None if window_width is None else quantities.width("--window-width", window_width)
    electrons = _photoelectron_arguments(photoelectrons, surface_flux, surface_radius)
    escape = _lifetimes(lifetimes)
    chosen = chosen_target(target, distance, model, softening, initial, gaussians)
    if isinstance(chosen, gs.Diatomic):  # it holds its own initial state
        initial = None

    automatic = _automatic_checkpoint()
    result = gs.propagate(
        chosen,
        method=method if has_method else None,
        initial=initial,
        window_width=width,
        lifetimes=escape,
        checkpoint=checkpoint or automatic,
        **electrons,
        **passed_on,
    )
    output.deliver(result)
    if Path(automatic).exists():
        Path(automatic).unlink()


@command(Purpose.STRONG_FIELDS, first="--basis --count --charge -o --plot")
@click.argument("file")
@option(
    Topic.RESULTS, "--count", default=10, show_default=True, help="How many lines, from the lowest."
)
@gaussian_options
@options.unit
@options.backend
@options.output
def cis(
    file: str, count: int, gaussians: Gaussians, unit: str | None, backend: str, output: Output
) -> None:
    """A molecule's excitation energies and transition dipoles.

    The method is configuration interaction with single excitations (CIS), for closed shells. FILE
    has the geometry in the XYZ format, in angstrom. Needs the extra `molecules`.

    \b
    Example:
      gpuspec cis h2.xyz --count 3

    \b
    where h2.xyz holds:
      2
      hydrogen
      H 0 0 0
      H 0 0 0.74
    """
    output.protect(file)
    molecule = gs.Molecule(gs.read_xyz(file), **gaussians)
    output.deliver(gs.cis(molecule, count, backend=backend))


COMMANDS = [pulse, cis]

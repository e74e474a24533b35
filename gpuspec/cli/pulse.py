"""Commands for strong fields and molecules."""

from __future__ import annotations

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import gpuspec as gs
from gpuspec.cli import options, quantities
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
        options.refuse_given("--surface-flux replaces the window operator", "photoelectrons")
        return {"photoelectrons": "flux", "surface_radius": surface_radius}
    options.refuse_given("Only --surface-flux has a surface", "surface_radius")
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


@click.command()
@click.argument("target")
@pulse_options
@options.unit
@click.option("--gauge", metavar="length|velocity", help="[default: velocity where it applies]")
@click.option(
    "--photoelectrons",
    "--ati",
    is_flag=True,
    help="Their spectrum by the window operator, in a large box.",
)
@click.option("--surface-flux", is_flag=True, help="Their spectrum from the flux, in a small box.")
@click.option("--surface-radius", type=float, help="Where the flux is taken, in bohr.")
@click.option("--window-width", type=QUANTITY, help="The spectrum's resolution, in eV or --unit.")
@click.option("--initial", help="The initial state, such as 2p or 1sigma_u.")
@click.option("--m", default=0, help="Its magnetic quantum number.")
@options.method_options(
    "lda|ks", "exact for one electron, the potential oep for closed shells, else lda"
)
@click.option("--distance", type=float, help="Of a diatomic's nuclei, in bohr.")
@click.option(
    "--model",
    default="3d",
    type=click.Choice(["3d", "1d", "1d-grid", "1d-gaussians"], case_sensitive=False),
)
@click.option("--softening", type=float, help="Of the 1D model.")
@gaussian_options
@click.option("--lifetimes", metavar="double|single|none|D0[,D1]", help="For Gaussians.")
@click.option(
    "--rmax", type=float, help="Box radius in bohr.  [this and the next four: from the pulse]"
)
@click.option("--spacing", type=float, help="Of the knots, in bohr.")
@click.option("--l-max", "--lmax", type=int)
@click.option("--time-step", type=float, help="In atomic units.")
@click.option("--absorber", type=float, help="Its width in bohr; 0 for none.")
@click.option(
    "--checkpoint", metavar="FILE", help="[default: one in this folder, until the run ends]"
)
@click.option("--max-hours", default=2.0, show_default=True, help="A longer run is refused.")
@click.option("--max-gb", default=8.0, show_default=True, help="So is a larger one.")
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
    """Ionization, harmonics and photoelectrons of TARGET in a strong pulse.

    TARGET is an atom, a diatomic such as H2+, an XYZ file, or the table of a potential.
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


@click.command()
@click.argument("file")
@click.option("--count", default=10, show_default=True, help="How many lines.")
@gaussian_options
@options.unit
@options.backend
@options.output
def cis(
    file: str, count: int, gaussians: Gaussians, unit: str | None, backend: str, output: Output
) -> None:
    """CIS excitation energies and transition dipoles of the molecule in an XYZ FILE."""
    output.protect(file)
    molecule = gs.Molecule(gs.read_xyz(file), **gaussians)
    output.deliver(gs.cis(molecule, count, backend=backend))


COMMANDS = [pulse, cis]

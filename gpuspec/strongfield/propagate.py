"""From a target and a pulse to the result: the arguments, and the choice of propagator."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeAlias, TypedDict, Unpack, overload

import numpy as np

from gpuspec import checks
from gpuspec.atomic_files import PathLike, check_writable
from gpuspec.backend.select import get_backend
from gpuspec.errors import InputError, warn
from gpuspec.ground.methods import Method
from gpuspec.ground.potential import RadialFunction
from gpuspec.ground.state import GroundState
from gpuspec.radial.basis import MAX_RADIUS
from gpuspec.strongfield.atoms import central_field
from gpuspec.strongfield.banded_run import run_banded
from gpuspec.strongfield.checkpoints import Unasked
from gpuspec.strongfield.dense_run import run_dense
from gpuspec.strongfield.job import Job
from gpuspec.strongfield.lifetimes import escape_lengths
from gpuspec.strongfield.plan import Overrides
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.results.propagation import Propagation
from gpuspec.strongfield.targets import BandedTarget, DenseTarget, only_linear

MAX_HOURS = 2.0
MAX_GB = 8.0
MAX_PULSES = 4096

Target: TypeAlias = GroundState | str | RadialFunction | BandedTarget | DenseTarget


def _refuse(target: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise InputError(f"{target} has no use for {name}. Leave it out.")


def _run(
    job: Job,
    target: BandedTarget | DenseTarget,
    given: Overrides,
    lifetimes: str | float | Sequence[float] | None,
    backend: str,
) -> list[Propagation]:
    if isinstance(target, BandedTarget) and not target.in_gaussians:
        _refuse("A target in splines or on a grid", lifetimes=lifetimes)
        return run_banded(job, target, given, backend)

    assert isinstance(target, DenseTarget)
    _refuse(
        "A Gaussian basis",
        rmax=given.rmax,
        spacing=given.spacing,
        l_max=given.l_max,
        absorber=given.absorber,
    )
    if str(given.gauge).lower() != "length":
        _refuse("A Gaussian basis", gauge=given.gauge)
    if not all(pulse.linear for pulse in job.pulses):
        raise only_linear("A Gaussian basis")
    if job.photoelectrons == "flux":
        raise InputError("The surface flux is for atoms. A Gaussian basis has no far surface.")
    if len(job.pulses) > 1:
        _refuse("A list of pulses in a Gaussian basis", checkpoint=job.checkpoint)
    escapes = [escape_lengths("double" if lifetimes is None else lifetimes, p) for p in job.pulses]
    flops = sum(map(target.flops, job.pulses))
    with get_backend(backend, job.threads, flops).active() as device:
        return run_dense(job, target, given.time_step, escapes, device)


def _pulses(given: object) -> list[Pulse]:
    if isinstance(given, Pulse):
        return [given]
    if isinstance(given, str) or not np.iterable(given):
        raise InputError(f"pulse must be a Pulse, or a list of them, not {given!r}.")
    pulses = list(islice(given, MAX_PULSES + 1))
    if not 0 < len(pulses) <= MAX_PULSES:
        raise InputError(f"Give from 1 to {MAX_PULSES:,} pulses. A scan job takes more.")
    for pulse in pulses:
        if not isinstance(pulse, Pulse):
            raise InputError(f"pulse must be a Pulse, or a list of them, not of {pulse!r}.")
    return pulses


def _photoelectron_method(given: bool | str) -> str | None:
    if isinstance(given, str) and given:
        return checks.choice("photoelectrons", given, ("window", "flux"))
    return "window" if given else None


def _issued(results: list[Propagation], notes: list[str]) -> list[Propagation]:
    """Each result keeps its own warnings. Of a list, each is issued once, with its pulses."""
    owners = defaultdict(list)
    for number, result in enumerate(results, 1):
        for message in result.warnings:
            owners[message].append(str(number))
    everywhere = [message for message in owners if len(owners[message]) == len(results)]
    others = [f"Pulse {', '.join(owners[m])}: {m}" for m in owners if m not in everywhere]
    warn([*notes, *everywhere, *others], depth=2)
    return [replace(result, warnings=(*notes, *result.warnings)) for result in results]


class _Options(TypedDict, total=False):
    """The keywords of `propagate`, for its two signatures."""

    method: Method | None
    initial: str | None
    m: int
    gauge: str | None
    photoelectrons: bool | str
    window_width: float | None
    surface_radius: float | None
    rmax: float | None
    spacing: float | None
    l_max: int | None
    time_step: float | None
    absorber: float | None
    lifetimes: str | float | Sequence[float] | None
    checkpoint: PathLike | None
    max_hours: float
    max_gb: float
    backend: str
    threads: int | None


@overload
def propagate(target: Target, pulse: Pulse, **options: Unpack[_Options]) -> Propagation: ...
@overload
def propagate(
    target: Target, pulse: Iterable[Pulse], **options: Unpack[_Options]
) -> list[Propagation]: ...
def propagate(
    target: Target,
    pulse: Pulse | Iterable[Pulse],
    *,
    method: Method | None = None,
    initial: str | None = None,
    m: int = 0,
    gauge: str | None = None,
    photoelectrons: bool | str = False,
    window_width: float | None = None,
    surface_radius: float | None = None,
    rmax: float | None = None,
    spacing: float | None = None,
    l_max: int | None = None,
    time_step: float | None = None,
    absorber: float | None = None,
    lifetimes: str | float | Sequence[float] | None = None,
    checkpoint: PathLike | None = None,
    max_hours: float = MAX_HOURS,
    max_gb: float = MAX_GB,
    backend: str = "auto",
    threads: int | None = None,
) -> Propagation | list[Propagation]:
    """Follow a target through a pulse. The result is in atomic units, and its traces are [time].

    `target` is an atom's name, a ground state with a local potential, a function v(r) from bohr to
    Ha, or a `SoftCoulomb`, `Diatomic` or `Molecule`. An atom has one active electron, in the state
    `initial` (such as "2p") with this `m`, in the potential of `method`. `m` is about z, and its
    sign is dropped: -m gives the mirror image in the plane of the field.

    A list of pulses gives a list of results. Its pulses share bases where that is cheaper, and run
    together in SIMD lanes, in `threads` or on a GPU.

    `photoelectrons="flux"` adds an atom's spectrum and amplitudes, from the flux through a sphere
    of `surface_radius`. `True` or "window" takes the spectrum through windows of `window_width` Ha
    instead, in a far larger box with no absorber. Given with "flux", that width smooths.

    `gauge`, `rmax`, `spacing` (of the knots), `l_max`, `time_step` and `absorber`
    (its width, or 0) follow the pulse unless they are given; lengths are in bohr, and the step is
    in atomic units of time. Gaussian bases take `lifetimes` instead: "double" (the default),
    "single", "none", or one or two escape lengths in bohr.

    The run is saved to `checkpoint` as it goes, and resumes from it. A run that is estimated to
    pass `max_hours` or `max_gb` is refused.
    """
    pulses = _pulses(pulse)
    if checkpoint is not None and not isinstance(checkpoint, Unasked):
        check_writable(checkpoint)
    if window_width is not None:
        window_width = checks.number("window_width", window_width, 1e-5)
    job = Job(
        pulses=pulses,
        photoelectrons=_photoelectron_method(photoelectrons),
        window_width=window_width,
        checkpoint=checkpoint,
        max_hours=checks.positive("max_hours", max_hours),
        max_gb=checks.positive("max_gb", max_gb),
        threads=threads,
    )
    if job.photoelectrons != "flux":
        _refuse("A run without the surface flux", surface_radius=surface_radius)
    if surface_radius is not None:
        surface_radius = checks.number("surface_radius", surface_radius, 5, MAX_RADIUS)
    given = Overrides(gauge, rmax, spacing, l_max, absorber, time_step, surface_radius)

    notes: list[str] = []
    if isinstance(target, BandedTarget | DenseTarget):
        _refuse("This target", method=method, initial=initial, m=m or None)
    else:
        target, notes = central_field(target, method, initial, m)
        if m < 0 and not all(pulse.linear for pulse in pulses):
            notes.append(
                f"m = {m} is run as m = {-m}, its mirror image. m is about z, which lies in the "
                "plane of the field, so neither turns with the field or against it."
            )
    results = _issued(_run(job, target, given, lifetimes, backend), notes)
    return results[0] if isinstance(pulse, Pulse) else results

"""A job of pulses, and the batches that it stands for."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from gpuspec import checks
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.scan.job import MAX_PLACES, Case, Job, Place
from gpuspec.scan.pulses.axes import angle_axis, electron_axis, harmonic_axis, values_of
from gpuspec.scan.pulses.grid import PulseGrid
from gpuspec.scan.pulses.settings import LIMITS, NUMERICAL, checked_settings
from gpuspec.scan.pulses.targets import target_of
from gpuspec.units import eV

HARMONIC_AXIS, ELECTRON_AXIS, ANGLE_AXIS = "harmonic_order", "electron_energy", "angle"


@dataclass(frozen=True, eq=False)
class PulseJob(Job):
    """Its places are [target, axis of the grid, ...]. A case is a batch of neighbouring pulses."""

    settings: Mapping[str, Any]
    """Their "axes" are no key of a job file. They take a calculation, and another release may
    choose others, so the store keeps them."""

    format_version = 3
    preparation_chunks = 1

    @cached_property
    def grid(self) -> PulseGrid:
        return PulseGrid(self.settings["pulse"])

    @cached_property
    def axes(self) -> dict[str, Floats]:
        """Those of the spectra, in the store's units."""
        return {name: values_of(axis) for name, axis in self.settings["axes"].items()}

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.settings["targets"]), *self.grid.shape

    def cases(self) -> Iterator[Case]:
        """The pulses of a batch have the same target, wavelengths and numbers of cycles."""
        shared = 1 + self.grid.length_axes
        for start in np.ndindex(self.shape[:shared]):
            places = ((*start, *rest) for rest in np.ndindex(self.shape[shared:]))
            while batch := tuple(islice(places, self.settings["batch"])):
                yield Case(batch)

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `propagate`."""
        settings = self.settings
        options = {key: settings[key] for key in (*NUMERICAL, *LIMITS) if key in settings}
        options["photoelectrons"] = settings["photoelectrons"] or False
        if "window_width" in settings:
            options["window_width"] = settings["window_width"] * eV
        return options

    def place_name(self, place: Place) -> str:
        return ", ".join([self.settings["targets"][place[0]], *self.grid.words(place[1:])])

    def reported(self) -> Iterator[tuple[str, Place]]:
        return ((self.place_name(place), place) for place in np.ndindex(self.shape))

    @property
    def identity(self) -> dict[str, Any]:
        return {key: value for key, value in self.settings.items() if key not in ("axes", *LIMITS)}

    def resumed_by(self, job: Job) -> "PulseJob":
        """The limits may be raised for the pulses that they have refused."""
        return PulseJob({**self.settings, **{key: job.settings[key] for key in LIMITS}})

    def warnings(self, messages: Mapping[str, str]) -> list[str]:
        """Messages that differ only in their numbers are given once."""
        alike: dict[str, list[str]] = {}
        for name, message in messages.items():
            alike.setdefault(re.sub(r"\d[\d.,e+-]*", "", message), []).append(name)
        warnings = []
        for first, *others in alike.values():
            more = f" (and {len(others)} more)" if others else ""
            warnings.append(f"{first}{more}: {messages[first]}")
        return warnings


def checked_pulse_job(given: Mapping[str, object]) -> PulseJob:
    """From the table of a job file."""
    settings = checked_settings(given)
    job = PulseJob(settings)
    checks.integer("The number of pulses", math.prod(job.shape), 1, MAX_PLACES)
    if settings["angular"] and "distance" in settings:
        raise InputError("Only atoms have angular distributions. Leave out angular.")
    pulses = [job.grid.pulse(point) for point in job.grid.extremes()]
    targets = [target_of(settings, index)[0] for index in range(job.shape[0])]
    extremes = [(pulse, target.start.binding) for target in targets for pulse in pulses]

    axes = {HARMONIC_AXIS: harmonic_axis(extremes)}
    if settings["photoelectrons"]:
        axes[ELECTRON_AXIS] = electron_axis(extremes)
    if settings["angular"]:
        axes[ANGLE_AXIS] = angle_axis(job.grid.linear)
    return PulseJob(settings | {"axes": axes})

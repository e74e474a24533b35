"""The variables of a store of pulses. A change to them is a new version of its format."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.scan.job import Place
from gpuspec.scan.layout import FLOAT, SMALL_BYTES_PER_PLACE, TEXT, Labels, Layout, Variable
from gpuspec.scan.pulses.job import ANGLE_AXIS, ELECTRON_AXIS, HARMONIC_AXIS, PulseJob

YIELD, GROUND, BINDING = "ionization_yield", "ground_population", "ionization_energy"
HARMONICS, ELLIPTICITY, TILT = "harmonics", "harmonic_ellipticity", "harmonic_tilt"
ELECTRONS, ANGULAR, WIDTH = "photoelectrons", "angular", "window_width"
_AXIS_UNITS = {HARMONIC_AXIS: "1", ELECTRON_AXIS: "eV", ANGLE_AXIS: "degrees"}
_ROUNDING = 1e-3
"""By how much a probability may pass 1."""


@dataclass(frozen=True, eq=False)
class PulseLayout(Layout):
    job: PulseJob

    @property
    def grid(self) -> tuple[str, ...]:
        return "target", *(axis.name for axis in self.job.grid.axes)

    @cached_property
    def labels(self) -> Labels:
        labels: Labels = {"target": self.job.settings["targets"]}
        labels |= {axis.name: axis.values for axis in self.job.grid.axes}
        return labels | {name: values.tolist() for name, values in self.job.axes.items()}

    @property
    def label_units(self) -> dict[str, str]:
        return {axis.name: axis.unit or "1" for axis in self.job.grid.axes} | _AXIS_UNITS

    @property
    def own_variables(self) -> dict[str, Variable]:
        settings, each = self.job.settings, self.at_each_place
        table = {
            "settings": each(TEXT),
            "backend": each(TEXT),
            BINDING: each(FLOAT, "eV"),
            YIELD: each(FLOAT, "1"),
            GROUND: each(FLOAT, "1"),
            HARMONICS: each(FLOAT, "a.u.", HARMONIC_AXIS),
        }
        if not self.job.grid.linear:
            table[ELLIPTICITY] = each(FLOAT, "1", HARMONIC_AXIS)
            table[TILT] = each(FLOAT, "rad", HARMONIC_AXIS)
        if settings["photoelectrons"]:
            table[ELECTRONS] = each(FLOAT, "1/eV", ELECTRON_AXIS)
        if settings["photoelectrons"] == "window":
            table[WIDTH] = each(FLOAT, "eV")
        if settings["angular"]:
            table[ANGULAR] = each(FLOAT, "1/(eV sr)", ELECTRON_AXIS, ANGLE_AXIS)
        return table

    @property
    def place_bytes(self) -> int:
        """Of one pulse's numbers."""
        return sum(8 * math.prod(self.chunk_shape(name)) for name in self.own_variables)

    @property
    def disk_bytes(self) -> int:
        return math.prod(self.job.shape) * (self.place_bytes + SMALL_BYTES_PER_PLACE)

    def plausible_case(self, place: Place, values: dict[str, Floats]) -> bool:
        """Only a run that stops between a pulse's status and its checksum leaves it with none."""
        ionized, unexcited = values[YIELD][0], values[GROUND][0]
        are_probabilities = (
            min(ionized, unexcited) > -_ROUNDING and 0 < ionized + unexcited < 1 + _ROUNDING
        )
        return bool(
            are_probabilities and values[BINDING][0] > 0 and not np.any(values[HARMONICS] < 0)
        )

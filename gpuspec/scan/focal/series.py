"""Results at several intensities, from a list of them or from a scan, in one form."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.scan.layout import DONE
from gpuspec.scan.pulses import layout
from gpuspec.scan.pulses.axes import electron_axis, values_of
from gpuspec.scan.pulses.job import ANGLE_AXIS, ELECTRON_AXIS
from gpuspec.scan.pulses.resampling import at_angles, at_energies
from gpuspec.strongfield.results.propagation import Propagation
from gpuspec.units import W_cm2, eV

if TYPE_CHECKING:
    from xarray import Dataset

_OF_THE_TARGET = "target", "method", "potential", "initial", "m", "distance_bohr"


@dataclass(frozen=True, eq=False)
class IntensitySeries:
    """In atomic units. "..." stands for the `coordinates`, and NaN for energies not followed."""

    intensities: Floats
    """[intensity] in any order."""
    yields: Floats
    """[intensity, ...]."""
    coordinates: dict[str, list[str | float]] = field(default_factory=dict)
    energies: Floats | None = None
    density: Floats | None = None
    """[intensity, ..., energy]."""
    angles: Floats | None = None
    angular: Floats | None = None
    """[intensity, ..., energy, angle]."""
    by_window: bool = False
    warnings: tuple[str, ...] = ()


def _all_but_intensity(result: Propagation) -> tuple[object, ...]:
    colours = [
        (each.photon_energy, each.cycles, each.envelope, each.phase, each.ellipticity, each.delay)
        for each in result.pulse.colours
    ]
    method = None if result.photoelectrons is None else result.photoelectrons.method
    return colours, method, [result.settings.get(key) for key in _OF_THE_TARGET]


def _intensities(results: Sequence[Propagation], colour: int | None) -> Floats:
    """[result] of the `colour`, by default the first whose intensity varies."""
    table = np.array([[each.intensity for each in result.pulse.colours] for result in results])
    varies = np.ptp(table, axis=0) > 0
    if colour is not None and colour > varies.size:
        raise InputError(f"These pulses have no colour {colour}. Leave it out, or lower it.")
    chosen = table[:, varies.argmax() if colour is None else colour - 1]
    shares = table[chosen > 0][:, varies] / chosen[chosen > 0, None]
    if not np.allclose(shares, shares[:1], rtol=1e-6, atol=0):
        raise InputError(
            "Across a focus each colour must keep its intensity, or its share of the others'. "
            "These results do neither."
        )
    return chosen


def _require_alike(results: Sequence[Propagation]) -> None:
    """Raises InputError unless only intensities differ."""
    first = _all_but_intensity(results[0])
    same = all(_all_but_intensity(result) == first for result in results)
    binding = [result.ionization_energy for result in results]
    if not same or not np.allclose(binding, binding[0], rtol=3e-3):
        raise InputError(
            "These results differ in more than the intensity. Give those of one target and one "
            "shape of pulse, with the same kind of photoelectron spectrum."
        )


def from_results(results: Sequence[Propagation], colour: int | None) -> IntensitySeries:
    _require_alike(results)
    intensities = _intensities(results, colour)
    yields = np.array([result.ionization_yield for result in results])
    doubts = _inherited(sum(bool(result.warnings) for result in results))
    spectra = [result.photoelectrons for result in results if result.photoelectrons is not None]
    if not spectra:
        return IntensitySeries(intensities, yields, warnings=doubts)

    strongest = results[int(intensities.argmax())]
    energies = values_of(electron_axis([(strongest.pulse, strongest.ionization_energy)])) * eV
    density = np.array([at_energies(each.energies, each.density, energies) for each in spectra])
    angles = angular = None
    if spectra[0].angles.size:
        angles = spectra[intensities.argmax()].angles
        angular = np.array(
            [at_energies(each.energies, at_angles(each, angles), energies) for each in spectra]
        )
    by_window = spectra[0].method == "window"
    return IntensitySeries(
        intensities, yields, {}, energies, density, angles, angular, by_window, doubts
    )


def _inherited(count: int) -> tuple[str, ...]:
    if not count:
        return ()
    return (f"{count} of the pulses in this average have warnings of their own. See those.",)


def _intensity_dimension(data: "Dataset", colour: int | None) -> str:
    names = [str(name) for name in data[layout.YIELD].dims if str(name).startswith("intensity")]
    if colour is not None:
        wanted = [f"intensity_{colour}", "intensity"] if colour == 1 else [f"intensity_{colour}"]
        names = [name for name in names if name in wanted]
    if not names:
        whose = "" if colour is None else f" for colour {colour}"
        raise InputError(f"This scan has no grid of intensities{whose}. Give its job one.")
    if len(names) > 1:
        raise InputError(
            f"This scan has the grids {' and '.join(names)}. Say which colour is focused."
        )
    return names[0]


def from_dataset(data: "Dataset", colour: int | None) -> IntensitySeries:
    """Of a store of pulses, or of a selection from it."""
    if layout.YIELD not in data or "status" not in data:
        raise InputError("This is not a scan of pulses. Give one with a grid of intensities.")
    name = _intensity_dimension(data, colour)
    if unfinished := int((data["status"] != DONE).sum()):
        raise InputError(
            f"{unfinished} of this scan's pulses are pending or have failed. Finish it, or select "
            "the others from its dataset."
        )
    others = [str(other) for other in data[layout.YIELD].dims if other != name]

    def values(variable: str, *own: str) -> Floats | None:
        """Per Ha."""
        if variable not in data:
            return None
        if not set(own) <= set(data[variable].dims):
            raise InputError(f"The average needs the dimension {own[-1]}. Select from its result.")
        return np.asarray(data[variable].transpose(name, *others, *own).values / eV)

    density = values(layout.ELECTRONS, ELECTRON_AXIS)
    angular = values(layout.ANGULAR, ELECTRON_AXIS, ANGLE_AXIS)
    return IntensitySeries(
        intensities=data[name].values * W_cm2,
        yields=data[layout.YIELD].transpose(name, *others).values,
        coordinates={other: data[other].values.tolist() for other in others},
        energies=None if density is None else data[ELECTRON_AXIS].values * eV,
        density=density,
        angles=None if angular is None else np.radians(data[ANGLE_AXIS].values),
        angular=angular,
        by_window=layout.WIDTH in data,
        warnings=_inherited(sum(map(bool, data["message"].values.ravel()))),
    )

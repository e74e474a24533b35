"""What a whole focus gives."""

from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.declarations.common import WARNINGS
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.declarations.result import Described
from gpuspec.declarations.tables import Arrays, Rows, Sketch
from gpuspec.declarations.units import PER_EV, WATT_PER_CM2
from gpuspec.errors import require_extra
from gpuspec.scan.pulses import layout
from gpuspec.scan.pulses.job import ANGLE_AXIS, ELECTRON_AXIS
from gpuspec.strongfield.results.propagation import ELECTRON_ENERGY
from gpuspec.units import eV

if TYPE_CHECKING:
    from xarray import Dataset

NORMALISATIONS = {"3d": "pi w^2 z_R", "2d": "pi w^2"}
YIELD = Quantity(layout.YIELD)
SPECTRUM = Quantity("probability", PER_EV, by="case")
_YIELDS = Quantity("case"), YIELD


@dataclass(frozen=True)
class _Yield:
    case: str
    ionization_yield: float


@dataclass(frozen=True, eq=False)
class _Spectra:
    energies: Floats
    probability: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class FocalAverage(Described):
    """Electrons from a Gaussian focus, in atomic units. "..." stands for the `coordinates`.

    Multiply by the density of atoms and by π w² z_R for "3d", or by the atoms per area and by π w²
    for "2d", to count them. w is the radius of the waist at 1/e² of the peak intensity.
    """

    peak_intensity: float
    geometry: str
    coordinates: dict[str, list[str | float]]
    """A scan's other dimensions, in the store's units. A list of results has none."""
    ionization_yield: Floats
    """[...]."""
    energies: Floats | None = field(repr=False)
    """[energy] of the electrons. This and the next three are None if the results lack them."""
    density: Floats | None = field(repr=False)
    """[..., energy] dP/dE."""
    angles: Floats | None = field(repr=False)
    angular: Floats | None = field(repr=False)
    """[..., energy, angle] dP/dE dΩ."""
    left_out: float
    """The share that intensities below the lowest would add: an estimate, which is not included."""
    unresolved: float
    """The share by which the results change without every other intensity."""
    warnings: tuple[str, ...] = field(repr=False)

    _kind = "focus"
    _tables = (
        Rows(_YIELDS, "yields", source="_yields"),
        Arrays(
            (ELECTRON_ENERGY, SPECTRUM), "photoelectrons", source="_spectra", outputs=Output.FILES
        ),
    )
    _sketch = Sketch((ELECTRON_ENERGY,), (SPECTRUM,), may_be_logarithmic=True)

    def _facts(self) -> list[Fact]:
        return [
            Quantity("peak_intensity", WATT_PER_CM2).of(self.peak_intensity),
            Quantity("geometry").of(self.geometry),
            Quantity("in_units_of").of(NORMALISATIONS[self.geometry]),
            Quantity("left_out").of(self.left_out),
            Quantity("unresolved").of(self.unresolved),
            WARNINGS.of(self.warnings),
        ]

    @property
    def _cases(self) -> list[str]:
        """A name for each combination of the coordinates."""
        words = [
            [value if isinstance(value, str) else f"{name}={value:.12g}" for value in values]
            for name, values in self.coordinates.items()
        ]
        return [" ".join(case) or "all" for case in product(*words)]

    @property
    def _yields(self) -> list[_Yield]:
        values = np.ravel(self.ionization_yield).tolist()
        return [_Yield(*pair) for pair in zip(self._cases, values, strict=True)]

    @property
    def _spectra(self) -> _Spectra | None:
        if self.energies is None or self.density is None:
            return None
        rows = self.density.reshape(-1, self.energies.size)
        return _Spectra(self.energies, dict(zip(self._cases, rows, strict=True)))

    def dataset(self) -> "Dataset":
        """As an xarray Dataset, with the names and the units of a scan's store."""
        xarray = require_extra("xarray", "scan")
        others = tuple(self.coordinates)
        coordinates: dict[str, Any] = dict(self.coordinates)
        variables: dict[str, Any] = {layout.YIELD: (others, self.ionization_yield)}
        if self.energies is not None and self.density is not None:
            coordinates[ELECTRON_AXIS] = ELECTRON_AXIS, self.energies / eV, {"units": "eV"}
            dimensions = *others, ELECTRON_AXIS
            variables[layout.ELECTRONS] = dimensions, self.density * eV, {"units": "1/eV"}
        if self.angles is not None and self.angular is not None:
            degrees = np.degrees(self.angles).round(10)
            coordinates[ANGLE_AXIS] = ANGLE_AXIS, degrees, {"units": "degrees"}
            dimensions = *others, ELECTRON_AXIS, ANGLE_AXIS
            variables[layout.ANGULAR] = dimensions, self.angular * eV, {"units": "1/(eV sr)"}
        facts = {fact.quantity.key: fact.value for fact in self._facts() if fact.value is not None}
        dataset: Dataset = xarray.Dataset(variables, coordinates, facts)
        return dataset

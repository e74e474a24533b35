"""Bound lines and the states of a box, as a result."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from gpuspec.backend.arrays import Array, Floats
from gpuspec.declarations.common import (
    ENERGY,
    LABEL,
    TERM,
)
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.declarations.tables import Arrays, Rows, Sketch
from gpuspec.declarations.units import (
    EV,
    HARTREE,
    PER_HARTREE,
)
from gpuspec.errors import InputError
from gpuspec.ground.orbitals import radial_function
from gpuspec.observables.results.base import STATIC_POLARIZABILITY, ResponseResult
from gpuspec.radial.basis import Basis
from gpuspec.schema import Schema, Stored, names, renamed

EXCITATION_ENERGY = Quantity("energy", EV, "Excitation energy")
STRENGTH = Quantity("oscillator_strength")
LINES = Rows(
    (
        LABEL,
        EXCITATION_ENERGY.in_unit(HARTREE),
        EXCITATION_ENERGY,
        replace(STRENGTH, rare=True),
        Quantity("doubly_excited", source="_doubly_excited", rare=True),
        Quantity("distorted", rare=True),
        Quantity("unstable", rare=True),
        Quantity("imaginary_energy", HARTREE, rare=True),
        Quantity("emission", rare=True),
    ),
    "lines",
    width_if_empty=2,
)
LINE_SKETCH = Sketch(
    (EXCITATION_ENERGY, EXCITATION_ENERGY.in_unit(HARTREE)), (STRENGTH,), joined=False
)

# Another basis has other box states, so none of these is checked against it.
STATE_DENSITY = Quantity("states", PER_HARTREE, "States per Ha", source="density", checked=False)
RENORMALISED = Quantity("renormalised", PER_HARTREE, "Renormalised strength", checked=False)
BOX_STATES = Arrays(
    (
        replace(ENERGY, source="energies", checked=False),
        replace(STRENGTH, source="strengths", checked=False),
        STATE_DENSITY,
        RENORMALISED,
        Quantity("channel", source="channels", outputs=~Output.DATASET),
    ),
    "box_states",
    source="_box_asked_for",
)


@dataclass(frozen=True, eq=False)
class Line(Stored):
    """One excitation, in atomic units."""

    label: str
    """Its main transition, such as "1s->3p"."""
    n: int
    energy: float
    """NaN for an imaginary root."""
    oscillator_strength: float
    """Zero unless the dipole allows the term."""
    imaginary_energy: float = 0.0
    """|ω| of an imaginary root, which is an instability of the ground state."""
    distorted: bool = False
    """Whether the box is too small for it."""
    _basis: Basis | None = field(default=None, repr=False)
    _coefficients: Floats | None = field(default=None, repr=False)

    _schema = Schema(
        "Line",
        names("label n energy oscillator_strength imaginary_energy distorted basis coefficients"),
        migrations=(renamed(_basis="basis", _coefficients="coefficients"),),
        attributes={"basis": "_basis", "coefficients": "_coefficients"},
    )

    @property
    def _doubly_excited(self) -> bool:
        return self.n == 0

    @property
    def unstable(self) -> bool:
        """Whether the root is imaginary, or negative without being an emission line."""
        return not (self.energy >= 0 or self.emission)

    @property
    def emission(self) -> bool:
        """Whether the dipole leads to a lower state. Energy and strength are then negative."""
        return bool(self.energy < 0 and self.oscillator_strength < 0)

    def orbital(self, r: ArrayLike) -> Floats:
        """u(r) of the excited electron in the main transition, normalised to one.

        In bohr^(-1/2), with the shape of the radii `r`, which are in bohr.
        """
        if self._basis is None or self._coefficients is None:
            raise InputError(f"The line {self.label} has no single excited orbital.")
        return radial_function(self._basis, self._coefficients, r)


@dataclass(frozen=True, eq=False)
class BoxStates(Stored):
    """Every real root in the box, bound or not, as [state] arrays in atomic units."""

    energies: Floats
    strengths: Floats
    channels: Array
    """The label of each state's main channel, such as "1s->Ep"."""
    density: Floats
    """States per Ha in that channel: 2/(ω₊ - ω₋) in the continuum and n*³/charge² below it. NaN
    where the box or the basis spoils it."""

    _schema = Schema("BoxStates", names("energies strengths channels density"))

    @property
    def renormalised(self) -> Floats:
        """[state] df/dω in 1/Ha.

        It runs smoothly from the lines into the continuum, where σ = (2π²/c) df/dω.
        """
        return self.strengths * self.density

    def _up_to(self, energy: float) -> "BoxStates":
        kept = self.energies <= energy
        return BoxStates(
            self.energies[kept], self.strengths[kept], self.channels[kept], self.density[kept]
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Lines(ResponseResult):
    """The lowest excitations of one term."""

    term: str
    lines: tuple[Line, ...]
    box: BoxStates = field(repr=False)

    _kind = "lines"
    _tables = (LINES, BOX_STATES)
    _sketch = LINE_SKETCH
    _schema = Schema(
        "Lines", names("state backend settings thresholds timings warnings term lines box")
    )

    def _facts(self) -> list[Fact]:
        facts = [*super()._facts(), TERM.of(self.term)]
        if self.strength_sum:
            facts.append(Quantity("strength_sum", checked=False).of(self.strength_sum))
            facts.append(STATIC_POLARIZABILITY.of(self.polarizability))
        return facts

    @property
    def _box_asked_for(self) -> BoxStates | None:
        """The states up to the energy `continuum`, if one was given."""
        top = self.settings["continuum_Ha"]
        return self.box._up_to(top) if isinstance(top, int | float) and top else None

    @property
    def strength_sum(self) -> float:
        """Over all states of the box. For the dipole's term it is the number of electrons.

        With relativity it falls short, by the share of the states of negative energy.
        """
        return float(self.box.strengths.sum())

    @property
    def polarizability(self) -> float | None:
        """Σ f/ω² over all states of the box, in bohr³. None if one is degenerate with the atom."""
        if not self.box.energies.all():
            return None
        return float(np.sum(self.box.strengths / self.box.energies**2))

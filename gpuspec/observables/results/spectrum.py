"""A photoionization spectrum, as a result."""

from dataclasses import dataclass, field, replace

from gpuspec.backend.arrays import Complexes, Floats
from gpuspec.declarations.common import (
    PHOTON_ENERGY,
)
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.declarations.tables import Arrays, Sketch
from gpuspec.declarations.units import (
    ATTOSECOND,
    EV,
    MEGABARN,
    ONE,
)
from gpuspec.observables.results.base import ResponseResult
from gpuspec.observables.results.resonances import RESONANCES, Resonance
from gpuspec.schema import Schema, names

ELECTRON_ENERGY = Quantity(
    "electron_energy", EV, source="electron_energies", optional=True, checked=False
)
CROSS_SECTION = Quantity("cross_section", MEGABARN)
PARTIAL = Quantity("partial", MEGABARN, by="shell")
BETA = Quantity("beta", ONE, r"Asymmetry $\beta$", by="shell", optional=True)
DELAY = Quantity("delay", ATTOSECOND, "Wigner delay", by="shell", optional=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Spectrum(ResponseResult):
    """A photoionization spectrum in atomic units. Arrays are [energy], in the order given."""

    energies: Floats = field(repr=False)
    """Of the photon, in Ha."""
    cross_section: Floats = field(repr=False)
    """In bohr²; divide by `units.Mb`."""
    partial: dict[str, Floats] = field(repr=False)
    """Cross sections by shell, such as "2p" or, with relativity, "2p3/2". Empty with broadening,
    which mixes in bound lines."""
    polarizability: Complexes = field(repr=False)
    """α(ω), in bohr³."""
    beta: dict[str, Floats] = field(default_factory=dict, repr=False)
    """Asymmetry parameters by shell, NaN below its threshold. Empty unless `angular`."""
    delay: dict[str, Floats] = field(default_factory=dict, repr=False)
    """Wigner delays along the polarisation, likewise; divide by `units.attosecond`."""
    resonances: tuple[Resonance, ...] = field(default=(), repr=False)
    """Those that `adaptive` has resolved."""

    _kind = "spectrum"
    _tables = (
        Arrays(
            (
                replace(PHOTON_ENERGY, source="energies"),
                ELECTRON_ENERGY,
                CROSS_SECTION,
                PARTIAL,
                BETA,
                DELAY,
            )
        ),
        replace(RESONANCES, source="_resolved", outputs=Output.JSON),
    )
    _sketch = Sketch((PHOTON_ENERGY,), (CROSS_SECTION, PARTIAL), may_be_logarithmic=True)
    _schema = Schema(
        "Spectrum",
        names(
            "state backend settings thresholds timings warnings energies cross_section "
            "partial polarizability beta delay resonances"
        ),
    )

    def _facts(self) -> list[Fact]:
        facts = super()._facts()
        if self._resolved is not None:
            facts.append(Quantity("resonances_resolved").of(len(self._resolved)))
        return facts

    @property
    def electron_energies(self) -> Floats | None:
        """[energy] above the threshold of the shell that was named, in Ha. None if none was."""
        hole = self.settings.get("electron_energies")
        return None if hole is None else self.energies - self.thresholds[str(hole)]

    @property
    def _resolved(self) -> tuple[Resonance, ...] | None:
        """None unless resonances were looked for."""
        return self.resonances if "max_n" in self.settings else None

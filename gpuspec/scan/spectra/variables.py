"""The quantities that a store keeps, and their values in its units.

They are chosen here, since a change to them is a new version of the store's format.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from gpuspec.declarations.common import TOTAL_ENERGY
from gpuspec.declarations.quantity import Quantity
from gpuspec.declarations.units import EV
from gpuspec.models.interface import Model
from gpuspec.observables.results.resonances import FANO_Q, PEAK, POSITION, WIDTH, Resonance
from gpuspec.observables.results.spectrum import BETA, CROSS_SECTION, DELAY, PARTIAL
from gpuspec.scan.job import CaseValues, ChunkValues

THRESHOLD = Quantity("threshold", EV, by="shell")
OF_A_CASE = TOTAL_ENERGY, THRESHOLD
OF_A_RESONANCE = POSITION, WIDTH, FANO_Q, PEAK
SPECTRA = CROSS_SECTION, PARTIAL
ANGULAR_SPECTRA = BETA, DELAY


def resonance_variable(quantity: Quantity) -> str:
    return f"resonance_{quantity.name}"


def stored_state(model: Model, shells: Sequence[str]) -> CaseValues:
    """The total energy, the basis, and [shell] the lowest threshold: NaN if the atom lacks it."""
    state = model.state
    shell_of = {orbital.label: orbital.shell for orbital in state.orbitals}
    edges = [(shell_of.get(hole, hole), edge) for hole, edge in model.thresholds.items()]
    thresholds = [
        min((edge for own, edge in edges if own == shell), default=np.nan) for shell in shells
    ]
    return {
        TOTAL_ENERGY.name: state.total_energy,
        THRESHOLD.name: THRESHOLD.converted(thresholds),
        "basis": str(state.basis),
    }


def _by_label(found: Sequence[Resonance]) -> dict[str, Resonance]:
    """Of several with one label, the first."""
    return {line.label: line for line in reversed(found)}


def stored_resonances(found: Sequence[Resonance], labels: Sequence[str]) -> CaseValues:
    """[line] arrays for the lines with these labels, with NaN for one that was not found."""
    by_label = _by_label(found)
    stored: CaseValues = {}
    for quantity in OF_A_RESONANCE:
        values = [quantity.read(by_label[x]) if x in by_label else np.nan for x in labels]
        stored[resonance_variable(quantity)] = quantity.converted(np.array(values, float))
    return stored


def unstored_warnings(found: Sequence[Resonance], labels: Sequence[str]) -> list[str]:
    """About resonances whose label is not among these, or is taken by another."""
    by_label = _by_label(found)
    lost = [line for line in found if line.label not in labels or by_label[line.label] is not line]
    if not lost:
        return []
    energies = ", ".join(f"{POSITION.converted(line.energy):.6g}" for line in lost)
    return [
        f"The resonances at {energies} eV have no label of their own, and are not in the store. "
        "The command `resonances` lists them."
    ]


def stored_spectra(arrays: Mapping[str, object]) -> ChunkValues:
    """Of the fields of a `Spectrum` by name, in atomic units. Any others are passed over."""
    stored: ChunkValues = {}
    for quantity in (*SPECTRA, *ANGULAR_SPECTRA):
        value = arrays.get(quantity.source or quantity.name)
        if isinstance(value, np.ndarray):
            stored[quantity.name] = quantity.converted(value)
        elif isinstance(value, dict) and value:
            stored[quantity.name] = {shell: quantity.converted(value[shell]) for shell in value}
    return stored

"""The variables of a store of spectra."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from gpuspec.backend.arrays import Floats
from gpuspec.declarations.quantity import Quantity
from gpuspec.scan.job import ChunkValues, Place
from gpuspec.scan.layout import (
    FLOAT,
    SMALL_BYTES_PER_PLACE,
    TEXT,
    Bytes,
    Labels,
    Layout,
    Variable,
    chunk_file,
    encode_numbers,
)
from gpuspec.scan.spectra.job import SpectrumJob
from gpuspec.scan.spectra.plausible import plausible_case, plausible_spectra
from gpuspec.scan.spectra.variables import (
    ANGULAR_SPECTRA,
    OF_A_CASE,
    OF_A_RESONANCE,
    SPECTRA,
    resonance_variable,
)
from gpuspec.units import eV


@dataclass(frozen=True, eq=False)
class SpectrumLayout(Layout):
    job: SpectrumJob

    @property
    def grid(self) -> tuple[str, ...]:
        """Not "method", which xarray's `sel` keeps for itself."""
        return "atom", "theory", "mu"

    @cached_property
    def labels(self) -> Labels:
        job, settings = self.job, self.job.settings
        labels: Labels = {
            "atom": settings["atoms"],
            "theory": settings["methods"],
            "shell": job.shells,
            "mu": settings["mu"] or [math.nan],
        }
        if job.lines:
            labels["line"] = job.lines
        return labels

    def _of_quantity(self, quantity: Quantity, *last: str) -> Variable:
        """Its dimensions are those of the grid, its own, and any `last`."""
        own = [quantity.by] if quantity.by else []
        return self.at_each_place(FLOAT, quantity.unit.symbol or "1", *own, *last)

    @property
    def own_variables(self) -> dict[str, Variable]:
        table = dict.fromkeys(("basis", "backend"), self.at_each_place(TEXT))
        table |= {quantity.name: self._of_quantity(quantity) for quantity in OF_A_CASE}
        if self.job.lines:
            for quantity in OF_A_RESONANCE:
                table[resonance_variable(quantity)] = self._of_quantity(quantity, "line")
        return table

    @property
    def _curves(self) -> tuple[Quantity, ...]:
        return (*SPECTRA, *ANGULAR_SPECTRA) if self.job.settings["angular"] else SPECTRA

    @cached_property
    def spectra(self) -> dict[str, Variable]:
        """With one file for each chunk of energies, and each shell if they go by shell."""
        if not self.job.points:
            return {}
        return {each.name: self._of_quantity(each, "energy") for each in self._curves}

    @property
    def disk_bytes(self) -> int:
        job = self.job
        _, _, mus = job.shape
        curves = 0
        for atom, method in product(job.atoms, job.settings["methods"]):
            shells = len(job.shells_of(atom, method))
            curves += sum(shells if quantity.by else 1 for quantity in self._curves)
        curve_bytes = 8 * job.chunks * self.chunk_length
        return curve_bytes * (1 + mus * curves) + SMALL_BYTES_PER_PLACE * math.prod(job.shape)

    def shells_of(self, place: Place) -> list[int]:
        """The indices of the shells that the case has. The others have no files."""
        own = self.job.shells_of(self.job.atoms[place[0]], self.job.settings["methods"][place[1]])
        return [index for index, shell in enumerate(self.job.shells) if shell in own]

    def spectrum_files(self, place: Place, chunk: int) -> dict[str, list[str]]:
        """By variable: one file, or one for each of the atom's shells."""
        files = {}
        for name, variable in self.spectra.items():
            if "shell" in variable.dimensions:
                files[name] = [chunk_file(name, (*place, s, chunk)) for s in self.shells_of(place)]
            else:
                files[name] = [chunk_file(name, (*place, chunk))]
        return files

    def encoded_chunk(self, place: Place, chunk: int, arrays: ChunkValues) -> dict[str, Bytes]:
        """By file. `arrays` has for each variable an array, or one for each shell."""
        shells = [self.job.shells[index] for index in self.shells_of(place)]
        contents = {}
        for name, files in self.spectrum_files(place, chunk).items():
            value = arrays[name]
            curves = [value[shell] for shell in shells] if isinstance(value, dict) else [value]
            for file, curve in zip(files, curves, strict=True):
                contents[file] = encode_numbers(self.padded(curve))
        return contents

    def plausible_case(self, place: Place, values: dict[str, Floats]) -> bool:
        window = [end / eV for end in self.job.window]
        return plausible_case(values, self.shells_of(place), window)

    def plausible_chunk(self, values: dict[str, Floats]) -> bool:
        return plausible_spectra(values)

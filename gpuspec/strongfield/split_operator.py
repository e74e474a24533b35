"""Propagation in field-free eigenstates by the split operator (Thesis Eqs. 3.121-3.123).

A step is exp(-iH dt/2) exp(-iE z dt) exp(-iH dt/2). The state is kept in the eigenvectors U of z,
where the middle factor is diagonal and two outer ones join into one matrix, Uᵀ exp(-iH dt) U.
"""

import numpy as np

from gpuspec.backend.arrays import Array, Complexes, Floats
from gpuspec.backend.interface import Backend
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.stepper import VERSION1_STRIDE, Trait, field_trait, steps_done
from gpuspec.strongfield.targets import Eigenbasis

TRAIT_TOLERANCE = 1e-6
"""Nearly dependent Gaussians magnify rounding, to 1e-7 at an overlap cutoff of 1e-9."""
STEPS_BACK = 50
"""The most steps by which the state of a version 1 checkpoint is run backwards, as a check."""
_BLOCK_ENTRIES = 1 << 17
"""How many numbers of the states' history are held at a time."""


class SplitOperator:
    """The `Stepper` for the ground state of a basis whose states decay at `rates` [state] in Ha."""

    format_version = 2

    def __init__(
        self, backend: Backend, basis: Eigenbasis, rates: Floats, pulse: Pulse, steps: int
    ) -> None:
        xp = backend.xp
        self.backend = backend
        self.basis = basis
        self.rates = rates
        self.pulse = pulse
        self.step = pulse.duration / steps

        self.positions, self.vectors = backend.eigh(xp.asarray(basis.dipole))
        complex_energies = basis.energies - basis.energies[0] - 0.5j * rates
        self.half_step = np.exp(-0.5j * self.step * complex_energies)
        self.whole_step = self._in_eigenvectors(self.half_step**2)
        middles = self.step * (np.arange(steps) + 0.5)
        self.kicks = -1j * self.step * pulse.field(middles)

        self.norm_and_dipole = xp.stack([xp.ones(self.positions.size), self.positions], 1)
        self.ground = self.vectors[0].astype(complex)
        self.arrays: dict[str, Array] = {
            "state": backend.to_host(self.ground).copy(),
            "counters": np.zeros(1),
            "samples": np.zeros((steps, 3), complex),
        }
        self.version1_signature = self._version1_signature()

    def _in_eigenvectors(self, diagonal: Complexes) -> Array:
        """Uᵀ diag U, by two real products."""
        u = self.vectors
        column = self.backend.xp.asarray(diagonal)[:, None]
        matrix = u.T @ (column.imag * u) * 1j
        matrix += u.T @ (column.real * u)
        return matrix

    def _version1_signature(self) -> Floats:
        sums = [
            np.abs(self.kicks).sum(),
            self.kicks[::VERSION1_STRIDE].sum().imag,
            np.linalg.norm(self.basis.dipole),
            self.basis.energies.sum(),
            self.rates.sum(),
        ]
        return np.array([*sums, self.kicks.size])

    @property
    def done(self) -> int:
        return steps_done(self.arrays)

    @property
    def sampled(self) -> int:
        return self.done

    def _history(self, state: Array, first: int, last: int) -> Array:
        """[step, eigenvector] the state just after the field's factor of each step."""
        xp = self.backend.xp
        history = xp.exp(xp.asarray(self.kicks[first:last])[:, None] * self.positions)
        for step, row in enumerate(history, first):
            if step > 0:  # before the first, only the ground state is there, and it stands still
                state = self.whole_step @ state
            row *= state
            state = row
        return history

    def advance(self, stop: int) -> None:
        """Samples the norm, the dipole and the ground state's amplitude in mid-step."""
        to_host, samples = self.backend.to_host, self.arrays["samples"]
        state = self.backend.xp.asarray(self.arrays["state"])
        block = max(1, _BLOCK_ENTRIES // self.positions.size)
        for first in range(self.done, stop, block):
            last = min(first + block, stop)
            history = self._history(state, first, last)
            density = history.real**2 + history.imag**2
            samples[first:last, :2] = to_host(density @ self.norm_and_dipole)
            samples[first:last, 2] = to_host(history @ self.ground)
            state = history[-1]
        # In one statement, so that Ctrl-C cannot part the state from its count.
        self.arrays |= {"state": to_host(state).copy(), "counters": np.array([float(stop)])}

    @property
    def amplitudes(self) -> Complexes:
        """[state] of the field-free states, at the end."""
        return self.half_step * self._rotated(self.vectors, self.arrays["state"])

    def _rotated(self, matrix: Array, vector: Complexes) -> Complexes:
        """A real matrix of the backend times a vector of the host."""
        own = self.backend.xp.asarray(vector)
        return self.backend.to_host(matrix @ own.real + 1j * (matrix @ own.imag))

    def traits(self) -> dict[str, Trait]:
        """The spectra of H and z, and how both act on the ground state within the frame."""
        basis, rates = self.basis, self.rates
        ground = np.zeros(basis.energies.size)
        ground[0] = 1
        displaced = basis.dipole[0]
        weighted = displaced / (1 + basis.energies - basis.energies[0])
        waves = np.array([ground, displaced, weighted], complex)
        components = np.array([basis.frame.components(wave).real for wave in waves])
        positions = self.backend.to_host(self.positions)
        return {
            "time steps": Trait(np.array([self.step, self.kicks.size]), 1e-12),
            "field": field_trait(-self.kicks.imag / self.step),
            "levels": Trait(basis.energies, TRAIT_TOLERANCE),
            "positions along the field": Trait(positions, TRAIT_TOLERANCE),
            "transition dipoles": Trait(components, TRAIT_TOLERANCE),
            "lifetimes": Trait(rates, TRAIT_TOLERANCE, float(rates.max())),
        }

    def snapshot(self) -> dict[str, Array]:
        """The state is in the target's frame, just after the field's factor of the last step."""
        amplitudes = self._rotated(self.vectors, self.arrays["state"])
        return self.arrays | {"state": self.basis.frame.components(amplitudes)}

    def restore(self, snapshot: dict[str, Array]) -> None:
        amplitudes = self.basis.frame.amplitudes(snapshot["state"])
        state = self._rotated(self.vectors.T, amplitudes)
        self.arrays = {name: snapshot[name] for name in self.arrays} | {"state": state}

    def _step_back(self, state: Complexes, step: int, positions: Floats) -> Complexes:
        unkicked = state * np.exp(-self.kicks[step] * positions)
        amplitudes = self._rotated(self.vectors, unkicked)
        return self._rotated(self.vectors.T, amplitudes / self.half_step**2)

    def adopt_version1(self, arrays: dict[str, Array]) -> bool:
        """Their state is in eigenvectors of z. If those are ours, it runs back along its traces."""
        done = steps_done(arrays)
        # Going back undoes the decay, which magnifies rounding: allow it a factor e³.
        decay = np.arange(min(STEPS_BACK, done)) * self.step * self.rates.max() / 2
        count = np.count_nonzero(decay < 3)
        if count < 5:
            return False

        positions = self.backend.to_host(self.positions)
        ground = self.backend.to_host(self.ground)
        state = arrays["state"]
        for step in reversed(range(done - count, done)):
            density = np.abs(state) ** 2
            sample = density.sum(), density @ positions, state @ ground
            if not np.allclose(sample, arrays["samples"][step], rtol=0, atol=1e-10):
                return False
            state = self._step_back(state, step, positions)
        self.arrays = {name: arrays[name] for name in self.arrays}
        return True

"""Photoelectron amplitudes from the flux through a sphere of radius R, in the velocity gauge.

The amplitude to leave with the energy E in the direction d is the projection on a scattering state,

    b(E, d) = Σ_lm (-i)^l exp(iΔ_l) Y_lm(d) <u_l|ψ_lm(T)> exp(iET).

What is inside R at the end is projected directly. What is outside has passed through the sphere
(Tao and Scrinzi, New J. Phys. 14, 013021 (2012)), so for it <u|ψ(T)> exp(iET) becomes

    ∫ dt exp(iEt + i d·(k α(t) - γ(t))) [(u ψ' - u' ψ)/2i + u (A·r/r) ψ]  at R.

Out there the field only carries the scattering state along, by α(t) = -∫_t^T A dt. Its wave number
is the local one, k² = 2E + 2Z/R. This is exact for Z = 0, and for any Z once the field is over. To
first order in α, the Coulomb force adds a phase along the rest of the electron's way:

    γ(t) = Z ∫_t^T α(t') dt' / (R + v (t' - t))².

Only the outgoing part of u moves along d. Its incoming part moves along other directions, which
the potential then scatters into d. So that part is taken by its own directions, with exp(-iΔ_l)
for exp(iΔ_l), and each partial wave is multiplied by the scattering matrix exp(2iΔ_l) afterwards.
"""

import math
from typing import NamedTuple

import numpy as np

from gpuspec import progress
from gpuspec.backend.arrays import Complexes, Floats
from gpuspec.backend.interface import Backend
from gpuspec.continuum import coulomb
from gpuspec.strongfield.bands import band_times
from gpuspec.strongfield.equation import Equation, Outcome
from gpuspec.strongfield.model import PartialWaves
from gpuspec.strongfield.photoelectrons import window_weights
from gpuspec.strongfield.pulses import AXES
from gpuspec.strongfield.results.photoelectrons import Photoelectrons

_FEWEST_ENERGIES = 400
_ENERGIES_AT_ONCE = 32
_GREGORY = np.array([19087, 84199, 37738, 75242, 55031, 61343]) / 60480
"""The weights at an end that raise the trapezoid rule to the sixth order."""
_HANDOVER = 3.0
"""In coarse intervals: the width of the error function that passes from coarse to fine times."""
_TYPICAL_SPEED = 1.0
_BURIED = 1e-200
"""Stands for the velocity of a wave so deep under its barrier that it underflows."""


class _Scattering(NamedTuple):
    """The energy-normalised u_l at the surface."""

    parts: Complexes
    """[energy, part, value or slope, l] (-i)^l exp(±iΔ_l) conj(u±), of its outgoing part u₊ and
    its incoming part u₋."""
    matrix: Complexes
    """[energy, l] exp(2iΔ_l)."""


class _Sphere(NamedTuple):
    """A quadrature over directions that is exact for the products of two channels."""

    components: Floats
    """[direction, axis] of d."""
    weights: Floats
    harmonics: Floats
    """[direction, channel]."""


def _sphere(waves: PartialWaves, planar: bool) -> _Sphere:
    ls, ms = waves.quantum_numbers.T
    count = int(ls.max()) + 1
    cosines, weights = np.polynomial.legendre.leggauss(count)
    azimuths = np.zeros(1)
    if planar:  # without sines, one side of the z-x plane mirrors the other
        azimuths = math.pi / count * (np.arange(2 * count if ms.min() < 0 else count) + 0.5)
    along_z = np.tile(cosines, azimuths.size)
    along_x = np.outer(np.cos(azimuths), np.sqrt(1 - cosines**2)).ravel()
    return _Sphere(
        components=np.c_[along_z, along_x] if planar else along_z[:, None],
        weights=np.tile(weights, azimuths.size) * 2 * math.pi / azimuths.size,
        harmonics=np.hstack([waves.harmonics(np.arccos(cosines), phi) for phi in azimuths]).T,
    )


def _time_weights(count: int, interval: float, bandwidth: float) -> Floats:
    """[time] of a rule for an integrand that starts from nothing, and ends abruptly.

    The trapezoid rule is exact on times that just resolve the `bandwidth`, so most get no weight.
    Only the abrupt end needs all of them.
    """
    from scipy.special import erfc

    from_end = np.arange(count)[::-1]
    stride = max(int(2 * math.pi / (1.5 * bandwidth * interval)), 1)
    fine_share = erfc(from_end / (stride * _HANDOVER) - 6) / 2
    fine_share[from_end > 12 * stride * _HANDOVER] = 0
    weights = fine_share + np.where(from_end % stride == 0, stride * (1 - fine_share), 0)
    weights[: -_GREGORY.size - 1 : -1] *= _GREGORY
    return np.asarray(interval * weights)


def _coulomb_phase(excursion: Floats, times: Floats, charge: float, radius: float) -> Floats:
    """[time, axis] γ. It depends little on the speed v, so one serves all energies."""
    force = charge * times[1] / (radius + _TYPICAL_SPEED * times) ** 2
    force[0] /= 2
    size = 2 * times.size
    spectrum = np.fft.rfft(excursion, size, axis=0) * np.fft.rfft(force, size).conj()[:, None]
    return np.asarray(np.fft.irfft(spectrum, size, axis=0)[: times.size], float)


class SurfaceFlux:
    """For the pulses of one equation, which leave an ion of this `charge`."""

    def __init__(self, backend: Backend, equation: Equation, charge: float) -> None:
        model, plan = equation.model, equation.plan
        assert model.partial_waves is not None
        self.backend = backend
        self.equation = equation
        self.charge = charge
        self.waves = model.partial_waves
        self.sphere = _sphere(self.waves, planar=len(model.axes) > 1)

        # Two energies to the Fourier limit 2π/T of the pulse, even at the top.
        depth = max(charge, 0) / equation.surface
        lowest, highest = math.sqrt(2 * depth), math.sqrt(2 * (plan.fastest + depth))
        count = max(int((highest - lowest) * highest * plan.duration / math.pi), _FEWEST_ENERGIES)
        self.wave_numbers = np.linspace(lowest, highest, count + 1)[1:]
        self.energies = self.wave_numbers**2 / 2 - depth

    def _scattering_states(self, channel: int) -> tuple[Floats, Floats, Complexes]:
        """[row, energy] u_l, [energy] Δ_l, and conj(u₊) with its slope at the surface [2, energy].

        A source at the wall leaves a regular solution inside. If the outgoing wave's log-derivative
        is p + iq, then u = N sin θ and v = N cos θ with N² = 2/πq have the slopes pu + qv and
        pv - qu. The parts of u are (u ∓ iv)/2.
        """
        backend, model, radius = self.backend, self.equation.model, self.equation.surface
        l = int(self.waves.quantum_numbers[channel, 0])
        at_wall = np.zeros(model.shape[0], complex)
        at_wall[-1] = 1
        bands = model.channel_hamiltonian(channel), model.overlap[0][0]
        problem = map(backend.xp.asarray, (*bands, self.energies + 0j, at_wall))
        solution = backend.to_host(backend.banded_solve(*problem)).real

        outgoing = coulomb.outgoing(backend, l, self.charge, radius, self.energies)
        p, q = outgoing.real, np.maximum(outgoing.imag, _BURIED)
        value, slope = self.waves.probes(radius) @ solution
        sine, cosine = q * value, slope - p * value
        scale = np.sqrt(2 * q / math.pi) / np.hypot(sine, cosine)
        regular = coulomb.regular_wave(l, self.charge, radius, self.energies)
        short_range = np.arctan2(sine, cosine) - coulomb.wave_phase(*regular, outgoing)
        phase = short_range + coulomb.coulomb_shift(l, self.charge, self.energies)

        u, v = scale * value, scale * cosine / q
        # Under its barrier a wave has no direction, and v grows without bound.
        travelling = np.minimum(2 * q / self.wave_numbers, 1) ** 2
        part = np.array([u, p * u + q * v]) + 1j * travelling * np.array([v, p * v - q * u])
        return scale * solution, phase, part / 2

    def _inside(self, outcomes: list[Outcome]) -> tuple[_Scattering, Complexes]:
        """The scattering states, and [pulse, energy, channel] the amplitudes of what is inside."""
        model, count = self.equation.model, self.energies.size
        within = self.waves.within(self.equation.surface)
        images = band_times(within, np.array([outcome.wave for outcome in outcomes]))
        amplitudes = np.empty((len(outcomes), count, model.shape[1]), complex)
        parts = np.empty((count, 2, 2, len(model.blocks)), complex)
        matrix = np.empty((count, len(model.blocks)), complex)
        for index, block in enumerate(model.blocks):
            channels = block[:, 0]
            u, phase, part = self._scattering_states(channels[0])
            turn = (-1j) ** self.waves.quantum_numbers[channels[0], 0]
            shift = np.exp(1j * phase)
            amplitudes[:, :, channels] = turn * shift[:, None] * (u.T @ images[:, :, channels])
            parts[:, 0, :, index] = turn * (shift * part).T
            parts[:, 1, :, index] = turn * (shift * part).T.conj()
            matrix[:, index] = shift**2
        for outcome, own in zip(outcomes, amplitudes, strict=True):
            own *= np.exp(1j * (self.energies - self.equation.energy) * outcome.times[-1])[:, None]
        return _Scattering(parts, matrix), amplitudes

    def _currents(self, outcome: Outcome) -> tuple[Floats, Floats, Floats, Complexes]:
        """Times, α and γ [time, axis], and weighted [time, 2, channel] what multiplies u and u'."""
        axes, times = self.equation.model.axes, outcome.times
        potentials = np.array([outcome.pulse.vector_potential(times, a) for a in AXES[: len(axes)]])
        fastest = self.wave_numbers[-1]
        bandwidth = fastest**2 / 2 + fastest * np.linalg.norm(potentials, axis=0).max()
        weights = _time_weights(times.size, times[1], bandwidth)
        used = np.flatnonzero(weights)

        wave, slope = outcome.probed[used].swapaxes(0, 1)
        carried = np.zeros_like(wave)
        for axis, potential in zip(axes, potentials, strict=True):
            ((_, direction),) = axis.dipole
            carried += potential[used, None] * (wave @ direction)
        currents = np.stack([slope / 2j + carried, -wave / 2j], axis=1)
        excursion = outcome.integral(outcome.drive)
        excursion -= excursion[-1]
        phase = _coulomb_phase(excursion, times, self.charge, self.equation.surface)
        return times[used], excursion[used], phase[used], weights[used, None, None] * currents

    def _outside(self, outcome: Outcome, states: _Scattering) -> Complexes:
        """[energy, channel] the amplitudes of what has passed through the surface."""
        xp, sphere, model = self.backend.xp, self.sphere, self.equation.model
        times, excursion, coulomb_phase, currents = self._currents(outcome)
        first_of_l = [block[0, 0] for block in model.blocks]
        radial = xp.asarray(states.parts.reshape(self.energies.size, 2, -1))
        clock = xp.exp(1j * xp.asarray(np.outer(self.energies - self.equation.energy, times)))

        # The wave numbers are evenly spaced, so each run of them needs one new exponential.
        k, count = self.wave_numbers, _ENERGIES_AT_ONCE
        by_direction = xp.empty((len(sphere.weights), k.size, 2), dtype=complex)
        with progress.task("Photoelectron spectrum", len(by_direction)) as advance:
            for index, harmonics in enumerate(sphere.harmonics):
                by_l = np.add.reduceat(currents * harmonics, first_of_l, axis=2)
                by_l *= np.exp(-1j * (coulomb_phase @ sphere.components[index]))[:, None, None]
                seen = xp.asarray(by_l.reshape(times.size, -1))
                shift = xp.asarray(1j * (excursion @ sphere.components[index]))
                within_run = xp.exp(xp.asarray(k[:count, None] - k[0]) * shift)
                for first in range(0, k.size, count):
                    run = slice(first, first + count)
                    phases = clock[run] * within_run[: k.size - first]
                    phases *= xp.exp(float(k[first]) * shift)
                    by_direction[index, run] = ((phases @ seen)[:, None] * radial[run]).sum(axis=2)
                advance(1)
        outgoing, incoming = (
            self.backend.to_host(by_direction).T * sphere.weights
        ) @ sphere.harmonics
        return np.asarray(outgoing + states.matrix[:, model.ranks] * incoming)

    def _spectrum(self, amplitudes: Complexes, width: float | None) -> Photoelectrons:
        waves = self.waves
        amplitudes[:, waves.quantum_numbers[:, 1] < 0] *= 1j  # exp(imφ) = cos mφ + i sin mφ
        density = np.sum(np.abs(amplitudes) ** 2, axis=1)
        angular = np.abs(amplitudes @ waves.harmonics(waves.angles, 0.0)) ** 2
        if width:
            smoothing = window_weights(self.energies, self.energies, width)
            smoothing *= np.gradient(self.energies)
            density, angular = smoothing @ density, smoothing @ angular
        return Photoelectrons(
            width=width or 0.0,
            energies=self.energies,
            density=density,
            angles=waves.angles,
            angular=angular,
            method="flux",
            amplitudes=amplitudes,
            channels=waves.quantum_numbers,
        )

    def spectra(self, outcomes: list[Outcome], width: float | None) -> list[Photoelectrons]:
        """A `width` in Ha smooths the distributions, as the window operator would."""
        states, inside = self._inside(outcomes)
        spectra = []
        for outcome, amplitudes in zip(outcomes, inside, strict=True):
            amplitudes += self._outside(outcome, states)
            amplitudes *= np.exp(-1j * outcome.ponderomotive_phase[-1])
            spectra.append(self._spectrum(amplitudes, width))
        return spectra

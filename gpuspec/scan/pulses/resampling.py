"""One pulse's spectra on other axes than its own, in atomic units.

Past the energies that its propagation has followed they are NaN.
"""

import math

import numpy as np

from gpuspec.backend.arrays import Complexes, Floats
from gpuspec.strongfield.results.photoelectrons import Photoelectrons
from gpuspec.strongfield.results.propagation import Propagation


def emitted_amplitudes(result: Propagation, omega: Floats) -> tuple[Complexes, Complexes]:
    """∫ a(t) W(t) exp(-iωt) dt along z and x, at evenly spaced `omega` [frequency] from 0.

    This is the sum that `Propagation.harmonics` takes, so nothing is interpolated.
    """
    from scipy.signal import zoom_fft

    step = result.times[1] - result.times[0]
    window = result._window("sin2")
    own, _ = result.harmonics()
    followed = omega <= own[-1] + own[1]

    def transform(trace: Floats | None) -> Complexes:
        if trace is None:
            return np.where(followed, 0j, np.nan)
        sums = zoom_fft(trace * window, omega[-1], omega.size, fs=2 * math.pi / step, endpoint=True)
        return np.where(followed, step * sums, np.nan)

    return transform(result.acceleration), transform(result.acceleration_x)


def at_energies(own: Floats, density: Floats, wanted: Floats) -> Floats:
    """`density` [energy, ...] from its `own` energies to the `wanted` ones.

    A cubic spline keeps the position and the height of a peak that lies between two points.
    """
    from scipy.interpolate import CubicSpline

    values = CubicSpline(own, density)(np.clip(wanted, own[0], own[-1]))
    values[wanted > own[-1]] = np.nan
    return np.maximum(values, 0)


def at_angles(spectrum: Photoelectrons, wanted: Floats) -> Floats:
    """dP/dE dΩ [energy, angle] at the `wanted` angles from z, in radians up to 2π."""
    from scipy.interpolate import CubicSpline

    if not spectrum._goes_round:  # it is symmetric about z
        wanted = np.minimum(wanted, 2 * math.pi - wanted)
    return np.asarray(CubicSpline(spectrum.angles, spectrum.angular, axis=1)(wanted))

"""Hydrogen in a circular pulse, by a method that shares nothing with the package.

The field turns in the x-y plane and couples by E·r. The basis is complex spherical harmonics times
the states of a Chebyshev grid, and SciPy integrates the amplitudes.
"""

import numpy as np
from scipy.integrate import solve_ivp


def _radial_states(l, points=160, radius=90.0, highest=4.0):
    """Energies, r, and the states times the roots of the quadrature's weights."""
    angles = np.pi * np.arange(points + 1) / points
    r = radius * (1 - np.cos(angles)) / 2
    signs = (-1.0) ** np.arange(points + 1) * np.r_[2, np.ones(points - 1), 2]
    slope = np.outer(signs, 1 / signs) / (r[:, None] - r + np.eye(points + 1))
    slope -= np.diag(slope.sum(axis=1))
    r, weights = r[1:-1], np.sin(angles[1:-1])
    hamiltonian = -(slope @ slope)[1:-1, 1:-1] / 2 + np.diag(l * (l + 1) / (2 * r * r) - 1 / r)
    energies, states = np.linalg.eig(hamiltonian)
    kept = [i for i in np.argsort(energies.real) if energies[i].real < highest]
    states = np.sqrt(weights)[:, None] * states[:, kept].real
    return energies[kept].real, r, states / np.linalg.norm(states, axis=0)


def circular_survival(omega, cycles, peak_field, l_max=14):
    """The final 1s population, for A = E₀ sin²(πt/T) (cos ωt, sin ωt)/(ω √2)."""
    duration = 2 * np.pi * cycles / omega
    energies, rs, states = zip(*map(_radial_states, range(l_max + 1)), strict=True)
    dipoles = [states[l + 1].T @ (rs[0][:, None] * states[l]) for l in range(l_max)]
    shapes = [(energies[l].size, l + 1) for l in range(l_max + 1)]  # m = -l, -l + 2, ..., l
    ends = np.cumsum([rows * columns for rows, columns in shapes])
    levels = np.concatenate([np.repeat(energies[l], l + 1) for l in range(l_max + 1)])

    def rate(t, amplitudes):
        shape, slope = np.sin(np.pi * t / duration) ** 2, np.sin(2 * np.pi * t / duration)
        turning = np.exp(1j * omega * t) * peak_field / (omega * np.sqrt(2))
        field = -turning * (np.pi / duration * slope + 1j * omega * shape)  # E_x + i E_y
        phases = np.exp(-1j * levels * t)
        parts = np.split(phases * amplitudes, ends[:-1])
        waves = [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]
        images = [np.zeros_like(wave) for wave in waves]
        for l, dipole in enumerate(dipoles):
            m, norm = np.arange(-l, l + 1, 2), 4 * (2 * l + 1) * (2 * l + 3)
            up = -field.conjugate() * np.sqrt((l + m + 1) * (l + m + 2) / norm)
            down = field * np.sqrt((l - m + 1) * (l - m + 2) / norm)
            raised, lowered = dipole @ waves[l], dipole.T @ waves[l + 1]
            images[l + 1][:, 1:] += up * raised
            images[l + 1][:, :-1] += down * raised
            images[l] += up.conj() * lowered[:, 1:] + down.conj() * lowered[:, :-1]
        return -1j * phases.conj() * np.concatenate(images, axis=None)

    start = np.zeros(levels.size, complex)
    start[0] = 1
    solved = solve_ivp(rate, (0, duration), start, "DOP853", [duration], rtol=1e-7, atol=1e-9)
    return abs(solved.y[0, -1]) ** 2

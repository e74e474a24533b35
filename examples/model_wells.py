"""The model wells of van Faassen and Burke (2009), in a box and in closed form."""

import numpy as np

import gpuspec as gs

# A spherical well of depth 3 Ha and radius 1.2 bohr, inside a wall at 10 bohr.
boxed = gs.phases(lambda r: np.where(r < 1.2, -3.0, 0.0), [0, 1], "S", wall=10)
k, q = np.sqrt(2 * boxed.energies), np.sqrt(2 * boxed.energies + 6)
closed = np.arctan(k / q * np.tan(1.2 * q)) - 1.2 * k + np.pi
print("Spherical well: energy, phase shift from the box, closed form")
print(np.c_[boxed.energies, boxed.phase_shifts, closed].round(7))

# The well -Z delta(x) in one dimension. Only the even wave feels it: tan(delta) = Z/k.
Z = 2.0
even = gs.phases(lambda x: 0 * x, [0, 10], "even", contact=Z, wall=2.5)
print("Delta well: energy, phase shift from the box, closed form")
print(np.c_[even.energies, even.phase_shifts, np.arctan(Z / np.sqrt(2 * even.energies))].round(7))


# Two electrons that repel by STRENGTH delta(x1 - x2). To first order the Kohn-Sham potential gains
# STRENGTH Z exp(-2Z|x|). The kernel adds as much again for the singlet, and cancels it for the
# triplet. Their Eqs. 3.42, 3.43 and 3.47 give the transmission amplitudes.
STRENGTH, k = 0.05, np.array([1.0, 3.0])
print("Two electrons: transmission amplitude, and its first-order closed form")
for name, share in ("triplet", 0), ("Kohn-Sham", 1), ("singlet", 2):

    def potential(x, share=share):
        return share * STRENGTH * Z * np.exp(-2 * Z * x)

    plus, minus = (
        gs.phases(potential, k**2 / 2, w, contact=Z).phase_shifts for w in ("even", "odd")
    )
    amplitude = np.exp(1j * (plus + minus)) * np.cos(plus - minus)
    first_order = 1j * k / (Z + 1j * k) * (1 - 1j * share * STRENGTH * k / (Z**2 + k**2))
    print(f"{name:10}", amplitude.round(4), first_order.round(4))

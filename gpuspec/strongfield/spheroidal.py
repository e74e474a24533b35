"""One electron and two nuclei, in prolate spheroidal coordinates.

With the charges Z₁ at z = -a and Z₂ at z = a,

    z = aξη,      V = -[(Z₁ + Z₂) ξ - (Z₁ - Z₂) η] / a(ξ² - η²),

and ψ = (ξ² - 1)^(m/2) B(ξ) Y_lm(η, φ). Every operator times the volume element a³(ξ² - η²) is then
a short sum of products of a band in ξ and a matrix in l.
"""

import numpy as np

from gpuspec.radial.splines import Splines
from gpuspec.strongfield.bands import RadialBands
from gpuspec.strongfield.model import Axis, Model
from gpuspec.strongfield.spherical import cosine_matrix, turning_matrix

GREEK = ("sigma", "pi", "delta", "phi", "gamma")


def state_label(homonuclear: bool, m: int, block: int, index: int) -> str:
    """Such as "1sigma_g". A homonuclear molecule has one block for each parity of l - m."""
    symmetry = GREEK[m] if m < len(GREEK) else f"(m={m})"
    if homonuclear:
        symmetry += "_g" if (m + block) % 2 == 0 else "_u"
    return f"{index + 1}{symmetry}"


def two_centre_model(
    charges: tuple[int, int], distance: float, splines: Splines, m: int, channels: int
) -> Model:
    """For nuclei `distance` bohr apart, the heavier first. `splines` are in a(ξ - 1), in bohr."""
    heavy, light = charges
    homonuclear = heavy == light
    a = distance / 2

    xi = 1 + splines.r / a
    across = splines.r / a * (xi + 1)  # ξ² - 1, without cancellation
    weight = across**m
    radial = RadialBands(splines, slice(0, -1), weight * xi**2)
    plain = radial.product(weight)
    linear = radial.product(weight * xi)
    radial_energy = radial.stiffness(weight * across / 2) - (heavy + light) / a * linear

    # Powers of η pass through higher l, so they are cut to size only afterwards.
    ls = np.arange(m, m + channels + 3)
    kept = np.s_[:channels, :channels]
    cosine = cosine_matrix(ls, m)
    eta = cosine[kept]
    eta_squared = (cosine @ cosine)[kept]
    eta_cubed = (cosine @ cosine @ cosine)[kept]
    turning = turning_matrix(ls, m)[kept]
    unit = np.eye(channels)
    centrifugal = np.diag(ls * (ls + 1.0) - m * (m + 1))[kept] / (2 * a * a)
    angular_energy = centrifugal + (heavy - light) / a * eta

    ranks = np.arange(channels)
    blocks = [ranks[::2], ranks[1::2]] if homonuclear else [ranks]
    along = Axis(
        dipole=[(radial.product(a * weight * xi**3), eta), (linear, -a * eta_cubed)],
        gradient=[(radial.slope(weight * across), eta), (linear, turning / a)],
        force=[],
    )
    return Model(
        overlap=[(radial.product(weight * xi**2), unit), (plain, -eta_squared)],
        hamiltonian=[(radial_energy, unit), (plain, angular_energy)],
        axes=(along,),
        shell=lambda function: [(radial.product(weight * xi**2 * function(splines.r)), unit)],
        blocks=[block[None] for block in blocks],
        ranks=ranks,
        label=lambda block, index: state_label(homonuclear, m, block, index),
        floor=-0.6 * (heavy + light) ** 2,
    )

"""Where the dipole approximation and the neglect of relativity stop being good."""

from gpuspec import units
from gpuspec.atoms.atom import Atom, make_atom
from gpuspec.errors import InputError
from gpuspec.ground.state import GroundState

X_RAYS = 1000 * units.eV
HARD_X_RAYS = 5000 * units.eV
HEAVY = 37
"""From this Z on, (Z/c)² passes 7%."""


def validity_warnings(atom: Atom, highest: float, angular: bool) -> list[str]:
    """For a spectrum up to the photon energy `highest`, in Ha."""
    messages = []
    if highest > HARD_X_RAYS and atom.relativistic:
        messages.append(
            "Above 5 keV the dipole approximation is no longer good: higher multipoles change the "
            "total by several percent, weak shells by 20% or more, and beta beyond recognition."
        )
    elif highest > HARD_X_RAYS:
        messages.append(
            "Above 5 keV the dipole approximation and the neglect of relativity are no longer "
            "good: expect errors of several percent in the total, and of 20% in weak shells."
        )
    elif angular and highest > X_RAYS:
        messages.append(
            "Above 1 keV the dipole approximation is not good for angular distributions: "
            "photoelectrons lean forward, by ten percent or more, which beta does not describe."
        )
    if highest > X_RAYS and atom.z >= HEAVY and not atom.relativistic:
        messages.append(
            f"Relativity is neglected. For X-rays on {atom} that misplaces inner thresholds by "
            "several percent, leaves out their spin-orbit splitting, and changes some cross "
            "sections by ten percent or more. Add --relativistic."
        )
    return messages


def _is_excited(atom: Atom) -> bool:
    try:
        return atom.configuration != make_atom(atom.name).configuration
    except InputError:  # no ground configuration is tabulated
        return False


def instability_warnings(state: GroundState, is_indefinite: bool) -> list[str]:
    """What not to trust where A ± B has a negative or a vanishing eigenvalue."""
    if not is_indefinite:
        return []
    atom = state.atom
    if _is_excited(atom):
        return [
            f"{atom} {atom.configuration} has levels at or below its own. Cross sections hold, but "
            "a static polarizability or C6 is not to be trusted, and is infinite for a degenerate "
            "level."
        ]
    if atom.relativistic:
        return [
            f"The {state.method} ground state of {atom} is unstable, or nearly so. With relativity "
            "that is usually a triplet, which the dipole hardly reaches: cross sections hold, but "
            "do not trust the intercombination lines, and check a static polarizability or C6 "
            "against lda."
        ]
    remedy = "Try --unpolarised." if atom.polarised else "Try another method."
    return [
        f"The {state.method} ground state of {atom} is unstable, or nearly so. Cross sections well "
        "above the first threshold hold. Do not trust the lowest lines, the static polarizability "
        f"or C6. {remedy}"
    ]

"""The choices that a user makes of an atom's Hamiltonian: relativity, and the nucleus's size."""

from dataclasses import replace

from gpuspec import checks, units
from gpuspec.atoms.atom import Atom, with_relativity
from gpuspec.errors import InputError

NUCLEI = "finite", "point"
ADD_RELATIVITY = "Add --relativistic (in Python or a job, set relativistic)"
MAX_COUPLING = 0.9
"""The largest Z/c. The 1s state goes as r^√(1 - Z²/c²), and splines lose it before Z = c."""
MAX_SPEED_OF_LIGHT = 1e6
"""In atomic units. Beyond it, rounding errors in terms of the order of c² outweigh relativity."""


def _checked_speed(atom: Atom, speed_of_light: object) -> float:
    c = checks.number("speed_of_light", speed_of_light)
    if atom.z > MAX_COUPLING * c:
        raise InputError(
            f"A speed of light of {c:g} is too small for {atom}, whose 1s level collapses at "
            f"c = Z. Use more than {atom.z / MAX_COUPLING:.4g}. It is in atomic units, in which "
            f"the true one is {units.c:.3f}."
        )
    if c > MAX_SPEED_OF_LIGHT:
        raise InputError(
            f"The speed of light may be {MAX_SPEED_OF_LIGHT:g} at most, not {c:g}. It is in atomic "
            f"units, in which the true one is {units.c:.3f}. For an infinite one, leave out "
            "relativity."
        )
    return c


def with_hamiltonian(
    atom: Atom,
    relativistic: bool = False,
    nucleus: str | None = None,
    speed_of_light: float | None = None,
) -> Atom:
    """The atom for a user's three arguments. What they leave open stays as `atom` has it.

    An atom that becomes relativistic gets a finite nucleus and the true speed of light.
    """
    if relativistic not in (False, True):
        raise InputError(f"relativistic must be True or False, not {relativistic!r}.")
    if relativistic and not atom.relativistic:
        atom = with_relativity(atom, units.c)
    if nucleus is not None:
        atom = replace(atom, nucleus=checks.choice("nucleus", nucleus, NUCLEI))
    if speed_of_light is None:
        return atom
    if not atom.relativistic:
        raise InputError(
            f"The speed of light has no effect without relativity. {ADD_RELATIVITY}, or leave "
            "it out."
        )
    return replace(atom, speed_of_light=_checked_speed(atom, speed_of_light))


def require_no_relativity(atom: Atom, what: str, why: str) -> None:
    """Raises InputError, about `what`, for a relativistic atom."""
    if atom.relativistic:
        raise InputError(f"{what} has no relativistic form: {why}. Take {atom} without relativity.")


def require_point_nucleus(atom: Atom, what: str) -> None:
    """Raises InputError, about `what`, for a finite nucleus."""
    if atom.nucleus != "point":
        raise InputError(f"{what} takes the nucleus as a point. Take {atom} with a point nucleus.")

"""One operator for each spin and l, or each κ, whose eigenvectors are all its orbitals.

An open shell has its own operator F_i = F + C_i, where F is the common one. The coupling operator
has <i|F_i|i> on its diagonal and the gradient of the energy off it: F_i between shell i and the
virtual orbitals, and (f_i F_i - f_j F_j)/(f_i - f_j) between two shells. Among the virtual
orbitals it is free. There it is the field that one electron of the outermost shell feels, so that
the levels come in the order of their nodes, and an excited electron has a Rydberg series.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

import numpy as np

from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.backend.arrays import Floats
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.own_shell import own_field
from gpuspec.ground.space import Field, Key
from gpuspec.ground.weights import filling, is_excited, self_excess, self_weight


def _stiffness_ratio(inner: float, outer: float) -> float:
    """How much softer the rotation of two equally filled shells is than their gap suggests.

    Only the inner shell's repulsion with itself, about κ/2, resists it. The energies are in Ha.
    """
    decay = math.sqrt(2 * abs(inner))
    return max(1.0, 2 * (outer - inner) / decay)


def shell_couplings(shells: Sequence[Subshell], elements: Floats) -> Floats:
    """[shell, shell] the coupling operator within a block, from elements[i, j] = <j|F_i|i>.

    The shells come by rising n. Between equal fillings the gradient is <j|F_i - F_j|i>, unless
    the shells are full: then the energy does not change, and the orbitals are made canonical.
    """
    couplings = np.diag(np.diagonal(elements))
    for i, j in combinations(range(len(shells)), 2):
        inner, outer = filling(shells[i]), filling(shells[j])
        if inner != outer:
            element = (inner * elements[i, j] - outer * elements[j, i]) / (inner - outer)
        elif shells[i].full:
            element = (elements[i, j] + elements[j, i]) / 2
        else:
            gradient = elements[i, j] - elements[j, i]
            element = gradient * _stiffness_ratio(elements[i, i], elements[j, j])
        couplings[i, j] = couplings[j, i] = element
    return couplings


def _needs_own_operator(atom: Atom, shell: Subshell) -> bool:
    return not shell.full or is_excited(atom, shell)


def _coupled_block(
    field: Field[Key], common: Floats, shells: Sequence[Orbital], orbitals: Sequence[Orbital]
) -> tuple[Floats, float]:
    """A block's operator less the core Hamiltonian, and what its w_ii add to the energy; Ha."""
    assert field.exchange is not None
    space, outermost = field.space, shells[-1]
    vectors = np.array([o.coefficients for o in shells])
    duals = vectors @ space.overlap

    outer_field = own_field(field.exchange, outermost, orbitals)
    extra = np.zeros_like(vectors)  # C_i u_i
    for i, o in enumerate(shells):
        if not o.full:
            own = outer_field if o is outermost else own_field(field.exchange, o, orbitals)
            extra[i] = self_excess(o) * own @ o.coefficients
    occupations = np.array([o.occupation for o in shells])
    energy = float(occupations @ (vectors * extra).sum(axis=1)) / 2

    f = filling(outermost)
    virtual = common - f * outer_field
    virtual += self_weight(outermost) / f * own_field(field.exchange, outermost, orbitals, True)

    # The shells' rows and columns of that operator are replaced.
    core = space.core_of(space.block_of(outermost))
    images = vectors @ (core + common) + extra
    missing = vectors @ (common - virtual) + extra
    to_virtual = missing - missing @ vectors.T @ duals
    within = shell_couplings(shells, images @ vectors.T) - vectors @ (core + virtual) @ vectors.T
    rows = duals.T @ (to_virtual + within @ duals / 2)
    return virtual + rows + rows.T, energy


def coupled_potentials(
    field: Field[Key], orbitals: Sequence[Orbital], blocks: Iterable[Key]
) -> tuple[dict[Key, Floats], float]:
    """`Field.potentials` with the coupling operators, and the energy of the average."""
    potentials, energy = field.potentials(orbitals, blocks)
    if field.exchange is None:
        return potentials, energy
    members = field.space.members(orbitals)
    for block, common in potentials.items():
        shells = [orbitals[i] for i in members.get(block, [])]
        if any(_needs_own_operator(field.space.atom, o) for o in shells):
            potentials[block], correction = _coupled_block(field, common, shells, orbitals)
            energy += correction
    return potentials, energy

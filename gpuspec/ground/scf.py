"""The self-consistent field: a screened start, then Pulay's DIIS."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gpuspec import progress
from gpuspec.atoms.atom import Atom, Subshell
from gpuspec.backend.arrays import Floats
from gpuspec.errors import ConvergenceError, UnboundError
from gpuspec.ground.coupling import coupled_potentials
from gpuspec.ground.methods import KohnSham
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.space import Field, Key, Space
from gpuspec.ground.weights import is_excited, outermost_excited

MAX_ITERATIONS = 200
ROUGH = 1e-4
"""The residual, in Ha, at which the orbitals tell how large a box they need."""
HISTORY = 9
DAMPED_ABOVE = 0.05
DAMPING = 0.4
"""Far from the solution, a full step can throw a d or f shell, or an anion's outer one, out of
the atom. Full exact exchange holds them."""
SELF_TRAPPED_FROM = 8
"""From this n on, a local functional's wells under the lobes of an excited orbital are deeper than
its levels are apart. Steps are then damped by 2/n."""


def screened_charge(atom: Atom, r: Floats) -> Floats:
    """The charge seen at radii in bohr: Thomas-Fermi screening down to that of the ion left."""
    x = r * atom.z ** (1 / 3) / 0.8853
    thomas_fermi = 1 / (1 + 0.53625 * x) ** 2
    cutoff = 1 + (r * (max(atom.charge, 0) + 1) / 4) ** 2
    outside = max(atom.charge + 1, 0.6)
    return outside + (atom.z - outside) * (thomas_fermi / cutoff)


def occupy(space: Space[Key], potentials: Mapping[Key, Floats]) -> tuple[Orbital, ...]:
    """The atom's orbitals in a field of the electrons: [spline, spline] in Ha for each block."""
    subshells = space.atom.subshells
    states = {}
    for block, members in space.members(subshells).items():
        outermost = subshells[members[-1]]
        fock = space.core_of(block) + potentials[block]
        states[block] = space.lowest_states(fock, outermost.n - outermost.l)

    orbitals = []
    for s in subshells:
        energies, vectors = states[space.block_of(s)]
        nodes = s.n - s.l - 1
        orbital = space.orbital_kind(
            s.n,
            s.l,
            s.occupation,
            s.spin,
            s.j,
            energy=float(energies[nodes]),
            basis=space.basis,
            coefficients=vectors[nodes],
        )
        orbitals.append(orbital)
    return tuple(orbitals)


def first_screening(space: Space[Key]) -> Floats:
    """[panel, point] a guess at the electrons' field that needs no orbitals, in Ha."""
    r = space.grid.r
    return (space.atom.z - screened_charge(space.atom, r)) / r


def screened_field(space: Space[Key]) -> dict[Key, Floats]:
    """The same as [spline, spline] for each block."""
    potential = space.matrix(first_screening(space))
    return {space.block_of(s): potential for s in space.atom.subshells}


@dataclass(frozen=True, eq=False)
class Solution:
    """Self-consistent orbitals, and the total energy in Ha."""

    orbitals: tuple[Orbital, ...]
    energy: float
    iterations: int


class Pulay:
    """Extrapolates the field to where its residual, linearised over the history, is least.

    The history holds the changes from each step to the next, scaled to a residual of one.
    """

    def __init__(self) -> None:
        self._last: tuple[Floats, Floats] | None = None
        self._steps = 0
        self._fields = self._residuals = np.empty((0, 0))
        self._overlaps = np.zeros((HISTORY, HISTORY))

    def _remember(self, field_change: Floats, residual_change: Floats) -> None:
        if self._steps == 0:
            self._fields = np.empty((HISTORY, field_change.size))
            self._residuals = np.empty((HISTORY, residual_change.size))
        oldest = self._steps % HISTORY
        self._steps += 1
        size = np.linalg.norm(residual_change) or 1.0  # a row of zeros gets no weight
        np.divide(field_change.ravel(), size, out=self._fields[oldest])
        np.divide(residual_change, size, out=self._residuals[oldest])
        overlaps = self._residuals[: self._steps] @ self._residuals[oldest]
        self._overlaps[oldest, : overlaps.size] = overlaps
        self._overlaps[: overlaps.size, oldest] = overlaps

    def next(self, field: Floats, residual: Floats) -> Floats:
        """The field to try next, of the same shape. `residual` is flat."""
        last, self._last = self._last, (field, residual)
        if last is None:
            return field
        self._remember(field - last[0], residual - last[1])
        known = slice(self._steps)
        projections = self._residuals[known] @ residual
        weights = np.linalg.lstsq(self._overlaps[known, known], projections, rcond=1e-13)[0]
        return field - (weights @ self._fields[known]).reshape(field.shape)


class _Residual:
    """The change of the field acting on the occupied orbitals, in an orthonormal basis.

    With the overlap S = L Lᵀ, a block's residual is Σ_i (L⁻¹ ΔF c_i) (Lᵀ c_i)ᵀ.
    """

    def __init__(self, space: Space[Key], blocks: list[Key]) -> None:
        members = space.members(space.atom.subshells)
        self.members = [members[block] for block in blocks]
        self.lower, self.inverse = space.overlap_factors()

    def __call__(self, change: Floats, orbitals: Sequence[Orbital]) -> Floats:
        free = len(self.inverse)
        residual = np.empty((len(self.members), free, free))
        for index, members in enumerate(self.members):
            vectors = np.array([orbitals[i].coefficients for i in members])
            images = change[index] @ vectors.T
            residual[index] = (self.inverse @ images) @ (vectors @ self.lower)
        return residual.ravel()


def _stacked(potentials: Mapping[Key, Floats]) -> Floats:
    return np.array(list(potentials.values()))


def _self_trapped(field: Field[Key]) -> Subshell | None:
    """A Rydberg shell whose interaction with itself no exact exchange cancels."""
    shell = outermost_excited(field.space.atom)
    if shell is None or shell.n < SELF_TRAPPED_FROM or field.mu != 0:
        return None
    return None if isinstance(field.method, KohnSham) else shell


def _mixing(field: Field[Key], error: float) -> float:
    """The share of the field's change that a step takes, at a residual in Ha."""
    atom = field.space.atom
    if shell := _self_trapped(field):
        return 2 / shell.n
    is_fragile = atom.charge < 0 or any(s.l >= 2 for s in atom.subshells)
    if is_fragile and field.mu != math.inf and error >= DAMPED_ABOVE:
        return DAMPING
    return 1.0


def solve_scf(
    field: Field[Key],
    start: Sequence[Orbital] | None = None,
    max_iterations: int = MAX_ITERATIONS,
    is_futile: Callable[[Sequence[Orbital]], bool] = lambda orbitals: False,
) -> Solution:
    """Iterate to self-consistency. Raises if that fails or an orbital is not bound.

    It stops at a `ROUGH` solution whose orbitals the caller calls futile.
    """
    space, atom = field.space, field.space.atom
    guess = screened_field(space)
    blocks = list(guess)
    if start is not None:
        guess, _ = coupled_potentials(field, start, blocks)
    given = _stacked(guess)
    residual_of = _Residual(space, blocks)
    pulay = Pulay()
    error = math.nan
    highest = []  # the highest orbital of each iteration

    with progress.task(f"{atom} {field.method} ground state") as advance:
        for iteration in range(1, max_iterations + 1):
            orbitals = occupy(space, dict(zip(blocks, given, strict=True)))
            highest.append(max(orbitals, key=lambda o: o.energy))
            potentials, energy = coupled_potentials(field, orbitals, blocks)
            change = _stacked(potentials) - given
            residual = residual_of(change, orbitals)
            error = float(np.linalg.norm(residual))
            advance(1)
            is_rough = error < ROUGH and highest[-1].energy < 0
            if error < space.tolerance * max(1, atom.charge) or (is_rough and is_futile(orbitals)):
                require_bound(field, highest[-1])
                return Solution(orbitals, energy + space.core_energy(orbitals), iteration)
            if not math.isfinite(error):
                break
            given = pulay.next(given + _mixing(field, error) * change, residual)

    recent = highest[len(highest) // 2 :]
    if atom.charge < 0 and len(recent) > 10:
        require_bound(field, max(recent, key=lambda o: o.energy))
    raise not_converged(field, len(highest), error)


def not_converged(field: Field[Key], iterations: int, error: float) -> ConvergenceError:
    remedy = "Allow more iterations, loosen the tolerance, or check the basis and configuration."
    if shell := _self_trapped(field):
        remedy = (
            f"In a local functional the {shell.label} electron is trapped by its own field, and "
            "past n = 25 it settles slowly, if at all. Allow more iterations, or use HF or RSH."
        )
    return ConvergenceError(
        f"The {field.method} ground state of {field.space.atom} did not converge in {iterations} "
        f"iterations (residual {error:.1e} Ha). {remedy}"
    )


def require_nodes(space: Space[Key], orbitals: Sequence[Orbital]) -> None:
    """Raises ConvergenceError if the highest orbital is excited and lacks its n - l - 1 nodes."""
    orbital = max(orbitals, key=lambda o: o.energy)
    if not is_excited(space.atom, orbital):
        return
    wave = space.grid.functions(orbital.coefficients[: space.basis.splines]).ravel()
    lobes = wave[np.abs(wave) > 1e-3 * np.abs(wave).max()]
    nodes, wanted = np.count_nonzero(np.diff(np.sign(lobes))), orbital.n - orbital.l - 1
    if nodes != wanted:
        raise ConvergenceError(
            f"The {orbital.label} orbital of {space.atom} came out with {nodes} nodes, where it "
            f"has {wanted}. Check the basis ({space.basis}) and the configuration."
        )


def require_bound(field: Field[Key], orbital: Orbital) -> None:
    if orbital.energy < 0:
        return
    atom = field.space.atom
    if atom.charge >= 0:
        remedy = f"Check the basis, its {field.space.basis.rmax:g} bohr box and the configuration."
    elif field.mu == math.inf:
        remedy = "It may not exist."
    else:
        remedy = "Use HF, or RSH with a larger mu."
    raise UnboundError(
        f"{field.method} does not bind {atom}: its {orbital.label} orbital is unbound, "
        f"at {orbital.energy:+.4f} Ha. {remedy}"
    )

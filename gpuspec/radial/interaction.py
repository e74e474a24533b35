"""The electron-electron interaction in a basis: four-index integrals and their contractions."""

import math
from collections.abc import Mapping
from itertools import accumulate, pairwise

import numpy as np

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.interface import Backend
from gpuspec.backend.memory import require_memory
from gpuspec.backend.namespace import HOST
from gpuspec.backend.problems import CellPlan
from gpuspec.backend.select import get_backend
from gpuspec.radial.basis import Basis
from gpuspec.radial.cells import Range, cell_plan, multipole
from gpuspec.radial.reuse import is_small, kept
from gpuspec.radial.splines import pack, unpack
from gpuspec.radial.wavenumbers import few_wavenumbers, long_range_integrals


def _top(k: int) -> int:
    """The highest of the eight multipoles that share a plan."""
    return 8 * (k // 8) + 7


@kept(1)
def _coulomb_plan(basis: Basis, top: int) -> CellPlan:
    return cell_plan(basis, math.inf, top)


@kept(4)
def _host_coulomb(basis: Basis, k: int) -> Floats:
    plan = _coulomb_plan(basis, _top(k))
    return get_backend("cpu").radial_integrals(plan, multipole(plan, k))


class Interaction:
    """Multipoles of erf(μu)/u, computed on first use and kept on the backend.

    μ = inf is the Coulomb interaction. For a function μ(r) it is the mean of the interactions
    with μ(r) and μ(r') (Schwinn Eq. 8).
    """

    def __init__(self, basis: Basis, backend: Backend, mu: Range = math.inf) -> None:
        self.basis, self.backend, self.mu = basis, backend, mu
        self.order = basis.order
        """The number of offsets in a table."""
        self._plans: dict[int, CellPlan] = {}
        self._integrals: dict[int, Array] = {}

    def integrals(self, k: int) -> Array:
        """[offset, a, offset, c] the packed R^k in Ha, as `Backend.radial_integrals` returns it."""
        if k not in self._integrals:
            self._integrals[k] = self._computed(k)
        return self._integrals[k]

    def release(self) -> None:
        """Free the tables. Any that is needed again is computed again."""
        self._integrals.clear()
        self._plans.clear()

    def _computed(self, k: int) -> Array:
        basis, backend, mu = self.basis, self.backend, self.mu
        if not callable(mu) and few_wavenumbers(basis, mu, k):
            return long_range_integrals(backend.xp, basis, mu, k)
        if mu == math.inf and backend.name == "cpu" and is_small(basis):
            return _host_coulomb(basis, k)
        require_table_room(basis, backend, 1)
        plan = self._plan(basis, k)
        return backend.radial_integrals(plan, multipole(plan, k))

    def _plan(self, basis: Basis, k: int) -> CellPlan:
        top = _top(k)
        if top not in self._plans:
            self._plans[top] = cell_plan(basis, self.mu, top)
        return self._plans[top]

    def direct(self, k: int, densities: Array) -> Array:
        """J[x, a, b] = Σ_cd (ab|cd)^k D[x, c, d], in Ha. Both are on the backend."""
        xp = self.backend.xp
        pairs = pack(xp, densities, self.order)
        return unpack(xp, self.backend.direct(self.integrals(k), pairs))

    def exchange(self, k: int, densities: Array) -> Array:
        """K[x, a, b] = Σ_cd (ac|bd)^k D[x, c, d], in Ha. Both are on the backend."""
        return self.backend.exchange(self.integrals(k), densities)

    def host_exchange(self, densities: Mapping[int, Floats]) -> list[Floats]:
        """`exchange` of a host stack for each k, with one copy to the backend and one back."""
        xp = self.backend.xp
        if xp is HOST:
            return [self.exchange(k, stack) for k, stack in densities.items()]
        ends = accumulate(map(len, densities.values()), initial=0)
        parts = [slice(*pair) for pair in pairwise(ends)]
        sent = xp.asarray(np.concatenate(list(densities.values())))
        fields = [self.exchange(k, sent[part]) for k, part in zip(densities, parts, strict=True)]
        received = self.backend.to_host(xp.concatenate(fields))
        return [received[part] for part in parts]


def integral_bytes(splines: int, order: int, multipoles: int) -> float:
    """Memory for that many stored multipoles, and for the work on one more."""
    return 8.0 * (splines * order) ** 2 * (multipoles + 4)


def table_shape(basis: Basis, spinors: bool = False) -> tuple[int, int]:
    """The splines and the order of a table. That of `spinors` stacks P's splines and Q's."""
    return (2 * basis.splines + 1, basis.order + 1) if spinors else (basis.splines, basis.order)


def require_table_room(
    basis: Basis, backend: Backend, multipoles: int, spinors: bool = False
) -> None:
    """Raises InputError unless that many more tables fit. Small ones are not worth the question."""
    if spinors or not is_small(basis):
        require_memory(
            integral_bytes(*table_shape(basis, spinors), multipoles),
            f"The integrals over {basis}",
            "Use fewer splines or a lower order.",
            backend.free_memory(),
        )

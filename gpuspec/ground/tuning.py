"""The range parameter at which an orbital energy matches an ionization energy."""

import math
from collections.abc import Callable

from gpuspec import checks, progress
from gpuspec.atoms.atom import Atom, make_atom
from gpuspec.atoms.hamiltonian import require_no_relativity
from gpuspec.backend.select import get_backend
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import CalculationError, InputError, UnboundError, warn
from gpuspec.ground.assembly import mean_field
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.mean_field import Discretisation, MeanField
from gpuspec.ground.methods import CI, HF, LRSH, RSH, RangeSeparated
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.scf import solve_scf
from gpuspec.ground.solve import solve
from gpuspec.ground.tuned import Tuning
from gpuspec.radial.basis import Basis
from gpuspec.units import eV

_TRIALS = (0.0, *(0.125 * 2.0**n for n in range(11)), 1e3, 1e5)


def _bracket(distance: Callable[[float], float]) -> tuple[float, float] | None:
    """Two mu around the first zero of a `distance` that starts out positive.

    The curve may overshoot its limit, so a minimum between the trials is followed up too.
    """
    from scipy.optimize import minimize_scalar

    for i, mu in enumerate(_TRIALS):
        if distance(mu) <= 0:
            return _TRIALS[max(i - 1, 0)], mu
    best = _TRIALS.index(min(_TRIALS, key=distance))
    if best in (0, len(_TRIALS) - 1):
        return None
    low, high = _TRIALS[best - 1], _TRIALS[best + 1]
    closest = minimize_scalar(distance, bounds=(low, high), options={"xatol": 1e-3 * high}).x
    if distance(closest) > 0:
        return None
    return low, closest


def _first_root(miss: Callable[[float], float]) -> float | None:
    """The smallest mu at which `miss` vanishes, if there is one."""
    from scipy.optimize import brentq

    sign = math.copysign(1, miss(0.0))
    bracket = _bracket(lambda mu: sign * miss(mu))
    if bracket is None:
        return None
    low, high = bracket
    if miss(high) == 0:
        return high
    return float(brentq(miss, low, high, xtol=1e-9, rtol=1e-7))


class _Binding:
    """One orbital's ionization energy in Ha as a function of mu; 0 where the atom is unbound."""

    def __init__(
        self,
        space: Discretisation,
        kind: type[RangeSeparated],
        index: int,
        hartree_fock: tuple[Orbital, ...],
    ) -> None:
        self.space = space
        self.kind = kind
        self.index = index
        self.solved = {math.inf: hartree_fock}
        self.trials: dict[float, float] = {}

    def __call__(self, mu: float) -> float:
        if mu not in self.trials:
            self.trials[mu] = self._solve(mu)
        return self.trials[mu]

    def _solve(self, mu: float) -> float:
        nearest = min(self.solved, key=lambda other: abs(other - mu))
        try:
            solution = solve_scf(mean_field(self.space, self.kind(mu)), self.solved[nearest])
        except UnboundError:
            return 0.0
        self.solved[mu] = solution.orbitals
        return -solution.orbitals[self.index].energy


def tune(
    atom: str | Atom,
    shell: str,
    ionization: float,
    method: str = "rsh",
    basis: Basis | AutoBasis | None = None,
    *,
    backend: str = "auto",
) -> Tuning:
    """The smallest mu of "rsh" or "lrsh" at which `shell` has the energy -`ionization`, in Ha.

    The mu of RSH is in 1/bohr, and that of LRSH has no unit.
    Raises CalculationError, with the range that can be reached, if there is none.
    """
    if isinstance(method, CI) or str(method).strip().lower() == CI.name:
        raise InputError("CI has no range parameter to tune. Use rsh or lrsh.")
    name = checks.choice("method", method, ("rsh", "lrsh", "tdrsh", "tdlrsh"))
    kind = LRSH if "lrsh" in name else RSH
    chosen = make_atom(atom)
    require_no_relativity(chosen, "Tuning", "the range-separated functionals have none")
    index = chosen.index(shell)
    ionization = checks.positive("ionization", ionization)
    label = chosen.subshells[index].label
    timings: dict[str, float] = {}

    with get_backend(backend).active() as device, progress.timed(timings, "tuning"):
        limit, field = solve(chosen, HF(), basis, device)
        assert isinstance(field, MeanField)
        field.space.hartree_fock = limit.orbitals
        binding = _Binding(field.space, kind, index, limit.orbitals)
        with blas_threads(1):
            mu = _first_root(lambda mu: binding(mu) - ionization)
        if mu is None or abs(binding(mu) - ionization) > 1e-5 * ionization:
            reached = [value / eV for value in binding.trials.values() if value > 0]
            raise CalculationError(
                f"No mu gives {kind.name.upper()} a {label} ionization energy of "
                f"{ionization / eV:.6g} eV in {chosen}: it stays between {min(reached):.6g} and "
                f"{max(reached):.6g} eV. Check the energy and its unit, or tune another shell."
            )
        state, _ = solve(chosen, kind(mu), basis, device)
    warn(state.warnings)
    return Tuning(mu, label, ionization, state, dict(sorted(binding.trials.items())), timings)

"""The ground state in any model, from a user's arguments."""

from gpuspec import checks
from gpuspec.atoms.atom import Atom, make_atom
from gpuspec.atoms.hamiltonian import with_hamiltonian
from gpuspec.backend.select import get_backend
from gpuspec.errors import warn
from gpuspec.ground.default_basis import AutoBasis
from gpuspec.ground.mean_field import TOLERANCE
from gpuspec.ground.methods import Method, as_method
from gpuspec.ground.scf import MAX_ITERATIONS
from gpuspec.ground.state import GroundState
from gpuspec.models.selection import solved_state
from gpuspec.radial.basis import Basis


def ground_state(
    atom: str | Atom,
    method: Method | None = None,
    basis: Basis | AutoBasis | None = None,
    *,
    configuration: str | None = None,
    polarised: bool = True,
    relativistic: bool = False,
    nucleus: str | None = None,
    speed_of_light: float | None = None,
    backend: str = "auto",
    max_iterations: int = MAX_ITERATIONS,
    tolerance: float = TOLERANCE,
) -> GroundState:
    """Solve for the ground state of `atom`, such as "Be" or "Zn2+", in its observed configuration.

    `configuration`, such as "[Ne] 3p1", replaces that. Open subshells fill spin up first, unless
    `polarised` is False. An atom that is then not spherical is the average of its configuration.

    `method` is `LDA()`, `HF()` (the default), `RSH(mu)` or `LRSH(mu)`; or `CI()` for two correlated
    electrons, which gives a `PairState`. With no `basis`, one is chosen for the atom, and response
    calculations refine it when their energies need more.

    `relativistic` gives Dirac-Fock or Dirac-LDA, with shells such as "5p1/2" and "5p3/2" and no
    spin polarisation. `nucleus` is "finite" (the default with relativity) or "point" (the default
    without). `speed_of_light`, in atomic units, replaces `units.c` in the Dirac equation.

    `tolerance`, from 1e-12 to 1e-3 Ha, is on the last change of the field acting on the orbitals.
    Orbital energies are about that accurate, and the total energy much more so.

    The result's energies are in Ha, and its radii in bohr.
    Raises InputError, UnboundError or ConvergenceError, and warns of an inadequate basis.
    """
    checks.integer("max_iterations", max_iterations, 1)
    tolerance = checks.number("tolerance", tolerance, 1e-12, 1e-3)
    chosen = make_atom(atom, configuration, polarised)
    chosen = with_hamiltonian(chosen, relativistic, nucleus, speed_of_light)
    with get_backend(backend).active() as device:
        state = solved_state(chosen, as_method(method), basis, device, max_iterations, tolerance)
    warn(state.warnings)
    return state

"""The array namespace and the hot operations, as every backend provides them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from gpuspec.backend.arrays import Array, Floats
from gpuspec.backend.couplings import Couplings
from gpuspec.backend.eigenbasis import Eigenbasis, ExplicitEigenbasis
from gpuspec.backend.evolution import Evolution, Progress, TimeLoop
from gpuspec.backend.namespace import Namespace
from gpuspec.backend.problems import CellPlan, Exterior, Multipole, Pairing, Pencil
from gpuspec.backend.threads import blas_threads
from gpuspec.errors import CalculationError

THREADED_SIZE = 1000
"""Dense algebra on matrices up to this size loses from threads."""


def not_converged(decomposition: str, matrix: Array) -> CalculationError:
    """What every backend raises when `eigh` or `svd` fails."""
    rows, columns = matrix.shape
    return CalculationError(
        f"The {decomposition} of a {rows} by {columns} matrix did not converge to finite values. "
        "Try another basis, solver or backend."
    )


class Backend(ABC):
    """Arguments and results are arrays of `xp` in atomic units, unless a method says otherwise."""

    name: str
    xp: Namespace
    threads: int
    """How many chunks are worked on at once."""
    host_threads: int
    """How many threads the host's BLAS may use."""
    drives_at_once: int
    """The most drives that one time loop takes."""

    def active(self) -> AbstractContextManager["Backend"]:
        """The block in which this backend's arrays are used."""
        return nullcontext(self)

    def dense_work(self, size: int) -> AbstractContextManager[None]:
        """The setting for dense algebra on matrices of this size."""
        return blas_threads(self.host_threads if size > THREADED_SIZE else 1)

    @abstractmethod
    def to_host(self, array: Array) -> Array:
        """The same values in a NumPy array."""

    @abstractmethod
    def free_memory(self) -> int:
        """Bytes that arrays of `xp` can still take."""

    @abstractmethod
    def cholesky(self, matrix: Array, *, overwrite: bool = False) -> Array | None:
        """The lower Cholesky factor [n, n], or None if the matrix is not positive definite.

        Only the lower triangle is read. With `overwrite` the matrix may be destroyed.
        """

    @abstractmethod
    def eigh(self, matrix: Array, *, overwrite: bool = False) -> tuple[Array, Array]:
        """The rising eigenvalues [n] of a symmetric matrix, and its vectors as columns [n, n].

        Only the lower triangle is read. With `overwrite` the matrix may be destroyed. The vectors'
        signs are arbitrary. Raises CalculationError unless it converges to finite values.
        """

    def eigenbasis(self, plus: Array, minus: Array) -> Eigenbasis:
        """That of C Cᵀ, where C = L₊⁻¹ L₋⁻ᵀ for lower factors [n, n]. Fails as `eigh` does."""
        inverse = self.solve_lower(minus, self.xp.eye(len(minus)), transposed=True)
        coupling = self.solve_lower(plus, inverse)
        return ExplicitEigenbasis(*self.eigh(coupling @ coupling.T, overwrite=True))

    @abstractmethod
    def svd(self, matrix: Array) -> tuple[Array, Array, Array]:
        """U [m, k], the falling singular values [k] and Vᵀ [k, n], where k = min(m, n).

        Signs and failures are as for `eigh`.
        """

    @abstractmethod
    def solve_lower(self, lower: Array, rhs: Array, transposed: bool = False) -> Array:
        """inv(L) rhs or inv(L.T) rhs, for real L [n, n] and rhs [n] or [n, column]."""

    @abstractmethod
    def in_chunks(self, work: Callable[[slice], None], count: int, item_bytes: int) -> None:
        """Call `work` on slices that cover range(count), perhaps from several threads.

        `item_bytes` is the working memory that one item needs. A slice may be done again.
        """

    @abstractmethod
    def radial_integrals(self, plan: CellPlan, *sets: Multipole) -> Array:
        """R[d, a, e, b] = ∫∫ B_a B_(a+d)(r) w^k(r, r') B_b B_(b+e)(r'); 0 past the last spline.

        The shape is [order, spline, order, spline]. The splines are those of all `sets`, stacked,
        and a pair from two different sets gives 0. The last set has the plan's own order.
        """

    @abstractmethod
    def cell_pairs(self, plan: CellPlan, k: int) -> Array:
        """[block, m, n] ∫∫ P_m(r) w^k(r, r') P_n(r') over each pair of cells in `plan.blocks`.

        Adding the transposes gives all of w^k that Coulomb's separable factors leave out.
        """

    @abstractmethod
    def add_couplings(self, couplings: Couplings, x: Array, out: Array) -> None:
        """Add what they make of x to `out`, which is contiguous. Both are [row, vector, node]."""

    @abstractmethod
    def direct(self, packed: Array, pairs: Array) -> Array:
        """einsum("daeb,xeb->xda", R, pairs), for pairs [batch, order, spline]."""

    @abstractmethod
    def exchange(self, packed: Array, densities: Array) -> Array:
        """K[x, a, b] = Σ_cd (ac|bd) D[x, c, d], where (ac|bd) is R unpacked.

        D and K are [batch, spline, spline].
        """

    @abstractmethod
    def pair_matrices(
        self,
        packed: Array,
        orbital: Floats,
        partners: Floats,
        pairings: tuple[Pairing, ...],
        out: Array,
    ) -> Array:
        """Fill and return the contiguous `out` [x, a, b] with (ab|ij), (ai|bj) or (aj|bi).

        j is `orbital` [spline] and i is `partners` [x, spline], both on the host. `pairings` [x]
        says which of the three each one is.
        """

    @abstractmethod
    def log_derivatives(self, exterior: Exterior, omega: Array) -> Array:
        """[channel, frequency] u'/u at the radius, for the outgoing or decaying solution.

        It is in 1/bohr, for `omega` [frequency] in Ha. Where a channel is open, Im ω < 0 gives the
        continuation from above the real axis. A threshold takes the limit from above. With no
        charge and a centrifugal term below -1/4 there is none, and it takes the outgoing r^-l.
        """

    @abstractmethod
    def eliminate(self, pencil: Pencil, omega: Array, shift: Array) -> tuple[Array, Array]:
        """Solve (H - ωT - diag(0, ..., 0, shift)) y = (0, ..., 0, 1) without pivoting.

        `omega` is real or complex and `shift` is complex [m, frequency]. Returns the last m
        entries of y as [m, frequency], and each frequency's largest multiplier.
        """

    @abstractmethod
    def banded_solve(
        self, h: Array, s: Array, z: Array, rhs: Array, shift: Array | None = None
    ) -> Array:
        """Solve (H - z_j S - diag(0, ..., 0, shift_j)) x_j = rhs_j with partial pivoting.

        H and S are real, as h[i, m + t] = H[i, i + t] for |t| <= m. `rhs` is [row] or
        [row, system], and so is x. A singular system gives entries that are not finite.
        """

    @abstractmethod
    def time_loop(self, evolution: Evolution, start: Progress) -> TimeLoop:
        """The loop that takes an evolution's steps from `start` on. Both are on the host."""

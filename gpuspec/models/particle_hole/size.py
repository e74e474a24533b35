"""How large the problem is, and refusing one that cannot fit."""

from gpuspec.atoms.atom import Atom
from gpuspec.backend.interface import Backend
from gpuspec.backend.memory import require_memory
from gpuspec.models.particle_hole.channels import channel_count
from gpuspec.radial.basis import Basis
from gpuspec.radial.interaction import integral_bytes, table_shape

MATRIX_FREE_BYTES = 700.0
"""For each unknown and order: values at the nodes, and a long Krylov basis."""


def unknowns(atom: Atom, basis: Basis, rank: int = 1) -> int:
    """An upper bound on the size of the response problem."""
    return 2 * channel_count(atom, rank) * basis.splines


def response_bytes(atom: Atom, basis: Basis, rank: int = 1, copies: int = 4) -> float:
    """For `copies` dense matrices and the integrals; with 0, for the matrix-free problem."""
    if not copies:
        components = 2 if atom.relativistic else 1
        return MATRIX_FREE_BYTES * components * basis.order * unknowns(atom, basis, rank)
    multipoles = 2 * max(s.l for s in atom.subshells) + rank + 3
    integrals = integral_bytes(*table_shape(basis, atom.relativistic), multipoles)
    return 8.0 * copies * unknowns(atom, basis, rank) ** 2 + integrals


def require_room(atom: Atom, basis: Basis, backend: Backend, rank: int, copies: int) -> None:
    require_memory(
        response_bytes(atom, basis, rank, copies),
        f"The response of {atom} in {basis} ({unknowns(atom, basis, rank):,} unknowns)",
        "Lower the highest energy, or use fewer splines in a smaller box.",
        backend.free_memory(),
    )

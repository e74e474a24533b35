"""G, the direct less the exchange field of an orbital's own (n, l) shell, as if that were full.

With relativity the shell is both its j. An open shell's operator is F + `self_excess` G.
"""

from collections.abc import Sequence

import numpy as np

from gpuspec.angular.jj import exchange_share, multipoles
from gpuspec.backend.arrays import Floats
from gpuspec.ground.orbitals import Orbital
from gpuspec.ground.weights import self_exchange
from gpuspec.radial.interaction import Interaction


def _exchange_shares(orbital: Orbital, part: Orbital) -> dict[int, float]:
    """The factor of each multipole in the orbital's exchange with a full part of its shell."""
    if orbital.j is None:
        return self_exchange(orbital)
    a, b = orbital.kappa, part.kappa
    return {k: exchange_share(a, b, k) for k in multipoles(a, b)}


def own_field(
    interaction: Interaction, orbital: Orbital, orbitals: Sequence[Orbital], local: bool = False
) -> Floats:
    """[size, size] G in Ha, as the nonlocal operator that the common F holds.

    If `local`, the exchange is the potential Y^k[u²] instead. That acts alike on the orbital
    itself, but for the difference of the two j, and gives the virtual orbitals a Rydberg series.
    """
    backend = interaction.backend
    shell = orbital.n, orbital.l, orbital.spin
    whole = np.zeros((1, orbital.coefficients.size, orbital.coefficients.size))
    sources: dict[int, Floats] = {}
    for part in (o for o in orbitals if (o.n, o.l, o.spin) == shell):
        density = np.outer(part.coefficients, part.coefficients)[None]
        whole += part.places * density
        for k, share in _exchange_shares(orbital, part).items():
            sources[k] = sources.get(k, 0.0) + share * density

    exchange = interaction.direct if local else interaction.exchange
    field = interaction.direct(0, backend.xp.asarray(whole))
    for k, density in sources.items():
        field = field - exchange(k, backend.xp.asarray(density))
    return backend.to_host(field)[0]

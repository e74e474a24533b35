"""Exact exchange, K_target = Σ_source Σ_k (an angular factor) K^k[D_source]."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from gpuspec.backend.arrays import Floats
from gpuspec.ground.space import Key
from gpuspec.radial.interaction import Interaction

Factors = Callable[[Key, Key], Mapping[int, float]]
"""For a target and a source, the factor of each multipole k that couples them."""


@lru_cache(32)
def _terms(
    factors: Factors[Any], targets: tuple[Key, ...], occupied: tuple[Key, ...]
) -> dict[int, tuple[list[Key], Floats]]:
    """For each k, the sources that it takes and their factors [target, source]."""
    pairs = {(t, s): factors(t, s) for t in targets for s in occupied}
    terms = {}
    for k in sorted({k for multipoles in pairs.values() for k in multipoles}):
        sources = [s for s in occupied if any(k in pairs[t, s] for t in targets)]
        terms[k] = sources, np.array([[pairs[t, s].get(k, 0.0) for s in sources] for t in targets])
    return terms


def exchange_fields(
    interaction: Interaction,
    factors: Factors[Key],
    densities: Mapping[Key, Floats],
    targets: Sequence[Key],
) -> Floats:
    """[target, size, size] in Ha and counted positive, from each block's density matrix."""
    size = len(next(iter(densities.values())))
    fields = np.zeros((len(targets), size * size))
    terms = _terms(factors, tuple(targets), tuple(densities))
    stacks = {k: np.array([densities[s] for s in sources]) for k, (sources, _) in terms.items()}
    contracted = interaction.host_exchange(stacks) if stacks else []
    for (_, weights), matrices in zip(terms.values(), contracted, strict=True):
        fields += weights @ matrices.reshape(len(matrices), -1)
    return fields.reshape(len(targets), size, size)

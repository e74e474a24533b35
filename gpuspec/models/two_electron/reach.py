"""How far the model goes: the ion's states that an energy needs, and the box that they need.

The states are counted by their effective quantum number n* = z/√(-2ε), with the core's charge z.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

from gpuspec.backend.select import get_backend
from gpuspec.errors import InputError
from gpuspec.ground.default_basis import AutoBasis, extended_basis, past_turning_point, rounded_box
from gpuspec.ground.scf import MAX_ITERATIONS
from gpuspec.models.two_electron.ion import Ion, IonState
from gpuspec.models.two_electron.pair import Pair
from gpuspec.units import eV

FEWEST = 3
MOST = 6
"""The n* up to which states are always kept, and at most. `extra` may add one to the second."""
SLACK = 0.05
SCREENING = 0.2
"""Two electrons in one shell are bound by less than (z - 0.2)²/n*²."""
TIGHTEST_BOX = 0.6
"""The share of its usual box in which a state of the ion is still sound."""


@lru_cache(8)
def ion_levels(pair: Pair) -> tuple[IonState, ...]:
    """All that can be kept, from a box that holds them. They only serve to choose among them."""
    charge = pair.core.charge
    rmax = past_turning_point(MOST + 1, charge)
    basis = extended_basis(AutoBasis(), pair.core, 30 / charge, rmax, charge)
    ion = Ion(pair, basis, get_backend("cpu"), MOST, False, MAX_ITERATIONS, 1e-6)
    return tuple(ion.states(MOST + 1 + SLACK))


def _up_to(pair: Pair, top: float) -> tuple[IonState, ...]:
    return tuple(level for level in ion_levels(pair) if level.effective_n <= top + SLACK)


def box_for(pair: Pair, levels: Sequence[IonState]) -> float:
    """The radius, in bohr, at which these states of the ion have died out."""
    return past_turning_point(levels[-1].effective_n, pair.core.charge)


def _beyond_the_model(pair: Pair, initial: float, highest: float) -> InputError:
    charge = pair.core.charge
    last = min(-(((charge - SCREENING) / (MOST + 1 - SLACK)) ** 2), _up_to(pair, MOST)[-1].energy)
    reason = "needs too many states of the ion" if initial + highest < 0 else "ionizes twice"
    return InputError(
        f"At {highest / eV:.5g} eV, {pair.atom} {reason}. The method ci holds up to "
        f"{math.floor(100 * (last - initial) / eV) / 100:g} eV, and double ionization starts at "
        f"{-initial / eV:.4g} eV. Lower the highest energy, or use hf or lda there."
    )


def _needed_top(pair: Pair, initial: float, highest: float) -> float:
    """The next threshold, and every shell whose doubly excited states may lie below the energy."""
    energy = initial + highest
    closed = [level for level in _up_to(pair, MOST) if level.energy > energy]
    if not closed:
        raise _beyond_the_model(pair, initial, highest)
    intruding = (pair.core.charge - SCREENING) / math.sqrt(-energy)
    if intruding > MOST + 1 - SLACK:
        raise _beyond_the_model(pair, initial, highest)
    return max(closed[0].effective_n, min(intruding - SLACK, MOST))


def levels_for(
    pair: Pair, extra: int, rmax: float | None, initial: float | None = None, highest: float = 0.0
) -> tuple[IonState, ...]:
    """The ion's states for photons up to `highest` on a pair of the energy `initial`, both in Ha.

    A fixed box `rmax` gets those that it can hold. Raises InputError if they are not enough.
    """
    own = next(level for level in ion_levels(pair) if (level.n, level.l) == (pair.outer, 0))
    needed = own.effective_n
    if initial is not None:
        needed = max(needed, _needed_top(pair, initial, highest))
    wanted = _up_to(pair, max(FEWEST, own.effective_n + 0.8, needed) + extra)
    if rmax is None:
        return wanted
    if TIGHTEST_BOX * (box := box_for(pair, _up_to(pair, needed))) > rmax:
        raise InputError(
            f"The {rmax:g} bohr box cannot hold the states of the ion that the method ci needs "
            f"here. Use an rmax of {rounded_box(box):g}, or leave it to the default."
        )
    return tuple(level for level in wanted if TIGHTEST_BOX * box_for(pair, [level]) <= rmax)

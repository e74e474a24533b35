"""A seeded evolution on which `gpuspec doctor` compares the time loops."""

import numpy as np
from scipy.sparse import csr_array

from gpuspec.backend.arrays import Array, Complexes
from gpuspec.backend.evolution import STAGES, Evolution, Progress, Term
from gpuspec.backend.interface import Backend

HALF = 7
CHANNELS = 12
KINDS = 3
STEPS = 6


def _complex(rng: np.random.Generator, *shape: int) -> Complexes:
    return rng.uniform(-1, 1, shape) + 1j * rng.uniform(-1, 1, shape)


def _term(rng: np.random.Generator, rows: int, offsets: list[int], components: int = 1) -> Term:
    """It joins the channels whose indices differ by one of the `offsets`."""
    columns = np.arange(rows)[:, None] + np.arange(-HALF, HALF + 1)
    inside = (columns >= 0) & (columns < rows)
    band = rng.uniform(-1, 1, columns.shape) * inside / HALF
    joined = sum(np.eye(CHANNELS, k=offset) for offset in offsets)
    matrices = rng.uniform(-1, 1, (components, CHANNELS, CHANNELS)) * joined
    return Term(band, tuple(map(csr_array, matrices)))


def seeded_evolution(
    rng: np.random.Generator, rows: int, drives: int, rotated: bool
) -> tuple[Evolution, Progress]:
    """Made-up steps whose iteration contracts, and where they start."""
    colours = np.arange(CHANNELS) % 2
    factors = 0.3 / HALF * _complex(rng, STAGES, KINDS, rows, HALF + 1)
    factors[..., 0] += 1
    factors *= np.arange(rows)[:, None] >= np.arange(HALF + 1)
    rotations = np.eye(CHANNELS) + _complex(rng, STAGES, 2, CHANNELS, CHANNELS) / (3 * CHANNELS)
    rotations *= colours[:, None] == colours
    evolution = Evolution(
        overlap=[_term(rng, rows, [0])],
        coupling=[_term(rng, rows, [-1, 1], components=2) for _ in range(2)],
        integrated=[[_term(rng, rows, [0])]],
        observed=[[_term(rng, rows, [-1, 0, 1])]],
        factors=factors,
        kinds=np.arange(CHANNELS) % KINDS,
        rotations=rotations if rotated else rotations[:, :0],
        colours=colours,
        into=0.05 * _complex(rng, STAGES, STAGES),
        back=_complex(rng, STAGES, STAGES),
        onward=rng.uniform(-1, 1, (1 + STAGES, 1 + STAGES)),
        quadrature=rng.uniform(size=STAGES),
        reference=rng.uniform(-1, 1, (rows, CHANNELS)),
        probes=rng.uniform(-1, 1, (2, rows)),
        drives=rng.uniform(-1, 1, (drives, STEPS, STAGES, 2)),
        stride=2,
        tolerance=1e-14,
    )
    wave = rng.uniform(-1, 1, (rows, CHANNELS))
    return evolution, evolution.at_rest(wave / np.linalg.norm(wave))


def all_steps(evolution: Evolution, start: Progress, backend: Backend) -> Array:
    """All that the steps give, in one vector. NaN if one fails."""
    loop = backend.time_loop(evolution, start)
    converged = loop.advance(evolution.steps)
    end = loop.progress()
    values = np.concatenate([end.waves, end.integrals, end.samples, end.probed], axis=None)
    return backend.xp.asarray(values if converged else values * np.nan)

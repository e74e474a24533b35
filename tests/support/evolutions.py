"""Random evolutions, and their steps by dense solves, against which the time loops are tested."""

import numpy as np
from scipy.sparse import csr_array

from gpuspec.backend.evolution import Evolution, Progress, Term


def _band(random, rows, half, first=0):
    band = random.uniform(-1, 1, (rows, 2 * half + 1)) / (2 * half + 1)
    columns = np.arange(rows)[:, None] + np.arange(-half, half + 1)
    band[(columns < first) | (columns >= rows)] = 0
    band[:first] = 0
    return band


def _complex(random, *shape):
    return random.uniform(-1, 1, shape) + 1j * random.uniform(-1, 1, shape)


def random_evolution(
    seed, rows=13, channels=5, half=3, drives=3, components=1, rotated=False, colours=2, steps=4
):
    """An evolution whose iteration contracts, and where it starts."""
    random = np.random.default_rng(seed)
    colour = np.arange(channels) % colours

    def matrix():
        present = random.random((channels, channels)) < 3 / channels
        return csr_array(random.uniform(-0.5, 0.5, present.shape) * present)

    def term(count=1, first=0):
        return Term(_band(random, rows, half, first), tuple(matrix() for _ in range(count)))

    kinds = random.integers(0, 3, channels)
    factors = 0.3 / half * _complex(random, 2, 3, rows, half + 1)
    factors[..., 0] += 1
    factors[:, :, np.arange(rows)[:, None] < np.arange(half + 1)] = 0
    rotations = np.eye(channels) + _complex(random, 2, 2, channels, channels) / (3 * channels)
    rotations *= colour[:, None] == colour
    evolution = Evolution(
        overlap=[term(), term()],
        coupling=[term(components), term(components)],
        integrated=[[term(first=rows // 2)], [term()]],
        observed=[[term(), term(first=rows - 2)], [], [term()]],
        factors=factors,
        kinds=kinds,
        rotations=rotations[:, : 2 * rotated],
        colours=colour,
        into=0.1 * _complex(random, 2, 2),
        back=_complex(random, 2, 2),
        onward=random.uniform(-1, 1, (3, 3)),
        quadrature=random.random(2),
        reference=random.uniform(-1, 1, (rows, channels)),
        probes=random.uniform(-1, 1, (2, rows)) * (np.arange(rows) >= rows // 3),
        drives=random.uniform(-1, 1, (drives, steps, 2, components)),
        stride=2,
        tolerance=1e-14,
    )
    return evolution, evolution.at_rest(random.uniform(-1, 1, (rows, channels)) / rows)


def _full(band):
    rows, width = band.shape
    padded = np.zeros((rows, rows + width - 1), band.dtype)
    padded[np.arange(rows)[:, None], np.arange(rows)[:, None] + np.arange(width)] = band
    return padded[:, width // 2 : width // 2 + rows]


def _operator(terms, size, component=0):
    parts = (np.kron(_full(band), matrices[component].toarray()) for band, matrices in terms)
    return sum(parts, start=np.zeros((size, size)))


def _inverse(evolution, stage):
    rows, channels = evolution.shape
    inverse = np.zeros((rows, channels, rows, channels), complex)
    for channel, kind in enumerate(evolution.kinds):
        factors = evolution.factors[stage, kind]
        lower = _full(np.c_[factors[:, :0:-1], np.ones(rows), np.zeros((rows, evolution.half))])
        inverse[:, channel, :, channel] = np.linalg.inv((lower / factors[:, 0]) @ lower.T)
    inverse = inverse.reshape(rows * channels, -1)
    if not evolution.rotations.size:
        return inverse
    before, after = (np.kron(np.eye(rows), matrix.T) for matrix in evolution.rotations[stage])
    return after @ inverse @ before


def dense_steps(evolution, start):
    """The progress after all steps."""
    size = evolution.reference.size
    overlap = _operator(evolution.overlap, size)
    integrated = [_operator(terms, size) for terms in evolution.integrated]
    components = range(evolution.drives.shape[-1])
    coupling = np.array([_operator(evolution.coupling, size, c) for c in components])
    observed = [_operator(terms, size) for terms in evolution.observed]
    spread = np.einsum("jk,kab->jkab", evolution.back, [_inverse(evolution, k) for k in (0, 1)])
    waves, integrals = start.waves.copy(), start.integrals.copy()
    samples, probed = start.samples.copy(), start.probed.copy()
    for index, drive in enumerate(evolution.drives):
        for step in range(evolution.steps + 1):
            psi = waves[index, 0].ravel()
            if step % evolution.stride == 0:
                row = index, step // evolution.stride
                means = [np.vdot(psi, operator @ psi) for operator in observed]
                samples[row] = [evolution.reference.ravel() @ psi, *means]
                probed[row] = evolution.probes @ waves[index, 0]
            if step == evolution.steps:
                break
            driven = np.tensordot(drive[step], coupling, 1)
            feedback = np.einsum("jkab,ki,ibc->jaic", spread, evolution.into, driven, optimize=True)
            source = spread.sum(axis=1) @ (overlap @ psi)
            matrix = np.eye(2 * size) - feedback.reshape(2 * size, -1)
            stages = np.linalg.solve(matrix, source.ravel()).reshape(2, size)
            for column, operator in enumerate(integrated):
                means = [np.vdot(y, operator @ y) for y in stages]
                integrals[index, step // evolution.stride, column] += evolution.quadrature @ means
            waves[index] = (evolution.onward @ [psi, *stages]).reshape(waves.shape[1:])
    return Progress(evolution.steps, waves, integrals, samples, probed)


def assert_same_progress(ours, theirs, tolerance=1e-11):
    assert ours.done == theirs.done
    for name in "waves", "integrals", "samples", "probed":
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), 0, tolerance)

"""A TDCIS step against its matrix-vector products."""

from functools import reduce

import numpy as np

import gpuspec as gs
from bench.timing import at_best_thread_count, best, report
from gpuspec.backend.arrays import Array
from gpuspec.backend.select import get_backend
from gpuspec.strongfield.split_operator import SplitOperator
from gpuspec.strongfield.targets import Eigenbasis

STEPS = 200


def _products(vector: Array, *matrices: Array) -> float:
    """Seconds for one step's products, timed over as many steps as ours."""

    def work() -> None:
        for _ in range(STEPS):
            reduce(lambda x, matrix: matrix @ x, matrices, vector)

    return at_best_thread_count(work) / STEPS


def run(backend: str) -> None:
    rng, device = np.random.default_rng(0), get_backend(backend)
    pulse = gs.Pulse(photon_energy=0.057, intensity=0.01, cycles=1)
    for size in 1000, 2500:
        real = rng.normal(size=(size, size))
        basis = Eigenbasis(np.linspace(-0.5, 3, size), real + real.T, np.zeros(size))
        stepper = SplitOperator(device, basis, basis.speeds, pulse, STEPS)

        def steps(stepper: SplitOperator = stepper) -> None:
            stepper.arrays["counters"][0] = 0
            stepper.advance(STEPS)

        with device.dense_work(4 * size):
            ours = best(steps) / STEPS
        # Either one complex product, or U and its transpose on the real and imaginary parts.
        joined, pair = real + 1j * real.T, rng.normal(size=(size, 2))
        one, two = _products(pair @ [1, 1j], joined), _products(pair, real, real.T)
        report(f"{size} states: a step, µs", 1e6 * ours)
        report("  step / fastest products", ours / min(one, two), most=1.3)

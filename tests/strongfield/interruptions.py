"""Runs that stop half way, and eigensolvers that choose otherwise."""

import numpy as np
import pytest
import scipy.linalg

import gpuspec as gs
from gpuspec.strongfield.implicit_steps import ImplicitSteps
from gpuspec.strongfield.split_operator import SplitOperator

BOX = {"rmax": 30, "spacing": 1.5, "l_max": 2, "time_step": 0.1, "absorber": 0, "gauge": "length"}
STOP, STEPS = 41, 63
COARSE = pytest.mark.filterwarnings(
    "ignore:(Pulse .*)?The (knots|time step|wave|basis has|absorber|spectrum)"
)


def pulse(**changes):
    return gs.Pulse(**{"photon_energy": 1.0, "intensity": 1e-2, "cycles": 1} | changes)


def hydrogen_molecule(direction=(1, 0, 1), half=0.7):
    pytest.importorskip("pyscf")
    atoms = [("H", (0, 0, -half)), ("H", (0, 0, half))]
    return gs.Molecule(atoms, "cc-pVDZ", direction=direction)


def job(kind):
    """The arguments of `propagate`. The stored samples are of these jobs, so they are fixed."""
    if kind == "atom":
        return {"target": "H", "pulse": pulse(), "initial": "2s"} | BOX
    if kind == "list":
        pulses = [pulse(), pulse(cycles=0.8), pulse(ellipticity=0.5) + pulse(photon_energy=2.0)]
        flux = {"absorber": 16, "gauge": "velocity", "photoelectrons": "flux"}
        return {"target": "H", "pulse": pulses} | BOX | flux
    line = gs.SoftCoulomb(basis="gaussians", kaufmann=2)
    target = line if kind == "line" else hydrogen_molecule()
    return {"target": target, "pulse": pulse(), "time_step": 0.1}


def watched(arguments, stop=None):
    """The result, or None after a Ctrl-C at step `stop`; and how many steps were taken."""
    taken = []

    def watching(advance):
        def watch(stepper, end):
            first = stepper.done
            advance(stepper, min(end, stop or end))
            taken.append(stepper.done - first)
            if stepper.done == stop:
                raise KeyboardInterrupt

        return watch

    with pytest.MonkeyPatch.context() as patch:
        for kind in ImplicitSteps, SplitOperator:
            patch.setattr(kind, "advance", watching(kind.advance))
        try:
            return gs.propagate(**arguments), sum(taken)
        except KeyboardInterrupt:
            return None, sum(taken)


def other_eigenvectors(monkeypatch, seed=0):
    """From here on signs are random, degenerate vectors are mixed, and bound states are negated."""
    symmetric, general = np.linalg.eigh, scipy.linalg.eigh
    random = np.random.default_rng(seed)

    def mixed(matrix):
        if matrix.ndim > 2:
            return tuple(map(np.array, zip(*map(mixed, matrix), strict=True)))
        values, vectors = symmetric(matrix)
        for group in np.split(np.arange(values.size), np.flatnonzero(np.diff(values) > 1e-12) + 1):
            rotation = np.linalg.qr(random.normal(size=(group.size, group.size)))[0]
            vectors[:, group] = vectors[:, group] @ rotation * random.choice([-1, 1])
        return values, vectors

    def negated(*matrices, **options):
        values, vectors = general(*matrices, **options)
        return values, -vectors

    monkeypatch.setattr(np.linalg, "eigh", mixed)
    monkeypatch.setattr(scipy.linalg, "eigh", negated)


def assert_same(result, expected):
    assert result.ionization_yield == pytest.approx(expected.ionization_yield, rel=1e-7)
    assert result.dipole == pytest.approx(expected.dipole, abs=1e-8)
    assert result.amplitude == pytest.approx(expected.amplitude, abs=1e-8)


def assert_refused(arguments, path, words):
    before = path.read_bytes()
    with pytest.raises(gs.InputError, match=words):
        gs.propagate(**arguments, checkpoint=path)
    assert path.read_bytes() == before

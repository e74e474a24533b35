"""A small result of every kind."""

import numpy as np
import pytest

import gpuspec as gs

SMALL = gs.Basis.graded(30, rmax=18, first=0.1)


def _cis():
    pytest.importorskip("pyscf")
    return gs.cis(gs.Molecule([("H", (0, 0, 0)), ("H", (0, 0, 1.4))], "6-31G"), 2)


def _pulse():
    t = np.linspace(0, 4 * np.pi, 60)
    pulse = gs.Pulse.from_table(t, 0.01 * np.sin(t) * np.sin(t / 4) ** 2)
    return gs.propagate("H", pulse, photoelectrons=True, window_width=1.0, l_max=5)


RESULTS = {
    "GroundState": lambda: gs.ground_state("He", gs.LRSH(0.5), SMALL),
    "PairState": lambda: gs.ground_state("He", gs.CI()),
    "Tuning": lambda: gs.tune("He", "1s", 0.9, basis=SMALL),
    "Spectrum": lambda: gs.photoionization("He", [0.5, 1.0, 1.2], basis=SMALL, angular=True),
    "Polarizability": lambda: gs.polarizability("He", [0.1, 0.2], method=gs.LDA(), basis=SMALL),
    "Lines": lambda: gs.lines("H", count=2),
    "Resonances": lambda: gs.resonances("Be", 4.2, 4.5),
    "Defects": lambda: gs.defects(gs.Levels([3, 4, 5, 6], -0.5 / (np.arange(3, 7) - 0.3) ** 2)),
    "Phases": lambda: gs.phases("He", [0.1, 0.2]),
    "Scattering": lambda: gs.scattering(lambda r: -np.exp(-r * r), [0.02, 0.04], l_max=2),
    "PairLines": lambda: gs.pprpa("He", count=1, l_max=1),
    "Propagation": _pulse,
    "Curves": lambda: gs.potential_curves("H2+", [1.5, 2.0]),
    "CisLines": _cis,
}

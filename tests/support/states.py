"""Ground states that many tests share."""

from functools import cache

import gpuspec as gs

PAPER = gs.Basis.uniform(50, order=8, rmax=25)
"""The basis of Schwinn et al. (2022)."""

state = cache(gs.ground_state)

"""The CPU's time loop against dense solves of the same steps."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpuspec.backend.select import get_backend
from tests.support.evolutions import assert_same_progress, dense_steps, random_evolution


def finished(evolution, start):
    loop = get_backend("cpu").time_loop(evolution, start)
    assert loop.advance(evolution.steps)
    return loop.progress()


@settings(max_examples=40)
@given(
    seed=st.integers(0, 1000),
    rows=st.integers(2, 11),
    channels=st.integers(1, 19),
    drives=st.integers(1, 8),
    components=st.integers(1, 2),
    rotated=st.booleans(),
    colours=st.integers(1, 2),
)
def test_any_shape_takes_the_steps_of_dense_solves(**shape):
    problem = random_evolution(**shape, half=7, steps=2)
    assert_same_progress(finished(*problem), dense_steps(*problem))


def test_a_loop_goes_on_from_its_progress_bit_for_bit():
    evolution, start = random_evolution(1, channels=11, half=7)
    loop = get_backend("cpu").time_loop(evolution, start)
    assert loop.advance(3)
    assert_same_progress(finished(evolution, loop.progress()), finished(evolution, start), 0)


@pytest.mark.parametrize("strength", [1e4, np.nan])
def test_a_step_that_does_not_converge_is_reported(strength):
    evolution, start = random_evolution(2, half=7)
    drives = evolution.drives.copy()
    drives[1, 2] *= strength
    loop = get_backend("cpu").time_loop(replace(evolution, drives=drives), start)
    assert not loop.advance(4)
    assert loop.done == 2

"""Colours, delays and ellipses."""

import pickle

import numpy as np
import pytest

import gpuspec as gs
from gpuspec import units
from tests.support.made_up_pulses import emitting

T = np.linspace(0, 8 * np.pi, 400)
ELLIPSE = 0.01 * np.c_[np.sin(T), 0.5 * np.cos(T)] * np.sin(T / 8)[:, None] ** 2


def colour(omega=1.0, cycles=4, intensity=1e-3, **more):
    return gs.Pulse(photon_energy=omega, cycles=cycles, intensity=intensity, **more)


def formula(pulse, t):
    """[z and x, time] A of one sin² colour, in its own time."""
    e0, omega = np.sqrt(8 * np.pi * pulse.intensity / units.c), pulse.photon_energy
    envelope = np.sin(np.pi * np.clip(t / pulse.duration, 0, 1)) ** 2
    angle, ellipticity = omega * t + pulse.phase, pulse.ellipticity
    ellipse = np.array([np.cos(angle), ellipticity * np.sin(angle)])
    return e0 * envelope * ellipse / (omega * np.hypot(1, ellipticity))


def both(method, t):
    return np.array([method(t, "z"), method(t, "x")])


@pytest.mark.parametrize("seed", range(12))
def test_the_potential_is_the_sum_of_the_formulas(seed):
    random = np.random.default_rng(seed)
    colours = [
        colour(
            omega=10 ** random.uniform(-1.5, 1),
            cycles=10 ** random.uniform(-0.6, 1.7),
            phase=random.uniform(-4, 4),
            ellipticity=random.uniform(-1, 1),
            delay=random.uniform(-100, 100),
        )
        for _ in range(1 + seed % 3)
    ]
    pulse = sum(colours)
    placed = list(zip(colours, pulse.starts, strict=True))
    t = np.concatenate(
        [start + each.duration * random.uniform(-0.1, 1.1, 9) for each, start in placed]
    )
    expected = sum(formula(each, t - start) for each, start in placed)
    scale = sum(each.amplitude / each.photon_energy for each in colours)
    assert both(pulse.vector_potential, t) == pytest.approx(expected, abs=1e-12 * scale, rel=0)


@pytest.mark.parametrize("envelope", ["sin2", "gaussian", "trapezoid"])
def test_the_field_is_minus_the_slope_of_the_potential_and_is_bounded(envelope):
    pulse = colour(envelope=envelope, ellipticity=-0.4) + colour(3, 2.5, envelope=envelope, delay=9)
    t, h = np.linspace(0.01, pulse.duration - 0.01, 300), 1e-5
    slope = (both(pulse.vector_potential, t + h) - both(pulse.vector_potential, t - h)) / (2 * h)
    field = both(pulse.field, t)
    assert field == pytest.approx(-slope, abs=1e-7 * pulse.amplitude)
    assert np.hypot(*field).max() <= pulse.amplitude


def test_the_fluence_and_up_do_not_depend_on_the_ellipticity():
    linear, circular = colour(), colour(ellipticity=1)
    fluences = [np.sum(both(pulse.field, T) ** 2) for pulse in (linear, circular)]
    assert fluences[1] == pytest.approx(fluences[0])
    assert circular.ponderomotive_energy == linear.ponderomotive_energy
    assert circular.amplitude == pytest.approx(linear.amplitude / np.sqrt(2))
    assert (linear.linear, circular.linear, (linear + circular).linear) == (True, False, False)
    assert linear.field(3.0, "x") == 0 and np.ndim(linear.field(3.0)) == 0


def test_centres_coincide_but_for_the_delays():
    long, short = colour(np.pi, 10), colour(2 * np.pi, 4, phase=1.0)  # they last 20 and 4
    assert ((long + short).starts, (long + short).duration) == ((0, 8), 20)
    assert (short + long).starts == (8, 0)
    assert ((long + short.delayed(15)).starts, (long + short.delayed(15)).duration) == ((0, 23), 27)
    assert (long + short.delayed(-15)).starts == (7, 0)
    assert ((long + short).delayed(5) + long).starts == (5, 13, 0)
    assert (long.delayed(5).starts, long.delayed(5).duration, long.delay) == ((0,), 20, 0)


def test_a_sum_is_described_by_its_first_colour():
    a, b = colour(phase=0.5), colour(2, 8, 4e-3, envelope="gaussian")
    pulse = sum([a, b + a])
    assert (pulse.photon_energy, pulse.cycles, pulse.phase, pulse.envelope) == (1, 4, 0.5, "sin2")
    assert [each.duration for each in pulse.colours] == [a.duration, b.duration, a.duration]
    assert pulse.amplitude == pytest.approx(4 * a.amplitude)
    assert pulse.ponderomotive_energy == pytest.approx(3 * a.ponderomotive_energy)
    assert a.colours == (a,) and repr(a + b) == f"{a!r} + {b!r}"
    assert pickle.loads(pickle.dumps(pulse)).field(70.0) == pulse.field(70.0)


def ellipse(t):
    shape = 0.01 * np.sin(t / 8) ** 2
    return shape * np.sin(t), 0.5 * shape * np.cos(t)


@pytest.mark.parametrize(
    "make",
    [
        lambda: gs.Pulse.from_table(T[::-1] - 7, ELLIPSE[::-1]),
        lambda: gs.Pulse.from_function(ellipse, T[-1]),
        lambda: gs.Pulse.from_function(lambda t: np.column_stack(ellipse(t)), T[-1]),
        lambda: gs.Pulse.from_function(lambda t: np.array(ellipse(t)), T[-1]),
    ],
)
def test_own_fields_have_two_components_add_and_are_saved(folder, make):
    own, other = make(), colour(cycles=2)
    assert not own.linear and own.photon_energy == pytest.approx(1, abs=0.01)
    assert both(own.field, T[:-1]) == pytest.approx(ELLIPSE[:-1].T, abs=1e-12)
    pulse = other + own.delayed(3 * np.pi)  # which then starts π after the other
    expected = ELLIPSE.T + both(other.field, T + np.pi)
    assert both(pulse.field, T + np.pi) == pytest.approx(expected, abs=1e-10)
    gs.save(emitting(pulse), "a.npz")
    assert both(gs.load("a.npz").pulse.field, T + np.pi) == pytest.approx(expected, abs=1e-10)


def test_a_function_of_numbers_may_have_two_components():
    pulse = gs.Pulse.from_function(lambda t: (0.01, 0.02) if t < 3 else (0.0, 0.0), 6, 1.0)
    assert both(pulse.field, [1, 4]).tolist() == [[0.01, 0], [0.02, 0]]


def test_a_zero_x_component_is_linear():
    table = gs.Pulse.from_table(T, ELLIPSE * [1, 0])
    assert table.linear and table.intensity == gs.Pulse.from_table(T, ELLIPSE[:, 0]).intensity
    assert gs.Pulse.from_function(lambda t: (np.sin(t), 0), 6).linear


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: colour(ellipticity=1.1), "ellipticity must"),
        (lambda: colour(delay=np.inf), "delay must"),
        (lambda: colour().delayed("1"), "delay must"),
        (lambda: colour().field(1.0, "y"), "Unknown axis"),
        (lambda: gs.Pulse.from_table(T, ELLIPSE.T), "two columns"),
        (lambda: gs.Pulse.from_table(T, ELLIPSE * [1, np.nan]), "all finite"),
        (lambda: gs.Pulse.from_function(lambda t: np.c_[t, t, t], 6), "along z and along x"),
    ],
)
def test_refusals(make, words):
    with pytest.raises(gs.InputError, match=words):
        make()


def test_only_pulses_add():
    for add in lambda: colour() + 1, lambda: 1 + colour():
        with pytest.raises(TypeError):
            add()

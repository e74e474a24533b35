"""Box, basis and time step, from the pulse. All is in atomic units.

Rescattered electrons reach 10 Up and a few photons more, and return from up to two quiver
amplitudes away. The window operator needs a box that holds them to the end of the pulse,
unless it comes from the flux through a surface, which must be far beyond the quiver motion.
"""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

from gpuspec import checks
from gpuspec.errors import InputError
from gpuspec.radial.basis import MAX_RADIUS
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.scales import Scales, scales_of
from gpuspec.strongfield.start import Start

GAUGES = ("length", "velocity")
_MIN_SAMPLES = 8
_PHASE_PER_STEP = 0.55
"""In radians. The steps then turn a wave too slowly by 1.3e-4."""
_FASTEST_PHASE_PER_STEP = 1.9
"""For electrons that only need to reach the absorber. A step of 2 radians draws a warning."""
_WALL_PHASE_PER_STEP = 1.5
"""By the field's potential in the length gauge. With much more the iteration diverges."""
_FLUX_QUIVERS = 7
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Overrides:
    """What the user has set. None follows the pulse."""

    gauge: str | None = None
    rmax: float | None = None
    spacing: float | None = None
    l_max: int | None = None
    absorber: float | None = None
    time_step: float | None = None
    surface: float | None = None


@dataclass(frozen=True)
class Plan:
    """The numerical parameters of a propagation in splines or on a grid, in atomic units."""

    gauge: str
    rmax: float
    spacing: float
    """Of the knots, far from the nucleus."""
    l_max: int
    absorber: float
    """Its width inside the wall; 0 for none."""
    fastest: float
    """The kinetic energy up to which electrons are followed."""
    surface: float = 0.0
    """The radius at which the flux is taken; 0 for none."""
    peak_drive: float = 0.0
    """The largest A, or E in the length gauge."""
    duration: float = 0.0
    steps: int = 0
    stride: int = 1
    """Steps between two samples of the observables."""

    @property
    def step(self) -> float:
        return self.duration / self.steps

    def steps_for(self, duration: float) -> int:
        """How many of its steps cover a pulse, in whole samples."""
        return _whole_samples(duration, self.step, self.stride)

    def lasting(self, duration: float, step: float, stride: int) -> "Plan":
        """With steps that are at most this long."""
        steps = _whole_samples(duration, step, stride)
        return replace(self, duration=duration, steps=steps, stride=stride)


def _whole_samples(duration: float, step: float, stride: int) -> int:
    rounding = 1e-9  # a step that divides the pulse must not gain a sample
    return stride * max(math.ceil(duration / step / stride - rounding), _MIN_SAMPLES)


def _given_or(given: _Value | None, default: _Value) -> _Value:
    return default if given is None else given


def _gauge(scales: Scales, given: str | None, photoelectrons: str | None) -> str:
    default = "length" if scales.has_net_area else "velocity"
    gauge = checks.choice("gauge", _given_or(given, default), GAUGES)
    if gauge == "velocity" and scales.has_net_area:
        raise InputError(
            "This field has a net area, so the velocity gauge would end in another frame. Use the "
            "length gauge."
        )
    if gauge == "length" and photoelectrons == "flux":
        raise InputError(
            "The surface flux needs the velocity gauge, and so a field with no net area. Use that "
            "gauge, or the window operator."
        )
    return gauge


def _absorber_width(scales: Scales) -> float:
    """Some wavelengths of the slow electrons, which are the hardest to absorb."""
    slow_energy = min(max(scales.slow_frequency, 0.1), 2.0)
    return max(25 / math.sqrt(slow_energy), 50 / scales.decay) / 1.5


def _free_radius(pulse: Pulse, scales: Scales, charge: float, absorbing: bool) -> float:
    """How far out the wave must be left alone."""
    state_size = 12 / scales.decay + 2.5 * max(charge, 0) / scales.binding
    if absorbing:
        return max(2.5 * scales.quiver, 25 / max(charge, 1)) + state_size
    peaked = len(pulse.colours) == 1 and pulse.envelope in ("sin2", "gaussian")
    share_in_flight = 0.62 if peaked else 0.85
    return state_size + share_in_flight * scales.momentum * pulse.duration + 20


def _flux_radius(pulse: Pulse, scales: Scales, charge: float) -> float:
    """Beyond it the Coulomb potential hardly changes over a quiver amplitude."""
    least = _free_radius(pulse, scales, charge, absorbing=True)
    if charge == 0:
        return least
    flight_in_a_radian = min(scales.momentum, 1.0) / scales.slow_frequency
    return least + max(_FLUX_QUIVERS * scales.quiver, 4 * flight_in_a_radian)


def _box(
    pulse: Pulse, scales: Scales, charge: float, photoelectrons: str | None, given: Overrides
) -> tuple[float, float]:
    """The radius, and the absorber's width."""
    default_width = 0.0 if photoelectrons == "window" else _absorber_width(scales)
    width = checks.number("absorber", _given_or(given.absorber, default_width), 0, MAX_RADIUS)
    if given.rmax is None:
        if photoelectrons == "flux":
            free = _given_or(given.surface, _flux_radius(pulse, scales, charge))
        else:
            free = _free_radius(pulse, scales, charge, absorbing=width > 0)
        return 5.0 * math.ceil((free + width) / 5), width
    rmax = checks.positive("rmax", given.rmax, MAX_RADIUS)
    if rmax >= width + 1:
        return rmax, width
    if given.absorber is not None:
        raise InputError("The absorber is wider than the box. Narrow it, or raise rmax.")
    return rmax, rmax / 3


def _surface(rmax: float, absorber: float, spacing: float, given: float | None) -> float:
    """Where the absorber begins, unless it is given."""
    if absorber < 10 * spacing:
        raise InputError(
            f"The surface flux needs an absorber of {10 * spacing:.3g} bohr or more. Widen it."
        )
    if given is not None and given > rmax - absorber:
        raise InputError(
            f"The surface must lie inside the absorber, which begins at {rmax - absorber:.4g} "
            "bohr. Lower its radius, or raise rmax."
        )
    return _given_or(given, rmax - absorber)


def _spacing(scales: Scales) -> float:
    """It resolves the fastest electrons and the initial state's tail."""
    return min(1.3 / scales.momentum, 1.0 / scales.decay, 2.0)


def _threshold_photons(scales: Scales) -> float:
    """How many it takes to ionize."""
    return (scales.binding + scales.ponderomotive) / scales.frequency


def _l_max(pulse: Pulse, scales: Scales, l: int, gauge: str, free_radius: float, flux: bool) -> int:
    """For a linear pulse it is rounded up, so that the channels fill groups of eight lanes."""
    peak, quiver = scales.peak_potential, scales.quiver
    waves = 6 + 9 * peak / scales.decay + 4.2 * quiver * math.sqrt(pulse.amplitude / scales.decay)
    if gauge == "length":  # the wave carries the factor exp(iAz)
        waves += 0.45 * peak * free_radius + peak * quiver / 2
    if flux:  # electrons gain l on their longer way
        waves = 1.25 * waves - 1.5
    if not pulse.linear:  # each photon of a circular field adds to l
        return math.ceil(l + max(1.35 * waves - 2, waves + _threshold_photons(scales) / 2))
    return 8 * math.ceil((l + waves + 1) / 8) - 1


def _time_step(pulse: Pulse, scales: Scales, gauge: str, rmax: float, energy: float) -> float:
    """For an `energy` above the initial state. In the length gauge the iteration limits it too."""
    step = _PHASE_PER_STEP / max(energy, 1.5 * scales.frequency)
    step = min(step, _FASTEST_PHASE_PER_STEP / scales.fastest)
    if gauge == "velocity" or not pulse.amplitude:
        return step
    at_turning_points = 2.5 * scales.quiver * pulse.amplitude
    at_wall = pulse.amplitude * rmax
    return min(step, _PHASE_PER_STEP / (energy + at_turning_points), _WALL_PHASE_PER_STEP / at_wall)


def second_order_step(scales: Scales, energy: float) -> float:
    """For a rule that turns an `energy` E too slowly by about (E dt)²/12."""
    return min(0.06 / energy, 0.04 / scales.frequency)


def _stride(scales: Scales, step: float) -> int:
    """The samples are dense enough for the highest harmonic."""
    return max(
        1, int(0.25 / (scales.binding + scales.fastest) / checks.positive("time step", step))
    )


def with_steps(plan: Plan, scales: Scales, step: float) -> Plan:
    """Of at most this length."""
    return plan.lasting(plan.duration, step, _stride(scales, step))


def make_plan(pulse: Pulse, start: Start, photoelectrons: str | None, given: Overrides) -> Plan:
    """The plan of a banded target. `photoelectrons` is their method, if any."""
    scales = scales_of(pulse, start.binding)
    gauge = _gauge(scales, given.gauge, photoelectrons)
    rmax, absorber = _box(pulse, scales, start.charge, photoelectrons, given)
    spacing = checks.positive("spacing", _given_or(given.spacing, _spacing(scales)))
    flux = photoelectrons == "flux"
    l_max = _given_or(given.l_max, _l_max(pulse, scales, start.l, gauge, rmax - absorber, flux))
    plan = Plan(
        gauge=gauge,
        rmax=rmax,
        spacing=spacing,
        l_max=checks.integer("l_max", l_max, start.l + 1, 10**9),
        absorber=absorber,
        fastest=scales.fastest,
        surface=_surface(rmax, absorber, spacing, given.surface) if flux else 0.0,
        peak_drive=scales.peak_potential if gauge == "velocity" else pulse.amplitude,
        duration=pulse.duration,
    )
    kinetic = scales.fastest if photoelectrons else scales.returning
    step = _time_step(pulse, scales, gauge, rmax, start.binding + kinetic)
    return with_steps(plan, scales, _given_or(given.time_step, step))


def merged(a: Plan, b: Plan, given: Overrides) -> Plan:
    """One that is as good as both, which are in the same gauge."""
    absorber = max(a.absorber, b.absorber)
    rmax = max(a.rmax, b.rmax)
    if given.rmax is None:
        rmax = max(plan.rmax + (absorber - plan.absorber) for plan in (a, b))
    plan = Plan(
        gauge=a.gauge,
        rmax=rmax,
        spacing=min(a.spacing, b.spacing),
        l_max=max(a.l_max, b.l_max),
        absorber=absorber,
        fastest=max(a.fastest, b.fastest),
        surface=min(max(a.surface, b.surface), rmax - absorber),
        peak_drive=max(a.peak_drive, b.peak_drive),
    )
    step = min(a.step, b.step)
    if plan.gauge == "length" and plan.peak_drive and given.time_step is None:
        step = min(step, _WALL_PHASE_PER_STEP / (plan.peak_drive * rmax))
    return plan.lasting(max(a.duration, b.duration), step, min(a.stride, b.stride))


def split_operator_steps(
    pulse: Pulse, scales: Scales, energy_range: float, given_step: float | None
) -> tuple[int, int]:
    """The number of steps and the stride, for states that span `energy_range` Ha.

    The split operator exponentiates the field's potential exactly, so it can take longer steps.
    """
    step = second_order_step(scales, scales.binding + scales.returning)
    if pulse.amplitude:
        step = min(step, 0.6 / pulse.amplitude)
    step = _given_or(given_step, step)
    stride = _stride(scales, step)
    steps = _whole_samples(pulse.duration, step, stride)
    if given_step is not None:
        return steps, stride
    # At 3 radians a step or less, a fast state cannot pass for a slow one.
    unaliased = math.ceil(pulse.duration * min(energy_range, 60) / 3)
    return max(steps, unaliased), stride

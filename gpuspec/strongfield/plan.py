"""Box, basis and time step, from the pulse."""

import math
from dataclasses import dataclass
from typing import Any

from gpuspec import checks
from gpuspec.errors import InputError
from gpuspec.radial.basis import MAX_RADIUS
from gpuspec.strongfield.pulses import Pulse


@dataclass(frozen=True)
class Plan:
    """The numerical parameters of a propagation, in atomic units."""

    gauge: str
    rmax: float
    spacing: float
    """Of the knots, far from the nucleus."""
    l_max: int
    absorber: float
    """Its width inside the wall; 0 for none."""
    steps: int
    stride: int
    """Steps between two samples of the observables."""
    fastest: float
    """The kinetic energy up to which electrons are followed."""


def make_plan(
    pulse: Pulse,
    binding: float,
    charge: float,
    l: int,
    photoelectrons: bool,
    given: dict[str, Any],
    split: bool = False,
) -> Plan:
    """The plan for a state of this binding energy and l, around this charge. `given` overrides it.

    Rescattered electrons reach 10 Up and a few photons more, and return from up to two quiver
    amplitudes away. A photoelectron spectrum needs a box that holds them to the end. The `split`
    operator exponentiates the field's potential exactly, and can take longer steps.
    """
    given = {name: value for name, value in given.items() if value is not None}
    (peak, omega, left), duration = pulse._scales, pulse.duration
    up, quiver, decay = peak**2 / 4, peak / pulse.photon_energy, math.sqrt(2 * binding)
    fastest = 10 * up + max(2 * omega - binding, 0) + min(4 * omega, 0.5 * binding + omega)
    momentum, size = math.sqrt(2 * fastest), 12 / decay + 2.5 * max(charge, 0) / binding

    closed = abs(left) <= 1e-7 * peak
    gauge = given.get("gauge", "velocity" if closed else "length")
    gauge = checks.choice("gauge", gauge, ("length", "velocity"))
    if gauge == "velocity" and not closed:
        raise InputError(
            "This field has a net area, so the velocity gauge would end in another frame. Use the "
            "length gauge."
        )
    width = (
        0.0 if photoelectrons else max(25 / math.sqrt(min(max(omega, 0.1), 2.0)), 50 / decay) / 1.5
    )
    width = checks.number("absorber", given.get("absorber", width), 0, MAX_RADIUS)
    reach = max(2.5 * quiver, 25 / max(charge, 1)) + size
    if not width:
        reach = (
            size
            + (0.62 if pulse.envelope in ("sin2", "gaussian") else 0.85) * momentum * duration
            + 20
        )
    rmax = given.get("rmax", math.ceil((reach + width) / 5) * 5.0)
    if "rmax" in given and checks.positive("rmax", rmax, MAX_RADIUS) < width + 1:
        if "absorber" in given:
            raise InputError("The absorber is wider than the box. Narrow it, or raise rmax.")
        width = rmax / 3
    spacing = min(1.3 / max(momentum, 1e-3), 1.0 / decay, 2.0)
    spacing = checks.positive("spacing", given.get("spacing", spacing))

    waves = 6 + 9 * peak / decay + 4.2 * quiver * math.sqrt(pulse.amplitude / decay)
    if gauge == "length":
        waves += 0.45 * peak * (rmax - width) + peak * quiver / 2
    l_max = 8 * math.ceil((l + waves + 1) / 8) - 1
    l_max = checks.integer("l_max", given.get("l_max", l_max), l + 1, 10**9)

    # Crank-Nicolson turns an energy E above the initial state too slowly, by (E dt)²/12.
    top = binding + (fastest if photoelectrons else max(3.17 * up, min(omega, fastest)))
    if (
        gauge == "length" and not split
    ):  # the field's potential out to where electrons turn counts too
        top += 2.5 * quiver * pulse.amplitude
    step = min(0.06 / top, 0.04 / omega)
    if gauge == "length" and pulse.amplitude:
        step = min(step, 0.6 / (pulse.amplitude * rmax))
    step = checks.positive("time step", given.get("time_step", step))
    stride = max(1, int(0.25 / (binding + fastest) / step))
    steps = stride * max(math.ceil(duration / step / stride - 1e-9), 8)
    return Plan(gauge, float(rmax), spacing, l_max, width, steps, stride, fastest)

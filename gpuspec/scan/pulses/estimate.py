"""What `propagate` would take for one pulse, or why it would refuse, without running it."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from gpuspec.errors import InputError
from gpuspec.strongfield.banded_run import _cost
from gpuspec.strongfield.job import Cost, Job
from gpuspec.strongfield.plan import Overrides, make_plan
from gpuspec.strongfield.pulses import Pulse
from gpuspec.strongfield.targets import BandedTarget


def cost_of(target: BandedTarget, pulse: Pulse, options: Mapping[str, Any]) -> Cost:
    """`options` are keywords of `propagate`."""
    given = Overrides(**{each.name: options.get(each.name) for each in fields(Overrides)})
    electrons = options["photoelectrons"]
    plan = make_plan(pulse, target.start, electrons, given)
    size = target.shape(plan)
    if electrons and size.coupled:
        raise InputError("Photoelectron spectra are for atoms and the 1D model.")
    cost = _cost(size, plan.steps)
    Job(pulse, electrons, None, None, options["max_hours"], options["max_gb"]).require(cost)
    return cost

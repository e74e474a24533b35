"""What `propagate` would take for a job's pulse, or why it would refuse, without running it."""

from dataclasses import replace

from gpuspec.errors import InputError
from gpuspec.scan.job import Place
from gpuspec.scan.pulses.job import PulseJob
from gpuspec.scan.pulses.targets import target_of
from gpuspec.strongfield import cost
from gpuspec.strongfield.banded_run import estimate, single_batches
from gpuspec.strongfield.job import Cost, Job
from gpuspec.strongfield.plan import Overrides


def cost_at(job: PulseJob, place: Place, batch: int) -> Cost:
    """The seconds of that pulse alone on one thread, and the bytes of a `batch` of its like."""
    settings = job.settings
    hours, gigabytes = settings["max_hours"], settings["max_gb"]
    target, _ = target_of(settings, place[0])
    run = Job([job.grid.pulse(place[1:])], settings["photoelectrons"], None, None, hours, gigabytes)
    keys = "gauge", "rmax", "spacing", "l_max", "absorber", "time_step"
    given = Overrides(
        **{key: settings.get(key) for key in keys}, surface=settings.get("surface_radius")
    )
    (single,) = single_batches(run, target, given)
    alone = estimate(run, [single], threads=1)
    if alone.seconds > 3600 * hours or alone.nbytes > 1e9 * gigabytes:
        raise InputError(
            f"This pulse needs {alone.size}: about {alone.seconds / 3600:,.2g} hours and "
            f"{alone.nbytes / 1e9:,.2g} GB, past max_hours = {hours:g} or max_gb = {gigabytes:g}. "
            "Raise those, or weaken or shorten it."
        )
    together = cost.memory(single.size, single.plan, batch)
    return replace(alone, nbytes=min(together, 1e9 * gigabytes))  # a larger batch is halved

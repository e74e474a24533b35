"""What is asked of a propagation, whatever its target."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from gpuspec import progress
from gpuspec.atomic_files import PathLike
from gpuspec.backend.memory import require_memory
from gpuspec.errors import InputError
from gpuspec.strongfield.pulses import Pulse

_ANNOUNCED_SECONDS = 30


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s" if seconds < 10 else f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 3600 else f"{seconds / 3600:,.1f} hours"


@dataclass(frozen=True)
class Cost:
    """An estimate."""

    seconds: float
    nbytes: float
    size: str
    """In words."""


@dataclass(frozen=True)
class Job:
    pulses: Sequence[Pulse]
    photoelectrons: str | None
    """Their method: "window" or "flux"."""
    window_width: float | None
    """In Ha."""
    checkpoint: PathLike | None
    max_hours: float
    max_gb: float
    threads: int | None = None
    timings: dict[str, float] = field(default_factory=dict)
    """Seconds by stage, filled in as the job runs."""

    def require(self, cost: Cost) -> None:
        """Refuse a run past the limits, and announce a long one."""
        hours = cost.seconds / 3600
        gigabytes = cost.nbytes / 1e9
        subject = "This pulse" if len(self.pulses) == 1 else "This list"
        if hours > self.max_hours or gigabytes > self.max_gb:
            raise InputError(
                f"{subject} needs {cost.size}: about {_duration(cost.seconds)} and "
                f"{gigabytes:,.1f} GB, past the limits of {self.max_hours:g} hours and "
                f"{self.max_gb:g} GB. Raise --max-hours and --max-gb, or weaken or shorten it."
            )
        if cost.seconds > _ANNOUNCED_SECONDS:
            progress.note(f"This needs {cost.size}, and roughly {_duration(cost.seconds)}.")
        remedy = "Use a smaller box, or a shorter or weaker pulse."
        require_memory(cost.nbytes, subject, remedy)

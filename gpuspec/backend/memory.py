"""Refusing work that cannot fit, before it starts."""

from pathlib import Path

import psutil

from gpuspec.errors import InputError


def free_host_memory() -> int:
    """Available bytes, within the limits of the container and of the process."""
    free = int(psutil.virtual_memory().available)
    process = psutil.Process()
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        try:
            limit = int(Path("/sys/fs/cgroup", name).read_text())
        except (OSError, ValueError):
            continue
        free = min(free, limit - process.memory_info().rss)
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        free = min(free, limit - process.memory_info().vms)
    return max(free, 0)


def require_memory(needed: float, what: str, remedy: str, free: int | None = None) -> None:
    """Raise InputError unless `needed` bytes fit in `free`, by default the host's memory."""
    free = free_host_memory() if free is None else free
    if needed > free:
        raise InputError(
            f"{what} would need {needed / 1e9:,.1f} GB of memory, "
            f"and {free / 1e9:,.1f} GB is free. {remedy}"
        )

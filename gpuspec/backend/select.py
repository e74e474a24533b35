"""Choosing the backend."""

from gpuspec import checks
from gpuspec.backend.cpu.backend import CpuBackend
from gpuspec.backend.interface import Backend
from gpuspec.errors import InputError


def get_backend(name: str | Backend = "auto", threads: int | None = None) -> Backend:
    """The backend called `name`: auto, cpu or cuda."""
    if isinstance(name, Backend):
        return name
    if checks.choice("backend", name, ("auto", "cpu", "cuda")) == "cuda":
        raise InputError("This version has no CUDA backend. Use the backend cpu.")
    return CpuBackend(threads)

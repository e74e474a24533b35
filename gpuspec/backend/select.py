"""Choosing the backend."""

import re
from importlib.util import find_spec

from gpuspec import checks, progress
from gpuspec.backend.interface import Backend
from gpuspec.backend.threads import thread_count
from gpuspec.errors import GpuspecError

GPU_FLOPS_PER_THREAD = 5e10
"""`auto` tries the GPU above this much work: some seconds, which starting CUDA may well take."""


def get_backend(
    name: str | Backend = "auto", threads: int | None = None, flops: float = 0, nbytes: float = 0
) -> Backend:
    """The backend called auto, cpu, cuda or cuda:N, for a job of about this work and memory."""
    if isinstance(name, Backend):
        return name
    threads = thread_count(threads)
    numbered = re.fullmatch(r"cuda:(\d{1,4})", str(name).strip().lower())
    name = "cuda" if numbered else checks.choice("backend", name, ("auto", "cpu", "cuda"))
    if name == "cuda" or (name == "auto" and flops > GPU_FLOPS_PER_THREAD * threads):
        from gpuspec.backend.cuda.probe import open_device

        if name == "cuda":
            return open_device(int(numbered[1]) if numbered else None)
        try:
            with open_device(None).active() as device:
                if 2 * nbytes <= device.free_memory():
                    return device
        except GpuspecError as error:
            if find_spec("cupy") is not None:
                progress.note(f"Running on the CPU. {error}")
    from gpuspec.backend.cpu.backend import CpuBackend

    return CpuBackend(threads)

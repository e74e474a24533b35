"""Skipping for want of a tool, which CI does not allow."""

import os
import shutil
import sys
from functools import cache

import pytest

from gpuspec.backend.select import get_backend
from gpuspec.errors import InputError


def need(present, what):
    if not present:
        stop = pytest.fail if os.environ.get("GPUSPEC_REQUIRE_CUDA_TESTS") else pytest.skip
        stop(f"this needs {what}")


def need_emulator():
    need(sys.platform == "linux" and shutil.which("g++"), "g++ on Linux, to emulate the kernels")


@cache
def real_gpu():
    try:
        return get_backend("cuda")
    except InputError:
        return None

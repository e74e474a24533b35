"""Compiling with NVRTC and CuPy's options, which needs no driver."""

import ctypes
import re
import sys
from functools import cache
from pathlib import Path

from gpuspec.backend.cuda.sources import OPTIONS

ARCHITECTURES = 75, 80, 90, 120


@cache
def library():
    """That of the package nvidia-cuda-nvrtc, or None."""
    for folder in sys.path:
        for path in Path(folder).glob("nvidia/cu13/lib/libnvrtc.so.*"):
            for builtins in path.parent.glob("libnvrtc-builtins.so.*"):
                ctypes.CDLL(str(builtins), ctypes.RTLD_GLOBAL)
            return ctypes.CDLL(str(path))
    return None


def resources(source, architecture):
    """{kernel: {registers, shared, stack, spilled}}, in bytes but for the first."""
    nvrtc, program, size = library(), ctypes.c_void_p(), ctypes.c_size_t()
    options = [*OPTIONS, "-ftz=true", "-default-device", f"-arch=sm_{architecture}"]
    options = [option.encode() for option in (*options, "--ptxas-options=-v", "--no-cache")]
    assert not nvrtc.nvrtcCreateProgram(ctypes.byref(program), source.encode(), b"k", 0, None, None)
    array = (ctypes.c_char_p * len(options))(*options)
    status = nvrtc.nvrtcCompileProgram(program, len(options), array)
    nvrtc.nvrtcGetProgramLogSize(program, ctypes.byref(size))
    log = ctypes.create_string_buffer(size.value)
    nvrtc.nvrtcGetProgramLog(program, log)
    nvrtc.nvrtcDestroyProgram(ctypes.byref(program))
    text = log.value.decode()
    assert status == 0 and "warning" not in text, text
    patterns = {
        "registers": r"Used (\d+) registers",
        "shared": r"(\d+) bytes smem",
        "stack": r"(\d+) bytes stack frame",
        "spilled": r"(\d+) bytes spill stores",
    }
    return {
        part.split("'")[0]: {
            name: int(match[1]) if (match := re.search(pattern, part)) else 0
            for name, pattern in patterns.items()
        }
        for part in text.split("Compiling entry function '")[1:]
    }

"""Builds CUDA sources with g++ and launches them as RawKernel would, but with every check."""

import atexit
import ctypes
import hashlib
import itertools
import mmap
import re
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

HEADER = Path(__file__).with_name("emulator.hpp")
FLAGS = ["-std=c++17", "-O1", "-fPIC", "-U_FORTIFY_SOURCE", "-fcf-protection=none"]
FLAGS += ["-fsanitize=bounds", "-fsanitize-undefined-trap-on-error"]
GUARD = 1 << 20
_launches = itertools.count()


class KernelFault(AssertionError):
    pass


@cache
def _workshop():
    """A folder with the header precompiled."""
    folder = Path(tempfile.mkdtemp(prefix="gpuspec-emulator-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    shutil.copy(HEADER, folder)
    subprocess.run(["g++", *FLAGS, HEADER.name], cwd=folder, check=True)
    return folder


@cache
def _library(source):
    names = re.findall(r"__global__\s+void\s+(?:__launch_bounds__\(.*?\)\s+)?(\w+)", source)
    text = re.sub(
        r"extern __shared__ (\w+) (\w+)\[\];", r"\1* \2 = (\1*)emulator::dynamic_shared;", source
    )
    text = f'#include "{HEADER.name}"\n{text}\n' + "".join(f"EXPORT({name})\n" for name in names)
    path = _workshop() / f"{hashlib.sha256(source.encode()).hexdigest()}.cpp"
    path.write_text(text)
    command = ["g++", *FLAGS, "-shared", path, "-o", path.with_suffix(".so")]
    built = subprocess.run(command, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return ctypes.CDLL(str(path.with_suffix(".so")))


class _Guarded:
    """Bytes between two forbidden regions, touching one of them. The slack is checked too."""

    def __init__(self, size, at_end):
        usable = -(-size // mmap.PAGESIZE) * mmap.PAGESIZE
        memory = np.frombuffer(mmap.mmap(-1, usable + 2 * GUARD), np.uint8)
        for start in 0, GUARD + usable:
            address = ctypes.c_void_p(memory.ctypes.data + start)
            assert ctypes.CDLL(None).mprotect(address, ctypes.c_size_t(GUARD), 0) == 0
        inside, first = memory[GUARD : GUARD + usable], (usable - size) * at_end
        inside[:] = 0xFF
        self.memory, self.address = memory, memory.ctypes.data + GUARD + first
        self.bytes = inside[first : first + size]
        self.slack = inside[:first] if at_end else inside[size:]


def launch(source, name, grid, block, arguments, shared_bytes=0):
    """Arguments are NumPy arrays, standing for device arrays, and scalars as CuPy passes them."""
    library, seed = _library(source), next(_launches)
    describe, run = library[f"signature_{name}"], library[f"launch_{name}"]
    describe.restype = run.restype = ctypes.c_char_p
    expected = describe().decode().split()
    if len(expected) != len(arguments):
        raise KernelFault(f"{name} takes {len(expected)} arguments, not {len(arguments)}")
    if not (0 < grid < 2**31 and 0 < block <= 1024 and block % 32 == 0):
        raise KernelFault(f"{name} cannot run as {grid} blocks of {block}")
    bounds = re.search(rf"__launch_bounds__\((\d+)(?:, \d+)?\)\s+{name}\b", source)
    if bounds and block > int(bounds[1]):
        raise KernelFault(f"{name} is launched past its bounds")

    rng, values, outputs = np.random.default_rng(seed), [], []
    buffers = [_Guarded(shared_bytes, True)]
    for position, (kind, given) in enumerate(zip(expected, arguments, strict=True)):
        dtype, _, access = kind.partition(":")
        if np.asarray(given).dtype != dtype or isinstance(given, np.ndarray) != bool(access):
            raise KernelFault(f"argument {position} of {name} has the wrong type: wanted {kind}")
        if not access:
            values.append(np.array([given]))
            continue
        if not given.flags.c_contiguous:
            raise KernelFault(f"argument {position} of {name} is not contiguous")
        buffers.append(_Guarded(given.nbytes, rng.random() < 0.7))
        copy = buffers[-1].bytes.view(dtype).reshape(given.shape)
        copy[...] = given
        values.append(np.array([buffers[-1].address], np.uintp))
        outputs += [(given, copy)] * (access == "out")

    pointers = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
    shared = ctypes.c_void_p(buffers[0].address), ctypes.c_size_t(shared_bytes)
    if fault := run(int(grid), int(block), pointers, *shared, seed):
        raise KernelFault(f"{fault.decode()} in {name}")
    if any((buffer.slack != 0xFF).any() for buffer in buffers):
        raise KernelFault(f"access out of bounds in {name}")
    for given, copy in outputs:
        given[...] = copy

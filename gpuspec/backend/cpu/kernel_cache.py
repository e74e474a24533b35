"""Compiled kernels on disk.

numba's own cache watches only the file in which a kernel stands, trusts what it reads, and keeps
an index that two processes can mix up. Here each compiled signature has one file of its own, which
is used only if its seal fits both its contents and today's sources.

numba has no public way to do this, so pyproject.toml bounds its version.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from gpuspec.atomic_files import replacing
from gpuspec.errors import InputError

_SEAL_BYTES = hashlib.sha256().digest_size


def kernel_sources() -> list[Path]:
    """Every file from which a kernel may take a function, a type or a constant."""
    cpu = Path(__file__).parent
    names = "arrays", "couplings", "evolution", "problems", "tables"
    shared = [cpu.parent / f"{name}.py" for name in names]
    return sorted(cpu.glob("*.py")) + shared


@cache
def _sources_digest() -> bytes:
    """Of the sources, and of the libraries that compile them and compute their tables."""
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__} {np.__version__}".encode())
    for path in kernel_sources():
        digest.update(path.read_bytes())
    return digest.digest()


class _SealedFiles:
    """The files of one kernel. A key is numba's: the signature, the CPU and the bytecode."""

    def __init__(self, folder: Path, name: str) -> None:
        self.folder, self.name = folder, name
        self.sources = _sources_digest()  # on import: the files may be upgraded under a long run

    def _path(self, key: tuple[object, ...]) -> Path:
        signature, machine = key[:2]
        variant = repr((signature, machine, sys.implementation.cache_tag))
        return self.folder / f"{self.name}.{hashlib.sha256(variant.encode()).hexdigest()[:16]}.nbk"

    def _seal(self, key: tuple[object, ...], code: bytes) -> bytes:
        return hashlib.sha256(self.sources + repr(key).encode() + code).digest()

    def load(self, key: tuple[object, ...]) -> object | None:
        """None for a missing, stale or damaged file, upon which numba compiles and saves."""
        try:
            stored = self._path(key).read_bytes()
        except OSError:
            return None
        seal, code = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
        return pickle.loads(code) if seal == self._seal(key, code) else None

    def save(self, key: tuple[object, ...], compiled: object) -> None:
        code = dumps(compiled)
        with replacing(self._path(key)) as target:
            target.write_bytes(self._seal(key, code) + code)


class KernelCache(FunctionCache):
    """Sealed files in the folder that numba chooses. Raises RuntimeError if none is writable."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        module = function.__module__.rpartition(".")[2]
        self._cache_file = _SealedFiles(Path(self.cache_path), f"{module}.{function.__name__}")

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError, InputError):  # a full disk costs only the next run's compilation
            super().save_overload(signature, compiled)

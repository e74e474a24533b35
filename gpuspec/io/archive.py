"""Saving and loading results without loss: NumPy arrays and a JSON tree in one .npz file.

The tree names classes from a fixed list, so loading runs no code from the file.
"""

import dataclasses
import json
import zipfile
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from gpuspec.atomic_files import PathLike, replacing
from gpuspec.errors import InputError
from gpuspec.ground.methods import KohnSham
from gpuspec.ground.potential import Potential
from gpuspec.ground.solve import local_potential
from gpuspec.ground.state import GroundState
from gpuspec.io.kinds import KINDS
from gpuspec.version import __version__

FORMAT_VERSION = 1

_MODULES = {
    "radial.basis": "Basis",
    "ground.atoms": "Atom Subshell",
    "ground.default_basis": "AutoBasis",
    "ground.local_range": "LocalRange",
    "ground.methods": "HF LDA RSH LRSH RSHEXX KohnSham",
    "ground.orbitals": "Orbital",
    "ground.potential": "Potential",
    "ground.state": "GroundState",
    "ground.tuning": "Tuning",
    "response.lines": "Line BoxStates Lines",
    "response.photoionization": "Spectrum",
    "response.polarizability": "Polarizability",
    "response.resonances": "Resonance Resonances",
    "rydberg.defects": "Series Defects",
    "rydberg.phases": "Phases",
    "rydberg.pprpa": "PairLines",
    "rydberg.scattering": "Scattering",
    "strongfield.cis": "CisLines",
    "strongfield.diatomics": "Curves",
    "strongfield.photoelectrons": "Photoelectrons",
    "strongfield.pulses": "Pulse SampledField",
    "strongfield.recombination": "Recombination",
    "strongfield.result": "Propagation",
}
_CLASSES = {name: module for module, names in _MODULES.items() for name in names.split()}


def _without_functions(value: Any) -> Any:
    """A user's function is stored as the table of its values."""
    method = value.method if isinstance(value, GroundState) else None
    if isinstance(method, KohnSham) and not isinstance(method.potential, str | Potential):
        table = dataclasses.replace(local_potential(value), name="function")
        return dataclasses.replace(value, method=KohnSham(table, method.kernel))
    return value._tabulated() if type(value).__name__ == "Pulse" else value


def _encode(value: Any, arrays: dict[str, Any]) -> Any:
    value = value.item() if isinstance(value, np.generic) else _without_functions(value)
    if isinstance(value, np.ndarray):
        arrays[key := f"array{len(arrays)}"] = value
        return {"array": key}
    if isinstance(value, dict):
        return {"dict": [[_encode(k, arrays), _encode(v, arrays)] for k, v in value.items()]}
    if isinstance(value, list | tuple):
        return {type(value).__name__: [_encode(item, arrays) for item in value]}
    if dataclasses.is_dataclass(value):
        fields = {
            f.name: _encode(getattr(value, f.name), arrays) for f in dataclasses.fields(value)
        }
        return {"class": type(value).__name__, "fields": fields}
    return value


def _decode(tree: Any, arrays: Any) -> Any:
    if not isinstance(tree, dict):
        return tree
    if "array" in tree:
        return arrays[tree["array"]]
    if "dict" in tree:
        return {_decode(k, arrays): _decode(v, arrays) for k, v in tree["dict"]}
    if "class" not in tree:
        ((kind, items),) = tree.items()
        return {"list": list, "tuple": tuple}[kind](_decode(item, arrays) for item in items)
    kind = getattr(import_module(f"gpuspec.{_CLASSES[tree['class']]}"), tree["class"])
    value = object.__new__(kind)
    vars(value).update(
        {f.name: _decode(tree["fields"][f.name], arrays) for f in dataclasses.fields(kind)}
    )
    return value


def save(result: Any, path: PathLike) -> None:
    """Write any result to a .npz file from which `load` restores it exactly."""
    if type(result).__name__ not in KINDS.keys() & _CLASSES.keys():
        raise InputError(f"Expected the result of one calculation, not {type(result).__name__}.")
    arrays: dict[str, Any] = {}
    tree = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "result": _encode(result, arrays),
    }
    with replacing(path) as target, target.open("wb") as file:
        np.savez(file, gpuspec=np.frombuffer(json.dumps(tree).encode(), np.uint8), **arrays)


def load_result(path: PathLike) -> Any:
    """A result that `save` wrote."""
    source = Path(path).expanduser()
    try:
        with source.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            tree = json.loads(arrays["gpuspec"].tobytes())
            if tree["format_version"] <= FORMAT_VERSION:
                return _decode(tree["result"], arrays)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the file name.") from None
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(
            f"{path} is damaged, or is no result that gpuspec saved as .npz."
        ) from None
    raise InputError(f"{path} is from the newer gpuspec {tree['version']}. Upgrade to read it.")

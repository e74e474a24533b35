"""The command that reports on the installation."""

import json
import platform
from collections.abc import Mapping
from types import ModuleType
from typing import NotRequired, TypedDict, cast

import click

from gpuspec import progress
from gpuspec.cli import options
from gpuspec.cli.grouped_help import Purpose, Topic, command, option
from gpuspec.errors import CalculationError, InputError
from gpuspec.version import __version__

PACKAGES = "numpy scipy numba llvmlite matplotlib cupy-cuda12x cupy-cuda13x pyscf distributed zarr"


class _Check(TypedDict):
    """One kernel against its CPU twin, as `twins.compare` reports it."""

    kernel: str
    cuda_ms: float
    cpu_ms: float
    error: float | None
    passed: bool


class _Device(TypedDict):
    """What a device lets us find out. A `problem` ends that early."""

    device: str
    checks: list[_Check]
    name: NotRequired[str]
    compute_capability: NotRequired[str]
    free_memory_GB: NotRequired[float]
    problem: NotRequired[str]


def _host() -> dict[str, object]:
    from importlib import metadata

    import llvmlite.binding
    import scipy.linalg  # noqa: F401  (loads the BLAS libraries that are listed below)
    from threadpoolctl import threadpool_info

    from gpuspec.backend.memory import free_host_memory
    from gpuspec.backend.threads import thread_count

    versions = {"gpuspec": __version__, "python": platform.python_version()}
    for name in PACKAGES.split():
        for found in metadata.distributions(name=name):
            versions[name] = found.version
    return {
        "versions": versions,
        "system": f"{platform.platform()}, {llvmlite.binding.get_host_cpu_name()}",
        "threads": thread_count(),
        "blas": [f"{pool['internal_api']} {pool['version']}" for pool in threadpool_info()],
        "free_memory_GB": round(free_host_memory() / 1e9, 1),
    }


def _device(cupy: ModuleType, index: int, frequencies: int) -> _Device:
    from gpuspec.backend.select import get_backend
    from gpuspec.cli.twins import compare

    report: _Device = {"device": f"cuda:{index}", "checks": []}
    try:
        with get_backend(report["device"]).active() as gpu, progress.task(report["device"]):
            report["name"] = cupy.cuda.runtime.getDeviceProperties(index)["name"].decode()
            report["compute_capability"] = cupy.cuda.Device(index).compute_capability
            report["free_memory_GB"] = round(gpu.free_memory() / 1e9, 1)
            for check in compare(gpu, get_backend("cpu", 1), frequencies):
                report["checks"].append(cast(_Check, check))
    except (InputError, CalculationError) as error:
        report["problem"] = str(error)
    return report


def _has_failed(device: _Device) -> bool:
    return "problem" in device or not all(check["passed"] for check in device["checks"])


def _as_text(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {entry}" for name, entry in value.items())
    if isinstance(value, list):
        return ", ".join(value)
    return str(value)


def _print_facts(facts: Mapping[str, object]) -> None:
    for key, value in facts.items():
        click.echo(f"{key.replace('_', ' '):<20}{_as_text(value)}")


def _print_device(device: _Device) -> None:
    _print_facts({key: value for key, value in device.items() if key != "checks"})
    click.echo(f"  {'kernel':<32}{'error':>9}{'GPU ms':>10}{'1 CPU thread ms':>17}")
    for check in device["checks"]:
        error = "nan" if check["error"] is None else f"{check['error']:.1e}"
        times = f"{check['cuda_ms']:10.2f}{check['cpu_ms']:17.2f}"
        verdict = "" if check["passed"] else "  FAILED"
        click.echo(f"  {check['kernel']:<32}{error:>9}{times}{verdict}")


@command(Purpose.TOOLS, first="")
@option(
    Topic.RUNNING,
    "--frequencies",
    type=click.IntRange(1, 20_000),
    default=4000,
    show_default=True,
    help="How many photon energies each check of a GPU uses.",
)
@options.json_report
def doctor(frequencies: int, as_json: bool) -> None:
    """Check the installation: versions, threads and GPUs.

    On a GPU, it compares the result of every kernel with the CPU's.

    \b
    Example:
      gpuspec doctor
    """
    from gpuspec.backend.cuda.probe import load_cupy, version_text

    report = _host()
    devices: list[_Device] = []
    try:
        cupy, count = load_cupy()
    except InputError as error:
        report["cuda"] = str(error)
    else:
        report["cuda"] = f"driver {version_text(cupy.cuda.runtime.driverGetVersion())}"
        devices = [_device(cupy, index, frequencies) for index in range(count)]
    if as_json:
        click.echo(json.dumps(report | {"devices": devices}))
    else:
        _print_facts(report)
        for device in devices:
            _print_device(device)
    if any(_has_failed(device) for device in devices):
        raise CalculationError("A GPU failed its checks. Use the backend cpu, and report this.")


COMMANDS = [doctor]

"""The command that reports on the installation."""

import json
import platform
from typing import Any

import click

from gpuspec import progress
from gpuspec.errors import CalculationError, InputError
from gpuspec.version import __version__

PACKAGES = "numpy scipy numba llvmlite matplotlib cupy-cuda12x cupy-cuda13x pyscf distributed zarr"


def _host() -> dict[str, Any]:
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


def _device(cupy: Any, index: int, frequencies: int) -> dict[str, Any]:
    from gpuspec.backend.select import get_backend
    from gpuspec.cli.twins import compare

    report: dict[str, Any] = {"device": f"cuda:{index}", "checks": []}
    try:
        with get_backend(report["device"]).active() as gpu, progress.task(report["device"]):
            report["name"] = cupy.cuda.runtime.getDeviceProperties(index)["name"].decode()
            report["compute_capability"] = cupy.cuda.Device(index).compute_capability
            report["free_memory_GB"] = round(gpu.free_memory() / 1e9, 1)
            report["checks"].extend(compare(gpu, get_backend("cpu", 1), frequencies))
    except (InputError, CalculationError) as error:
        report["problem"] = str(error)
    return report


def _print(report: dict[str, Any]) -> None:
    for key, value in report.items():
        if key == "checks":
            click.echo(f"  {'kernel':<32}{'error':>9}{'GPU ms':>10}{'1 CPU thread ms':>17}")
            for row in value:
                error = "nan" if row["error"] is None else f"{row['error']:.1e}"
                times = f"{row['cuda_ms']:10.2f}{row['cpu_ms']:17.2f}"
                click.echo(
                    f"  {row['kernel']:<32}{error:>9}{times}{'  FAILED' * (not row['passed'])}"
                )
        elif key == "devices":
            for device in value:
                _print(dict(sorted(device.items(), key=lambda item: item[0] == "checks")))
        else:
            value = [f"{k} {v}" for k, v in value.items()] if isinstance(value, dict) else value
            text = ", ".join(value) if isinstance(value, list) else value
            click.echo(f"{key.replace('_', ' '):<20}{text}")


@click.command()
@click.option("--frequencies", type=click.IntRange(1, 20_000), default=4000, help="Per check.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def doctor(frequencies: int, as_json: bool) -> None:
    """Versions, threads and devices. On a GPU, checks every kernel against the CPU."""
    from gpuspec.backend.cuda.probe import load_cupy, version_text

    report, devices = _host(), []
    try:
        cupy, count = load_cupy()
    except InputError as error:
        report["cuda"] = str(error)
    else:
        report["cuda"] = f"driver {version_text(cupy.cuda.runtime.driverGetVersion())}"
        devices = [_device(cupy, index, frequencies) for index in range(count)]
    report["devices"] = devices
    if as_json:
        click.echo(json.dumps(report))
    else:
        _print(report)
    if any("problem" in d or not all(row["passed"] for row in d["checks"]) for d in devices):
        raise CalculationError("A GPU failed its checks. Use the backend cpu, and report this.")


COMMANDS = [doctor]

"""Whole pulses: their growth with the basis, their estimate, batches, and the surface flux."""

import warnings
from functools import partial
from typing import Any

import numpy as np

import gpuspec as gs
from bench.timing import best, in_turn, report
from gpuspec.backend.arrays import Floats
from gpuspec.strongfield.atoms import central_field
from gpuspec.strongfield.banded_run import estimate, planned
from gpuspec.strongfield.job import Job
from gpuspec.strongfield.plan import Overrides
from gpuspec.units import W_cm2, nm


def _pulse(wavelength: float = 800, intensity: float = 1e14, **more: Any) -> gs.Pulse:
    shape: dict[str, Any] = {"cycles": 10} | more
    return gs.Pulse(wavelength=wavelength * nm, intensity=intensity * W_cm2, **shape)


PULSE = _pulse()
_hydrogen = partial(gs.propagate, "H", threads=1, backend="cpu")


def harmonic_powers(result: gs.Propagation) -> Floats:
    """The power around each odd harmonic up to the cutoff, weighted by a triangle."""
    omega, power = result.harmonics()
    orders = np.arange(1, result.cutoff / result.pulse.photon_energy + 1, 2)
    distances = np.abs(omega / result.pulse.photon_energy - orders[:, None])
    return np.maximum(1 - distances, 0) @ power


def _growth() -> None:
    own: Any = _hydrogen(PULSE).settings
    splines = own["radial_functions"]
    larger = {
        "splines, in a larger box": {"rmax": 10 * splines * own["spacing_bohr"]},
        "splines, in the same box": {"spacing": own["rmax_bohr"] / (10 * splines)},
        "l_max": {"l_max": 10 * own["l_max"]},
    }
    for name, change in larger.items():
        works = partial(_hydrogen, PULSE), partial(_hydrogen, PULSE, **change)
        small, large = in_turn(*works, budget=0, least=2)
        report(f"  10 times the {name} / 1", large / small, most=15)


def _batches() -> None:
    def singly(pulses: list[gs.Pulse]) -> None:
        for pulse in pulses:
            _hydrogen(pulse)

    for lowest, highest in (0.9e14, 1.1e14), (0.5e14, 1e14), (0.2e14, 1.6e14):
        pulses = [_pulse(intensity=value) for value in np.linspace(lowest, highest, 8)]
        together = partial(_hydrogen, pulses)
        apart, one, two = in_turn(partial(singly, pulses), together, partial(together, threads=2))
        report(f"8 intensities from {lowest:.1e} to {highest:.1e} / 8 runs", one / apart, most=0.7)
        report("  one thread / two", one / two, least=1.6)


def _photoelectrons() -> None:
    window, flux = (_hydrogen(PULSE, photoelectrons=method) for method in ("window", "flux"))
    ratio = best(partial(_hydrogen, PULSE, photoelectrons="flux"), 0, 2) / sum(
        window.timings.values()
    )
    report("Surface flux / window operator, whole jobs", ratio, most=0.2)
    report("  the flux's whole job, s", sum(flux.timings.values()))


def _estimates() -> None:
    jobs: dict[str, tuple[Any, list[gs.Pulse], str | None, str | None]] = {
        "the reference job": ("H", [PULSE], None, None),
        "length gauge": ("H", [_pulse(cycles=4)], None, "length"),
        "1300 nm": ("H", [_pulse(1300, cycles=3)], None, None),
        "He, 400 nm, 5e14 W/cm²": ("He", [_pulse(400, 5e14, cycles=20)], None, None),
        "40 nm, 1000 cycles": ("H", [_pulse(40, cycles=1000)], None, None),
        "circular, 400 nm": ("H", [_pulse(400, ellipticity=1)], None, None),
        "eight phases": ("H", [_pulse(cycles=5, phase=phase) for phase in range(8)], None, None),
        "windows, 400 nm": ("H", [_pulse(400, cycles=12)], "window", None),
        "surface flux": ("H", [_pulse(cycles=6)], "flux", None),
        "surface flux, circular": ("H", [_pulse(400, cycles=6, ellipticity=1)], "flux", None),
        "H2+": (gs.Diatomic(), [_pulse(cycles=6)], None, None),
        "H2+ on a line": (gs.SoftCoulomb(), [_pulse(intensity=2e14)], None, None),
    }
    for name, (system, pulses, spectrum, gauge) in jobs.items():
        target = central_field(system, None, None, 0)[0] if isinstance(system, str) else system
        job = Job(pulses, spectrum, None, None, max_hours=1e-6, max_gb=8, threads=1)
        device, batches = planned(job, target, Overrides(gauge), "cpu")
        expected = estimate(job, batches, device.threads).seconds
        options: Any = {"photoelectrons": spectrum or False, "gauge": gauge, "threads": 1}
        ratio = (
            best(partial(gs.propagate, target, pulses, backend="cpu", **options), 0, 2) / expected
        )
        side = "low" if ratio > 1 else "high"
        report(f"Time estimate, {name}: too {side} by", max(ratio, 1 / ratio), most=2)


def run(backend: str) -> None:
    warnings.filterwarnings("ignore", "(Pulse .*)?The wave reaches", gs.GpuspecWarning)
    report("H at 800 nm, 1e14 W/cm², 10 cycles: whole job, s", best(partial(_hydrogen, PULSE)))
    _growth()
    _batches()
    _photoelectrons()
    _estimates()

"""What a pulse leaves behind, and the light that it drives."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from gpuspec import checks
from gpuspec.backend.arrays import Complexes, Floats
from gpuspec.declarations.common import (
    PHOTON_ENERGY,
    run_facts,
    setting_facts,
)
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.declarations.result import Result
from gpuspec.declarations.tables import Arrays, Rows, Sketch
from gpuspec.declarations.units import (
    ATOMIC,
    EV,
    FEMTOSECOND,
    HARTREE,
    PER_HARTREE,
    RADIAN,
    WATT_PER_CM2,
)
from gpuspec.schema import Schema, Stored, added, names
from gpuspec.settings import Setting, Settings
from gpuspec.strongfield.pulses import AXES, Pulse
from gpuspec.strongfield.results.photoelectrons import Photoelectrons as Photoelectrons
from gpuspec.strongfield.results.polarisation import Polarisation, polarisation_of

FORMS = ("dipole", "velocity", "acceleration")
WINDOWS = ("sin2", "blackman", "none")
_DERIVATIVES_TO_ACCELERATION = {"dipole": 2, "velocity": 1, "acceleration": 0}
_ZERO_PADDING = 4
_POPULATIONS_ON_TERMINAL = 6
_SAMPLES_PER_CYCLE = 256

HARMONIC_ORDER = Quantity("harmonic_order")
HARMONIC_INTENSITY = Quantity("acceleration_form", ATOMIC, "Intensity")
ELLIPTICITY = Quantity("ellipticity", optional=True)
TIME = Quantity("time", ATOMIC, source="times")
DIPOLE = Quantity("dipole", ATOMIC, "⟨z⟩")
ELECTRON_ENERGY = Quantity("energy", EV, "Electron energy", source="energies")
PROBABILITY = Quantity("probability", PER_HARTREE, source="density")

_COLOURS = Quantity(
    "colours",
    wording="({photon_energy_eV:.6g} eV, {intensity_W_cm2:.4g} W/cm2, {cycles:.4g} cycles, "
    "{envelope}, phase {carrier_phase_rad:.4g}, ellipticity {ellipticity}, "
    "delay {delay_fs:.6g} fs)",
)
_POPULATION = (Quantity("state"), Quantity("population"))
_HARMONICS = (
    HARMONIC_ORDER,
    PHOTON_ENERGY,
    Quantity("dipole_form", ATOMIC),
    Quantity("velocity_form", ATOMIC),
    HARMONIC_INTENSITY,
    ELLIPTICITY,
    Quantity("tilt", RADIAN, optional=True),
    Quantity("positive_helicity", ATOMIC, optional=True),
    Quantity("negative_helicity", ATOMIC, optional=True),
)
_TRACES = (
    TIME,
    Quantity("field", ATOMIC, source="_field"),
    DIPOLE,
    Quantity("velocity", ATOMIC),
    Quantity("acceleration", ATOMIC),
    Quantity("norm"),
    Quantity("field_x", ATOMIC, source="_field_x", optional=True),
    Quantity("dipole_x", ATOMIC, optional=True),
    Quantity("velocity_x", ATOMIC, optional=True),
    Quantity("acceleration_x", ATOMIC, optional=True),
)
_RECOMBINATION = (
    replace(PHOTON_ENERGY, source="photon_energies"),
    Quantity("dipole", ATOMIC),
    Quantity("zeros", EV, outputs=Output.JSON),  # of a length of its own
)
_NOT_IN_CSV = Output.JSON | Output.DATASET
_ANGULAR = Quantity(
    "per_Ha_sr_by_degrees",
    source="_by_degrees",
    by="photoelectrons_per_Ha_sr_by_degrees_label",
    outputs=_NOT_IN_CSV,
)
_AMPLITUDES = tuple(
    Quantity(name, ATOMIC, source=source, by="photoelectrons_channel", outputs=Output.DATASET)
    for name, source in (("amplitude_real", "_real_parts"), ("amplitude_imag", "_imaginary_parts"))
)


@dataclass(frozen=True)
class _Population:
    state: str
    population: float


@dataclass(frozen=True, eq=False)
class _Harmonics:
    harmonic_order: Floats
    photon_energy: Floats
    dipole_form: Floats
    velocity_form: Floats
    acceleration_form: Floats
    ellipticity: Floats | None = None
    tilt: Floats | None = None
    positive_helicity: Floats | None = None
    negative_helicity: Floats | None = None


def _colour_facts(colour: Pulse) -> list[Fact]:
    return [
        PHOTON_ENERGY.of(colour.photon_energy),
        Quantity("intensity", WATT_PER_CM2).of(colour.intensity),
        Quantity("cycles").of(colour.cycles),
        Quantity("envelope").of(colour.envelope),
        Quantity("carrier_phase", RADIAN).of(colour.phase),
    ]


def _listed_colours(pulse: Pulse) -> Fact:
    """A field of the caller's own with two components has no one ellipticity."""
    listed: list[Setting] = []
    for start, colour in zip(pulse.starts, pulse.colours, strict=True):
        is_unknown = colour.envelope == "custom" and not colour.linear
        facts = [
            *_colour_facts(colour),
            ELLIPTICITY.of(None if is_unknown else colour.ellipticity),
            Quantity("delay", FEMTOSECOND).of(colour.delay),
            Quantity("start", ATOMIC).of(start),
        ]
        listed.append({fact.quantity.key: fact.value for fact in facts})
    is_plain = pulse.linear and len(listed) == 1
    return replace(_COLOURS, outputs=Output.FILES if is_plain else Output.ALL).of(listed)


def _driving_energy(pulse: Pulse) -> float:
    """Up, or for several colours max |A|²/4 if that is more than the Up of each.

    The sum of their Up would be too high for colours that do not overlap, and too low for those
    whose crests meet.
    """
    colours = pulse.colours
    strongest = max(colours, key=lambda colour: colour.ponderomotive_energy)
    if len(colours) == 1:
        return strongest.ponderomotive_energy
    spans = []
    for start, colour in zip(pulse.starts, colours, strict=True):
        cycles = colour.duration * colour.photon_energy / (2 * math.pi)
        samples = math.ceil(_SAMPLES_PER_CYCLE * max(cycles, 1))
        spans.append(start + np.linspace(0, colour.duration, samples))
    times = np.concatenate(spans)
    squared = sum(pulse.vector_potential(times, axis) ** 2 for axis in AXES)
    return max(strongest.ponderomotive_energy, float(np.max(squared)) / 4)


@dataclass(frozen=True, eq=False)
class Recombination(Stored):
    """<initial|z|E> for states normalised in energy: the odd ones on a line, l + 1 in an atom."""

    photon_energies: Floats = field(repr=False)
    """[energy] in Ha."""
    dipole: Floats = field(repr=False)
    """[energy] in atomic units."""

    _schema = Schema("Recombination", names("photon_energies dipole"))

    @property
    def zeros(self) -> Floats:
        """[zero] the photon energies in Ha at which it changes sign, by linear interpolation."""
        x, y = self.photon_energies, self.dipole
        i = np.flatnonzero(y[:-1] * y[1:] < 0)
        return x[i] - y[i] * (x[i + 1] - x[i]) / (y[i + 1] - y[i])


@dataclass(frozen=True, eq=False, kw_only=True)
class Propagation(Result):
    """A target after a pulse, in atomic units. The traces are [time]."""

    pulse: Pulse
    ionization_energy: float
    """Of the initial state."""
    ionization_yield: float
    """What was absorbed, plus what is left above the threshold."""
    ground_population: float
    populations: dict[str, float] = field(repr=False)
    """Of the bound states at the end, by label."""
    times: Floats = field(repr=False)
    dipole: Floats = field(repr=False)
    """<z>. The next two are its derivatives, from their own operators where the target has them."""
    velocity: Floats = field(repr=False)
    acceleration: Floats = field(repr=False)
    norm: Floats = field(repr=False)
    amplitude: Complexes = field(repr=False)
    """Of the initial state, less its field-free phase. During the pulse it depends on the gauge."""
    photoelectrons: Photoelectrons | None = field(repr=False)
    recombination: Recombination | None = field(repr=False)
    settings: Settings
    """The target and the numerical parameters."""
    backend: str
    timings: dict[str, float] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    dipole_x: Floats | None = field(default=None, repr=False)
    """<x>. It and its derivatives are None if the pulse is linear."""
    velocity_x: Floats | None = field(default=None, repr=False)
    acceleration_x: Floats | None = field(default=None, repr=False)

    _kind = "pulse"
    _tables = (
        Rows(_POPULATION, "populations", source="_populations", as_pairs=True, outputs=_NOT_IN_CSV),
        Arrays(_HARMONICS, "harmonics", source="_harmonics", prefix="harmonics_"),
        Arrays(_TRACES, "traces", prefix="traces_", outputs=_NOT_IN_CSV),
        Arrays(
            _RECOMBINATION,
            "recombination",
            source="recombination",
            prefix="recombination_",
            outputs=_NOT_IN_CSV,
        ),
        Arrays(
            (ELECTRON_ENERGY, PROBABILITY, _ANGULAR, *_AMPLITUDES),
            "photoelectrons",
            source="photoelectrons",
            prefix="photoelectrons_",
        ),
        Rows(_POPULATION, source="_largest_populations", outputs=Output.TERMINAL),
    )
    _sketch = Sketch(
        (HARMONIC_ORDER, ELECTRON_ENERGY),
        (HARMONIC_INTENSITY, PROBABILITY),
        may_be_logarithmic=True,
    )
    _schema = Schema(
        "Propagation",
        names(
            "pulse ionization_energy ionization_yield ground_population populations times "
            "dipole velocity acceleration norm amplitude photoelectrons recombination "
            "settings backend timings warnings dipole_x velocity_x acceleration_x"
        ),
        migrations=(added(dipole_x=None, velocity_x=None, acceleration_x=None),),
    )

    def _facts(self) -> list[Fact]:
        pulse = self.pulse
        facts = [
            *setting_facts(self.settings),
            *run_facts(self.backend, self.timings, self.warnings),
            *_colour_facts(pulse),
            _listed_colours(pulse),
            Quantity("ionization_energy", HARTREE).of(self.ionization_energy),
            Quantity("ponderomotive_energy", HARTREE).of(pulse.ponderomotive_energy),
            Quantity("cutoff_order").of(self.cutoff / pulse.photon_energy),
            Quantity("ionization_yield").of(self.ionization_yield),
            Quantity("ground_population").of(self.ground_population),
        ]
        if self.photoelectrons is not None:
            facts.append(Quantity("window_width", HARTREE).of(self.photoelectrons.width))
            facts.append(Quantity("photoelectron_method").of(self.photoelectrons.method))
        return facts

    @property
    def _populations(self) -> list[_Population]:
        return [_Population(*item) for item in self.populations.items()]

    @property
    def _largest_populations(self) -> list[_Population]:
        ranked = sorted(self._populations, key=lambda row: -row.population)
        return ranked[:_POPULATIONS_ON_TERMINAL]

    @property
    def _field(self) -> Floats:
        return self.pulse.field(self.times)

    @property
    def _field_x(self) -> Floats | None:
        return None if self.pulse.linear else self.pulse.field(self.times, "x")

    @property
    def _harmonics(self) -> _Harmonics:
        omega, acceleration = self.harmonics("acceleration")
        _, dipole = self.harmonics("dipole")
        _, velocity = self.harmonics("velocity")
        powers = _Harmonics(omega / self.pulse.photon_energy, omega, dipole, velocity, acceleration)
        if self.pulse.linear:
            return powers
        light = self.polarisation()
        return replace(
            powers,
            ellipticity=light.ellipticity,
            tilt=light.tilt,
            positive_helicity=light.positive,
            negative_helicity=light.negative,
        )

    @property
    def cutoff(self) -> float:
        """The photon energy Ip + 3.17 Up at which the harmonics end, in Ha.

        For several colours it is an estimate, with the Up of one colour that has their peak A.
        """
        return self.ionization_energy + 3.17 * _driving_energy(self.pulse)

    @property
    def _highest_shown(self) -> float:
        """A photon energy past the cutoff, and past two more photons of any colour."""
        cutoff = self.cutoff
        hardest = max(colour.photon_energy for colour in self.pulse.colours)
        return max(1.6 * cutoff, cutoff + 8 * self.pulse.photon_energy, cutoff + 2 * hardest)

    def _window(self, name: str) -> Floats:
        """[time] W(t). The last sample may lie just after the pulse."""
        elapsed = np.minimum(self.times / self.pulse.duration, 1)
        sine_squared = np.sin(math.pi * elapsed) ** 2
        if name == "blackman":
            return 0.36 * sine_squared + 0.64 * sine_squared**2
        return sine_squared if name == "sin2" else np.ones(self.times.size)

    def _transforms(self, form: str, window: str) -> tuple[Floats, dict[str, Complexes]]:
        """Photon energies, and by axis ∫ a(t) W(t) exp(-iωt) dt up to a common phase."""
        form = checks.choice("form", form, FORMS)
        weights = self._window(checks.choice("window", window, WINDOWS))
        step = self.times[1] - self.times[0]
        size = _ZERO_PADDING * (self.times.size - 1)
        omega = 2 * math.pi * np.fft.rfftfreq(size, step)
        omega = omega[omega <= self._highest_shown]

        def transform(trace: Floats | None) -> Complexes:
            if trace is None:
                return np.zeros(omega.size, complex)
            integral = step * np.fft.rfft(trace * weights, size)[: omega.size]
            return integral * omega ** _DERIVATIVES_TO_ACCELERATION[form]

        along_z, along_x = getattr(self, form), getattr(self, f"{form}_x")
        return omega, {"z": transform(along_z), "x": transform(along_x)}

    def harmonics(
        self, form: str = "acceleration", window: str = "sin2", axis: str | None = None
    ) -> tuple[Floats, Floats]:
        """Photon energies, and |∫ a(t) W(t) exp(-iωt) dt|² at them (Thesis Eq. 5.6).

        Both are [frequency], in atomic units. The forms "dipole" and "velocity" are multiplied by
        ω⁴ and ω², so all three should agree. `window` is "sin2", "blackman" or "none". The power
        is that of both components, unless `axis` is "z" or "x".
        """
        axes = AXES if axis is None else [checks.choice("axis", axis, AXES)]
        omega, transforms = self._transforms(form, window)
        return omega, np.sum([np.abs(transforms[name]) ** 2 for name in axes], axis=0)

    def polarisation(self, form: str = "acceleration", window: str = "sin2") -> Polarisation:
        """The ellipticity, the tilt and the power in each helicity of `harmonics`."""
        omega, transforms = self._transforms(form, window)
        return polarisation_of(omega, transforms["z"], transforms["x"])

"""One active electron in a central potential: B-splines times spherical harmonics.

For r ψ,  H = -½ ∂²/∂r² + V(r) + l(l + 1)/2r²  and  z = r cos θ.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from gpuspec import checks
from gpuspec.angular.terms import LETTERS
from gpuspec.atoms.atom import make_atom
from gpuspec.atoms.hamiltonian import require_no_relativity, require_point_nucleus
from gpuspec.backend.arrays import Array, Floats, Integers
from gpuspec.errors import InputError, UnboundError
from gpuspec.ground.methods import LDA, KohnSham, Method, require_mean_field
from gpuspec.ground.potential import RadialFunction, sampled, tail_charge
from gpuspec.ground.solve import local_potential
from gpuspec.ground.state import GroundState
from gpuspec.models.ground_state import ground_state
from gpuspec.radial.basis import Basis, graded_cells
from gpuspec.radial.eigenstates import box_states
from gpuspec.radial.splines import Splines
from gpuspec.settings import Settings
from gpuspec.strongfield import planar
from gpuspec.strongfield.bands import RadialBands
from gpuspec.strongfield.model import Axis, Model, PartialWaves
from gpuspec.strongfield.plan import Plan
from gpuspec.strongfield.pulses import AXES
from gpuspec.strongfield.spherical import cosine_matrix, harmonics, turning_matrix
from gpuspec.strongfield.start import Start
from gpuspec.strongfield.targets import BandedTarget, Size

ORDER = 8
_NEAR_NUCLEUS = 1e-4
"""In bohr: where -rV is the nuclear charge."""


def graded_splines(first: float, plan: Plan) -> Splines:
    """With cells that grow from `first` bohr to the plan's spacing."""
    first = min(first, plan.spacing)
    cells = max(math.ceil(graded_cells(plan.rmax, first, plan.spacing)), 3)
    return Splines.of(Basis.graded(cells + ORDER - 1, ORDER, plan.rmax, first))


def state_name(n: int, l: int) -> str:
    """Such as "3d"."""
    return f"{n}{LETTERS[l]}" if l < len(LETTERS) else f"{n}[l={l}]"


def _quantum_numbers(name: str, m: int) -> tuple[int, int]:
    """n and l."""
    match = re.fullmatch(rf"(\d\d?)([{LETTERS}])", str(name).strip().lower())
    if match:
        n, l = int(match[1]), LETTERS.index(match[2])
        if m <= l < n:
            return n, l
    raise InputError(
        f"There is no state {name!r} with m = {m}. Write it like 1s or 3d, with |m| <= l < n."
    )


class _Channels(NamedTuple):
    """The angular basis. `PartialWaves` describes most of it."""

    quantum_numbers: Integers
    directions: list[tuple[Array, Array]]
    """For each axis, such as z: z/r, and the part of r ∂/∂z that has no ∂/∂r."""
    angles: Floats
    harmonics: Callable[[Floats, float], Floats]


@dataclass(frozen=True, eq=False)
class CentralField(BandedTarget):
    """An electron in the state `initial` of a `potential` from bohr to Ha. `m` is |m|."""

    potential: RadialFunction
    name: str
    ground: str
    initial: str
    m: int
    details: Settings = field(default_factory=dict)
    planar: bool = False
    """Whether it has the channels of all m."""

    central = True

    def in_plane(self) -> "CentralField":
        return replace(self, planar=True)

    @cached_property
    def _nucleus(self) -> float:
        """Its charge, or 1 for a softer potential."""
        (value,) = sampled(self.potential, np.array([_NEAR_NUCLEUS]))
        return max(-_NEAR_NUCLEUS * float(value), 1.0)

    def _energy(self, n: int, l: int) -> float:
        """In a box that is ample for this state."""
        basis = Basis.graded(100 + 8 * n, rmax=60 + 4 * n * n, first=0.2 / self._nucleus)
        splines = Splines.of(basis)
        hamiltonian = splines.hamiltonian(l, sampled(self.potential, splines.r))
        energies, _ = box_states(hamiltonian, splines.overlap, -(self._nucleus**2), n - l)
        return energies[-1]

    @cached_property
    def start(self) -> Start:
        n, l = _quantum_numbers(self.initial, self.m)
        energy = self._energy(n, l)
        if energy >= 0:
            raise UnboundError(
                f"{self.name} does not bind a {state_name(n, l)} state. Choose a lower one."
            )
        return Start(
            block=l if self.planar else l - self.m,
            index=n - l - 1,
            binding=-energy,
            charge=tail_charge(self.potential),
            l=l,
            ground=self.ground,
        )

    def facts(self) -> Settings:
        return {"target": self.name, **self.details, "initial": self.initial, "m": self.m}

    def shape(self, plan: Plan) -> Size:
        ls = plan.l_max + 1
        channels = ls - self.m
        if self.planar:
            channels = ls * ls if self.m else ls * (ls + 1) // 2
        return Size(plan.rmax / plan.spacing + 20, channels, block=1, planar=self.planar)

    def _floor(self, r: Floats, potential: Floats) -> float:
        """Below the bare nucleus's -Z²/2, and lower yet by the most that V falls short of -Z/r."""
        deepest_well = float((potential + self._nucleus / r).min())
        return -0.6 * self._nucleus**2 - 1 + min(deepest_well, 0)

    def _channels(self, l_max: int) -> _Channels:
        if not self.planar:
            ls = np.arange(self.m, l_max + 1)
            return _Channels(
                quantum_numbers=np.c_[ls, np.full(ls.size, self.m)],
                directions=[(cosine_matrix(ls, self.m), turning_matrix(ls, self.m))],
                angles=np.linspace(0, math.pi, 91),
                harmonics=lambda angles, _: harmonics(ls, self.m, angles),
            )
        channels = planar.real_channels(l_max, sines=self.m > 0)
        return _Channels(
            quantum_numbers=channels,
            directions=[planar.direction_matrices(channels, axis) for axis in AXES],
            angles=np.linspace(0, 2 * math.pi, 181),
            harmonics=lambda angles, azimuth: planar.harmonics(channels, angles, azimuth),
        )

    def model(self, plan: Plan) -> Model:
        splines = graded_splines(0.25 / self._nucleus, plan)
        radial = RadialBands(splines, slice(1, -1))
        r = splines.r
        potential = sampled(self.potential, r)
        length, slope, inverse = radial.product(r), radial.slope(1.0), radial.product(1 / r)
        force = radial.force(potential)

        channels = self._channels(plan.l_max)
        ls, ms = channels.quantum_numbers.T
        unit = csr_array(eye_array(ls.size))
        centrifugal = csr_array(diags_array(ls * (ls + 1.0)))
        initial_copies = np.abs(ms[ls == self.start.l]) == self.m

        def label(block: int, index: int) -> str:
            l = int(ls[0]) + block
            return state_name(l + index + 1, l)

        return Model(
            overlap=[(radial.product(1.0), unit)],
            hamiltonian=[
                (radial.stiffness(0.5) + radial.product(potential), unit),
                (radial.product(0.5 / r**2), centrifugal),
            ],
            axes=tuple(
                Axis([(length, cosine)], [(slope, cosine), (inverse, turning)], [(force, cosine)])
                for cosine, turning in channels.directions
            ),
            shell=lambda function: [(radial.product(function(r)), unit)],
            blocks=[np.flatnonzero(ls == l)[:, None] for l in np.unique(ls)],
            ranks=ls - ls[0],
            label=label,
            floor=self._floor(r, potential),
            mixture=initial_copies / np.linalg.norm(initial_copies) if self.planar else None,
            partial_waves=PartialWaves(
                quantum_numbers=channels.quantum_numbers,
                angles=channels.angles,
                harmonics=channels.harmonics,
                probes=radial.probes,
                within=lambda radius: radial.product(np.where(r < radius, 1.0, 0.0)),
                knots=splines.edges,
            ),
        )


def _outer_electron(
    state: GroundState, initial: str | None, m: int
) -> tuple[CentralField, list[str]]:
    outer = max(state.orbitals, key=lambda orbital: orbital.energy)
    potential = local_potential(state, outer.spin)
    details: Settings = {"method": state.method.name, **state.method.parameters()}
    details.pop("kernel", None)
    first = initial or outer.shell
    target = CentralField(potential, state.atom.name, outer.shell, first, m, details)

    notes = []
    if potential.charge < state.atom.charge + 0.5:
        better = "your own potential" if state.atom.polarised else "the potential oep, or your own"
        notes.append(
            f"The {state.method} potential has no Coulomb tail and binds too weakly, so yields "
            f"come out far too large. Prefer {better}."
        )
    return target, notes


def central_field(
    system: GroundState | str | RadialFunction, method: Method | None, initial: str | None, m: int
) -> tuple[CentralField, list[str]]:
    """The target for an atom, a ground state or a potential, and warnings about it."""
    m = abs(checks.integer("m", m, -len(LETTERS), len(LETTERS)))
    if method is not None and (callable(system) or isinstance(system, GroundState)):
        raise InputError("A potential or a ground state has no use for a method. Leave it out.")
    if callable(system):
        name = getattr(system, "name", "potential")
        return CentralField(system, name, "1s", initial or "1s", m), []

    atom = system.atom if isinstance(system, GroundState) else make_atom(system)
    require_no_relativity(atom, "A run in a pulse", "it follows Schrödinger's equation")
    require_point_nucleus(atom, "A run in a pulse")
    if isinstance(system, GroundState):
        require_mean_field(system.method, "A run in a pulse", "Use lda, or the potential oep.")
        return _outer_electron(system, initial, m)
    if atom.electrons == 1 and method is None:
        first = initial or atom.subshells[0].shell
        return CentralField(lambda r: -atom.z / r, atom.name, "1s", first, m), []
    if method is None:
        method = LDA() if atom.polarised else KohnSham("oep")
    if not isinstance(method, LDA | KohnSham):
        raise InputError(f"{method} has no local potential. Use lda, or the potential oep.")
    return _outer_electron(ground_state(system, method), initial, m)

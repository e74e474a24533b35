"""The one-dimensional model of H2+ (Thesis 5.2), in B-splines, on a grid and in Gaussians."""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from gpuspec import checks
from gpuspec.backend.arrays import Floats
from gpuspec.backend.interface import Backend
from gpuspec.errors import InputError
from gpuspec.radial.quadrature import composite_rule
from gpuspec.radial.splines import Splines
from gpuspec.settings import Settings
from gpuspec.strongfield.bands import RadialBands
from gpuspec.strongfield.frames import GridFrame
from gpuspec.strongfield.gaussians import best_exponent, independent
from gpuspec.strongfield.grid import GridBands
from gpuspec.strongfield.lifetimes import escape_speeds
from gpuspec.strongfield.model import Axis, Model
from gpuspec.strongfield.plan import Plan
from gpuspec.strongfield.start import Start
from gpuspec.strongfield.targets import BandedTarget, DenseTarget, Eigenbasis, Size

STO_3G = (2.227660584, 0.4057711562, 0.1098175104)
"""The exponents for ζ = 1."""
_THESIS_DISTANCE = 2.0
_THESIS_SOFTENING = 1.44
_SOFTENING_RANGE = 0.3, 3.0
_ONE_CHANNEL = np.ones((1, 1))


@cache
def _ground_energy(distance: float, softening: float) -> float:
    box = Plan("length", rmax=25 + distance, spacing=0.4, l_max=0, absorber=0, fastest=0)
    model = SoftCoulomb(distance, softening).model(box)
    return float(model.states(0).energies[0])


def _matched_softening(distance: float) -> float:
    """The one that gives the thesis's ground-state energy."""
    from scipy.optimize import brentq

    if distance == _THESIS_DISTANCE:
        return _THESIS_SOFTENING
    wanted = _ground_energy(_THESIS_DISTANCE, _THESIS_SOFTENING)

    def excess(softening: float) -> float:
        return _ground_energy(distance, softening) - wanted

    least, most = _SOFTENING_RANGE
    if excess(least) > 0:
        raise InputError("No softening keeps the ground state at this distance. Give one.")
    return float(brentq(excess, least, most))


def _gaussians(distance: float, kaufmann: int) -> tuple[Floats, Floats, Floats]:
    """The functions (x - centre)^l exp(-α(x - centre)²) on a quadrature.

    Returns its nodes x, and [function, node] the values and slopes times the roots of the weights.
    """
    shells = []
    for parity in 0, 1:
        continuum = [best_exponent(n + 1, parity, 1) for n in range(kaufmann)]
        for exponent in *STO_3G, *continuum:
            shells.append((parity, exponent, -distance / 2))
            shells.append((parity, exponent, distance / 2))
    l, alpha, centre = np.array(shells).T[:, :, None]

    reach = distance + 7 / math.sqrt(alpha.min())
    nodes, weights = composite_rule(np.linspace(-reach, reach, int(4 * reach)), 10)
    x = nodes.ravel()
    offset = x - centre
    bell = np.sqrt(weights.ravel()) * np.exp(-alpha * offset**2)
    values = offset**l * bell
    slopes = (l - 2 * alpha * offset ** (l + 1)) * bell
    return x, values, slopes


@dataclass(frozen=True)
class SoftCoulomb(BandedTarget, DenseTarget):
    """One electron on a line, in V(x) = -Σ± 1/√((x ± distance/2)² + softening).

    `distance` is in bohr and `softening` in bohr². By default the softening keeps the ground state
    where the thesis has it: 1.44 at a distance of 2.

    `basis` is "splines", "grid" or "gaussians". The last has STO-3G and `kaufmann` continuum
    functions of each parity on each nucleus, less the combinations whose overlap is below `cutoff`.
    """

    distance: float = 2.0
    softening: float | None = None
    basis: str = "splines"
    kaufmann: int = 4
    cutoff: float = 1e-8

    def __post_init__(self) -> None:
        checks.number("distance", self.distance, 0, 100)
        checks.integer("kaufmann", self.kaufmann, 0, 30)
        checks.number("cutoff", self.cutoff, 1e-14, 0.1)
        if self.softening is not None:
            checks.number("softening", self.softening, 0.1, 100)
        chosen = checks.choice("basis", self.basis, ("splines", "grid", "gaussians"))
        object.__setattr__(self, "basis", chosen)

    @cached_property
    def _softening(self) -> float:
        return _matched_softening(self.distance) if self.softening is None else self.softening

    def _potential_and_force(self, x: Floats) -> tuple[Floats, Floats]:
        """V and -V'."""
        offsets = np.array([x - self.distance / 2, x + self.distance / 2])
        inverse = (offsets**2 + self._softening) ** -0.5
        potential = -inverse.sum(axis=0)
        force = -np.sum(offsets * inverse**3, axis=0)
        return potential, force

    @property
    def in_gaussians(self) -> bool:
        return self.basis == "gaussians"

    @cached_property
    def start(self) -> Start:
        binding = -_ground_energy(self.distance, self._softening)
        return Start(block=0, index=0, binding=binding, charge=2.0, ground="0")

    def facts(self) -> Settings:
        facts: Settings = {
            "target": "1D H2+",
            "distance_bohr": self.distance,
            "softening": self._softening,
            "representation": self.basis,
        }
        if self.in_gaussians:
            facts["kaufmann"] = self.kaufmann
            facts["overlap_cutoff"] = self.cutoff
        return facts

    def _cells(self, plan: Plan) -> int:
        """An even number, across the whole line."""
        spacing = min(plan.spacing, 0.6 * math.sqrt(self._softening))
        per_side = plan.rmax / spacing
        if self.basis == "grid":
            per_side *= 3
        return 2 * max(math.ceil(per_side), 4)

    def shape(self, plan: Plan) -> Size:
        return Size(rows=self._cells(plan) + 6, channels=1, block=1)

    def _discretised(self, plan: Plan) -> tuple[Floats, GridBands | RadialBands]:
        """The points x at which functions are given, and what makes bands of them."""
        edges = np.linspace(0, 2 * plan.rmax, self._cells(plan) + 1)
        if self.basis == "grid":
            x = edges[1:-1] - plan.rmax
            return x, GridBands(x.size, spacing=edges[1])
        splines = Splines(edges, 8)
        return splines.r - plan.rmax, RadialBands(splines, slice(1, -1))

    def model(self, plan: Plan) -> Model:
        x, bands = self._discretised(plan)
        potential, force = self._potential_and_force(x)
        along = Axis(
            dipole=[(bands.product(x), _ONE_CHANNEL)],
            gradient=[(bands.slope(1.0), _ONE_CHANNEL)],
            force=[(bands.product(force), _ONE_CHANNEL)],
        )
        return Model(
            overlap=[(bands.product(1.0), _ONE_CHANNEL)],
            hamiltonian=[(bands.stiffness(0.5) + bands.product(potential), _ONE_CHANNEL)],
            axes=(along,),
            shell=lambda function: [(bands.product(function(np.abs(x))), _ONE_CHANNEL)],
            blocks=[np.array([[0]])],
            ranks=np.array([0]),
            label=lambda block, index: str(index),
            floor=float(potential.min()) - 0.5,
        )

    def eigenbasis(self, backend: Backend) -> Eigenbasis:
        x, values, slopes = _gaussians(self.distance, self.kaufmann)
        orthonormal = independent(values @ values.T, self.cutoff).T
        values = orthonormal @ values
        slopes = orthonormal @ slopes

        potential, _ = self._potential_and_force(x)
        hamiltonian = slopes @ slopes.T / 2 + (values * potential) @ values.T
        energies, vectors = np.linalg.eigh(hamiltonian)
        states = vectors.T @ values
        dipole = (states * x) @ states.T
        return Eigenbasis(energies, dipole, escape_speeds(energies), GridFrame(states))

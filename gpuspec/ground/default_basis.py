"""A basis that follows the atom and the fastest photoelectron."""

import math
from dataclasses import dataclass, replace

from gpuspec import checks
from gpuspec.atoms.atom import Atom
from gpuspec.errors import InputError
from gpuspec.ground.nuclear_knots import with_nuclear_knots
from gpuspec.ground.weights import is_excited
from gpuspec.radial.basis import (
    MAX_ORDER,
    MAX_RADIUS,
    MAX_SPLINES,
    Basis,
    cell_count,
    graded_cells,
)

LARGEST_BOX = 400.0
EVEN_BOX = 150.0
"""In a larger box, times the ion's charge, 60 even cells no longer follow a slow electron."""


@dataclass(frozen=True)
class AutoBasis:
    """A basis of which only some things are fixed; the rest follows the atom and the energies.

    `knots` is "graded" or "uniform", and `rmax` is in bohr.
    """

    knots: str = "graded"
    splines: int | None = None
    order: int = 8
    rmax: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "knots", checks.choice("knots", self.knots, ("graded", "uniform")))
        checks.integer("order", self.order, 2, MAX_ORDER)
        if self.splines is not None:
            cell_count(self.splines, self.order)
        if self.rmax is not None:
            checks.positive("rmax", self.rmax, MAX_RADIUS)


def as_request(basis: Basis | AutoBasis | None) -> Basis | AutoBasis:
    """A user's `basis` argument, checked. None leaves everything to us."""
    if basis is not None and not isinstance(basis, Basis | AutoBasis):
        raise InputError(f"basis must be a Basis, an AutoBasis or None, not {basis!r}.")
    return basis or AutoBasis()


def phase_per_cell(order: int, at_order_8: float) -> float:
    """The k h at which this order follows a wave as well as order 8 does at `at_order_8`.

    Splines of spacing h alias k to k - 2π/h, with a weight of [kh/(2π - kh)]^(2 order - 2).
    """
    ratio = (at_order_8 / (2 * math.pi - at_order_8)) ** (7 / (min(order, 9) - 1))
    return 2 * math.pi * ratio / (1 + ratio)


def needed_box(decay: float, charge: float, mu: float = math.inf) -> float:
    """A radius in bohr beyond which an electron sees nothing but a point charge.

    The outer orbital, r^(charge/κ) exp(-κr), has fallen by e^15.5 there. LDA exchange falls only
    like its 2/3 power and needs e^19. If it is affordable, erf(μr) has reached one as well.
    `decay` is κ; it and `mu` are in 1/bohr.
    """
    power = max(charge, 0) / decay
    depth = 19.0 if mu < 0.05 else 15.5
    x = depth  # κr, by fixed-point iteration
    for _ in range(20):
        x = depth + power * math.log(x / max(power / 2, 1))
    radius = x / decay
    if mu > 0.02:
        return max(radius, 2.1 / mu)
    return radius


def past_turning_point(n: float, charge: float) -> float:
    """Where a Coulomb orbital of effective quantum number n has fallen by e^15.5, in bohr.

    By WKB it falls by exp[-n (sinh t - t)] from the turning point to r = (n²/charge)(1 + cosh t).
    """
    t = 1.0
    for _ in range(40):
        t = math.asinh(t + 15.5 / n)
    return n * n / charge * (1 + math.cosh(t))


def _rydberg_number(atom: Atom) -> int:
    """A bound on the effective n of the outermost excited shell, or 0 if none is excited.

    Each full shell of the same l but the first adds about one to the quantum defect.
    """
    numbers = [0]
    for shell in atom.subshells:
        if is_excited(atom, shell) or shell.l > 3:
            below = {s.n for s in atom.subshells if s.l == shell.l and s.n < shell.n and s.full}
            numbers.append(shell.n - max(len(below) - 1, 0))
    return max(numbers)


def largest_box(atom: Atom) -> float:
    """The most that a ground state is given, in bohr."""
    n = _rydberg_number(atom)
    return max(LARGEST_BOX, 1.5 * past_turning_point(n, 1)) if n else LARGEST_BOX


def orbital_box(atom: Atom, decay: float, charge: float, mu: float = math.inf) -> float:
    """`needed_box` for this atom, whose outer electron may be a Rydberg electron."""
    radius = needed_box(decay, charge, mu)
    if _rydberg_number(atom) and charge > 0:
        radius = max(radius, past_turning_point(charge / decay, charge))
    return min(radius, largest_box(atom))


def box_for_gradients(rmax: float, decay: float, momentum: float) -> float:
    """The box, in bohr, that the velocity gauge needs in place of `rmax`.

    The wall leaves a kink in the outer orbital. What that emits falls more slowly with the
    photoelectron's `momentum` than the true amplitude does, so it has to be smaller for X-rays.
    """
    return rmax + 2 * math.log(max(momentum / 6, 1)) / decay


def rounded_box(radius: float) -> float:
    """Rounded up to a number that is easy to quote."""
    step = 10 ** math.floor(math.log10(radius)) / 2
    return float(f"{math.ceil(radius / step) * step:.2g}")


def first_box(atom: Atom) -> float:
    """A radius in bohr for the first attempt, from hydrogen-like binding of the outermost shell."""
    if atom.charge < 0:
        return 30.0
    n = max(s.n for s in atom.subshells)
    charge = atom.charge + 1
    if excited := _rydberg_number(atom):
        return rounded_box(max(25 / charge, past_turning_point(excited, charge)))
    radius = max(25 / charge, needed_box(charge / n, charge))
    return rounded_box(min(radius, 25.0))


def _spline_count(request: AutoBasis, cells: float) -> int:
    splines = request.splines or math.ceil(cells) + request.order - 1
    if splines > MAX_SPLINES:
        raise InputError(
            f"This needs {splines:,} splines, past the limit of {MAX_SPLINES:,}. "
            "Lower the highest energy, or use a higher order or graded knots."
        )
    return splines


def _smooth_basis(request: AutoBasis, atom: Atom, rmax: float, momentum: float) -> Basis:
    """The basis for orbitals that are smooth at the nucleus."""
    order = request.order
    finer = phase_per_cell(min(order, 8), 1.6) / 1.6  # how a low order shrinks the cells
    widest = rmax / 62.5 * finer
    if momentum > 0:
        widest = min(widest, phase_per_cell(order, 1.6) / momentum)
    if request.knots == "uniform":
        width = min(widest, finer / atom.z)
        return Basis.uniform(_spline_count(request, rmax / width), order, rmax)

    first = min(0.25 / atom.z * finer, widest)
    cells = graded_cells(rmax, first / finer, widest / finer) / finer
    if finer > 0.7:  # near order 8 the cells may grow at the usual rate
        cells = min(cells, graded_cells(rmax, first, widest))
    return Basis.graded(_spline_count(request, cells), order, rmax, first)


def build_basis(request: AutoBasis, atom: Atom, rmax: float, momentum: float = 0.0) -> Basis:
    """The basis in `rmax` bohr for the atom and for photoelectrons up to `momentum`, in 1/bohr."""
    charge = atom.charge + 1
    if charge * rmax > EVEN_BOX and request.knots == "graded" and not request.splines:
        return extended_basis(request, atom, 0.5 * EVEN_BOX / charge, rmax, charge, momentum)
    basis = with_nuclear_knots(atom, _smooth_basis(request, atom, rmax, momentum))
    if not request.splines or basis.splines == request.splines:
        return basis
    # The knots at the nucleus count among the splines asked for, and may take a quarter.
    extra = min(basis.splines - request.splines, (request.splines - request.order - 2) // 4)
    fewer = replace(request, splines=request.splines - extra)
    return with_nuclear_knots(atom, _smooth_basis(fewer, atom, rmax, momentum), extra)


def usual_basis(atom: Atom, rmax: float) -> Basis:
    """The default basis for a ground state in `rmax` bohr, or in as much of it as one can need."""
    return build_basis(AutoBasis(), atom, min(rmax, rounded_box(largest_box(atom))))


def rydberg_box(n: float, charge: float) -> float:
    """A radius in bohr that holds states of effective quantum number n: well past 2n²/charge."""
    return (2 * n * n + 7 * n ** (4 / 3)) / charge


def _continued(
    inner: list[float], order: int, rmax: float, charge: float, momentum: float
) -> list[float]:
    """The breakpoints `inner`, and more until they pass `rmax` or are too many."""
    slow_phase = phase_per_cell(order, 0.8)
    widest = 0.999 * phase_per_cell(order, 1.6) / momentum if momentum > 0 else math.inf
    points = list(inner)
    while points[-1] < rmax:
        r = points[-1]
        grown = 1.12 * (r - points[-2])
        slow_limit = slow_phase * math.sqrt(r / (2 * charge))
        points.append(r + min(grown, slow_limit, widest))
        if len(points) > MAX_SPLINES:
            break
    return points


def extended_basis(
    request: AutoBasis, atom: Atom, core: float, rmax: float, charge: float, momentum: float = 0.0
) -> Basis:
    """The basis of a box `core`, continued to `rmax` in cells as wide as a slow electron allows.

    The radii are in bohr, and the `momentum` of the fastest electron is in 1/bohr.
    """
    if request.splines or request.knots == "uniform":
        return build_basis(request, atom, rmax, momentum)
    small = build_basis(request, atom, min(core, rmax), momentum)
    inner = [r for r in small.breakpoints if r <= 0.45 * small.rmax]
    points = _continued(inner, request.order, rmax, charge, momentum)
    cell_count(len(points) + request.order, request.order)  # raises if they are too many

    # The new cells shrink a little, so as to end at rmax.
    start, end = inner[-1], points[-1]
    outer = [start + (r - start) * (rmax - start) / (end - start) for r in points[len(inner) : -1]]
    return Basis((*inner, *outer, rmax), request.order, "graded")

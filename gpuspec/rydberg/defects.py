"""Quantum defects of a series, by the analysis of Yang's Eqs. 3-7.

    ω_n = I - charge² / (2 (n - μ)²),      μ(E) = a + bE + cE² + ...,      E = ω_n - I

For a given I the fit is linear. An error in ω moves μ by n*³/charge² times as much, so levels are
weighted by the inverse of that, and by their stated uncertainties.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from gpuspec import checks
from gpuspec.atoms.hamiltonian import require_no_relativity
from gpuspec.backend.arrays import Floats
from gpuspec.errors import CalculationError, GpuspecError, InputError, warn
from gpuspec.ground.methods import Method, require_mean_field
from gpuspec.observables.results.lines import Line, Lines
from gpuspec.rydberg.results.defects import Defects, Series
from gpuspec.rydberg.results.pair_lines import PairLines
from gpuspec.rydberg.series import Levels, LevelTable

MODEL_ERROR = 2e-6
"""In Ha. No level counts as better known than the formula can follow it."""
PERTURBED = 0.02
"""The departure of a defect from the fit that draws a warning."""


def _arrays(levels: Levels, lowest: int | None) -> Floats:
    """[3, level] n, the energies and their uncertainties, checked and by rising n."""
    try:
        errors = levels.uncertainties
        if errors is None:
            errors = np.zeros(np.shape(levels.n))
        table = np.array([levels.n, levels.energies, errors], float).reshape(3, np.size(levels.n))
    except (TypeError, ValueError):
        raise InputError("n, energies and uncertainties must be equally many numbers") from None
    table = table[:, np.argsort(table[0])]
    n, energies, _ = table
    if not np.isfinite(table).all() or np.any(n % 1 != 0) or np.any(n < 1):
        raise InputError("n must be whole numbers of at least 1, and energies finite")
    disordered = (np.diff(n) == 0) | (np.diff(energies) <= 0)
    if disordered.any():
        first = n[1:][disordered][0]
        raise InputError(
            f"energies must rise with n, one level each, which fails at n = {first:g} "
            "(binding energies need a minus sign)"
        )
    return table[:, :lowest]


def _fit_defects(
    table: Floats, charge: float, order: int, ionization: float
) -> tuple[Polynomial, Floats]:
    """μ(E) for a given I, and the weighted residuals [level]."""
    n, energies, errors = table
    binding = ionization - energies
    weights = (2 * binding) ** 1.5 / charge / np.hypot(errors, MODEL_ERROR)
    defects = n - charge / np.sqrt(2 * binding)
    curve = Polynomial.fit(-binding, defects, order, w=weights)
    return curve, weights * (defects - curve(-binding))


def _top_binding(n: Floats, energies: Floats, charge: float) -> float:
    """The last level's binding energy, if it has the same defect as the middle one."""
    from scipy.optimize import brentq

    middle = (n.size - 1) // 2 + 1

    def defect_change(binding: float) -> float:
        middle_binding = binding + energies[-1] - energies[middle]
        effective_step = charge * (binding**-0.5 - middle_binding**-0.5) / math.sqrt(2)
        return effective_step - (n[-1] - n[middle])

    return brentq(defect_change, 1e-14, 1e9, xtol=1e-15)


def _fit_ionization(table: Floats, charge: float, order: int) -> float:
    """The I of least residuals. The variable x is ln of the last binding energy over its guess."""
    from scipy.optimize import least_squares

    n, energies, _ = table
    guess = _top_binding(n, energies, charge)

    def ionization(x: Floats) -> float:
        return energies[-1] + guess * math.exp(x[0])

    def residuals(x: Floats) -> Floats:
        return _fit_defects(table, charge, order, ionization(x))[1]

    solution = least_squares(residuals, [0.0], bounds=(-2, 2), x_scale=0.01, xtol=1e-14, gtol=None)
    if not solution.success or solution.active_mask.any():
        raise CalculationError("no ionization energy fits these levels; check the charge and unit")
    return ionization(solution.x)


def fit_series(levels: Levels, order: int, lowest: int | None) -> Series:
    """The fit of the `lowest` levels, in Ha. Raises InputError if they cannot carry it."""
    table = _arrays(levels, lowest)
    n, energies, _ = table
    charge = levels.charge or 1.0
    limit = levels.ionization
    fitted = limit is None
    unknowns = order + 2 if fitted else order + 1
    needed = max(4, unknowns)
    if n.size < needed:
        raise InputError(f"{n.size} levels are too few; {needed} are needed")
    if limit is None:
        limit = _fit_ionization(table, charge, order)
    elif limit <= energies[-1]:
        raise InputError(f"the level n = {n[-1]:g} is not below the ionization energy")

    curve, _ = _fit_defects(table, charge, order, limit)
    powers = curve.convert().coef  # without any trailing zeros
    coefficients = tuple(np.pad(powers, (0, order + 1 - powers.size)).tolist())
    label = levels.label or levels.term
    return Series(levels.term, label, charge, float(limit), fitted, coefficients, n, energies)


def _warnings(series: Series) -> list[str]:
    name = f"The series {series.label}".strip()
    if np.ptp(series.defects[:8]) > 1:
        return [f"{name} has no steady defect. Check the unit, the charge and the numbering."]
    # A level 2e-6 Ha off, as old measurements are, is not a perturber.
    effective_n = series.n - series.defects
    allowed = MODEL_ERROR * effective_n**3 / series.charge**2
    excess = np.abs(series.residuals) - allowed
    if excess.max() < PERTURBED:
        return []
    worst = excess.argmax()
    return [
        f"{name} departs from its fit by {series.residuals[worst]:+.3f} at n = "
        f"{series.n[worst]:g}: a perturber or a poor level. The fit follows the low levels."
    ]


def _in_a_series(line: Line) -> bool:
    return bool(line.n) and line.energy > 0 and not line.distorted


def _series_limit(result: Lines | PairLines, name: str) -> float:
    """Of the series with a name such as "2s->np" or "1s->np down"."""
    if isinstance(result, PairLines):
        return result.ionization
    hole = name.split("->")[0]
    holes = [hole, f"{hole} up"]
    if name.endswith(" down"):
        holes.append(f"{hole} down")
    return min(edge for label, edge in result.thresholds.items() if label in holes)


def require_series_method(method: Method) -> None:
    """Raises InputError for a method whose lines cannot be sorted into series."""
    require_mean_field(method, "A fit of computed quantum defects", "Use hf, rsh, oep or pprpa.")


def _computed(result: Lines | PairLines) -> LevelTable:
    """The series among computed lines."""
    if isinstance(result, Lines):
        atom = result.state.atom
        require_no_relativity(atom, "A fit of quantum defects", "the series of the two j interact")
        require_series_method(result.state.method)
        method = str(result.state.method)
        if result.state._edge_charge < atom.charge + 0.99:
            raise InputError(f"{method} has no Rydberg series for {atom}. Use hf, rsh or oep.")
    else:
        atom = result.atom
        method = f"pp-{result.settings['form']}".upper()

    members: dict[str, list[Line]] = {}
    others = []
    for line in result.lines:
        if _in_a_series(line):
            name = line.label.replace(f">{line.n}", ">n")
            members.setdefault(name, []).append(line)
        else:
            others.append(line.label)

    series = []
    for name, lines in members.items():
        n = [line.n for line in lines]
        energies = [line.energy for line in lines]
        limit = _series_limit(result, name)
        series.append(Levels(n, energies, result.term, limit, atom.charge + 1, label=name))
    notes = [f"doubly excited, unstable or distorted: {', '.join(others)}"] if others else []
    return LevelTable(tuple(series), tuple(notes), f"{atom} {method}")


def _as_table(source: Levels | Sequence[Levels] | LevelTable | Lines | PairLines) -> LevelTable:
    if isinstance(source, Lines | PairLines):
        return _computed(source)
    if not isinstance(source, LevelTable):
        source = LevelTable(tuple(source) if isinstance(source, Sequence) else (source,))
    if not all(isinstance(levels, Levels) for levels in source.series):
        raise InputError("Expected Levels or a result with lines. For a file, use read_levels.")
    return source


def _overridden(
    series: Sequence[Levels], ionization: float | str | None, charge: float | None
) -> Sequence[Levels]:
    """The series with the caller's limit and charge in place of their own."""
    if isinstance(ionization, str):
        checks.choice("ionization", ionization, ["fit"])
        series = [replace(levels, ionization=None) for levels in series]
    elif ionization is not None:
        limit = checks.number("ionization", ionization)
        series = [replace(levels, ionization=limit) for levels in series]
    if charge is not None:
        charge = checks.positive("charge", charge)
        series = [replace(levels, charge=charge) for levels in series]
    return series


def defects(
    source: Levels | Sequence[Levels] | LevelTable | Lines | PairLines,
    *,
    ionization: float | str | None = None,
    charge: float | None = None,
    order: int = 2,
    lowest: int | None = None,
    term: str | None = None,
) -> Defects:
    """Fit every series of `source`: `Levels`, or the result of `read_levels`, `lines` or `pprpa`.

    `ionization` is a number in Ha or "fit". By default it is the source's limit, and is fitted if
    there is none. `charge` is the core's; by default the source's, or 1. `order` is that of the
    polynomial μ(E). `lowest` keeps only so many levels of each series, and `term` only one term.
    """
    table = _as_table(source)
    order = checks.integer("order", order, 0, 10)
    if lowest is not None:
        lowest = checks.integer("lowest", lowest, 4)
    wanted = _overridden(table.series, ionization, charge)
    if term:
        wanted = [levels for levels in wanted if levels.term in ("", term.upper().rstrip("*"))]

    fits = []
    left_out = list(table.left_out)
    for levels in wanted:
        named = replace(levels, term=levels.term or (term or "").upper())
        try:
            fits.append(fit_series(named, order, lowest))
        except GpuspecError as error:
            left_out.append(f"{levels.label or levels.term or 'the series'}: {error}")
    if not fits:
        reasons = "; ".join(left_out[-6:]) if wanted else f"it has no {term or 'such'} series"
        raise InputError(f"No series of {table.source or 'these levels'} can be fitted: {reasons}.")
    doubts = warn(message for series in fits for message in _warnings(series))
    return Defects(tuple(fits), tuple(left_out), table.source, doubts)

"""Figures of a table's main columns: for exported files, and for results with no drawing."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpuspec.backend.arrays import Array
from gpuspec.declarations.common import ATOM, METHOD, PHOTON_ENERGY
from gpuspec.declarations.quantity import Quantity
from gpuspec.declarations.result import Described, class_of_kind
from gpuspec.declarations.tables import Sketch
from gpuspec.errors import InputError
from gpuspec.io.readers.exported import Exported
from gpuspec.io.records import record
from gpuspec.observables.results.spectrum import CROSS_SECTION
from gpuspec.plot.drawings import draws
from gpuspec.plot.style import cross_section_scale, curve, label_axes, literal

_IN_TITLE = ATOM.key, "target", METHOD.key


def _present(quantities: tuple[Quantity, ...], columns: Mapping[str, Array]) -> list[Quantity]:
    return [member for each in quantities for member in each.members_among(list(columns))]


def _draw(
    canvas: Figure, sketch: Sketch, columns: Mapping[str, Array], facts: Mapping[str, object]
) -> list[Axes]:
    """`columns` and `facts` go by their keys, and are in the units that these name."""
    abscissae, ordinates = _present(sketch.x, columns), _present(sketch.y, columns)
    if not abscissae or not ordinates:
        raise InputError("This table has nothing to draw. A .npz file gives a result's own figure.")
    x = max(abscissae, key=lambda each: np.ptp(np.nan_to_num(columns[each.key])))
    main = ordinates[0]
    axes = canvas.subplots()
    style = {} if sketch.joined else {"linestyle": "", "marker": "o"}
    for y in ordinates:
        curve(axes, columns[x.key], columns[y.key], label=literal(y.name), **style)
    label_axes(axes, x, main)
    words = [str(facts[key]) for key in _IN_TITLE if key in facts]
    if str(facts.get("relativistic")).lower() == "true":  # a spreadsheet may have written TRUE
        words.append("relativistic")
    axes.set_title(literal(", ".join(words)))
    if sketch.may_be_logarithmic:
        cross_section_scale(axes, columns[main.key])
    axes.legend()
    is_spectrum = (x.key, main.key) == (PHOTON_ENERGY.key, CROSS_SECTION.key)
    return [axes] if is_spectrum else []


@draws(Exported)
def exported(canvas: Figure, file: Exported) -> list[Axes]:
    kind = class_of_kind(file.facts["result"])
    sketch = Sketch((), ()) if kind is None else kind._sketched()
    return _draw(canvas, sketch, file.columns, file.facts)


@draws(Described)
def any_result(canvas: Figure, result: Described) -> list[Axes]:
    content = record(result)
    columns = {column.quantity.key: column.array() for column in content.table if len(column)}
    numeric = {key: x for key, x in columns.items() if np.issubdtype(x.dtype, np.number)}
    facts = {key: fact.value for key, fact in content.facts.items()}
    return _draw(canvas, result._sketched(), numeric, facts)

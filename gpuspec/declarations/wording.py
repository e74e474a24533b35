"""Facts and values in words, as the terminal and a notebook show them."""

from collections.abc import Iterable, Mapping

from gpuspec.declarations.common import ATOM, CHARGE, METHOD, TIMINGS
from gpuspec.declarations.quantity import Fact, Output, Quantity
from gpuspec.settings import Setting

_NOT_LISTED = (ATOM.key, CHARGE.key, METHOD.key, "relativistic", "geometry_bohr")
_USUAL_SETTINGS = {
    "broadening_Ha": 0,
    "continuum_Ha": 0,
    "extra": 0,
    "form": "full",
    "gauge": "length",
}


def _words(name: str) -> str:
    return name.replace("_", " ")


def name_with_unit(quantity: Quantity) -> str:
    """Such as "cross section (Mb)"."""
    name, symbol = _words(quantity.name), quantity.unit.symbol
    return f"{name} ({symbol})" if symbol else name


def text(value: Setting, quantity: Quantity) -> str:
    """Of a value that is in the quantity's unit."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return format(value, quantity.unit.number_format)
    if isinstance(value, Mapping):
        if quantity.wording:
            return quantity.wording.format(**value)
        return ", ".join(f"{_words(key)} {text(item, quantity)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        separator = "\n" if value and isinstance(value[0], str) else ", "
        return separator.join(text(item, quantity) for item in value)
    return str(value)


def _worth_listing(fact: Fact) -> bool:
    key, value = fact.quantity.key, fact.value
    if key in _NOT_LISTED or Output.TERMINAL not in fact.quantity.outputs:
        return False
    if value is False or value in (None, [], (), {}):
        return False
    return value != _USUAL_SETTINGS.get(key)


def listed_facts(facts: Iterable[Fact]) -> list[tuple[str, str]]:
    """The name and the text of each that is worth a line below the title."""
    timings_last = sorted(facts, key=lambda fact: fact.quantity == TIMINGS)
    return [
        (name_with_unit(fact.quantity), text(fact.value, fact.quantity))
        for fact in filter(_worth_listing, timings_last)
    ]


def title(name: str, facts: Mapping[str, Fact]) -> str:
    """Such as "Spectrum, Be, RSH, mu = 1.608" or "Lines, Xe, HF, relativistic"."""
    values = {key: fact.value for key, fact in facts.items()}
    words = [name]
    if values.get(ATOM.key):
        words.append(str(values[ATOM.key]))
    if values.get(METHOD.key):
        words.append(str(values[METHOD.key]).upper())
    if "mu" in values:
        words.append(f"mu = {values['mu']:.7g}")
    if values.get("relativistic"):
        words.append("relativistic")
    return ", ".join(words)

"""The base of every result."""

from collections.abc import Iterator
from typing import ClassVar, TypeVar

import gpuspec
from gpuspec.declarations.overview import Overview
from gpuspec.declarations.quantity import Fact, Output
from gpuspec.declarations.tables import Arrays, Rows, Sketch
from gpuspec.schema import Stored

Base = TypeVar("Base")


class Described:
    """Has CSV and JSON files, a dataset, a table on the terminal or in a notebook, and a figure.

    The names begin with an underscore, since they are no part of a result's public interface.
    """

    _kind: ClassVar[str]
    """The value of "result" in its files. It never changes."""
    _tables: ClassVar[tuple[Arrays | Rows, ...]]
    _sketch: ClassVar[Sketch | None] = None
    """By default, the second quantity of the first CSV table against its first."""

    def __init_subclass__(cls) -> None:
        # `dataclass` gives a class that has no repr of its own one that spells out every field.
        if "__repr__" not in vars(cls):
            cls.__repr__ = Described.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        return self._overview().line()

    def _repr_html_(self) -> str:
        return self._overview().html()

    def _overview(self) -> Overview:
        subject = self._described()
        return Overview(type(self).__name__, subject._facts(), subject._tables, subject)

    def _facts(self) -> list[Fact]:
        """A later fact replaces an earlier one that has the same key."""
        return []

    def _described(self) -> "Described":
        """What stands for it in files and on the terminal."""
        return self

    @classmethod
    def _sketched(cls) -> Sketch:
        if cls._sketch is not None:
            return cls._sketch
        table = next(table for table in cls._tables if Output.CSV in table.outputs)
        return Sketch(table.quantities[:1], table.quantities[1:2], isinstance(table, Arrays))


class Result(Described, Stored):
    """The result of one calculation: a frozen dataclass, which a .npz file can hold too."""


def _imported_subclasses(base: type[Base]) -> Iterator[type[Base]]:
    for subclass in base.__subclasses__():
        yield subclass
        yield from _imported_subclasses(subclass)


def subclasses(base: type[Base], likely: str = "") -> Iterator[type[Base]]:
    """Those imported so far, and then those that come with each public class, `likely` first.

    So a search that stops early imports no more than it needs.
    """
    public = [name for name in dir(gpuspec) if name[0].isupper()]
    public.sort(key=lambda name: name.lower() != likely.lower())
    seen = set(_imported_subclasses(base))
    yield from _imported_subclasses(base)
    for name in public:
        getattr(gpuspec, name)
        new = [subclass for subclass in _imported_subclasses(base) if subclass not in seen]
        seen.update(new)
        yield from new


def class_of_kind(kind: str) -> type[Described] | None:
    """The class whose files say that their "result" is `kind`."""
    found = (each for each in subclasses(Described, kind) if vars(each).get("_kind") == kind)
    return next(found, None)

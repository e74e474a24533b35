"""In python.md, each line "- `gpuspec.NAME`" becomes that name's entry, read from the code.

Signatures and types are shown as the source spells them. Autodoc would show them evaluated, where
`Floats` and `ArrayLike` fill several lines each.
"""

import ast
import dataclasses
import inspect
import pkgutil
import re
import textwrap
import typing
from collections.abc import Callable, Iterator
from types import ModuleType

from prose import markdown
from sphinx.application import Sphinx
from sphinx.pycode import ModuleAnalyzer

import gpuspec
from gpuspec.declarations.result import Described
from gpuspec.strongfield.targets import BandedTarget, DenseTarget

LISTED_NAME = re.compile(r"^- `(gpuspec\.\w+)`$", re.MULTILINE)
PARTS_MARK = "<!-- the parts of results -->"
FOR_THE_PROPAGATOR = {*dir(BandedTarget), *dir(DenseTarget)}


def entry(kind: str, signature: str, body: str, **options: str) -> str:
    """A directive of Sphinx's Python domain. A class's fence is longer than its members'."""
    fence = "::::" if kind in ("class", "exception") else ":::"
    settings = "".join(f":{name}: {value}\n" for name, value in options.items())
    return f"{fence}{{py:{kind}}} {signature}\n{settings}\n{body}\n{fence}\n"


def signature(function: Callable[..., object]) -> str:
    """Such as "(path: str) -> Pulse", without self or cls."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(function))).body
    assert isinstance(definition, ast.FunctionDef)
    for default in [*definition.args.defaults, *definition.args.kw_defaults]:
        if isinstance(default, ast.Name):  # a private constant, whose value says more
            default.id = repr(inspect.unwrap(function).__globals__[default.id])
    arguments = re.sub(r"^(self|cls)\b(, )?", "", ast.unparse(definition.args))
    returned = ast.unparse(definition.returns) if definition.returns else "None"
    returned = re.sub(r"'([A-Z]\w*)'", r"\1", returned)  # a class named before it is complete
    return f"({arguments})" if returned == "None" else f"({arguments}) -> {returned}"


def constructor(cls: type) -> str:
    """Its arguments without their types, which the fields give."""
    parameters = inspect.signature(cls).parameters.values()
    public = [p.replace(annotation=p.empty) for p in parameters if not p.name.startswith("_")]
    return str(inspect.Signature(public))


def declared(module: str, owner: str, name: str) -> tuple[str, str]:
    """The annotation of a field or a constant, and the docstring below it."""
    source = ModuleAnalyzer.for_module(module)
    source.analyze()
    docstring = "\n".join(source.attr_docs.get((owner, name), []))
    return source.annotations.get((owner, name), ""), markdown(docstring)


def field_names(cls: type) -> list[str]:
    """The public ones, with the class's own before those that it inherits."""
    names = [name for base in cls.__mro__ for name in inspect.get_annotations(base)]
    if dataclasses.is_dataclass(cls):
        names = [name for name in names if name in {f.name for f in dataclasses.fields(cls)}]
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]


def owner_of(cls: type, field: str) -> type:
    return next(base for base in cls.__mro__ if field in inspect.get_annotations(base))


def field_entries(cls: type) -> Iterator[str]:
    for name in field_names(cls):
        owner = owner_of(cls, name)
        annotation, text = declared(owner.__module__, owner.__qualname__, name)
        yield entry("attribute", name, text, type=f'"{annotation}"')


def method_entries(cls: type) -> Iterator[str]:
    hidden = set(field_names(cls))
    if issubclass(cls, BandedTarget | DenseTarget):
        hidden |= FOR_THE_PROPAGATOR
    for name, member in inspect.getmembers(cls):
        if name in hidden or (name.startswith("_") and name != "__call__"):
            continue
        getter = getattr(member, "fget", None) or getattr(member, "func", None)
        if getter is not None:
            annotation = signature(getter).partition(" -> ")[2]
            yield entry("property", name, markdown(inspect.getdoc(member)), type=f'"{annotation}"')
        elif inspect.isfunction(member):
            yield entry("method", name + signature(member), markdown(inspect.getdoc(member)))
        elif inspect.ismethod(member):
            text = markdown(inspect.getdoc(member))
            yield entry("method", name + signature(member), text, classmethod="")


def class_entry(cls: type, heading: str) -> str:
    # A dataclass that has no docstring is given its signature for one.
    docstring = "" if (cls.__doc__ or "").startswith(f"{cls.__name__}(") else cls.__doc__
    body = [markdown(docstring), *field_entries(cls), *method_entries(cls)]
    return entry("class", heading, "\n\n".join(body))


def constants(module: ModuleType) -> str:
    entries = [markdown(module.__doc__)]
    for name in module.__all__:
        _, text = declared(module.__name__, "", name)
        value = f"{getattr(module, name):.10g}"
        entries.append(entry("data", name, text, value=value, module=module.__name__))
    return "\n\n".join(entries)


def public_entry(listed: re.Match[str]) -> str:
    thing = pkgutil.resolve_name(listed[1])
    name = listed[1].removeprefix("gpuspec.")
    if inspect.ismodule(thing):
        return constants(thing)
    if not inspect.isclass(thing):
        return entry("function", name + signature(thing), markdown(thing.__doc__))
    if issubclass(thing, Exception):
        kind_of = f"A kind of `{thing.__bases__[0].__name__}`."
        return entry("exception", name, f"{markdown(thing.__doc__)}\n\n{kind_of}")
    is_result = issubclass(thing, Described)
    return class_entry(thing, name if is_result else name + constructor(thing))


def classes_in(annotation: object) -> Iterator[type]:
    if inspect.isclass(annotation) and annotation.__module__.startswith("gpuspec."):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from classes_in(argument)


def classes_given_by(cls: type) -> Iterator[type]:
    """Those of its public fields, and those that its public methods return."""
    for name in field_names(cls):
        yield from classes_in(inspect.get_annotations(owner_of(cls, name))[name])
    for name, method in inspect.getmembers(cls, inspect.isfunction):
        if not name.startswith("_"):
            yield from classes_in(inspect.get_annotations(method).get("return"))


def parts_of_results() -> list[type]:
    """The classes that have no public name, but which the fields of a result hold."""
    public = [getattr(gpuspec, name) for name in vars(gpuspec)["__all__"]]
    holders = [cls for cls in public if inspect.isclass(cls) and issubclass(cls, Described)]
    parts: list[type] = []
    while holders:
        for cls in classes_given_by(holders.pop()):
            if cls not in public + parts:
                parts.append(cls)
                holders.append(cls)
    return sorted(parts, key=lambda cls: cls.__name__)


def expand(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "python":
        parts = "\n".join(class_entry(cls, cls.__name__) for cls in parts_of_results())
        text = LISTED_NAME.sub(public_entry, source[0]).replace(PARTS_MARK, parts)
        source[0] = ":::{py:currentmodule} gpuspec\n:::\n\n" + text


def setup(app: Sphinx) -> None:
    app.connect("source-read", expand)

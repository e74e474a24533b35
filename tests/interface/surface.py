"""What programs can rely on, as plain data.

A release's record is made by running this file in an empty folder, with that release installed:
`python surface.py RECORD.json`. A record is never rewritten.
"""

import csv
import dataclasses
import inspect
import json
import shlex
import sys
from pathlib import Path

import click
from click.testing import CliRunner

import gpuspec as gs
from gpuspec.cli.main import main

FILES = {
    "h2.xyz": "2\n\nH 0 0 0\nH 0 0 0.74\n",
    "levels.csv": "n,energy (eV)\n3,-2.0127\n4,-1.0498\n5,-0.6430\n6,-0.4339\n",
    "job.toml": 'atoms = ["He"]\nmethods = ["hf"]\nenergies = {values = [30]}\n',
    "failing.toml": 'atoms = ["H-"]\nmethods = ["lda"]\nenergies = {values = [30]}\n',
}
BOX = "--splines 25 --rmax 15"
PULSE = "--photon-energy 30 --intensity 1e13 --cycles 1"
WITH_CSV = [
    f"ground He --method rsh --mu 1 {BOX} --check",
    f"ground Li --method lda {BOX}",
    f"ground He --relativistic --nucleus point --speed-of-light 100 {BOX}",
    "ground H2+ --distance 2",
    "ground H2+ --distance 1.5:2:2",
    f"tune He --shell 1s --ionization 24.6 {BOX}",
    f"spectrum He --energies 30,40 --angular {BOX} --check",
    f"spectrum He --energies 30 --potential oep --kernel alda {BOX}",
    f"spectrum Ne --relativistic --energies 30 --angular {BOX}",
    f"spectrum Be --from 117 --to 119 --points 5 --adaptive --max-n 2 {BOX}",
    f"polarizability He --energies 1,30 {BOX}",
    f"polarizability He --energies 1 --imaginary {BOX}",
    f"lines He --count 1 --continuum 40 {BOX} --check",
    f"resonances Be --from 117 --to 119 --max-n 2 {BOX}",
    "defects levels.csv",
    f"phases He --energies 1,2 {BOX}",
    f"scattering He --energies 1,2 --l-max 1 {BOX}",
    f"pprpa He --count 1 --lmax 1 {BOX}",
    f"pulse H {PULSE} --ati --window-width 5 --lmax 3",
    f"pulse H2+ --model 1d --distance 2 {PULSE}",
    f"pulse h2.xyz --basis 6-31G {PULSE}",
    "cis h2.xyz --basis 6-31G --count 1",
]
ONLY_JSON = [
    "scan job.toml --dry-run",
    "scan job.toml -o done.zarr",
    "scan failing.toml -o failed.zarr",
    "reproduce zapata2019-table1",
    "doctor",
]
OPEN_ENDED = "timings_s", "versions", "cuda", "devices"
"""Keys whose contents, or presence, depend on the machine and on the route taken."""


def arguments(function):
    """[name, kind, default] of each. The default is left out if there is none."""
    listed = []
    for parameter in inspect.signature(function).parameters.values():
        default = [] if parameter.default is parameter.empty else [repr(parameter.default)]
        listed.append([parameter.name, parameter.kind.name, *default])
    return listed


def _members(kind):
    names = set(dir(kind))
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return sorted(name for name in names if not name.startswith("_") or name == "__call__")


def _returned_classes():
    """Classes without a public name, whose objects are attributes of results."""
    wanted = (
        "Atom Subshell Orbital Spinor Line BoxStates Resonance Series Photoelectrons Recombination"
    )
    found = {}
    for name in gs.__all__:
        getattr(gs, name)
    for name, module in list(sys.modules.items()):
        if name.startswith("gpuspec."):
            found |= {key: vars(module)[key] for key in wanted.split() if key in vars(module)}
    return found


def python_names():
    """For each dotted name its arguments, or None if it is not called."""
    names = {"__version__": None}
    public = {name: getattr(gs, name) for name in gs.__all__}
    for name, value in (public | _returned_classes()).items():
        names[name] = None
        if inspect.isclass(value) and issubclass(value, BaseException):
            names |= {f"{name} is a {base.__name__}": None for base in value.__mro__[1:-1]}
            continue
        if name in public and callable(value):
            names[name] = arguments(value)
        for member in _members(value) if inspect.isclass(value) else []:
            attribute = getattr(value, member, None)
            is_method = inspect.isfunction(attribute) or inspect.ismethod(attribute)
            names[f"{name}.{member}"] = arguments(attribute) if is_method else None
    return names


def units():
    return {name: getattr(gs.units, name) for name in gs.units.__all__}


def flags():
    """Each command's spellings of its options, and its positional arguments."""
    found = {}
    for name, command in ({"": main} | main.commands).items():
        positional = [p for p in command.params if isinstance(p, click.Argument)]
        words = [f"argument {index + 1}" for index in range(len(positional))]
        for option in (p for p in command.params if isinstance(p, click.Option)):
            for spelling in option.opts + option.secondary_opts:
                words.append(spelling if option.is_flag else f"{spelling} VALUE")
        found[name] = words
    return found


def _keys(value, above=""):
    """The path of every key, as in "lines[].energy_eV"."""
    if isinstance(value, list):
        return {path for item in value for path in _keys(item, f"{above}[]")}
    paths = set()
    for key, item in value.items() if isinstance(value, dict) else ():
        path = f"{above}.{key}".lstrip(".")
        paths.add(path)
        if key not in OPEN_ENDED:
            paths |= _keys(item, path)
    return paths - {"cuda"}


def outputs(line):
    """The JSON keys of a command, and the # keys and columns of its CSV file."""
    for name, text in FILES.items():
        Path(name).write_text(text, "utf-8")
    more = ["-o", "out.csv"] if line in WITH_CSV else []
    result = CliRunner().invoke(main, [*shlex.split(line), "--json", *more], catch_exceptions=False)
    assert result.stdout, f"{line}: {result.stderr}"
    found = {"json": sorted(_keys(json.loads(result.stdout)))}
    if more:
        rows = Path("out.csv").read_text("utf-8-sig").splitlines()
        found["facts"] = [row[2:].split(":")[0] for row in rows if row.startswith("# ")]
        found["columns"] = next(csv.reader(row for row in rows if not row.startswith("#")))
    return found


if __name__ == "__main__":
    record = {"python": python_names(), "units": units(), "flags": flags()}
    record["outputs"] = {line: outputs(line) for line in WITH_CSV + ONLY_JSON}
    sections = []
    for title, entries in record.items():
        rows = ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items())
        sections.append(f' "{title}": {{\n{rows}\n }}')
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(sections) + "\n}\n", "utf-8")

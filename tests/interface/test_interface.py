"""Nothing that a release has offered may go. Additions pass."""

import json
from pathlib import Path

import pytest

import gpuspec as gs
from tests.interface import surface
from tests.support.marks import slow

RELEASE = json.loads(Path(__file__).with_name("release_0.1.0.json").read_text("utf-8"))
POSITIONAL = "POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD"
VARIABLE = "VAR_POSITIONAL", "VAR_KEYWORD"


def breaks(old, new):
    """Why a call that suits the arguments `old` may not suit `new`."""
    found, now = [], {name: (index, *rest) for index, (name, *rest) in enumerate(new)}
    for index, (name, kind, *default) in enumerate(old):
        if kind in VARIABLE:
            if kind not in [argument[1] for argument in new]:
                found.append(f"{name} is gone")
            continue
        if name not in now:
            found.append(f"{name} is gone")
            continue
        new_index, new_kind, *new_default = now[name]
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            found.append(f"{name} is now {new_kind}")
        elif kind in POSITIONAL and new_index != index:
            found.append(f"{name} has moved")
        if default and new_default != default:
            found.append(f"{name} has lost its default")
    known = [argument[0] for argument in old]
    for name, kind, *default in new:
        if name not in known and kind not in VARIABLE and not default:
            found.append(f"{name} is new and required")
    return found


@pytest.mark.parametrize(
    "new, expected",
    [
        (lambda a, b=1, more=0, *, c=2, d=3: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, *, c=2: 0, ["b is gone"]),
        (lambda a, x=0, b=1, *, c=2: 0, ["b has moved"]),
        (lambda a, *, b=1, c=2: 0, ["b is now KEYWORD_ONLY"]),
        (lambda a, b=1, *, c=3: 0, ["c has lost its default"]),
        (lambda a, b=1, *, c=2, d: 0, ["d is new and required"]),
    ],
)
def test_what_counts_as_a_break(new, expected):
    old = surface.arguments(lambda a, b=1, *, c=2: 0)
    assert breaks(old, surface.arguments(new)) == expected


def test_names_and_arguments():
    old, new = RELEASE["python"], surface.python_names()
    assert old.keys() - new.keys() == set()
    called = [name for name in old if old[name] is not None]
    assert [name for name in called if new[name] is None] == []
    assert [(name, why) for name in called for why in breaks(old[name], new[name])] == []


def test_units():
    now = surface.units()
    assert {name: now.get(name) for name in RELEASE["units"]} == pytest.approx(
        RELEASE["units"], rel=1e-8, abs=0
    )


def test_flags():
    now = surface.flags()
    old = [(command, flag) for command, flags in RELEASE["flags"].items() for flag in flags]
    assert [(command, flag) for command, flag in old if flag not in now.get(command, [])] == []


def test_every_command_that_prints_json_is_recorded():
    with_json = {command for command, flags in RELEASE["flags"].items() if "--json" in flags}
    assert {line.split()[0] for line in RELEASE["outputs"]} == with_json


@pytest.mark.parametrize(
    "line", [slow(line)[0] if line.startswith("reproduce") else line for line in RELEASE["outputs"]]
)
def test_json_keys_and_csv_columns(folder, line):
    if ".xyz" in line:
        pytest.importorskip("pyscf")
    now = surface.outputs(line)
    for part, names in RELEASE["outputs"][line].items():
        assert [name for name in names if name not in now[part]] == [], part


@pytest.mark.parametrize("command", ["ground", "spectrum", "polarizability", "lines", "resonances"])
def test_the_hamiltonian_is_chosen_alike_everywhere(command):
    flags = {"--relativistic", "--nucleus VALUE", "--speed-of-light VALUE"}
    assert flags <= set(surface.flags()[command])
    function = {"ground": "ground_state", "spectrum": "photoionization"}.get(command, command)
    defaults = {"relativistic": "False", "nucleus": "None", "speed_of_light": "None"}
    arguments = surface.arguments(getattr(gs, function))
    assert all([name, "KEYWORD_ONLY", value] in arguments for name, value in defaults.items())


def test_colours_and_the_flux_have_their_names():
    flags = {"--ellipticity VALUE", "--delay VALUE", "--surface-flux", "--surface-radius VALUE"}
    assert flags <= set(surface.flags()["pulse"])
    members = {
        "Pulse": "colours starts linear ellipticity delay delayed",
        "Propagation": "dipole_x velocity_x acceleration_x polarisation",
        "Photoelectrons": "method amplitudes channels momentum_map",
    }
    wanted = {f"{kind}.{name}" for kind, names in members.items() for name in names.split()}
    assert wanted <= surface.python_names().keys()

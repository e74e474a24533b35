"""The help pages: their groups, their width and their examples."""

import inspect
import re
import textwrap

import click
import pytest

from gpuspec.cli.grouped_help import Purpose, Topic
from gpuspec.cli.main import main
from tests.support.commands import run

COMMANDS = list(main.commands)
PAGES = ["", *COMMANDS]
EXTRAS = {"cis": "pyscf", "scan": "zarr", "focus": "zarr"}


def options(name):
    return [each for each in main.commands[name].params if isinstance(each, click.Option)]


def sections(name):
    """The first word of each entry, by heading, as --help prints them."""
    found = re.findall(r"^(\S.*):\n((?:  .*\n)+)", run(f"{name} --help").stdout, re.MULTILINE)
    return {heading: re.findall(r"^  ([^\s,]+)", body, re.MULTILINE) for heading, body in found}


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_explained_once_under_its_group(name):
    printed = [(flag, heading) for heading, flags in sections(name).items() for flag in flags]
    expected = [(each.opts[0], Topic(each.group)) for each in options(name)]
    assert sorted(printed) == sorted([*expected, ("-h", Topic.OUTPUT)])
    assert all(each.help[0].isalnum() for each in options(name))


@pytest.mark.parametrize("name", sorted(set(COMMANDS) - {"doctor"}))
def test_at_most_five_come_first_and_all_required_ones(name):
    heading, flags = next(iter(sections(name).items()))
    assert heading == Topic.FIRST and len(flags) <= 5
    assert {each.opts[0] for each in options(name) if each.required} <= set(flags)


def test_a_shared_option_comes_first_only_where_it_is_named():
    assert sections("spectrum")[Topic.FIRST] == ["--from", "--to", "--method", "-o", "--plot"]
    assert "--from" in sections("polarizability")[Topic.ENERGIES]


def test_the_commands_are_grouped():
    listed = sections("")
    assert list(listed) == [*Purpose, "Options"]
    assert listed[Purpose.COMMON][0] == "spectrum"
    assert sorted(name for purpose in Purpose for name in listed[purpose]) == sorted(COMMANDS)


@pytest.mark.parametrize("name", PAGES)
def test_it_fits_80_columns(name):
    assert max(map(len, run(f"{name} --help").stdout.splitlines())) <= 80


@pytest.mark.parametrize("name", PAGES)
def test_the_examples_run_without_a_warning(folder, name):
    if name in EXTRAS:
        pytest.importorskip(EXTRAS[name])
    text = inspect.cleandoc(main.commands.get(name, main).help) + "\n"
    for file, content in re.findall(r"where (\S+) holds:\n((?:  .*\n)+)", text):
        (folder / file).write_text(textwrap.dedent(content), "utf-8")
    examples = re.findall(r"^  gpuspec (.*)", text, re.MULTILINE)
    assert examples[-1].startswith(name)
    for example in examples:
        result = run(example)
        assert result.exit_code == 0 and "Warning" not in result.stderr, result.stderr

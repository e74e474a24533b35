"""Help pages in sections. Each option and each command has a `group`, which is its heading."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Any, TypeVar

import click

_Function = TypeVar("_Function", bound=Callable[..., Any])
_WHOLE_SENTENCE = 200


class Topic(StrEnum):
    """The groups of options, in the order of a help page."""

    FIRST = "Start with these"
    ENERGIES = "Energies and units"
    PULSE = "The pulse"
    TARGET = "The atom or molecule"
    RESULTS = "What to compute"
    METHOD = "The method"
    RELATIVITY = "Relativity"
    GAUSSIANS = "Gaussian bases, for molecules"
    NUMERICS = "Numerical accuracy (the defaults suit most jobs)"
    RUNNING = "Hardware and running"
    OUTPUT = "Output"


class Purpose(StrEnum):
    """The groups of commands, likewise."""

    COMMON = "Common commands"
    SPECTROSCOPY = "More spectroscopy"
    SCATTERING = "Electron scattering"
    STRONG_FIELDS = "Laser pulses and molecules"
    TOOLS = "Large jobs and checks"


class GroupedOption(click.Option):
    def __init__(self, *arguments: Any, group: Topic, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.group = group


class GroupedCommand(click.Command):
    """`first` has the flags that a newcomer needs. They leave their own groups for the first."""

    def __init__(self, *arguments: Any, group: Purpose, first: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.group = group
        options = [each for each in self.params if isinstance(each, GroupedOption)]
        by_flag = {flag: each for each in options for flag in each.opts}
        leading = [by_flag[flag] for flag in first.split()]
        for each in leading:
            each.group = Topic.FIRST
        ordered = dict.fromkeys([*leading, *options])
        sections = {topic: [each for each in ordered if each.group == topic] for topic in Topic}
        self.sections = {topic: members for topic, members in sections.items() if members}
        """Its options by group, both in the order of its help."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[Topic, list[click.Option]] = {
            topic: list(members) for topic, members in self.sections.items()
        }
        if help_option := self.get_help_option(ctx):
            sections.setdefault(Topic.OUTPUT, []).append(help_option)
        for topic, members in sections.items():
            rows = [row for each in members if (row := each.get_help_record(ctx))]
            _write_section(formatter, topic, rows)


class GroupedCommands(click.Group):
    """Within a group, the commands stand in the order in which they were added."""

    @property
    def sections(self) -> dict[Purpose, list[GroupedCommand]]:
        commands = [each for each in self.commands.values() if isinstance(each, GroupedCommand)]
        return {group: [each for each in commands if each.group == group] for group in Purpose}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for purpose, commands in self.sections.items():
            rows = [
                (f"{each.name:<{width}}", each.get_short_help_str(_WHOLE_SENTENCE))
                for each in commands
            ]
            _write_section(formatter, purpose, rows)
        click.Command.format_options(self, ctx, formatter)


def _write_section(
    formatter: click.HelpFormatter, heading: str, rows: Sequence[tuple[str, str]]
) -> None:
    with formatter.section(heading):
        formatter.write_dl(rows, col_max=22)


def option(
    group: Topic, *flags: str, help: str, **settings: Any
) -> Callable[[_Function], _Function]:
    """`click.option`, in a group."""
    return click.option(*flags, cls=GroupedOption, group=group, help=help, **settings)


def command(group: Purpose, first: str) -> Callable[[Callable[..., Any]], GroupedCommand]:
    """`click.command`, in a group, with the flags that come `first` in its help."""
    return click.command(cls=GroupedCommand, group=group, first=first)

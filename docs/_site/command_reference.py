"""In commands.md, each line "- `gpuspec NAME`" becomes that command's section, from its --help."""

import re
from collections.abc import Iterable

import click
from prose import markdown, sentence
from sphinx.application import Sphinx

from gpuspec.cli.main import main

LISTED_COMMAND = re.compile(r"^- `gpuspec ([\w-]+)`$", re.MULTILINE)


class MarkdownFormatter(click.HelpFormatter):
    """Commands write their help through this, so the page has the groups and order of --help."""

    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        self.write(f"```text\n{prog} {args}\n```\n\n")

    def write_heading(self, heading: str) -> None:
        self.write(f":::{{rubric}} {sentence(heading)}\n:::\n\n")

    def write_text(self, text: str) -> None:
        self.write(markdown(text) + "\n\n")

    def write_dl(
        self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2
    ) -> None:
        for option, meaning in rows:
            self.write(f"`{option}`\n: {sentence(meaning) or '&nbsp;'}\n\n")


def section(listed: re.Match[str]) -> str:
    command = main.commands[listed[1]]
    name = f"gpuspec {listed[1]}"
    formatter = MarkdownFormatter()
    command.format_help(click.Context(command, info_name=name, help_option_names=[]), formatter)
    return f"### {name}\n\n{formatter.getvalue()}"


def expand(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "commands":
        source[0] = LISTED_COMMAND.sub(section, source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", expand)

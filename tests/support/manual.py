"""The code blocks of the README and of docs/, and how each kind is run."""

import io
import re
import runpy
import shlex
from contextlib import redirect_stdout
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from markdown_it import MarkdownIt

from tests.support.commands import run

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

SETS_UP = re.compile(r"(python3 -m venv|source|pip install) ")
"""Lines that the slow test of installation runs, in a real shell."""
RUN_BY_CI = ("python3 bootstrap.py test", "python3 bootstrap.py docs")
NUMBER = re.compile(r"([-+]?\d+\.?\d*(?:e[-+]?\d+)?)")


@dataclass(frozen=True)
class Block:
    language: str
    """Empty for an indented block."""
    remark: str
    text: str
    line: int
    section: str
    """The prose from the last heading up to here."""


def blocks(markdown):
    found, section = [], ""
    for token in MarkdownIt().parse(markdown):
        if token.type == "heading_open":
            section = ""
        elif token.type == "inline":
            section += " ".join(token.content.split()) + " "
        elif token.type in ("fence", "code_block"):
            language, _, remark = token.info.partition(" ")
            found.append(Block(language, remark.strip(), token.content, token.map[0] + 1, section))
    return [block for block in found if block.language != "{toctree}"]


def page_blocks(page):
    return blocks(page.read_text("utf-8"))


def command_lines(block):
    lines = block.text.replace("\\\n", " ").splitlines()
    return [line for line in lines if shlex.split(line, comments=True)]


def printed_by(function, *arguments, **options):
    with redirect_stdout(io.StringIO()) as output:
        function(*arguments, **options)
    return output.getvalue()


def run_line(line):
    """What a line of the shell prints."""
    if SETS_UP.match(line) or line in RUN_BY_CI:
        return ""
    match shlex.split(line.replace("python3 bootstrap.py", "gpuspec"), comments=True):
        case ["gpuspec", *arguments]:
            result = run(shlex.join(arguments))
            assert result.exit_code == 0, (line, result.stderr)
            return result.output
        case ["python" | "python3", script]:
            path = ROOT / script if script.startswith("examples/") else script
            return printed_by(runpy.run_path, str(path), run_name="__main__")
    raise AssertionError(f"No test runs `{line}`. See docs/contributing.md.")


def same_as_rounded(shown, printed):
    """Whether two lines agree in their words, and in their numbers to the last digit shown."""
    ours, theirs = (NUMBER.split(" ".join(line.split())) for line in (shown, printed))
    if ours[::2] != theirs[::2]:
        return False
    for expected, found in zip(map(Decimal, ours[1::2]), map(Decimal, theirs[1::2]), strict=True):
        # Another processor may round the last decimal the other way. Integers are exact.
        exponent = expected.as_tuple().exponent
        if abs(expected - found) > (Decimal(10) ** exponent if exponent else 0):
            return False
    return True


def check_output(shown, printed):
    """Each line shown was printed, in this order. A line "..." stands for those left out."""
    remaining = iter(printed.splitlines())
    for line in shown.splitlines():
        if line.strip() not in ("", "..."):
            found = any(same_as_rounded(line, candidate) for candidate in remaining)
            assert found, f"The page shows\n{line}\nbut the output is\n{printed}"


def follow(page_blocks, name="page"):
    """Do what a reader does, in the working folder.

    A block of Python goes on from those before it, unless it imports gpuspec.
    """
    namespace, printed = {"__name__": "__main__"}, ""
    for block in page_blocks:
        match block.language, block.remark:
            case (_, "not-run") | ("text", "diagram"):
                printed = ""
            case "sh", "":
                printed = "".join(run_line(line) for line in command_lines(block))
            case "python", "":
                if "import gpuspec" in block.text:
                    namespace = {"__name__": "__main__"}
                code = compile("\n" * block.line + block.text, name, "exec")
                printed = printed_by(exec, code, namespace)
            case "text", "":
                check_output(block.text, printed)
            case language, file if language and "." in file:
                Path(file).write_text(block.text, "utf-8")
            case _:
                raise AssertionError(f"No test runs {name}:{block.line}. See docs/contributing.md.")

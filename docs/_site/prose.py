"""Docstrings and help texts as Markdown.

They have `code`, paragraphs and indented formulas. Every other sign, as in |x|, <z> or a*b, stands
for itself.
"""

import inspect
import re
import textwrap

CODE = re.compile(r"(`[^`]+`)")
MARKUP = re.compile(r"[\\*_<>\[\]$|&#~]|^[-+:]|(?<=^\d)[.)]")
OPTION = re.compile(r"(?<![\w`-])--[a-z][a-z0-9-]*(?![\w`])")
VERBATIM = "\b\n"  # click's mark for a paragraph that keeps its lines


def sentence(text: str) -> str:
    """One paragraph, on one line."""
    pieces = CODE.split(" ".join(text.split()))
    for outside_code in range(0, len(pieces), 2):
        escaped = MARKUP.sub(r"\\\g<0>", pieces[outside_code])
        pieces[outside_code] = OPTION.sub(r"`\g<0>`", escaped)
    return "".join(pieces)


def paragraph(text: str) -> str:
    if text.startswith((" ", ">>>", VERBATIM)):
        return f"```text\n{textwrap.dedent(text.removeprefix(VERBATIM))}\n```"
    return sentence(text)


def markdown(docstring: str | None) -> str:
    paragraphs = re.split(r"\n\n+", inspect.cleandoc(docstring or ""))
    return "\n\n".join(paragraph(text) for text in paragraphs)

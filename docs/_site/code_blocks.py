"""Captions and scripts for the site, from Markdown that a git host shows well too.

A fence's remark, a file's name or "not-run", becomes its caption. A paragraph that is only a link
to a script in examples/ becomes that script.
"""

import re

from sphinx.application import Sphinx

REMARKED_FENCE = re.compile(r"^( *)```(\w+) +(\S.*)$", re.MULTILINE)
SCRIPT_LINK = re.compile(r"(?<=\n\n)\[(examples/\w+\.py)\]\(\.\./\1\)(?=\n\n|\n?\Z)")


def captioned(fence: re.Match[str]) -> str:
    indent, language, remark = fence.groups()
    if remark == "diagram":
        return f"{indent}```{language}"
    caption = "Not run by the tests" if remark == "not-run" else f"`{remark}`"
    return f'{indent}```{{code-block}} {language}\n{indent}:caption: "{caption}"\n'


def included(link: re.Match[str]) -> str:
    return f'```{{literalinclude}} ../{link[1]}\n:language: python\n:caption: "{link[0]}"\n```'


def expand(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = SCRIPT_LINK.sub(included, REMARKED_FENCE.sub(captioned, source[0]))


def setup(app: Sphinx) -> None:
    app.connect("source-read", expand)

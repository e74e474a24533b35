"""The CUDA sources, as the compiler gets them."""

import re
from functools import cache
from pathlib import Path

OPTIONS = ("--std=c++17",)

_PACKAGE = Path(__file__).parents[2]
FOLDER = _PACKAGE / "kernels" if (_PACKAGE / "kernels").is_dir() else _PACKAGE.parent / "kernels"
"""Inside the package in a wheel, beside it in a clone."""


def _with_includes(name: str) -> str:
    text = (FOLDER / name).read_text(encoding="ascii")
    return re.sub(r'^#include "(.*)"$', lambda match: _with_includes(match[1]), text, flags=re.M)


@cache
def source(file: str, **constants: int | str) -> str:
    """One self-contained text. CuPy's cache would not notice a change in an included file."""
    defines = "".join(f"#define {name} {value}\n" for name, value in constants.items())
    return defines + _with_includes(f"{file}.cu")

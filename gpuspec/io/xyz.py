"""Geometries from XYZ files."""

import re

from gpuspec import units
from gpuspec.atomic_files import PathLike
from gpuspec.errors import InputError
from gpuspec.ground.atoms import SYMBOLS
from gpuspec.io.tables import is_number, numbers
from gpuspec.io.text import plain, read_text


def _words(line: str) -> list[str]:
    words = [word for word in re.split(r'[\s;"]+', line.split("#")[0]) if word.strip(",")]
    if len(words) < 4 and line.count(",") >= 3:
        words = re.split(r'[\s,"]+', line)
    return [word.strip(",") for word in words if word]


def _symbol(word: str) -> str | None:
    """The element of "cl", "17" or "C1". "X-H", "ghost-H" and "@H" are ghosts with its basis."""
    if re.fullmatch(r"\d+(\.0*)?", word):
        return SYMBOLS[int(float(word)) - 1] if 0 < float(word) <= len(SYMBOLS) else None
    match = re.fullmatch(r"(@|(?:x|gh|ghost)[-_:])?([a-z]{1,2})\d*", word.lower())
    symbol = {"D": "H", "T": "H"}.get(name := match[2].capitalize(), name) if match else None
    return "X-" * bool(match[1]) + symbol if match and symbol in SYMBOLS else None  # type: ignore[operator]


def read_xyz(path: PathLike) -> list[tuple[str, tuple[float, ...]]]:
    """(symbol, position in bohr) for each atom of a file in ångström, for `Molecule`."""
    lines = [(n, line) for n, line in enumerate(plain(read_text(path)).split("\n"), 1)]
    rows = [(number, words) for number, line in lines if (words := _words(line))]
    count, comment = None, ""
    if rows and len(rows[0][1]) == 1 and rows[0][1][0].isdecimal():
        (first, (text,)), *rows = rows
        count, comment = int(text), "".join(line for _, line in lines[first : first + 1])
        if rows and rows[0][0] == first + 1:
            words = rows[0][1]
            omitted = len(rows) == count and len(words) > 3 and all(map(is_number, words[1:4]))
            rows = rows if omitted else rows[1:]
    if re.search(r"\bbohrs?\b", comment, re.IGNORECASE):
        raise InputError(
            f"{path}, line 2 speaks of bohr, but XYZ files are in ångström. Convert it."
        )
    for index, (number, words) in enumerate(rows):
        if index == count:
            raise InputError(
                f"{path}, line {number}: the file goes on after its {count} atoms. Correct the "
                "count, or keep only one geometry."
            )
        if len(words) < 4 or _symbol(words[0]) is None:
            raise InputError(
                f"{path}, line {number}: {' '.join(words)[:60]!r} is not an element up to Rn and "
                "three coordinates. Write it like 'O 0.0 0.0 0.1173'."
            )
    if not rows or len(rows) != (count or len(rows)):
        raise InputError(
            f"{path}, line 1: expected {count or 'some'} atoms, but {len(rows)} follow."
        )
    cells = [(number, word) for number, words in rows for word in words[1:4]]
    mark = "." if any("." in word for _, word in cells) else ","
    positions = numbers(path, cells, mark).reshape(-1, 3) * units.angstrom
    return [
        (str(_symbol(w[0])), tuple(r.tolist())) for (_, w), r in zip(rows, positions, strict=True)
    ]

"""The one reader of users' tables: any separator, decimal mark, title rows and padding."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpuspec.atomic_files import PathLike
from gpuspec.backend.arrays import Floats
from gpuspec.errors import InputError
from gpuspec.io.text import plain, read_text

_NUMBER = re.compile(r"[+-]?(?:\d[\d.,' ]*|[.,]\d+)(?:[ed][+-]?\d+)?", re.IGNORECASE)
_EMPTY = ("nan", "inf", "-inf", "+inf", "infinity", "n/a", "#n/a", "na", "null")


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def _separator(lines: Sequence[str]) -> str | None:
    """The mark between cells, or None for spaces."""
    bare = [re.sub(r'"[^"]*"', '"0"', line) for line in lines[:2000]]
    data = [line for line in bare if re.search(r"\d", line)]
    numeric = [line for line in data if not re.search(r"[a-df-z]", line, re.IGNORECASE)] or data
    for mark in "\t;|":
        if 2 * sum(mark in line for line in numeric) > len(numeric):
            return mark
    if not any("," in line for line in numeric):
        return None
    # A comma is a decimal mark if each stands inside a number that has no other mark.
    words = [word for line in numeric for word in line.split() if "," in word]
    return None if all(re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", w) for w in words) else ","


def _cells(line: str, separator: str | None) -> tuple[str, ...]:
    if separator is None:
        cells = re.findall(r'=?"[^"]*"|\S+', line)
    else:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return tuple(re.sub(r'^=?"(.*)"$|^\'', r"\1", cell.strip()).strip() for cell in cells)


def read_rows(path: PathLike) -> tuple[list[Row], list[str]]:
    """The rows that hold something, and the comment lines above the first of them."""
    numbered: list[tuple[int, str]] = []
    comments: list[str] = []
    declared = None
    for number, line in enumerate(plain(read_text(path)).split("\n"), 1):
        if re.match(r'\s*"?(#(?!N/A|[A-Z/0]+[!?])|%|!|//)', line):
            comments += [] if numbered else [line.strip().lstrip('"#%!/ ')]
        elif match := re.fullmatch(r'"?sep=(.)"?', line.strip(" "), re.IGNORECASE):
            declared = match[1]
        elif re.search(r'[^\s,;|"=+-]', line) and not line.startswith("```"):
            numbered.append((number, re.sub(r"\s+#\s.*", "", line)))
    lines = [line for _, line in numbered]
    separator = declared or _separator(lines)
    if separator is None and any(re.search(r"\d,\d", line) for line in lines[-2000:]):
        separator = _comma_or_none(path, numbered, comments)
    try:
        return [Row(number, _cells(line, separator)) for number, line in numbered], comments
    except csv.Error as error:
        raise InputError(f"Cannot read {path} as a table: {error}. Save it as CSV.") from None


def _comma_or_none(path: PathLike, lines: list[tuple[int, str]], comments: list[str]) -> str | None:
    """Lines such as 20,5 are one number or two. Only a heading can tell."""
    start = next(
        (i for i, (_, s) in enumerate(lines) if re.match(r'\s*"?[+-]?\d[\d.,]*("|\s|$|[eE])', s)), 0
    )
    data = [line.strip() for _, line in lines[start:]]
    if not all(re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", line) for line in data):
        return None
    heading = lines[start - 1][1] if start else "".join(comments[-1:])
    if start or "," in heading:
        return "," if "," in re.sub(r'"[^"]*"', "", heading) else None
    raise InputError(
        f"{path}, line {lines[0][0]}: {data[0]!r} may be one number with a decimal comma, or two "
        "numbers. Add a heading to each column, or use decimal points."
    )


def numbers(path: PathLike, cells: Sequence[tuple[int, str]], hint: str | None = None) -> Floats:
    """The (line, text) cells as floats. They share one decimal mark, which `hint` may give."""
    votes: Counter[str] = Counter()
    doubtful = None
    for line, cell in cells:
        if not is_number(cell):
            what = f"{cell!r} is not a finite number" if cell else "a number is missing"
            raise InputError(f"{path}, line {line}: {what}. Correct or remove that line.")
        marks = re.findall(r"[.,]", cell)
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell):
            doubtful = doubtful or ((line, cell) if "," in cell else None)
        elif len(marks) > 1 and len(set(marks)) == 1:
            votes["," if marks[0] == "." else "."] += 1
        elif marks:
            votes[marks[-1]] += 1
    if doubtful and not votes and not hint:
        raise InputError(
            f"{path}, line {doubtful[0]}: the comma in {doubtful[1]!r} may mark decimals or "
            "thousands. Use a decimal point and no thousands separator."
        )
    mark = votes.most_common(1)[0][0] if votes else hint or "."
    grouping, decimal = "[' ,]" if mark == "." else "[' .]", re.escape(mark)
    valid = re.compile(rf"[+-]?(\d*|\d{{1,3}}({grouping}\d{{3}})+)({decimal}[\d ]*)?([edED].*)?")
    values = np.empty(len(cells))
    for index, (line, cell) in enumerate(cells):
        if not valid.fullmatch(cell):
            raise InputError(
                f"{path}, line {line}: cannot read {cell!r} in a column whose decimal mark is "
                f"{mark!r}. Write all numbers the same way."
            )
        values[index] = re.sub(grouping, "", cell).replace(",", ".").lower().replace("d", "e")
    return values


@dataclass(frozen=True)
class Table:
    """Columns of numbers under optional headings."""

    path: PathLike
    headings: tuple[str, ...]
    """One per column; all empty if the file has none."""
    rows: list[Row]
    preamble: str
    """Titles and comments above the data."""

    def find(self, pattern: str) -> list[int]:
        """The columns whose heading matches."""
        return [
            i for i, name in enumerate(self.headings) if re.search(pattern, name, re.IGNORECASE)
        ]

    def scaled(self, index: int, name: str, sizes: dict[str, float]) -> Floats:
        """A column times the size of the unit that follows `name` in its heading, if one does."""
        rest = re.sub(name, "", self.headings[index].lower())
        unit = re.sub(r"^[\s_(\[/]*(in\b)?\s*|[\s)\]]+$", "", rest)
        found = [size for pattern, size in sizes.items() if re.fullmatch(pattern, unit)]
        if unit and not found:
            raise InputError(
                f"{self.path}: cannot tell the unit of the column {self.headings[index]!r}. "
                "Give it in atomic units, and head it (au)."
            )
        return self.column(index) * (found or [1.0])[0]

    def column(self, index: int) -> Floats:
        cells = [cell for row in self.rows[:500] for cell in row.cells if is_number(cell)]
        marks = {m[1] for cell in cells if (m := re.search(r"([.,])(\d{1,2}|\d{4,})$", cell))}
        hint = marks.pop() if len(marks) == 1 else None
        return numbers(self.path, [(row.line, row[index]) for row in self.rows], hint)


def _headings(above: list[tuple[str, ...]], used: list[int], width: int) -> tuple[str, ...]:
    """From the last row above the data, or the last two if that one has only units."""
    joined = []
    for cells in above[-2:]:
        if len(used) == 1 and len(cells) > width:
            cells = (" ".join(cells).strip(),) * width
        elif len(cells) > width:  # spaces separate both the columns and "Energy (eV)"
            cells = tuple(
                re.findall(r"[^\s(\[/]+(?:\s*(?:\(.*?\)|\[.*?\]|/\s*\S+))?", " ".join(cells))
            )
        joined.append(Row(0, cells) if len(cells) <= width or not cells[width] else Row(0, ()))
    if len(joined) == 2 and not re.match(
        r"[(\[]|(ev|ha|ry|nm|cm-1|mb|a\.?u)\b", joined[1].text.lower()
    ):
        del joined[0]
    return tuple(" ".join(row[column] for row in joined).strip() for column in used)


def _is_damaged_data(row: Row, below: Row, has_heading: bool) -> bool:
    """A mistyped first row of numbers must be an error; it may not pass for a heading."""
    if re.fullmatch(r"[+-]?[\d.]+\S{0,3}", row.text.split(" ")[0]) or "#" in row.text[:1]:
        return True
    columns = [i for i, cell in enumerate(below.cells) if is_number(cell)]
    if any(re.match(r"#[A-Z/0]+[!?]?$", row[i]) for i in columns):
        return True
    alike = len(row.cells) == len(below.cells) and any(is_number(row[i]) for i in columns)
    return has_heading and (alike or bool(re.fullmatch(r"\S+ [+-]?\d+[.,]\d+", row.text)))


def table_of(path: PathLike, rows: list[Row], comments: list[str]) -> Table:
    """Splits rows into titles, headings and data. The data starts where numbers prevail."""

    def is_data(row: Row) -> bool:
        cells = [cell for cell in row.cells if cell]
        return 2 * sum(is_number(c) or c.lower() in _EMPTY for c in cells) >= len(cells) > 0

    def pattern(row: Row) -> tuple[bool, ...]:
        return tuple(is_number(cell) or cell.lower() in _EMPTY for cell in row.cells if cell)

    candidates = [row for row in rows if is_data(row)] or [r for r in rows if any(pattern(r))]
    if not candidates:
        raise InputError(f"{path} holds no rows of numbers. Check that it is the right file.")
    usual = Counter(map(pattern, candidates[:2000])).most_common(1)[0][0]
    start = next(
        i for i, r in enumerate(rows) if pattern(r) == usual or (pattern(r) and all(pattern(r)))
    )
    while start and _is_damaged_data(rows[start - 1], rows[start], start > 1):
        start -= 1
    data = [
        row
        for row in rows[start:]
        if row.text and (not start or row.cells != rows[start - 1].cells)
        if not re.match(r"(grand )?(total|sum|mean|average)\b", row.text, re.IGNORECASE)
    ]
    width = max(len(row.cells) for row in data)
    used = [column for column in range(width) if any(row[column] for row in data)]
    above = [row.cells for row in rows[:start]]
    if not above and comments:
        above = [tuple(re.split(r"\s*[,;\t]\s*|\s+", comments[-1]))]
    return Table(
        path,
        _headings(above, used, width),
        [Row(row.line, tuple(row[column] for column in used)) for row in data],
        "\n".join([*comments, *(row.text for row in rows[:start])]),
    )


def read_table(path: PathLike) -> Table:
    return table_of(path, *read_rows(path))

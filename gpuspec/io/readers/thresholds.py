"""Thresholds as one line of text, such as "3p=15.76, 3s=29.24 eV" or "5p3/2=12.13"."""

import re

from gpuspec.atoms.notation import J_SUFFIX, plain_digits
from gpuspec.errors import InputError

_SHELL = rf"\d+[a-z](?:[\s_-]+(?:up|down)|{J_SUFFIX})?"


def threshold_entries(text: str) -> dict[str, str] | None:
    """The text of each shell's energy, or None for "relaxed"."""
    line = plain_digits(text).strip(" ,;")
    if line.lower() == "relaxed":
        return None
    entries: dict[str, str] = {}
    for part in re.split(rf"[\s,;]+(?={_SHELL}\s*[=:])", line, flags=re.IGNORECASE):
        entry = re.fullmatch(rf"({_SHELL})\s*[=:]\s*([^,;=:]+)", part, re.IGNORECASE)
        if entry is None:
            raise InputError(
                f"Cannot read {part!r} in the thresholds. Write them like 3p=15.76,3s=29.24 or "
                "5p3/2=12.13,5p1/2=13.44, with decimal points, or give relaxed."
            )
        shell = entry[1].lower()
        if shell in entries:
            raise InputError(f"The threshold of {shell} is given twice. Keep one.")
        entries[shell] = entry[2]
    return entries

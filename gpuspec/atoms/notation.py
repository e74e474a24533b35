"""Configurations as text: "[Ne] 3s2 3p", "1s2.2s", "10s1" or "1s22s22p2"."""

import itertools
import math
import re
import unicodedata
from typing import NamedTuple

from gpuspec.angular.terms import LETTERS
from gpuspec.errors import InputError

Occupations = dict[tuple[int, int], float]
"""Electrons in each subshell (n, l)."""

CORES = {"He": 2, "Ne": 10, "Ar": 18, "Kr": 36, "Xe": 54, "Rn": 86}
MADELUNG_ORDER = "1s 2s 2p 3s 3p 4s 3d 4p 5s 4d 5p 6s 4f 5d 6p 7s"
HIGHEST_N = 30
J_SUFFIX = r"[\s_]*(?:\d+/2|\(\d+/2\)|\{\d+/2\})"
"""The ways of typing j after a shell's letter."""

_MOST_READINGS = 4096
_SUBSHELL = re.compile(rf"([1-9]\d{{0,3}})([{LETTERS}])(\d+(?:\.\d+)?)?")
_RUN_TOGETHER = re.compile(rf"(?:[1-9]\d{{0,3}}[{LETTERS}]){{2,}}\d{{0,2}}")


class _Entry(NamedTuple):
    n: int
    l: int
    electrons: float


_Reading = tuple[_Entry, ...]


def shell_name(n: int, l: int) -> str:
    return f"{n}{LETTERS[l]}"


def shell_order(name: str) -> tuple[int, int, int]:
    """The n, l and 2j of "2p" or "2p3/2", by which shells are sorted. With no j, that is 0."""
    n, letter, twice_j = re.split(r"([a-z])", name.removesuffix("/2"))
    return int(n), LETTERS.index(letter), int(twice_j or 0)


def plain_digits(text: str) -> str:
    """With subscripts and fractions such as ½ written out."""
    return unicodedata.normalize("NFKC", text).replace("\N{FRACTION SLASH}", "/")


def orbital_name(typed: object) -> str:
    """The standard spelling of a label: "2p up" for "2P_up", "5p3/2" for "5p_3/2" or "5p(3/2)"."""
    text = plain_digits(str(typed)).lower()
    text = re.sub(rf"(?<=[a-z]){J_SUFFIX}", lambda j: re.sub(r"[^\d/]", "", j[0]), text)
    return " ".join(re.split(r"[\s_-]+", text.strip()))


def fill(electrons: int, order: str) -> Occupations:
    """The subshells of `order`, each filled before the next."""
    occupations: Occupations = {}
    for name in order.split():
        l = LETTERS.index(name[1])
        if count := min(electrons, 4 * l + 2):
            occupations[int(name[0]), l] = count
            electrons -= count
    return occupations


def _fault(entry: _Entry) -> str | None:
    """Why it is impossible, if it is."""
    n, l, electrons = entry
    shell, places = shell_name(n, l), 4 * l + 2
    if l >= n:
        return f"There is no subshell {shell}: the lowest of its kind is {shell_name(l + 1, l)}."
    if n > HIGHEST_N:
        return f"The subshell {shell} is too high: n can be at most {HIGHEST_N}."
    if electrons > places:
        return f"The subshell {shell} holds at most {places} electrons, not {electrons:g}."
    return None


def _cuts(digits: str, before: int, after: int, counted: bool) -> list[tuple[str, str]]:
    """How the digits between the letters of two l may part into a count and the next n.

    In a word that is `counted`, no count is taken to be left out where one can be read.
    """
    parts = [(digits[:cut], digits[cut:]) for cut in reversed(range(len(digits)))]
    parts = [(count, n) for count, n in parts if not n.startswith("0")]
    possible = [
        (count, n)
        for count, n in parts
        if int(count or 1) <= 4 * before + 2 and after < int(n) <= HIGHEST_N
    ]
    written = [(count, n) for count, n in possible if count]
    if counted and written:
        return written
    return possible or parts[:1]


def _run_together(word: str) -> list[_Reading]:
    """The readings of a word such as "1s22s22p2", that with the lowest n first."""
    first, *between, last = re.split(r"[a-z]", word)
    ls = [LETTERS.index(letter) for letter in re.findall(r"[a-z]", word)]
    gaps = [_cuts(digits, ls[i], ls[i + 1], bool(last)) for i, digits in enumerate(between)]
    _require_few(math.prod(map(len, gaps)))
    readings = []
    for cuts in itertools.product(*gaps):
        ns = [int(first), *(int(n) for _, n in cuts)]
        counts = [*(float(count or 1) for count, _ in cuts), float(last or 1)]
        readings.append(tuple(map(_Entry, ns, ls, counts)))
    return readings


def _require_few(readings: int) -> None:
    if readings > _MOST_READINGS:
        raise InputError("The configuration is ambiguous. Put spaces between its subshells.")


def _readings(word: str) -> list[_Reading]:
    """Of a core such as "[Ne]", a subshell such as "3p6", or several with no space."""
    symbol = word[1:-1].strip().capitalize()
    if word.startswith("[") and symbol in CORES:
        core = fill(CORES[symbol], MADELUNG_ORDER)
        return [tuple(_Entry(n, l, count) for (n, l), count in core.items())]
    plain = word.lower().replace("^", "")
    if match := _SUBSHELL.fullmatch(plain):
        return [(_Entry(int(match[1]), LETTERS.index(match[2]), float(match[3] or 1)),)]
    if _RUN_TOGETHER.fullmatch(plain):
        return _run_together(plain)
    if "/2" in plain:
        raise InputError(
            f"A configuration cannot name a j, as {word!r} does. Write it like '[Ne] 3s2 3p5': "
            "with relativity, the two j share a shell's electrons in proportion to 2j + 1."
        )
    raise InputError(
        f"Cannot read {word!r} in the configuration. Write it like '[Ne] 3s2 3p6', with "
        "spaces between the subshells."
    )


def _words(text: str) -> list[str]:
    spaced = re.sub(r"[⁰¹²³⁴-⁹]+", r"\g<0> ", text)
    spaced = re.sub(r"\^\{([\d.]+)\}", r"\1 ", unicodedata.normalize("NFKC", spaced))
    spaced = re.sub(r"\.(?=\d\d?[A-Za-z])", " ", spaced)  # the dot of "1s2.2s", not of "2p0.5"
    return re.findall(r"\[[^]]*\]|[^\s,;[]+", spaced)


def _occupations(reading: _Reading) -> Occupations:
    occupations: Occupations = {}
    for entry in reading:
        if fault := _fault(entry):
            raise InputError(fault)
        if (entry.n, entry.l) in occupations:
            shell = shell_name(entry.n, entry.l)
            raise InputError(f"The configuration names a subshell twice: {shell}.")
        occupations[entry.n, entry.l] = entry.electrons
    return {shell: count for shell, count in occupations.items() if count}


def parse_configuration(text: str, electrons: int | None = None) -> Occupations:
    """Read a configuration, in which a missing count means one.

    Where subshells that are run together can be parted in several ways, the number of `electrons`
    decides. If no way has that number, the one with the lowest n is returned.
    """
    by_word = [_readings(word) for word in _words(str(text))]
    _require_few(math.prod(map(len, by_word)))
    readings = [tuple(itertools.chain(*words)) for words in itertools.product(*by_word)]
    fitting = [
        reading
        for reading in readings
        if electrons in (None, sum(entry.electrons for entry in reading))
    ]
    if len(fitting) > 1:
        choices = " or ".join(repr(subshell_words(_occupations(one))) for one in fitting[:2])
        raise InputError(f"The configuration {text!r} is ambiguous. Write {choices}.")
    return _occupations((fitting or readings)[0])


def subshell_words(occupations: Occupations) -> str:
    """Such as "1s2 2s1", with no core."""
    return " ".join(f"{shell_name(*shell)}{q:g}" for shell, q in sorted(occupations.items()))


def format_configuration(occupations: Occupations) -> str:
    """The usual short form, with the largest noble-gas core that leaves something outside it."""
    for symbol, electrons in reversed(CORES.items()):
        core = fill(electrons, MADELUNG_ORDER)
        if symbol != "He" and core.items() < occupations.items():
            outside = {shell: count for shell, count in occupations.items() if shell not in core}
            return f"[{symbol}] {subshell_words(outside)}"
    return subshell_words(occupations)

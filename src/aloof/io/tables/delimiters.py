"""Tells what separates the cells of a table, from its first lines."""

import re
from collections import Counter

from aloof.errors import InputError, show
from aloof.io.patterns import regex

NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
_MARKS = "\t;|,"
"""In order of preference: a name is likelier to hold a comma than a tab."""

LINK = regex(r"(?:<?--?>|\u2192)| (?:--?|=>|\u2013|\u2014|vs\.?|&) ")
"""What people type between the names of a pair."""

_QUOTED = regex(r'(?<![^\s,;|])"(?:[^"]|"")*+"')
_DATA_OF_NETWORKX = regex(r"(?m)(?<=\s)\{(?:'.*)?\}$")
_COMMENT = regex(r"\s*([#%])(\s|\1|$)")
_NUMERAL = regex(r"[+-]?[0-9]++([.,][0-9]++)?([eE][+-]?[0-9]+)?")


def named(delimiter: str) -> str:
    """The character that the `delimiter` option stands for."""
    for character, name in NAMES.items():
        if delimiter in (character, name, ascii(character)[1:-1]):
            return character
    if isinstance(delimiter, str) and re.fullmatch(r"[!$&-/:-@\\^_~]", delimiter):
        return delimiter
    known = ", ".join(NAMES.values())
    raise InputError(f"the delimiter must be {known} or a punctuation mark, not {show(delimiter)}")


def bare_lines(head: str) -> list[str]:
    """The lines that hold data, without the parts in which no delimiter counts."""
    lines = _QUOTED.sub("q", _DATA_OF_NETWORKX.sub("{}", head)).split("\n")
    lines = [line.strip(" ") for line in lines if line.strip() and not _COMMENT.match(line)]
    return [line for line in lines if line[0] not in "#%"] or lines


def guess(lines: list[str], is_named_csv: bool) -> tuple[str, str | None]:
    """The likeliest delimiter, and another that would fit too, if there is one."""
    holding = {mark: [line for line in lines if mark in line] for mark in _MARKS}
    marks = [mark for mark in _MARKS if holding[mark] and not _is_incidental(mark, holding[mark])]
    if not marks:
        # A CSV file with no comma may be one column of names such as "Bo Li".
        is_doubtful = is_named_csv and any(" " in line for line in lines) and not are_numbers(lines)
        return " ", "," if is_doubtful else None
    fits = {mark: _fit(mark, holding[mark]) for mark in marks}
    best, *others = sorted(marks, key=fits.__getitem__, reverse=True)
    only_spaced = sum(best not in line and " " in line for line in lines)
    if only_spaced > 2 * len(holding[best]) and not is_named_csv:
        return " ", best
    if others and fits[others[0]] == fits[best] and best != "\t":
        rival = others[0]
        if rival == "," and not any(re.search(r",(?! )(?<![0-9],)", line) for line in lines):
            return best, None  # Decimal commas, or names such as "Li, Bo".
        if lines[-1].count(rival) > lines[-1].count(best):
            return rival, best
        return best, rival
    return best, None


def is_link(cell: str) -> bool:
    return bool(LINK.fullmatch(cell) or LINK.fullmatch(f" {cell} "))


def are_linked(lines: list[str]) -> bool:
    """Whether each line is like "Bo Li - Al" or "a->b", which its spaces would split wrongly."""
    if any(len(LINK.findall(line)) != 1 for line in lines):
        return False
    return not all(is_link("".join(line.split()[1:2])) for line in lines)


def are_numbers(lines: list[str]) -> bool:
    return re.fullmatch(r"[-+0-9.eE\s,;|]*+", "".join(lines)) is not None


def _fit(mark: str, lines: list[str]) -> tuple[int, int]:
    """How many lines hold the mark, and how many of them agree on how often."""
    return len(lines), max(Counter(line.count(mark) for line in lines).values())


def _is_incidental(mark: str, lines: list[str]) -> bool:
    """Whether the mark only pads cells, or stands inside numbers that spaces separate."""
    if mark == "\t":
        return all(re.search(r"[,;]\t|\t[,;]|^[^\t]++\t$", line) for line in lines)
    if mark != ",":
        return False
    rows = [line.split() for line in lines]
    return all(
        len(words) > 1
        and all(_NUMERAL.fullmatch(word) for word in words if "," in word or len(words) == 2)
        for words in rows
    )

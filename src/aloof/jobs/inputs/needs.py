"""What each row needs, from cells that list resources."""

import itertools
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from aloof.arrays import Int64s
from aloof.errors import InputError
from aloof.io.names import is_missing
from aloof.io.tables.table import Table
from aloof.jobs.rows import Rows, as_text

NAMES = ("name", "job", "job name", "task")
RESOURCES = ("resources", "resource", "rooms", "room", "machines", "machine")
VALUES = ("value", "profit", "weight")

_MARKS = ";,|\n"
_SEPARATORS = re.compile(f"[{_MARKS}]")
_BRACKETS = re.compile(r"\[.*\]|\{.*\}|\([^()]*\)", re.DOTALL)


class Needs(NamedTuple):
    pairs: Int64s
    """A row, and a position in `names`."""
    names: list[Any]

    @property
    def resource_count(self) -> int:
        return int(np.count_nonzero(np.bincount(self.pairs[:, 1])))


def chosen_columns(table: Table, given: Any, role: str) -> list[int]:
    """The columns that a keyword names: none, one, or a list of them."""
    names = [] if given is None else given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(name, Hashable) for name in names):
        raise InputError(f"{role} must be a column's name or number, or a list of them")
    return list(dict.fromkeys(table.column(name, role) for name in names))


def read_needs(rows: Rows, columns: Sequence[int], are_lists: bool = True) -> Needs:
    """Each column has resources of its own: room 1 is not teacher 1."""
    pairs: list[Int64s] = []
    names: list[Any] = []
    for column in columns:
        cells = rows.table.values(column)
        found = _split(cells) if are_lists else numbered([[cell] for cell in cells])
        # Names are compared as text, since a frame may hold both 7 and "7; 8".
        texts = list(map(_text, found.names))
        same = np.where([bool(text) for text in texts], rows.same_names(texts), -1)
        row, number = found.pairs[:, 0], same[found.pairs[:, 1]]
        pairs.append(np.column_stack([row, number + len(names)])[number >= 0])
        names += texts
    return Needs(np.concatenate(pairs), names)


def _split(cells: list[Any]) -> Needs:
    """Plain text is split all at once, which is several times quicker than cell by cell."""
    are_texts = set(map(type, cells)) <= {str, type(None)}
    text = "\0".join([cell or "" for cell in cells]) if are_texts else ""
    if not are_texts or any(mark in text for mark in "[{(") or text.count("\0") != len(cells) - 1:
        return numbered([things_in(cell) for cell in cells])
    for separator in _MARKS:
        text = text.replace(separator, ";")
    counts = [cell.count(";") + 1 for cell in text.split("\0")]
    pairs, names = numbered([text.replace("\0", ";").split(";")])
    pairs[:, 0] = np.repeat(np.arange(len(cells)), counts)
    return Needs(pairs, [name.strip() for name in names])


def numbered(lists: Sequence[Any]) -> Needs:
    """From a collection of things for each row."""
    numbers: dict[Any, int] = defaultdict(itertools.count().__next__)
    things = itertools.chain.from_iterable(lists)
    try:
        found = np.fromiter(map(numbers.__getitem__, things), np.int64)
    except TypeError:
        raise InputError("a resource must be a name, a number or a tuple, not a list") from None
    rows = np.repeat(np.arange(len(lists)), np.fromiter(map(len, lists), np.int64, len(lists)))
    return Needs(np.column_stack([rows, found]), list(numbers))


def things_in(cell: Any) -> Sequence[Any]:
    if isinstance(cell, str):
        if cell[:1] in "[{(" and _BRACKETS.fullmatch(cell):  # As pandas writes a list to CSV.
            is_array = re.fullmatch(r"\[(?:\s*+(?:\d++|'[^']*+'))++\s*\]", cell)
            names = re.findall(r"\d+|'[^']*'", cell) if is_array else [cell[1:-1]]
            cell = re.sub(r"['\"]", "", ";".join(names))
        return [name.strip() for name in _SEPARATORS.split(cell)]
    if isinstance(cell, list | tuple):
        return cell
    if isinstance(cell, set | frozenset):
        # The order of a set of strings changes from run to run.
        return sorted(cell) if all(type(name) is int for name in cell) else sorted(cell, key=str)
    if hasattr(cell, "tolist"):
        return things_in(cell.tolist())
    return list(cell) if isinstance(cell, Iterable) and not isinstance(cell, bytes) else [cell]


def _text(name: Any) -> str:
    if isinstance(name, str):
        return name if name.isascii() else normalize("NFKC", name)
    return "" if is_missing(name) else as_text(name)

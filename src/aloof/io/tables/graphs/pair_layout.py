"""Finds the header of a table of pairs, and the two columns that hold the pairs."""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from aloof.errors import InputError, show
from aloof.io import numerals
from aloof.io.tables import first_row
from aloof.io.tables.cells import MAX_TITLE_ROWS, Cells, Row, simplified
from aloof.io.tables.delimiters import is_link
from aloof.io.tables.first_row import USUAL_STEM
from aloof.io.tables.headings import (
    chosen_column,
    find_column,
    has_row_names,
    heads_numbers,
    note_header,
    note_titles,
)

_ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "trg"),
    ("from", "to"),
    ("origin", "destination"),
    ("tail", "head"),
    ("parent", "child"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("ego", "alter"),
    ("bait", "prey"),
    ("subject", "object"),
    ("home", "away"),
)
_WEAK_ENDS = (("first", "second"), ("left", "right"), ("u", "v"), ("start", "end"))
_COUNTERS = (("0", "1"), ("1", "2"), ("a", "b"), ("x", "y"), ("i", "j"), ("u", "v"), ("one", "two"))
_NOUN = "(?:node|vertex|name|label|id)*"


class Layout(NamedTuple):
    start: int
    """Where the first row of pairs begins."""
    header: list[str] | None
    pair: tuple[int, int]
    is_certain: bool
    """Whether any cells after the pair are known to be other columns."""


def named_pair(header: Sequence[str]) -> tuple[int, int] | None:
    """The columns that a header calls the two ends, in words such as "source" and "target"."""
    headings = [simplified(cell) for cell in header[:100]]
    joined = " ".join(headings)
    for ends in _ENDS:
        if ends[0] in joined and ends[1] in joined:
            tail, head = (
                [at for at, name in enumerate(headings) if re.fullmatch(_NOUN + end + _NOUN, name)]
                for end in ends
            )
            if tail and head:
                return tail[0], head[0]
    return None


def counted_pair(header: Sequence[str]) -> tuple[tuple[int, int], str] | None:
    """Columns such as "gene_a" and "gene_b", which could as well be names, and their stem."""
    headings = [simplified(cell) for cell in header[:100]]
    for tail, name in enumerate(headings):
        for first, second in (*_WEAK_ENDS, *_COUNTERS):
            stem = name.removesuffix(first)
            if stem == name or stem + second not in headings:
                continue
            if USUAL_STEM.fullmatch(stem) if stem else (first, second) in _WEAK_ENDS:
                return (tail, headings.index(stem + second)), stem
    return None


def header_in_comment(cells: Cells, by_name: Sequence[str] = ()) -> list[str] | None:
    header = cells.commented_header()
    if cells.sample and len(header) < len(cells.sample[0].cells):
        return None
    is_chosen = by_name and all(find_column(header, [n]) is not None for n in by_name)
    # A sentence may hold the words "from" and "to" as well.
    is_short = len(header) <= max([2, *(len(row.cells) for row in cells.sample)])
    return header if is_short and (is_chosen or named_pair(header)) else None


def find_layout(cells: Cells, columns: Sequence[Hashable] | None, header: bool | None) -> Layout:
    rows = cells.sample
    by_name = [str(name) for name in columns or () if not isinstance(name, int)]
    headings = None if header is False else header_in_comment(cells, by_name)
    is_sought = header or (header is None and headings is None)
    position = _header_row(cells, by_name, bool(header)) if is_sought else None
    if position is not None:
        note_titles(cells.source, rows[:position])
        top, rows = rows[position], rows[position + 1 :]
        headings = top.cells
        if not (header or by_name or named_pair(headings)):
            note_header(cells.source, top)
        if has_row_names(cells.source, top, rows):
            headings = ["", *headings]
    elif titles := _titles_over_pairs(cells):
        note_titles(cells.source, rows[:titles], "pairs")
        rows = rows[titles:]
    start = rows[0].start if rows else len(cells.source.text)
    if columns is not None:
        width = max([len(headings or []), *(len(row.cells) for row in rows)])
        return Layout(start, headings, chosen_pair(headings, width, columns), True)
    if headings is None:
        if pair := _sharing_names(rows):
            cells.source.notes.append(assumed_columns(range(1, 4), pair))
        return Layout(start, None, pair or _first_filled(rows), False)
    pair = usual_pair(headings) or (
        (1, 2) if _has_index(headings, rows) else _sharing_names(rows) or _first_filled(rows)
    )
    if named_pair(headings) is None and sum(map(bool, headings)) > 2 and max(pair) < len(headings):
        cells.source.notes.append(assumed_columns(headings, pair))
    return Layout(start, headings, pair, cells.delimiter != " " or len(headings) > 2)


def usual_pair(header: Sequence[str]) -> tuple[int, int] | None:
    if named := named_pair(header):
        return named
    return counted[0] if (counted := counted_pair(header)) else None


def chosen_pair(
    header: Sequence[str] | None, width: int, columns: Sequence[Hashable]
) -> tuple[int, int]:
    tail, head = (chosen_column(header, width, name, "--columns") for name in columns)
    if tail == head:
        raise InputError("--columns names one column twice")
    return tail, head


def assumed_columns(header: Sequence[Hashable], pair: tuple[int, int]) -> str:
    names = " and ".join(show(header[column]) for column in pair)
    return f"the pairs were taken from the columns {names}: --columns A B picks others"


def _header_row(cells: Cells, by_name: list[str], is_sure: bool) -> int | None:
    rows = cells.sample
    top = rows[: MAX_TITLE_ROWS + 1]
    if top and not all(map(numerals.is_plain_integer, by_name)):
        found = [sum(find_column(row.cells, [name]) is not None for name in by_name) for row in top]
        if max(found):
            return found.index(max(found))
    for position, row in enumerate(top):
        pair = named_pair(row.cells)
        if pair and not _are_vertices(rows[: position + 1], rows[position + 1 :], pair):
            return position
    # Any other header must be the first row of the table's own width.
    widths = [len(row.cells) for row in rows if len(row.cells) > 1] or [1]
    usual = max(widths[::-1], key=widths.count)
    for position, row in enumerate(top):
        below = rows[position + 1 :]
        if _looks_like_header(row, below) and not _is_named_later(cells, row):
            follows = below and _looks_like_header(below[0], below[1:])
            if not follows or below[0].cells == row.cells:
                return position
        elif len(row.cells) == usual and not _is_title_over_numbers(row, below):
            return position if is_sure or first_row.is_header(cells, row, below) else None
    return 0 if is_sure and top else None


def _looks_like_header(row: Row, below: list[Row]) -> bool:
    below = [other for other in below if other.cells != row.cells]
    if not below or len(row.cells) < 2:
        return False
    if _has_index(row.cells, below):
        return True
    if _are_vertices([row], below, (0, 1)):
        return False
    if row.cells == ["0", "1"]:  # pandas numbers the columns that have no names.
        names = [cell for other in below for cell in other.cells]
        return len(below) > 1 and not any(map(numerals.is_number, names))
    if heads_numbers(row, below):
        return True
    counted = counted_pair(row.cells)
    if counted is None or _are_vertices([row], below, counted[0]) or first_row.is_data(row, below):
        return False
    # Among other letters u and v are names, and so are node1 and node2 beside node3.
    pair, stem = counted
    names = [simplified(other.cells[at]) for other in below for at in pair if at < len(other.cells)]
    if not stem:
        return len(row.cells[pair[0]]) > 1 or any(len(name) > 1 for name in names)
    return not any(re.fullmatch(f"{stem}(?:[0-9]+|.)", name) for name in names)


def _titles_over_pairs(cells: Cells) -> int:
    """How many first rows are no lone vertices: words above integers, or above an empty row."""
    rows = cells.sample
    count = next((at for at, row in enumerate(rows) if len(row.cells) > 1), 0)
    titles, below = rows[:count], rows[count:]
    if not 0 < count <= MAX_TITLE_ROWS or any(len(row.cells) < 2 for row in below):
        return 0
    names = {cell for row in below for cell in row.cells[:2]}
    if any(row.cells[0] in names or numerals.is_number(row.cells[0]) for row in titles):
        return 0
    is_apart = re.search(rb"\n[ \t,;]*\n$", cells.source.text[titles[-1].start : below[0].start])
    is_phrase = " " in titles[0].cells[0] and count < 3
    return count if (is_apart and is_phrase) or all(map(numerals.is_plain_integer, names)) else 0


def _is_named_later(cells: Cells, row: Row) -> bool:
    """Whether "node1" and "node2" are vertices of a row that comes after the sample."""
    counted = None if heads_numbers(row, cells.sample[-3:]) else counted_pair(row.cells)
    return counted is not None and first_row.comes_again(cells, row, counted[0])


def _is_title_over_numbers(row: Row, below: list[Row]) -> bool:
    is_text = not all(map(numerals.is_number, row.cells))
    return is_text and len(below) > 1 and _looks_like_header(below[0], below[1:])


def _are_vertices(above: list[Row], below: list[Row], pair: tuple[int, int]) -> bool:
    """Whether the rows that would be the header and its titles name vertices of the rows below."""
    names = {
        row.cells[column]
        for row in below
        if row.cells != above[-1].cells
        for column in pair
        if column < len(row.cells)
    } - {""}
    is_edge = (len(row.cells) == len(above[-1].cells) for row in above)
    return any(
        row.cells[column] in names
        for row, as_wide in zip(above, is_edge, strict=True)
        for column in pair
        if as_wide and column < len(row.cells)
    )


def _has_index(header: Sequence[str], rows: list[Row]) -> bool:
    """pandas and R write the row's number first, under an empty heading."""
    is_numbered = all(len(row.cells) > 1 and row.cells[0].isdigit() for row in rows)
    return len(header) > 2 and simplified(header[0]) in ("", "index", "unnamed0") and is_numbered


def _sharing_names(rows: list[Row]) -> tuple[int, int] | None:
    """The pair, if a row's number or date stands before it, or its relation in the middle.

    Then the third column has the names of one of the others, and those two have none in common.
    """
    first, second, third = (set(first_row.column(rows, at)) for at in range(3))
    if len(third) < 3 or first & second or any(map(numerals.is_number, third)):
        return None
    if any(len(row.cells) < 3 for row in rows):
        return None
    found = [at for at, names in enumerate((first, second)) if 3 * len(names & third) >= len(third)]
    return (found[0], 2) if len(found) == 1 and not all(map(is_link, second)) else None


def _first_filled(rows: list[Row]) -> tuple[int, int]:
    """The first two columns that hold anything: a sheet need not start in its corner."""
    filled = sorted({at for row in rows for at, cell in enumerate(row.cells[:100]) if cell})
    between = {row.cells[1] for row in rows if len(row.cells) > 1}
    if len(filled) > 2 and len(between) == 1 and is_link(min(between)):
        return 0, 2
    first = min(filled, default=0)
    return first, filled[1] if len(filled) > 1 else first + 1

"""Finds the header among a table's first rows, and a column by its heading."""

from collections.abc import Callable, Hashable, Iterable, Sequence

from aloof.errors import InputError, show
from aloof.io import numerals
from aloof.io.notes import counted
from aloof.io.source import Source
from aloof.io.tables import first_row
from aloof.io.tables.cells import MAX_TITLE_ROWS, Cells, Row, simplified


def find_column(header: Sequence[str], names: Iterable[str]) -> int | None:
    headings = list(map(simplified, header))
    for name in names:
        if name in header:
            return header.index(name)
        if simplified(name) and simplified(name) in headings:
            return headings.index(simplified(name))
    return None


def chosen_column(header: Sequence[str] | None, width: int, given: Hashable, role: str) -> int:
    text = str(given)
    found = None if isinstance(given, int) else find_column(header or [], [text])
    if found is not None:
        return found
    if numerals.is_plain_integer(text) and 1 <= int(text) <= width:
        return int(text) - 1
    known = ", ".join(map(show, header[:30])) if header else f"1 to {width}"
    raise InputError(f"{role}: there is no column {show(given)} (columns: {known})")


def note_titles(source: Source, titles: Sequence[Row], above: str = "header") -> None:
    if titles:
        first = show(source.line_at(titles[0].start).strip(" \t,;"))
        source.notes.append(f"skipped {counted(len(titles), 'line')} above the {above}: {first}")


def has_row_names(source: Source, header: Row, rows: Sequence[Row]) -> bool:
    """R's `write.table` and a printed frame give no heading to the column that names the rows."""
    rows = [row for row in rows if row.cells != header.cells]
    width = len(header.cells) + 1
    if len(rows) < 2 or any(len(row.cells) != width for row in rows):
        return False
    names = [row.cells[0] for row in rows]
    if len(set(names)) < len(names):
        return False
    lines = [source.line_at(row.start) for row in (header, *rows)]
    are_quoted = source.sheet is None and all(line.startswith('"') for line in lines)
    is_printed = lines[0].startswith("  ") and not lines[-1].startswith(" ")
    seconds = first_row.column(rows, 1)
    stand_apart = (
        not any(map(numerals.is_fraction, names))
        and (not names[0].isdigit() or names == sorted(names, key=lambda name: name.zfill(20)))
        and all(map(numerals.is_number, seconds))
        and all(numerals.is_number(row.cells[-1]) for row in rows)
        and 2 * sum(map(numerals.is_fraction, seconds)) > len(rows)
    )
    return are_quoted or is_printed or stand_apart or numerals.count_from(1, names)


def _heads_row_numbers(row: Row, below: Sequence[Row]) -> bool:
    """pandas and R's `write.csv` number the rows under an empty heading."""
    are_numbered = len(below) > 1 and numerals.count_up([other.cells[0] for other in below])
    return are_numbered and not row.cells[0] and not all(map(numerals.is_number, row.cells[1:]))


def heads_numbers(first: Row, rows: Sequence[Row]) -> bool:
    """Whether the row has words where the others have numbers, and has no number itself."""
    if any(map(numerals.is_number, first.cells)):
        return False
    rows = [row for row in rows if row.cells != first.cells]
    for column, heading in enumerate(first.cells[:100]):
        given = first_row.column(rows, column)
        is_word = heading.casefold() not in numerals.MISSING and not heading[0].isdigit()
        if is_word and given and all(map(_is_reading, given)):
            return True
    return False


def _is_reading(cell: str) -> bool:
    """A number, perhaps as in "<0.001", "99%" or "Inf"."""
    return numerals.is_number(cell.lstrip("<>").rstrip("%*")) or cell in ("Inf", "inf")


def note_header(source: Source, row: Row) -> None:
    source.notes.append(
        f"{source.place(row.start)} was taken as a header: if it is data, give --no-header"
    )


def header_row(cells: Cells, known_cells: Callable[[list[str]], int], sure: bool) -> int | None:
    rows = cells.sample
    top = rows[: MAX_TITLE_ROWS + 1]
    if not top:
        return None
    widths = [len(row.cells) for row in rows]
    usual = max(widths[::-1], key=widths.count)
    scores = [(known_cells(row.cells), len(row.cells) == usual) for row in top]
    best = scores.index(max(scores))
    # One known word further down may be a name, unless only titles stand above it.
    if scores[best][0] > 1 or (scores[best][0] and usual not in widths[:best]):
        above = [row for row in top[:best] if len(row.cells) == usual]
        if sure or not first_row.is_data(top[best], rows[best + 1 :] or above):
            if not above or not first_row.is_data(top[best], above):
                return best
        elif not above:
            place = cells.source.place(top[best].start)
            note = f"{place} was taken as data: if it is a header, give --header"
            cells.source.notes.append(note)
            return None
    for position, row in enumerate(top):
        below = rows[position + 1 :]
        if len(row.cells) >= usual and (
            heads_numbers(row, below) or _heads_row_numbers(row, below)
        ):
            return position
        is_shifted = len(row.cells) == usual - 1 and has_row_names(cells.source, row, below)
        if is_shifted and heads_numbers(Row(row.start, ["", *row.cells]), below):
            return position
        if len(row.cells) == usual:
            if not sure and first_row.is_header(cells, row, below):
                note_header(cells.source, row)
                return position
            return position if sure else None
    return 0 if sure else None

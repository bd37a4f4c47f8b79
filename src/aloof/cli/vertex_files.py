"""The files that `--weight`, `--priority`, `--keep`, `--drop` and `--start` take."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from aloof.cli import answers
from aloof.errors import InputError, show
from aloof.graph import Graph
from aloof.io import numerals
from aloof.io.name_lists import names_on_lines, unguarded
from aloof.io.names import canonical
from aloof.io.source import AnyPath, Source, display_name, naming, open_source
from aloof.io.tables.cells import MAX_TITLE_ROWS, Cells, Row, simplified
from aloof.io.tables.headings import find_column, heads_numbers, note_titles
from aloof.result import Result

_NAME_HEADINGS = ("vertex", "vertices", "node", "nodes", "name", "names", "id", "ids", "label")
_VALUE_HEADINGS = ("weight", "value", "priority", "score", "cost", "weights", "values")
_YES, _NO = ("1", "1.0", "true", "yes", "y"), ("0", "0.0", "false", "no", "n")
_SEPARATORS = ("\t", ";", ",", "|", " ")


class _Vertices:
    """Finds a graph's labels by their text."""

    def __init__(self, graph: Graph) -> None:
        labels = graph.labels.tolist()
        self._label_of = dict(zip(map(str, labels), labels, strict=True))
        for text, label in list(self._label_of.items()):
            self._label_of.setdefault(canonical(text), label)

    def find(self, text: str) -> Any:
        """None if there is none. A name may have been guarded, or have its accents composed."""
        if text in self._label_of:
            return self._label_of[text]
        spellings = [
            canonical(text),
            unicodedata.normalize("NFKC", text),
            canonical(unguarded(text)),
        ]
        return next((self._label_of[each] for each in spellings if each in self._label_of), None)

    def __contains__(self, text: str) -> bool:
        return self.find(text) is not None

    def require(self, source: Source, start: int, text: str) -> Any:
        if text not in self:
            alike = [name for name in self._label_of if simplified(name) == simplified(text)]
            hint = f" (it has {show(alike[0])})" if alike and simplified(text) else ""
            raise source.error(start, f"the graph has no vertex {show(text)}{hint}")
        return self.find(text)


def read_names(path: AnyPath, graph: Graph, flag: str, notes: list[str] | None = None) -> list[Any]:
    """The vertices in a file: one a line, a column, a list on a line, or a stored result."""
    vertices = _Vertices(graph)
    with _reading(path, flag, notes) as source:
        if re.match(rb'\s*\{\s*"\w+"\s*:', source.text):
            stored = Result.from_json(source.text).vertices
            return graph.labels.take(graph.labels.find(stored, "the stored result"))
        rows = _whole_lines(source, vertices)
        if rows is None:
            cells = Cells(source, None, lambda row: find_column(row, _NAME_HEADINGS) is not None)
            rows = _column_of_names(cells, vertices)
        labels = (vertices.require(source, row.start, row.cells[0]) for row in rows)
        return list(dict.fromkeys(labels))


def read_values(
    path: AnyPath, graph: Graph, flag: str, notes: list[str] | None = None
) -> dict[Any, int | float]:
    """The number that a file of names and values gives each vertex that it names."""
    vertices = _Vertices(graph)
    with _reading(path, flag, notes) as source:
        cells = Cells(source, _separator(source, vertices), lambda _: False)
        header, rows = _without_header(source, _all_rows(cells), vertices)
        name_at = _name_column(header, rows, vertices)
        value_at = _value_column(source, header, rows, name_at, flag)
        names, texts = [], []
        for row in rows:
            name, text = _name_and_value(cells, row, header, name_at, value_at, vertices)
            names.append(vertices.require(source, row.start, name))
            texts.append(text)
        try:
            numbers = numerals.parse(texts, comma_is_usual=cells.delimiter == ";")
        except numerals.Ambiguous as doubt:
            raise source.error(rows[doubt.position].start, str(doubt)) from None
        values: dict[Any, int | float] = {}
        for row, name, text, number in zip(rows, names, texts, numbers, strict=True):
            if number is None:
                found = f"is not a number: {show(text)}" if text else "is missing"
                raise source.error(row.start, f"the value of {show(name)} {found}")
            if values.setdefault(name, number) != number:
                cause = f"{show(name)} has two values, {values[name]} and {number}"
                raise source.error(row.start, cause)
        return values


@contextmanager
def _reading(path: AnyPath, flag: str, notes: list[str] | None) -> Iterator[Source]:
    try:
        with naming(path):
            source = open_source(path)
            yield source
    except InputError as error:
        raise InputError(f"{flag} {error}") from None
    if notes is not None:
        notes += [f"{flag} {display_name(path)}: {note}" for note in source.notes]


def _whole_lines(source: Source, vertices: _Vertices) -> list[Row] | None:
    """The rows, if each line is one name, whatever commas, spaces and marks it holds."""
    rows = [Row(at, [name]) for at, name in names_on_lines(source.text, vertices.__contains__)]
    if source.sheet and source.sheet.has_header:  # One column, whatever it is called.
        return rows[1:] if rows and not re.match(rb'"[^"\n]*",|,', source.text) else None
    is_table = source.extension in (".csv", ".tsv")
    if is_table and rows and rows[0].cells == [answers.HEADING] and answers.HEADING in vertices:
        source.notes.append("line 1 was taken as a header, though a vertex has that name")
        return rows[1:]
    rows = [row for row in rows if row.cells[0] in vertices or not _is_remark(row.cells[0])]
    if rows and (pace := re.fullmatch(r"s vc [0-9]+ ([0-9]{1,18})", rows[0].cells[0])):
        if int(pace[1]) != len(rows) - 1:
            cause = f"the header gives {pace[1]} vertices, and the file has {len(rows) - 1}"
            raise source.error(rows[0].start, cause)
        return rows[1:]
    top = enumerate(rows[: MAX_TITLE_ROWS + 1])
    header = next((at for at, row in top if simplified(row.cells[0]) in _NAME_HEADINGS), -1)
    if any(row.cells[0] in vertices for row in rows[: header + 1]):
        header = -1
    unknown = [row.cells[0] for row in rows[header + 1 :] if row.cells[0] not in vertices]
    has_cells = any(re.search(r'[\t,;|"]', line) for line in unknown)
    if has_cells or (unknown and "".join(unknown[-1].split()[:1]) in vertices):
        return None
    note_titles(source, rows[: max(header, 0)])
    return rows[header + 1 :]


def _is_remark(line: str) -> bool:
    """A comment of a table, or of a PACE solution."""
    return line.startswith(("#", "%")) or re.match(r"c \S+ ", line) is not None


def _column_of_names(cells: Cells, vertices: _Vertices) -> list[Row]:
    header, rows = _without_header(cells.source, _all_rows(cells), vertices)
    # A list may run along its lines, but "1 5" above "2 7" is likelier names and values.
    is_list = len(rows) == 1 or len({len(row.cells) for row in rows}) > 1
    listed = [Row(row.start, [cell]) for row in rows for cell in row.cells if cell]
    are_known = [row.cells[0] in vertices for row in listed]
    if header is None and is_list and (all(are_known) or (len(rows) == 1 and sum(are_known) > 1)):
        return listed
    column = _name_column(header, rows, vertices)
    if len(listed) > len(rows):
        if header is None and cells.delimiter == " " and not all(are_known):
            # "Bo Li" must not pass for Bo.
            for row in rows:
                if not all(map(numerals.is_number, row.cells[1:])):
                    vertices.require(cells.source, row.start, " ".join(row.cells))
        marks = [row.cells[1 - column].lower() for row in rows if len(row.cells) == 2 > column]
        if len(marks) == len(rows) and all(mark in _YES + _NO for mark in marks):
            rows = [row for row, mark in zip(rows, marks, strict=True) if mark in _YES]
            cells.source.notes.append(f"column {2 - column} was read as yes or no for each name")
        else:
            cells.source.notes.append(f"the names were taken from column {column + 1} alone")
    return [Row(row.start, row.cells[column : column + 1] or [""]) for row in rows]


def _all_rows(cells: Cells) -> list[Row]:
    return [row for block, names in cells.blocks(cells.start) for row in block.rows(names)]


def _separator(source: Source, vertices: _Vertices) -> str | None:
    """The mark that follows known names most often. It tells "a 1,5" from "a 1" and "5"."""
    lines = source.text[:8192].decode(errors="ignore").split("\n")

    def names_before(mark: str) -> int:
        starts = (line.strip().partition(mark) for line in lines)
        return sum(bool(found) and name.strip(' "') in vertices for name, found, _ in starts)

    best = max(_SEPARATORS, key=names_before)
    return best if names_before(best) > len(lines) // 3 else None


def _without_header(
    source: Source, rows: list[Row], vertices: _Vertices
) -> tuple[list[str] | None, list[Row]]:
    """A row that names no vertex is an error, unless it is plainly a header or a title above."""
    if source.sheet and source.sheet.has_header and rows:
        return rows[0].cells, rows[1:]
    for position, row in enumerate(rows[: MAX_TITLE_ROWS + 1]):
        below = rows[position + 1 : position + 100]
        is_known = find_column(row.cells, _NAME_HEADINGS) is not None
        has_vertex = any(cell in vertices for cell in row.cells)
        is_next = below and not any(c in vertices or numerals.is_number(c) for c in below[0].cells)
        if len(row.cells) > 1 and not is_next and heads_numbers(row, below[-3:]):
            is_header = not has_vertex or is_known
        else:
            is_header = is_known and not has_vertex
        if is_header or row.cells == ["", "0"]:  # As pandas heads a series that has no name.
            note_titles(source, rows[:position])
            if not is_known:
                source.notes.append(f"{source.place(row.start)} was taken as a header")
            return row.cells, [other for other in rows[position + 1 :] if other.cells != row.cells]
        if has_vertex and len(row.cells) <= max((len(other.cells) for other in below), default=9):
            break
    return None, rows


def _name_column(header: list[str] | None, rows: list[Row], vertices: _Vertices) -> int:
    """The column with the most names of vertices. A heading breaks a tie, or else the order."""
    named = find_column(header or [], _NAME_HEADINGS)
    filled = {at for row in rows[:100] for at, cell in enumerate(row.cells[:100]) if cell}

    def fit(column: int) -> tuple[bool, bool, int]:
        found = [row.cells[column] in vertices for row in rows[:100] if column < len(row.cells)]
        # In "7 1", an unknown 7 must not make 1 the name.
        is_trusted = column == named or column == min(filled) or not found.count(False)
        is_text = not all(
            numerals.is_number("".join(r.cells[column : column + 1])) for r in rows[:9]
        )
        is_candidate = is_trusted and any(found) and (is_text or column in (named, min(filled)))
        return is_candidate, column == named, -column

    return max(filled, key=fit, default=0)


def _value_column(
    source: Source, header: list[str] | None, rows: list[Row], name_at: int, flag: str
) -> int:
    named = find_column(header or [], (flag.lstrip("-"), *_VALUE_HEADINGS))
    if named is not None and named != name_at:
        return named
    numeric = sorted(
        {
            column
            for row in rows[:100]
            for column, cell in enumerate(row.cells[:100])
            if column != name_at
            and numerals.is_number(cell)
            and (not header or header[column:][:1] != [""])
        }
    )
    if header and len(numeric) > 1:
        raise InputError(f"several columns hold numbers: call the one to use {flag.lstrip('-')}")
    return numeric[0] if numeric else name_at + 1


def _name_and_value(
    cells: Cells,
    row: Row,
    header: list[str] | None,
    name_at: int,
    value_at: int,
    vertices: _Vertices,
) -> tuple[str, str]:
    if cells.delimiter == " " and " ".join(row.cells[:-1]) in vertices:
        return " ".join(row.cells[:-1]), row.cells[-1]
    name, value = ("".join(row.cells[at : at + 1]) for at in (name_at, value_at))
    surplus = row.cells[len(header) if header else max(name_at, value_at) + 1 :]
    if surplus and surplus[0].isdigit():
        raise cells.source.error(
            row.start,
            f"{show(name)} has more than one number: put a number with a comma or a space in "
            "quotes, or give the columns a header",
        )
    return name, value

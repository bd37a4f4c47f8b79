"""The one reader of tables, whether they come as a file, a frame or plain Python."""

import contextlib
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aloof.arrays import Reals, Vertices
from aloof.errors import InputError, show
from aloof.io.containers import geojson
from aloof.io.containers.sheet import text_of
from aloof.io.formats.detect import refuse_unless_table
from aloof.io.names import is_missing, merged
from aloof.io.objects import is_frame, is_instance
from aloof.io.source import Source, naming, open_source
from aloof.io.tables import ragged, stray_rows
from aloof.io.tables.base import Table as Table
from aloof.io.tables.cells import EMPTY, Cells, simplified, texts_of
from aloof.io.tables.headings import has_row_names, header_row, note_titles
from aloof.labels import plain


class FileTable(Table):
    widths: NDArray[np.int32]
    """How many cells each row has, up to its last that is not empty."""

    def __init__(
        self,
        source: Source,
        known: Collection[str],
        header: bool | None,
        delimiter: str | None,
        job: str | None = None,
    ) -> None:
        refuse_unless_table(source, job)
        if source.sheet is None and geojson.resembles(source.text):
            source.hold(geojson.read(source.text))
        header = source.options.header if header is None else header
        delimiter = delimiter or source.options.delimiter
        wanted = set(map(simplified, known))

        def known_cells(cells: list[str]) -> int:
            return len(wanted.intersection(map(simplified, cells)))

        self._source, self.notes, self.options = source, source.notes, source.options
        self.file = source.name
        self._cells = cells = Cells(source, delimiter, lambda row: known_cells(row) > 1)
        self.delimiter, self.is_typed = cells.delimiter, source.sheet is not None
        rows = cells.sample
        if source.sheet and source.sheet.has_header and rows:
            found: int | None = 0
        else:
            found = None if header is False else header_row(cells, known_cells, bool(header))
        self._nested = source.sheet.nested if source.sheet else {}
        self.header = None if found is None else rows[found].cells
        if found is not None and source.sheet and source.sheet.has_header:
            [self.header] = source.sheet.cells([0], [rows[0].cells])
        if found is not None:
            note_titles(source, rows[:found])
            top, rows = rows[found], rows[found + 1 :]
        elif header is not False and known_cells(commented := cells.commented_header()):
            self.header = commented if rows and len(commented) == len(rows[0].cells) else None
        self._start = rows[0].start if rows else len(source.text)
        block = cells.columns(self._start, [0])[0]
        if ragged.mend(cells, block, self.header):
            block = cells.columns(self._start, [0])[0]
        self._kept = ~stray_rows.repeated_headers(cells, block, self.header)
        self._starts, self.widths = block.starts[self._kept], block.widths[self._kept]
        if self.header and found is not None and has_row_names(source, top, rows):
            self.header = ["", *self.header]
        self.width = max(len(self.header or []), int(self.widths.max(initial=0)))
        if self.header:
            ragged.note_long_rows(cells, block, len(self.header))
        stray_rows.note_commented(cells, cells.sample[found or 0].start if rows else self._start)
        if len(self) and stray_rows.ends_in_total(source, int(self._starts[-1]), self._figures()):
            self._leave_out(slice(-1, None))

    def __len__(self) -> int:
        return len(self._starts)

    def skip_titles(self, count: int) -> None:
        """For a table with no header, whose reader can tell its first rows from the others."""
        if count:
            note_titles(self._source, self._cells.rows(self._start, count), "rows")
            self._leave_out(slice(count))
            self._kept, self._start = self._kept[count:], int(self._starts[0])
            self.width = int(self.widths.max())

    def _leave_out(self, rows: slice) -> None:
        self._kept[np.flatnonzero(self._kept)[rows]] = False
        self._starts, self.widths = np.delete(self._starts, rows), np.delete(self.widths, rows)

    def values(self, column: int) -> list[Any]:
        if self._source.sheet is None or column not in self._nested:
            return super().values(column)
        lists = self._nested[column]()
        return [lists[row - 1] for row in self._source.sheet.rows_at(self._starts).tolist()]

    def coded(self, *columns: int) -> tuple[Vertices, list[Any]]:
        if self._nested.keys() & columns:
            texts = [[text_of(cell) or None for cell in self.values(at)] for at in columns]
            return ObjectTable(None, texts, len(self)).coded(*range(len(columns)))
        block, names = self._cells.columns(self._start, columns)
        codes = block.codes[self._kept]
        distinct, inverse = np.unique(np.append(codes, EMPTY), return_inverse=True)
        empty = inverse[-1]
        positions = np.where(inverse == empty, -1, inverse - (inverse > empty))[:-1]
        cells = texts_of(np.delete(distinct, empty), names)
        return positions.astype(np.int32).reshape(codes.shape), cells

    def rows(self, positions: Iterable[int]) -> list[list[Any]]:
        wanted = self._starts[np.fromiter(positions, dtype=np.intp)]
        ascending = np.append(np.sort(wanted), len(self._source.text))
        found: dict[int, list[str]] = {}
        for block, names in self._cells.blocks(self._start):
            chosen = ascending[np.searchsorted(ascending, block.starts)] == block.starts
            cells = texts_of(block.codes[np.repeat(chosen, block.widths)], names)
            starts, widths = block.starts[chosen].tolist(), block.widths[chosen].tolist()
            for start, width, end in zip(starts, widths, accumulate(widths), strict=True):
                found[start] = cells[end - width : end] + [""] * (self.width - width)
        rows, sheet = [found[start] for start in wanted.tolist()], self._source.sheet
        return sheet.cells(sheet.rows_at(wanted).tolist(), rows) if sheet else rows

    def place(self, row: int) -> str:
        return self._source.place(int(self._starts[row]))

    def _figures(self) -> Iterator[Reals]:
        for column in range(1, min(self.width, 100)):
            with contextlib.suppress(InputError):
                yield self.reals(column)


class ObjectTable(Table):
    def __init__(self, header: list[str] | None, columns: Sequence[Any], length: int) -> None:
        self.header, self._columns, self._length = header, columns, length
        self.width, self.notes = len(columns), []

    def __len__(self) -> int:
        return self._length

    def values(self, column: int) -> list[Any]:
        cells = self._columns[column]
        if is_instance(cells, "pandas", "Series"):
            return [
                None if absent else cell if type(cell) in (str, int, float) else plain(cell)
                for cell, absent in zip(cells.tolist(), cells.isna().tolist(), strict=True)
            ]
        cells = cells.to_list() if is_instance(cells, "polars", "Series") else map(plain, cells)
        return [None if is_missing(cell) else cell for cell in cells]

    def array(self, column: int) -> np.ndarray | None:
        """The column, if it is already an array of plain numbers."""
        cells = self._columns[column]
        array = np.asarray(cells) if hasattr(cells, "dtype") else None
        return array if array is not None and array.dtype.kind in "iuf" else None

    def reals(self, column: int) -> Reals:
        array = self.array(column)
        if array is None:
            return super().reals(column)
        return np.where(np.isfinite(array), array, np.nan).astype(np.float64)

    def coded(self, *columns: int) -> tuple[Vertices, list[Any]]:
        seen: dict[Any, int] = {None: -1, "": -1}
        codes = np.empty((len(self), len(columns)), dtype=np.int32)
        for position, column in enumerate(columns):
            try:
                codes[:, position] = [
                    seen.setdefault(x, len(seen) - 2) for x in self.values(column)
                ]
            except TypeError:
                raise InputError(f"{self._title(column)} holds lists or the like") from None
        positions, cells = merged(list(seen)[2:])
        return np.append(positions, -1).astype(np.int32)[codes], cells

    def rows(self, positions: Iterable[int]) -> list[list[Any]]:
        wanted = list(positions)
        end = max(wanted, default=-1) + 1  # The first rows of a long table cost little.
        top = ObjectTable(None, [getattr(c, "iloc", c)[:end] for c in self._columns], end)
        columns = [top.values(column) for column in range(self.width)]
        return [[cells[row] for cells in columns] for row in wanted]

    def place(self, row: int) -> str:
        return f"row {show(row if self.index is None else self.index[row])}"


def read_table(
    table: Any, known: Collection[str] = (), *, header: bool | None = None, job: str | None = None
) -> Table:
    """A path or "-", a pandas or Polars frame, a dict of columns, or rows as dicts or sequences.

    `known` are the column names that the caller looks for. They tell a file's header from a title
    above it, and from a first row of data. A file that is not for the `job` is refused by name.
    """
    if isinstance(table, Table):
        return table
    if isinstance(table, str | os.PathLike):
        with naming(table):
            return FileTable(open_source(table, known), known, header, None, job)
    return object_table(table)


def object_table(table: Any) -> ObjectTable:
    if is_instance(table, "pandas", "DataFrame"):
        columns = [table.iloc[:, position] for position in range(table.shape[1])]
        frame = ObjectTable(list(map(str, table.columns)), columns, len(table))
        frame.index = table.index.tolist()
        return frame
    if is_instance(table, "pyarrow", "Table", "RecordBatch"):
        return ObjectTable(table.schema.names, [c.to_pylist() for c in table.columns], len(table))
    if is_frame(table):
        table = table.lazy().collect()
        return ObjectTable(table.columns, table.get_columns(), len(table))
    if isinstance(table, np.ndarray) and table.dtype.names:
        table = {name: table[name] for name in table.dtype.names}
    if isinstance(table, np.ndarray) and table.ndim == 2:
        return ObjectTable(None, list(table.T), len(table))
    try:
        if isinstance(table, Mapping):
            header, columns = list(map(str, table)), [_listed(cells) for cells in table.values()]
            lengths = set(map(len, columns))
            if len(lengths) > 1:
                raise InputError("the columns of the table differ in length")
            return ObjectTable(header, columns, max(lengths, default=0))
        rows = [row._asdict() if hasattr(row, "_asdict") else row for row in _listed(table)]
        if rows and all(isinstance(row, Mapping) for row in rows):
            keys = dict.fromkeys(key for row in rows for key in row)
            return object_table({key: [row.get(key) for row in rows] for key in keys})
        rows = [_listed(row) for row in rows]
    except TypeError:
        raise InputError(
            f"{show(table)} is not a table: give a path, a frame, a dict of columns, or rows"
        ) from None
    width = max(map(len, rows), default=0)
    columns = [[row[at] if at < len(row) else None for row in rows] for at in range(width)]
    return ObjectTable(None, columns, len(rows))


def _listed(cells: Any) -> Any:
    if isinstance(cells, str | bytes | Mapping):
        raise TypeError
    return cells if hasattr(cells, "dtype") and len(cells.shape) == 1 else list(cells)

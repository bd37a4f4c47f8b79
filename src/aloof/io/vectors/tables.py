"""Tables that give many columns at once, as a matrix."""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from aloof.arrays import Reals
from aloof.io import numerals
from aloof.io.objects import is_instance
from aloof.io.source import Source
from aloof.io.tables.cells import MAX_TITLE_ROWS
from aloof.io.tables.table import FileTable, ObjectTable, Table
from aloof.io.vectors.cells import is_empty, is_hex, is_vector

MANY_COLUMNS = 16
"""Up to so many are read one by one, each with its own way of writing numbers."""

_SAMPLE_ROWS = 50
_SAMPLE_BYTES = 2**18
_QUOTED_OR_LIST = re.compile(rb'"[^"]*+"|(?<![^\s,;|])\[[-+.\d\s][-+.,\w\s]*+\](?![^\s,;|])')


def is_sparse(thing: object) -> bool:
    return is_instance(thing, "scipy.sparse", "sparray", "spmatrix")


class ArrayTable(ObjectTable):
    """An array of two dimensions, or a sparse matrix."""

    def __init__(self, matrix: Any, file: str | None = None) -> None:
        super().__init__(None, _Columns(matrix), matrix.shape[0])
        self.matrix, self.file = matrix, file

    def rows(self, positions: Iterable[int]) -> list[list[Any]]:
        rows: list[list[Any]] = self.matrix[list(positions)].tolist()
        return rows


class _Columns(Sequence[Any]):
    def __init__(self, matrix: Any) -> None:
        self._matrix = matrix

    def __len__(self) -> int:
        return int(self._matrix.shape[1])

    def __getitem__(self, column: Any) -> Any:
        cells = self._matrix[:, [column]]
        return (cells.toarray() if is_sparse(cells) else cells)[:, 0]


class WideTable(FileTable):
    def __init__(self, source: Source, known: Collection[str]) -> None:
        _quote_lists(source)
        super().__init__(source, known, None, None, "thin")
        if self.header is None and source.options.header is None:
            counts = self._begins_by_counting()
            if counts or self._heads_vectors():
                super().__init__(source, known, True, None, "thin")
                self.notes[:] = dict.fromkeys(self.notes)
            if counts:
                self.notes.append("the first row numbers the columns: if not, give --no-header")
        if self.header is None and self.width > 3:  # word2vec's first line gives the shape.
            shape = [str(len(self) - 1), str(self.width - 1)]
            self.skip_titles(self._cells.rows(self._start, 1)[0].cells == shape)

    @property
    def is_geojson(self) -> bool:
        return self._source.sheet is not None and self._source.sheet.unit == "feature"

    def _heads_vectors(self) -> bool:
        """Whether the first row of full width has only words, above a vector or a fingerprint."""
        rows = [row.cells for row in self._cells.rows(self._start, MAX_TITLE_ROWS + 2)]
        first, second, *_ = [row for row in rows if len(row) == len(rows[-1])] + [[], []]
        if any(numerals.is_number(cell) or is_vector(cell) or is_hex(cell) for cell in first):
            return False
        return any(is_vector(cell) or is_hex(cell) for cell in second)

    def _begins_by_counting(self) -> bool:
        """pandas heads an array's columns 0, 1, 2, which would pass for a point."""
        first, *rest = [row.cells for row in self._cells.rows(self._start, 3)] or [[]]
        counted = [cell for cell in first if numerals.is_number(cell)]
        if not numerals.count_up(counted) or len(counted) < 2 or not rest:
            return False
        are_whole = all(cell.isdigit() for row in rest for cell in row if numerals.is_number(cell))
        is_set_apart = first[0] == "" or (len(counted) > 2 and counted[0] == "0" and not are_whole)
        return is_set_apart or len(counted) >= 8

    @cached_property
    def _sample(self) -> list[list[str]]:
        return [row.cells for row in self._cells.rows(self._start, _SAMPLE_ROWS)]

    def first_cells(self, column: int) -> list[Any]:
        if column in self._nested:
            return self.values(column)[:_SAMPLE_ROWS]
        return [row[column] for row in self._sample if column < len(row)]

    def matrix(self, columns: Sequence[int]) -> Reals:
        text, delimiter = self._source.text, None if self.delimiter == " " else self.delimiter
        lines = (text[a:b].decode().rstrip() for a, b in pairwise([*self._starts, len(text)]))
        try:  # The usual case, many times quicker.
            matrix = np.loadtxt(
                lines, delimiter=delimiter, usecols=columns, comments=None, quotechar='"', ndmin=2
            )
            if len(matrix) == len(self):
                return matrix
        except ValueError:
            pass
        codes, cells = self.coded(*columns)
        return np.array([*self._parsed(codes, cells), None], dtype=np.float64)[codes]


def _quote_lists(source: Source) -> None:
    """A list in brackets is one cell, though its commas and spaces were written without quotes."""
    if source.sheet is not None or source.text.lstrip()[:1] == b"{":
        return
    head = source.text[:_SAMPLE_BYTES]
    head = head[: head.rfind(b'"')] if head.count(b'"') % 2 else head
    if any(
        cell[:1] == b"[" and re.search(rb"\d[,\s]+[-+.\d]", cell)
        for cell in _QUOTED_OR_LIST.findall(head)
    ):
        source.data = _QUOTED_OR_LIST.sub(
            lambda cell: cell[0] if cell[0][:1] == b'"' else b'"%s"' % cell[0], source.text
        )


def first_cells(table: Table, column: int) -> list[Any]:
    """Some of a column's first cells that are not empty, without reading all of a file."""
    if isinstance(table, WideTable):
        cells = table.first_cells(column)
    elif isinstance(table, ObjectTable) and (array := table.array(column)) is not None:
        cells = array[:_SAMPLE_ROWS].tolist()
    else:
        cells = table.values(column)
    return [cell for cell in cells if not is_empty(cell)][:_SAMPLE_ROWS]


def matrix_of(table: Table, columns: list[int]) -> Any:
    """These columns side by side. A cell that is no finite number becomes NaN or stays infinite."""
    if isinstance(table, ArrayTable):
        return table.matrix if columns == list(range(table.width)) else table.matrix[:, columns]
    if isinstance(table, WideTable) and len(columns) > MANY_COLUMNS:
        return table.matrix(columns)
    if isinstance(table, ObjectTable):
        arrays = [table.array(column) for column in columns]
        pairs = zip(arrays, columns, strict=True)
        return np.column_stack([table.reals(at) if array is None else array for array, at in pairs])
    return np.column_stack([table.reals(column) for column in columns])

"""What every table offers, wherever its cells come from."""

import contextlib
import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from aloof.arrays import Numbers, Reals, Vertices
from aloof.errors import InputError, show
from aloof.io import numerals
from aloof.io.source import display_name
from aloof.io.tables.headings import chosen_column, find_column


class Table(ABC):
    """Rows count from 0 and leave out the header, titles, comments and empty rows."""

    header: list[str] | None
    width: int
    notes: list[str]
    index: list[Any] | None = None
    """The index labels of a pandas frame."""
    file: str | None = None
    """The name that its errors begin with."""
    delimiter = ","
    is_typed = False
    """Whether it is a workbook, Parquet or GeoJSON, whose cells have types."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def coded(self, *columns: int) -> tuple[Vertices, list[Any]]:
        """For each row and column, a position in the list of distinct cells, or -1 if empty."""

    @abstractmethod
    def rows(self, positions: Iterable[int]) -> list[list[Any]]:
        """These rows with every column. A container's cells keep their types for `write_table`."""

    @abstractmethod
    def place(self, row: int) -> str:
        """How a message names this row: "line 7" in a file."""

    def error(self, row: int | None, cause: str) -> InputError:
        where = [] if self.file is None else [display_name(self.file)]
        where += [] if row is None else [self.place(row)]
        return InputError(f"{', '.join(where)}: {cause}" if where else cause)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that there is, in any case and punctuation."""
        return find_column(self.header or [], names)

    def column(self, given: Hashable, role: str) -> int:
        """The column that a user chose, by its name or by its number from 1."""
        try:
            return chosen_column(self.header, self.width, given, role)
        except InputError as error:
            raise self.error(None, str(error)) from None

    def values(self, column: int) -> list[Any]:
        """A file's cells as text, or a frame's as they are. An empty cell is None.

        A column of lists in a Parquet file gives lists, or NumPy arrays if they hold numbers.
        """
        codes, cells = self.coded(column)
        return list(map([*cells, None].__getitem__, codes[:, 0].tolist()))

    def numbers(self, column: int) -> Numbers:
        """int64 if all cells are integers, else float64. Any other cell is an error."""
        coded, cells = self.coded(column)
        codes, parsed = coded[:, 0], self._parsed(coded, cells)
        unusable = np.array([value is None for value in parsed] + [True])
        for row in np.flatnonzero(unusable[codes])[:1].tolist():
            found = "is empty" if codes[row] < 0 else f"is not a number: {show(cells[codes[row]])}"
            raise self.error(row, f"{self._title(column)} {found}")
        if any(isinstance(value, float) for value in parsed):
            return np.array(parsed, dtype=np.float64)[codes]
        for code, value in enumerate(parsed):
            if value is not None and abs(value) >= 2**63:
                row = int(np.argmax(codes == code))
                raise self.error(row, f"{show(value)} is too large: an integer must fit 63 bits")
        return np.array(parsed, dtype=np.int64)[codes]

    def reals(self, column: int) -> Reals:
        """With NaN for each cell that is empty or not a finite number."""
        codes, cells = self.coded(column)
        with contextlib.suppress(TypeError, ValueError):  # The usual case, many times quicker.
            if numerals.are_plain(cells):
                reals = np.array([*map(float, cells), np.nan])[codes[:, 0]]
                return np.where(np.isfinite(reals), reals, np.nan)
        return np.array([*self._parsed(codes, cells), None], dtype=np.float64)[codes[:, 0]]

    def _parsed(self, codes: Vertices, cells: list[Any]) -> list[int | float | None]:
        texts = [cell if isinstance(cell, str) else "" for cell in cells]
        try:
            parsed = numerals.parse(texts, comma_is_usual=self.delimiter == ";")
        except numerals.Ambiguous as doubt:
            raise self.error(
                int((codes == doubt.position).any(axis=1).argmax()), str(doubt)
            ) from None
        for code, cell in enumerate(cells):
            if not isinstance(cell, str) and isinstance(cell, numbers.Real | Decimal):
                parsed[code] = int(cell) if isinstance(cell, numbers.Integral) else float(cell)
        return [None if isinstance(x, float) and not math.isfinite(x) else x for x in parsed]

    def _title(self, column: int) -> str:
        named = self.header and column < len(self.header) and self.header[column]
        return f"column {show(named) if named else column + 1}"

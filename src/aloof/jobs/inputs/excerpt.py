"""A table that is only part of its file, so that the file can be written again around its rows."""

import csv
import io
import re
from collections.abc import Collection

import numpy as np

from aloof.arrays import Int64s, Mask
from aloof.io.output import guarded, is_table
from aloof.io.source import AnyPath, Source, naming, open_source, split_extension
from aloof.io.tables.table import FileTable


class Excerpt(FileTable):
    def __init__(
        self, source: Source, text: bytes, known: Collection[str] = (), delimiter: str | None = None
    ) -> None:
        """`text` has the file's lines, with the others blank. Only with `known` has it a header."""
        self._lines = source.text.decode().removesuffix("\n").split("\n")
        source.data = text
        super().__init__(source, known, bool(known), delimiter)

    def _row_of_line(self) -> Int64s:
        """Or -1. A row takes several lines if a cell in quotes does."""
        text = self._source.text
        breaks = np.flatnonzero(np.frombuffer(text, dtype=np.uint8) == ord("\n"))
        firsts = np.searchsorted(breaks, self._starts)
        rows = np.searchsorted(firsts, np.arange(len(self._lines)), "right") - 1
        is_blank = [not line.strip(b" \t,;") for line in text.split(b"\n")[: len(rows)]]
        return np.where(is_blank, -1, rows)

    def is_written_to(self, path: AnyPath) -> bool:
        """Whether a file of this name gets the input's own format, and not a plain table."""
        extension = split_extension(path)[0]
        return not is_table(path) or (extension == self._source.extension and not self.is_typed)

    def written(self, kept: Mask) -> str:
        """The file without the other rows."""
        stays = np.append(kept, True)[self._row_of_line()].tolist()
        return "".join(
            f"{self._safe(x)}\n" for x, stay in zip(self._lines, stays, strict=True) if stay
        )

    def _safe(self, line: str) -> str:
        """The line, in which no cell would run as a formula in a spreadsheet."""
        if self.delimiter == " " or not re.search(r"[-=+@]", line):
            return line
        try:
            cells = next(csv.reader([line], delimiter=self.delimiter, strict=True))
        except csv.Error:
            return line
        safe = [cell if cell == "+" else guarded(cell) for cell in cells]  # That is a strand.
        if safe == cells:
            return line
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter, lineterminator="").writerow(safe)
        return text.getvalue()

    def copied_in(self, path: AnyPath) -> list[int]:
        """The rows that another file holds as `written` gave them."""
        unused: dict[str, list[int]] = {}
        for line, row in zip(self._lines[::-1], self._row_of_line()[::-1].tolist(), strict=True):
            if row >= 0:
                unused.setdefault(self._safe(line), []).append(row)
        with naming(path):
            lines = open_source(path).text.decode().split("\n")
        return sorted({unused[line].pop() for line in lines if unused.get(line)})


def blanked(text: bytes) -> bytes:
    """Spaces in place of all but the line ends, so that every offset stays what it was."""
    return re.sub(rb"[^\n]", b" ", text)

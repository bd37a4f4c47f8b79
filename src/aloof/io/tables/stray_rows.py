"""Lines among a table's rows that are no rows: repeated headers, comments and totals."""

import math
from collections.abc import Iterable

import numpy as np

from aloof.arrays import Mask, Reals
from aloof.io.notes import counted
from aloof.io.patterns import regex
from aloof.io.source import Source
from aloof.io.tables.cells import EMPTY, Block, Cells

_TOTAL = regex(r'(?i)"?(grand )?totals?"?[,;\t]')
_COMMENT = regex(rb"\n([#%])(?:\1|[ \t])[^\n]*")


def repeated_headers(cells: Cells, block: Block, header: list[str] | None) -> Mask:
    """Files that were joined end to end repeat their header."""
    repeats = np.zeros(len(block.starts), dtype=np.bool_)
    if not header or len(header) < 2 or not len(repeats):
        return repeats
    start = int(block.starts[0])
    if cells.source.text.find(max(header, key=len).encode(), start) < 0:
        return repeats
    firsts, names = cells.columns(start, [0, 1])
    codes = [-2 - names.index(name) if name in names else EMPTY for name in header[:2]]
    if EMPTY not in codes:
        repeats |= (firsts.codes == codes).all(axis=1) & (block.widths == len(header))
    if repeats.any():
        cells.source.notes.append(f"skipped {counted(int(repeats.sum()), 'repeat')} of the header")
    return repeats


def note_commented(cells: Cells, start: int) -> None:
    """A comment with as many cells as a row may be a row whose name starts with its mark."""
    source = cells.source
    if cells.delimiter == " " or not cells.usual_count:
        return
    for line in _COMMENT.finditer(source.text, start):
        if line[0].count(cells.delimiter.encode()) == cells.usual_count:
            place = source.place(line.start() + 1)
            source.notes.append(f"{place} was taken as a comment: quote a name that starts so")
            return


def ends_in_total(source: Source, last: int, columns: Iterable[Reals]) -> bool:
    """Whether the row at `last` is called a total, and has the sum of one of these columns."""
    if not _TOTAL.match(source.line_at(last)):
        return False
    is_sum = any(
        len(reals) > 2 and math.isclose(np.nansum(reals[:-1]), reals[-1] or np.nan)
        for reals in columns
    )
    made = "was left out" if is_sum else "was read as a row"
    source.notes.append(f"{source.place(last)} looks like a total, and {made}")
    return is_sum

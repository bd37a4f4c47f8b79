"""The cells of a delimited text: its first rows to look at, and whole columns in bulk."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aloof._native.io import Names, code_rows
from aloof.arrays import Int64s
from aloof.errors import InputError
from aloof.io import limits
from aloof.io.names import first_spellings
from aloof.io.names import simplified as simplified
from aloof.io.patterns import regex
from aloof.io.source import CHUNK, Source
from aloof.io.tables import delimiters

EMPTY = -1
"""The code of an empty cell. A plain integer is its own code, and name k has the code -2 - k."""

MAX_TITLE_ROWS = 10
_SAMPLE_ROWS = 100
_SAMPLE_BYTES = 2**16
_LEADING_COMMENTS = regex(rb"(?:[ \t]*+(?:[#%](?=[\s#%])[^\n]*+)?+\n)*+")
_RULE = regex(rb"\|[^\n|]*+\n(\|?(?: *+:?-{3,}+:? *+[|+])++(?: *+:?-{3,}+:?)? *+)(?=\n)")
"""The line under the header of a table in Markdown, or from a database's shell."""
_TUPLE = rb"\([^()\n\",]++, [^()\n\"]++\)"
_MARKUP = regex(rb"(?i)\s*<(\?xml |!doctype html|html[ >]|table[ >])")
_STRAY_QUOTE = "has a quote that its cell does not close: such quotes were read as letters"
_DOUBTFUL_QUOTE = "opens a quote that ends on a later line: those lines were read as one row"


class Row(NamedTuple):
    start: int
    cells: list[str]
    """Up to the last that is not empty."""


class Block(NamedTuple):
    """Some rows: the codes of their cells, where each row starts, and how many cells it has."""

    codes: Int64s
    starts: Int64s
    widths: NDArray[np.int32]

    def rows(self, names: list[str]) -> Iterator[Row]:
        """Of a block that has every column."""
        cells = iter(texts_of(self.codes, names))
        for start, width in zip(self.starts.tolist(), self.widths.tolist(), strict=True):
            yield Row(start, list(islice(cells, width)))


class Cells:
    def __init__(
        self, source: Source, delimiter: str | None, is_header: Callable[[list[str]], bool]
    ) -> None:
        """`is_header` knows a header when it sees one, which then decides the delimiter."""
        self.source = source
        source.limit_lines(limits.MAX_TABLE_LINE)
        if source.sheet is not None:
            self.start, self.delimiter, self.are_numbers = 0, ",", False
            return
        if _MARKUP.match(source.text):
            raise InputError("the file is HTML or XML, and no table: save it as .xlsx or CSV")
        comments = _LEADING_COMMENTS.match(source.text)
        self.start = comments.end() if comments else 0
        if declared := re.match(rb'(?i)"?sep=([,;|\t])"?\n', source.text):  # As Excel has it.
            self.start, delimiter = declared.end(), delimiter or declared[1].decode()
        if re.compile(rb"%s %s\s" % (_TUPLE, _TUPLE)).match(source.text, self.start):
            source.data = re.sub(_TUPLE, rb'"\g<0>"', source.text)  # As NetworkX writes a grid.
        if rule := _RULE.search(source.text, self.start, self.start + _SAMPLE_BYTES // 8):
            body = re.sub(rb"\n\([0-9]++ rows?\)\s*+\Z", b"\n", source.text[rule.end() :])
            source.data = source.text[: rule.start(1)] + body
        head = self._head()
        lines = delimiters.bare_lines(head)
        self.are_numbers = delimiters.are_numbers(lines[1:] or lines)
        if delimiter is not None:
            self.delimiter = delimiters.named(delimiter)
        else:
            self.delimiter = self._find_delimiter(head, lines, is_header)

    @cached_property
    def sample(self) -> list[Row]:
        return self.rows(self.start, _SAMPLE_ROWS)

    def rows(self, start: int, count: int) -> list[Row]:
        """Up to so many rows from this offset, and fewer if they are very long."""
        rows: list[Row] = []
        text, first = self.source.text, start
        while start < len(text) and len(rows) < count:
            if len(rows) > 3 and start - first > _SAMPLE_BYTES:
                break
            names = Names()
            start, block = self._block(start, min(start + 16 * count, len(text)), [], names)
            for at in block.starts[block.widths > limits.MAX_COLUMNS][:1]:
                cause = f"more cells than the limit of {limits.MAX_COLUMNS:,}"
                raise self.source.error(int(at), cause)
            rows += block.rows(names.tolist())
        return rows[:count]

    def columns(self, start: int, columns: Sequence[int]) -> tuple[Block, list[str]]:
        """These columns of every row from this offset on, and the names that their codes mean."""
        names, ascending = Names(), sorted(set(columns))
        blocks = [Block(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.int32))]
        while start < len(self.source.text):
            start, block = self._block(start, start + CHUNK, ascending, names)
            blocks.append(block)
        codes, starts, widths = (np.concatenate(parts) for parts in zip(*blocks, strict=True))
        codes = codes.reshape(-1, len(ascending))
        if ascending != list(columns):
            codes = codes[:, np.searchsorted(ascending, columns)]
        texts = names.tolist()
        firsts = first_spellings(texts)
        if (firsts != np.arange(len(texts))).any():
            codes[codes < EMPTY] = -2 - firsts[-2 - codes[codes < EMPTY]]
        return Block(codes, starts, widths), texts

    def blocks(self, start: int) -> Iterator[tuple[Block, list[str]]]:
        """Every cell from this offset on, row after row, a chunk at a time with its own names."""
        while start < len(self.source.text):
            names = Names()
            start, block = self._block(start, start + CHUNK // 4, [], names)
            yield block, names.tolist()

    def commented_header(self) -> list[str]:
        """The cells of the last comment before the rows, where many programs put the header."""
        first = self.sample[0].start if self.sample else None
        line = self.source.text[:first].rstrip().rpartition(b"\n")[2].decode()
        if not line.startswith(("#", "%")):
            return []
        cells = line.lstrip("#% ").split(None if self.delimiter == " " else self.delimiter)
        return [cell.strip() for cell in cells]

    def _block(self, start: int, stop: int, columns: list[int], names: Names) -> tuple[int, Block]:
        text = self.source.text
        stop = min(stop, len(text))
        # Among names, "#tag,other" is likelier a row than a comment.
        glued_comments = self.delimiter == " " or self.are_numbers
        end, stray, doubtful, *block = code_rows(
            text, start, stop, self.delimiter, glued_comments, self.usual_count, columns, names
        )
        if end < stop:
            cause = "a quote is opened and not closed in this row: close it, or remove it"
            raise self.source.error(end, cause)
        for at, made in ((stray, _STRAY_QUOTE), (doubtful, _DOUBTFUL_QUOTE)):
            if at >= 0 and not any(note.endswith(made) for note in self.source.notes):
                self.source.notes.append(f"{self.source.place(at)} {made}")
        return end, Block(*block)  # type: ignore[arg-type]

    @cached_property
    def usual_count(self) -> int:
        """How many delimiters a row has, going by the first rows without quotes."""
        head = self.source.text[self.start : self.start + _SAMPLE_BYTES]
        lines = head.split(b"\n")[:_SAMPLE_ROWS]
        if self.source.sheet or lines[0][:1] == lines[0][-1:] == b'"':  # A program's quotes.
            return 0
        counts = [line.count(self.delimiter.encode()) for line in lines if b'"' not in line]
        return max(filter(None, counts), key=counts.count, default=0)

    def _head(self) -> str:
        text = self.source.text
        end = text.find(b"\n", self.start + _SAMPLE_BYTES // 8)
        lines = text[self.start : end if end >= 0 else None].decode().split("\n")
        return "\n".join(line[:1000] for line in lines)

    def _find_delimiter(
        self, head: str, lines: list[str], is_header: Callable[[list[str]], bool]
    ) -> str:
        best, rival = delimiters.guess(lines, self.source.extension in (".csv", ".tsv"))
        top = [line for line in head.split("\n") if line.strip(" \t,;")][: MAX_TITLE_ROWS + 1]
        for mark in dict.fromkeys([best, *(mark for mark in delimiters.NAMES if mark in head)]):
            rows = (line.split(None if mark == " " else mark) for line in top)
            headers = (row for row in rows if len(row) > 1)
            fits = mark in (best, rival) or any(mark in line for line in lines[-1:])
            if fits and any(is_header([cell.strip(' \t"') for cell in row]) for row in headers):
                best, rival = mark, None
                break
        if rival is not None:
            self.source.notes.append(
                f"the cells were split at each {delimiters.NAMES[best]}: "
                f"if that is wrong, give --delimiter {delimiters.NAMES[rival]}"
            )
        return self._realigned(best, lines)

    def _realigned(self, delimiter: str, lines: list[str]) -> str:
        """The delimiter for columns that were lined up by hand, with the text made to suit it."""
        if delimiter == "\t":
            if self.are_numbers and any(re.search(r"[0-9] +[0-9]", line) for line in lines):
                return " "
            gap = r"\t[ \t]*+"
            is_ragged = len({line.strip().count("\t") for line in lines} - {0}) > 1
            suits = is_ragged and all(len(re.findall(gap, line.strip())) < 2 for line in lines)
        elif delimiter == " " and delimiters.are_linked(lines):
            pairs = delimiters.LINK.sub("\t", self.source.text[self.start :].decode())
            self.source.data = self.source.text[: self.start] + pairs.encode()
            return "\t"
        elif delimiter == " " and not self.are_numbers:
            gap = r" {2,}"
            is_ragged = len({len(line.split()) for line in lines} - {1}) > 1
            gaps = {len(re.findall(gap, line)) for line in lines if " " in line}
            suits = is_ragged and len(gaps) == 1 and gaps != {0}
        else:
            return delimiter
        if not suits:
            return delimiter
        body = re.sub(rb"(?m)^[ \t]+", b"", self.source.text[self.start :])
        self.source.data = self.source.text[: self.start] + re.sub(gap.encode(), b"\t", body)
        return "\t"


def texts_of(codes: Int64s, names: list[str]) -> list[str]:
    return [
        str(code) if code >= 0 else "" if code == EMPTY else names[-2 - code]
        for code in codes.tolist()
    ]

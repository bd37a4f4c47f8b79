"""A table with a row for each pair."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from aloof._native.scores import Sieve
from aloof.arrays import Int64s, Reals, Vertices
from aloof.conflicts import NO_PAIRS
from aloof.errors import InputError, show
from aloof.io.notes import counted
from aloof.io.numerals import is_fraction
from aloof.io.tables.table import FileTable, Table
from aloof.jobs.rows import Rows, is_unnamed
from aloof.jobs.scores import programs
from aloof.jobs.scores.columns import (
    find_columns,
    kind_of,
    king_part,
    title_of,
    unused_notes,
)
from aloof.jobs.scores.matrix import numbers_of
from aloof.jobs.scores.reader import Band, Kind, Measure, Reader, Request, Scores, Spread
from aloof.jobs.scores.stream import Stream

TOP_ROWS = 200


class Pairs(Reader):
    def __init__(self, table: Table, request: Request, stream: Stream | None = None) -> None:
        """If the table comes from a stream, it holds the stream's head."""
        self._table, self._request, self._stream = table, request, stream
        self._has_sifted = False
        self._layout = table.header, table.delimiter
        top = table.rows(range(min(len(table), TOP_ROWS)))
        program, self._titles = None, 0
        if isinstance(table, FileTable) and table.header is None:
            self._titles = programs.count_titles(top)
            table.skip_titles(self._titles)
            top = [row[: table.width] for row in top[self._titles :]]
        self._top = top
        if is_unnamed(table) and len(table):
            commented = stream and programs.blast_fields(stream.head.text)
            program = commented or programs.recognised(top)
        if program is not None:
            table.header = program.header
        if not len(table) and (is_unnamed(table) or table.width < 2):
            self.measure, self._scores = Measure("score", "unknown"), None
            Rows(table)  # An empty file is refused.
            return
        self._columns, self._notes = find_columns(table, top, request)
        if program is None:
            self._notes += unused_notes(table, self._columns, request.is_scored)
        else:
            self._notes.append(
                f"read as {program.name}, with the columns {' '.join(program.header)}"
            )
            self._notes += [program.advice] if program.advice and not request.where else []
        self._rows, self._scores = self._parsed(table)
        self.measure = self._scores.measure

    def read(self, skipped: Band | None) -> Scores:
        if self._scores is None:
            return Scores([], NO_PAIRS, np.zeros(0), self.measure, Spread(), self._table.notes)
        rows, scores, spread = self._rows, self._scores, Spread()
        if self._stream is not None and not self._stream.is_whole:
            table = self._stream.shortened(self._sifted(self._stream, skipped, spread))
            if (table.header, table.delimiter) != self._layout:
                raise InputError("the top is unlike the rest: give --header or --no-header")
            table.skip_titles(self._titles)
            table.header = self._table.header
            rows, scores = self._parsed(table)
        if not self._has_sifted:
            rows.require_some()
            if self._request.where and not len(scores.ends):
                rows.notes.append("no row passes every condition of --where")
        spread.add(scores.values[scores.ends[:, 0] != scores.ends[:, 1]])
        notes = [*rows.all_notes(), *self._notes]
        return dataclasses.replace(scores, measure=self.measure, spread=spread, notes=notes)

    def _sifted(
        self, stream: Stream, skipped: Band | None, spread: Spread
    ) -> Iterator[tuple[bytes, Int64s]]:
        """The later lines that may matter, and their numbers. The others only add to the spread."""
        table, columns = self._table, self._columns
        bands = [
            (column, *band)
            for column, condition in zip(columns.conditions, self._request.where, strict=True)
            for band in condition.failing()
        ]
        score = -1 if columns.score is None else columns.score
        if skipped is not None and score >= 0:
            bands.append((score, *skipped))
        cells = (row[band[0]] for row in self._top for band in bands)
        point = "," if any("," in cell and is_fraction(cell) for cell in cells) else "."
        ends = columns.naming(0), columns.naming(1)
        sieve = Sieve(table.delimiter, point, table.width, *ends, score, bands)
        first = stream.head_lines + 1
        for piece in stream.pieces():
            text, lines, scores, count = sieve.sift(piece)
            spread.add(scores)
            self._has_sifted |= len(scores) > 0
            yield text, first + lines
            first += count

    def _parsed(self, table: Table) -> tuple[Rows, Scores]:
        index, table.index = table.index, None  # A row needs no label, and they may repeat.
        rows, table.index = Rows(table), index
        ends, names = self._ends(rows)
        counts = (ends[:, 0] >= 0) & (ends[:, 1] >= 0)
        for column, condition in zip(self._columns.conditions, self._request.where, strict=True):
            counts &= condition.passing(rows, column, counts)
        values, title = np.full(len(ends), np.nan), "score"
        if (score := self._columns.score) is not None:
            values, title = _scores(rows, score), title_of(table, score)
            rows.reject(counts & np.isnan(values), f"no number in {show(rows.title(score))}")
            counts &= ~np.isnan(values)
        ends, values = ends[counts], values[counts]
        measure = Measure(title, self._kind(title, values, ends[:, 0] == ends[:, 1]))
        is_text = isinstance(table, FileTable)
        return rows, Scores(
            names, ends, values, measure, Spread(), [], is_text, king_part=king_part(table)
        )

    def _kind(self, title: str, values: np.ndarray, is_own: np.ndarray) -> Kind:
        """By the heading, or else by the scores that items have with themselves."""
        if (kind := kind_of(title)) != "unknown":
            return kind
        own, others = values[is_own], values[~is_own]
        if len(own) > 1 and len(others):
            if not own.any() and others.min() >= 0 < others.max():
                return "distance"
            if own.min() >= others.max():
                return "similarity"
        is_genetic = self._columns.families or self._table.find("IID1") is not None
        return "kinship" if is_genetic else "unknown"

    def _ends(self, rows: Rows) -> tuple[Vertices, list[Any]]:
        """The two items of each row, or -1, as positions in a list of all that there are."""
        table, columns = rows.table, self._columns
        ends, names = table.coded(*columns.ids)
        if columns.families is None and columns.sids is None:
            # A lone name is an item in no pair, but not in a row that goes on.
            rows.reject((ends < 0).all(axis=1), "it names no sample")
            if table.width > 2 and (is_lone := (ends < 0).any(axis=1)).any():
                last = max(set(range(table.width)).difference(columns.ids))
                rows.reject(is_lone & (table.coded(last)[0][:, 0] >= 0), "an ID is missing")
                lone = np.flatnonzero(is_lone & rows.usable)
                if len(lone) and isinstance(table, FileTable):
                    rows.notes.append(
                        f"{counted(len(lone), 'row')} with one name, taken as an item in no pair: "
                        f"the first is {rows.name(lone[0])}"
                    )
            return ends, names
        if columns.families is None:
            names = [("", name) for name in names]
        else:
            ends, names = _joined(table.coded(*columns.families), (ends, names))
        if columns.sids is not None:
            ends, nested = _joined((ends, names), table.coded(*columns.sids))
            names = [(*person, sid) for person, sid in nested]
        rows.reject((ends < 0).any(axis=1), "an ID is missing")
        return ends, names


def _scores(rows: Rows, column: int) -> Reals:
    """Besides plain numbers, those that a matrix may hold, and limits such as "<0.001"."""
    values = rows.table.reals(column)
    if not np.isnan(values).any():
        return values
    codes, cells = rows.table.coded(column)
    others, has_limits = np.full(len(cells) + 1, np.nan), False
    for code in np.setdiff1d(codes[np.isnan(values), 0], -1).tolist():
        text = str(cells[code])
        if (found := numbers_of([text.lstrip("<>")])) is not None and len(found):
            towards = {"<": -np.inf, ">": np.inf}.get(text[0], found[0])
            others[code] = np.nextafter(found[0], towards)
            has_limits |= text[0] in "<>"
    if has_limits:
        rows.notes.append("a score after < or > was taken to be just under or over that number")
    return np.where(np.isnan(values), others[codes[:, 0]], values)


def _joined(
    first: tuple[Vertices, list[Any]], second: tuple[Vertices, list[Any]]
) -> tuple[Vertices, list[Any]]:
    """From two coded parts of a name, the coded tuples of both."""
    (codes, names), (other_codes, other_names) = first, second
    known, count = (codes >= 0) & (other_codes >= 0), len(other_names)
    keys, positions = np.unique(
        (codes.astype(np.int64) * count + other_codes)[known], return_inverse=True
    )
    ends = np.full_like(codes, -1)
    ends[known] = positions
    return ends, [(names[key // count], other_names[key % count]) for key in keys.tolist()]

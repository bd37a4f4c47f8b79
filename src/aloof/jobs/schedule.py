"""Scheduling: the most valuable jobs of which no two need one resource at one time."""

import os
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from aloof.arrays import Int64s, first_of_each
from aloof.io.source import naming, open_source
from aloof.io.tables.table import FileTable, Table, read_table
from aloof.io.tables.times import CLOCK
from aloof.jobs.conflicts.intervals import Intervals, weekly_intervals
from aloof.jobs.digests import by_first_row
from aloof.jobs.inputs.bed import CHROMOSOME, Bed, read_bed
from aloof.jobs.inputs.needs import NAMES, RESOURCES, VALUES, Needs, chosen_columns, read_needs
from aloof.jobs.inputs.spans import Spans, read_spans
from aloof.jobs.job import Job, answer
from aloof.jobs.keywords import JobKeywords, recorded, split_keywords
from aloof.jobs.rows import Rows, columns_found, is_unnamed, require_date_order
from aloof.result import Result

_ENDINGS = ("", "time", "datetime", "date", "at", "pos", "position")
_STARTS = [*(name + end for name in ("start", "starts", "begin") for end in _ENDINGS), "from"]
_ENDS = [*(name + end for name in ("end", "ends", "finish", "stop") for end in _ENDINGS), "to"]
_STARTS, _ENDS = [*_STARTS, "chromStart", "txStart"], [*_ENDS, "chromEnd", "txEnd"]
_CHROMOSOMES = ("chrom", "chr", "chromosome", "seqnames", "seqname", "seqid", "contig", "scaffold")
_MAY_BE_RESOURCES = (
    *RESOURCES,
    *_CHROMOSOMES,
    *("teacher", "instructor", "lecturer", "speaker", "staff", "employee", "driver", "vehicle"),
    *("location", "venue", "building", "track", "stage", "court", "lane", "equipment"),
)
_MAY_MATTER = ("week", "weeks", "term", "semester", "repeat", "recurrence", "capacity", "quantity")


@dataclass
class Scheduling(Job):
    spans: Spans
    needs: Needs
    alternatives: Int64s
    """Of the rows with one number, other than -1, at most one is kept."""
    names: list[Any] | None

    conflict = "clashes with"

    @property
    def things(self) -> str:
        return "jobs" if _chromosome_column(self.rows.table) is None else "intervals"

    def facts(self) -> tuple[Any, ...]:
        return *self.spans, self.needs.pairs, by_first_row(self.alternatives)

    @property
    def default_weight(self) -> str | None:
        column = self.rows.table.find(*VALUES)
        return None if column is None else self.rows.title(column)


def schedule(
    jobs: Any,
    *,
    resource: Hashable | Sequence[Hashable] | None = None,
    date_order: str | None = None,
    **options: Unpack[JobKeywords],
) -> Result:
    """Keep the most valuable jobs that do not clash. Back-to-back jobs do not.

    >>> schedule({"start": [9, 10, 11], "end": [11, 12, 13], "value": [2, 3, 2]}).vertices
    (0, 2)
    >>> schedule({"days": ["MWF", "TTh"], "start": ["9:00"] * 2, "end": ["9:50"] * 2}).value
    2

    Args:
        jobs: A BED file, or a table as a path, a frame or dicts, with `start` and `end`, and
            optionally `name`, `resources` or `chrom`, `days` and `value`. Of rows with one name,
            at most one is kept.
        resource: The column of resources, if it lacks a usual name, or a list of such columns.
        date_order: "dmy", "mdy" or "ymd", for dates such as 03/04/2025.
        options: Those of `solve`, and `sheet`, `header` and `delimiter` as in `read`.
            `weight` and `priority` may name a column.

    Returns:
        A result whose vertices are a frame's index labels, or else positions from 0.
    """
    jobs, settings = split_keywords(jobs, options)
    return answer(lambda: build(read_jobs(jobs), date_order, resource), settings)


def read_jobs(jobs: Any) -> Table:
    known = [*_STARTS, *_ENDS, *NAMES, *RESOURCES, *_CHROMOSOMES, *VALUES]
    if not isinstance(jobs, str | os.PathLike):
        return read_table(jobs, known)
    with naming(jobs):
        source = open_source(jobs, known)
        bed = read_bed(source)
        return FileTable(source, known, None, None, "schedule") if bed is None else bed


def build(table: Table, date_order: str | None, resource: Any = None) -> Scheduling:
    require_date_order(date_order)
    rows = Rows(table)
    chromosome, columns = _chromosome_column(table), chosen_columns(table, resource, "resource")
    if (usual := table.find(*RESOURCES)) is None:
        usual = chromosome
    columns = columns or ([] if usual is None else [usual])
    times = _time_columns(rows, columns)
    spans = read_spans(rows, times, date_order)
    needs = _needs(rows, columns, are_lists=columns != [chromosome])

    name_column = table.find(*NAMES)
    codes, names, key_columns = np.full(rows.count, -1), None, times
    if chromosome is not None and chromosome in columns:
        key_columns = [chromosome, *times]
        _check_positions(rows, spans, needs)
    if name_column is not None and name_column not in columns:
        codes, distinct = rows.groups(rows.title(name_column), "name")
        names = list(map([*distinct, ""].__getitem__, codes.tolist()))
        key_columns = [name_column, *key_columns]
        if isinstance(table, Bed):  # Its names are labels, and often repeat.
            codes = np.full(rows.count, -1)
        elif "." in distinct:
            codes[codes == distinct.index(".")] = -1

    if spans.weekdays is None:
        conflicts = Intervals(spans.times, needs.pairs[:, 0], needs.pairs[:, 1], codes)
    else:
        conflicts = weekly_intervals(
            spans.times, spans.kind == CLOCK, spans.weekdays, spans.terms, needs.pairs, codes
        )
    record = recorded("schedule", table, resource=resource, date_order=date_order)
    return Scheduling(rows, conflicts, key_columns, spans, needs, codes, names, record=record)


def _chromosome_column(table: Table) -> int | None:
    if is_unnamed(table) and table.width > 2 and len(table):
        return 0 if CHROMOSOME.fullmatch(str(table.values(0)[0])) else None
    return 0 if isinstance(table, Bed) else table.find(*_CHROMOSOMES)


def _time_columns(rows: Rows, resources: list[int]) -> list[int]:
    table = rows.table
    start, end = table.find(*_STARTS), table.find(*_ENDS)
    if isinstance(table, Bed):
        return [1, 2]
    if is_unnamed(table) and (table.width == 2 or resources or not rows.count):
        start, end, *_ = (at for at in range(len(resources) + 2) if at not in resources)
    if start is None or end is None or (rows.count and end >= table.width):
        hint = ": if it is BED, give --resource 1" if is_unnamed(table) and table.width > 2 else ""
        found = columns_found(table)
        raise table.error(None, f"jobs need the columns start and end ({found}){hint}")
    return [start, end]


def _needs(rows: Rows, columns: list[int], are_lists: bool) -> Needs:
    """Of the usable rows."""
    table = rows.table
    rows.note_unused(_MAY_MATTER, columns, "")
    if columns:
        hint = ": to make it a resource too, give --resource (resource=) for each column"
        rows.note_unused(_MAY_BE_RESOURCES, columns, hint)
        pairs, names = read_needs(rows, columns, are_lists)
        rows.reject(np.bincount(pairs[:, 0], minlength=rows.count) == 0, "it names no resource")
        if len(pairs) > rows.usable.sum():  # A job that names a resource twice is no clash.
            pairs = pairs[first_of_each(pairs)]
        return Needs(pairs[rows.usable[pairs[:, 0]]], names)
    if table.width > 2 + sum(table.find(*names) is not None for names in (NAMES, VALUES)):
        rows.notes.append("there is no column of resources, so all jobs share one")
        rows.note_unused(_MAY_BE_RESOURCES, [], ": name a resource with --resource (resource=)")
    usable = np.flatnonzero(rows.usable)
    return Needs(np.column_stack([usable, np.zeros_like(usable)]), [""])


def _check_positions(rows: Rows, spans: Spans, needs: Needs) -> None:
    for row in np.flatnonzero((spans.times % 1 != 0).any(axis=1))[:1]:
        rows.notes.append(
            f"a position on {rows.name(row)} is no whole number: "
            "if the point marks thousands, leave it out"
        )
    # Outside BED, an end is often the last base, and then two that touch share it.
    if not isinstance(rows.table, Bed):
        starts, ends = (spans.times[needs.pairs[:, 0]] + 1j * needs.pairs[:, 1:]).T
        if np.isin(starts, ends).any():
            rows.notes.append(
                "as in BED, an interval that starts where another ends does not clash"
            )

"""When each job of a schedule runs: once, or on some days of every week."""

from functools import partial
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np

from aloof.arrays import Int64s, Numbers
from aloof.errors import show
from aloof.io.tables.times import CLOCK, DATE, DAY
from aloof.jobs.inputs.needs import things_in
from aloof.jobs.inputs.weekdays import read_patterns
from aloof.jobs.rows import Rows, times_in, whole_numbers

_DATES = ("date", "day")
_FIRST_DATES, _LAST_DATES = ("start date", "begin date"), ("end date", "finish date")
_PATTERNS = ("days", "weekday", "weekdays", "day of week", "days of week", "meeting days", "dow")


class Spans(NamedTuple):
    times: Numbers
    """A start and an end for each row: as given if `kind` is None, else in microseconds."""
    kind: str | None
    weekdays: Int64s | None = None
    """For jobs that come every week, bit 0 for Monday to bit 6 for Sunday."""
    terms: Int64s | None = None
    """The first and the last day on which each of those may start, counted from 1970."""


def read_spans(rows: Rows, columns: list[int], date_order: str | None) -> Spans:
    """`columns` are those of the starts and the ends."""
    table = rows.table
    if not rows.count:
        return Spans(np.zeros((0, 2)), None)
    spans, used = Spans(*_starts_and_ends(rows, columns, date_order)), list(columns)
    if spans.kind in (CLOCK, None):
        spans = _on_their_days(rows, spans, used, date_order)
    rows.reject(spans.times[:, 0] > spans.times[:, 1], "it ends before it starts")
    if spans.kind not in (CLOCK, None):  # A date says which day of the week it is.
        used += [
            at for at in map(table.find, (*_DATES, "weekday", "day of week")) if at is not None
        ]
    rows.note_unused([*_DATES, *_FIRST_DATES, *_LAST_DATES, *_PATTERNS], used, "")
    return spans


def _starts_and_ends(
    rows: Rows, columns: list[int], date_order: str | None
) -> tuple[Numbers, str | None]:
    table = rows.table
    cells = [cell for column in columns for cell in table.values(column)]
    # Whichever the first cell looks like is tried first, and the other only on what is left.
    reals = np.full(len(cells), np.nan)
    if not times_in(table, cells[:1], "dmy").readable.any():
        reals = np.concatenate([table.reals(column) for column in columns])
    others = [
        cell if is_open else None
        for cell, is_open in zip(cells, np.isnan(reals).tolist(), strict=True)
    ]
    times = times_in(table, others, date_order)
    if np.isnan(reals).all() and not times.readable.all():
        reals = np.concatenate([table.reals(column) for column in columns])
    is_number = ~np.isnan(reals)
    if is_number.any() and times.readable.any():
        number, other = int(is_number.argmax()), int(times.readable.argmax())
        raise table.error(
            number % rows.count,
            f"the times cannot be compared: {show(cells[number])} is a number, "
            f"but {show(cells[other])} is {times.kind}",
        )
    readable = (is_number | times.readable).reshape(2, -1)
    rows.reject(~readable.all(axis=0), "its start or end is missing or cannot be read")
    rows.notes += times.notes

    values: Numbers = times.microseconds.reshape(2, -1).T
    kind: str | None = times.kind
    if is_number.any():
        values, kind = np.nan_to_num(reals).reshape(2, -1).T, None
        if np.abs(values).max() >= 2**53:
            values = np.column_stack(list(map(partial(whole_numbers, table), columns, ~readable)))
    return values, kind


def _on_their_days(rows: Rows, spans: Spans, used: list[int], date_order: str | None) -> Spans:
    """Times of day go with a date, with dates for the start and the end, or with a weekly pattern.

    The columns that it reads are added to `used`.
    """
    table, (times, kind) = rows.table, spans[:2]
    first = table.find(*_FIRST_DATES, *_DATES)
    first = None if first in used else first
    last = first if table.find(*_LAST_DATES) is None else table.find(*_LAST_DATES)
    days = None
    if first is not None and last is not None:
        dates = times_in(table, [*table.values(first), *table.values(last)], date_order)
        if dates.kind == DATE and dates.readable.any():
            days = dates.microseconds.reshape(2, -1).T // DAY
            rows.reject(~dates.readable.reshape(2, -1).all(axis=0), "its date cannot be read")
            rows.notes += dates.notes
            used += [first, last]
    is_one_day = days is not None and first == last
    pattern = table.find(*_PATTERNS, "day")
    if pattern is not None and pattern not in used and not is_one_day:
        weekdays = _weekdays(rows, pattern, kind)
        if weekdays is not None:
            used.append(pattern)
            if kind == CLOCK:
                rows.reject(np.ptp(times, axis=1) > DAY, "it is weekly, and lasts more than a day")
            if days is not None:
                rows.reject(days[:, 0] > days[:, 1], "it ends before it starts")
                # 1970 began on a Thursday.
                waits = (np.arange(7) - days[:, :1] - 3) % 7
                meets = (weekdays[:, None] >> np.arange(7) & 1) * (waits <= np.diff(days))
                rows.reject(~meets.any(axis=1), "none of its days falls within its dates")
            return Spans(times, kind, weekdays, days)
        if days is None and first is None and pattern != table.find("days"):
            first = pattern
    if days is not None and kind == CLOCK:
        return Spans(times + days * DAY, DATE)
    if first is None:
        return spans
    if days is None:
        # Days such as "A" and "B" are only known to differ.
        codes, _ = rows.groups(rows.title(first), "day")
        rows.reject(codes < 0, "it has no day")
        days = np.column_stack([codes, codes])
        used.append(first)
    rows.notes.append(f"jobs that differ in {show(rows.title(first))} do not clash")
    # Each day gets a stretch of time to itself.
    days = _ranks(days)
    if kind == CLOCK:
        return Spans(times + days * (times.max() // DAY + 1) * DAY, kind)
    if float(np.abs(times).max()) * (days.max() + 1) >= 2**52:  # The sums would round or overflow.
        times = _ranks(times)
    return Spans(times + days * (np.ptp(times) + 1), kind)


def _ranks(pairs: Numbers) -> Int64s:
    return np.unique(pairs, return_inverse=True)[1].reshape(-1, 2)


def _weekdays(rows: Rows, column: int, kind: str | None) -> Int64s | None:
    """None if the column holds something other than days of the week."""
    table, title = rows.table, show(rows.title(column))
    texts = [_pattern_text(cell) for cell in table.values(column)]
    distinct = list(dict.fromkeys(texts))
    found, notes = read_patterns(distinct)
    read = {text: days for text, days in zip(distinct, found, strict=True) if days}
    is_plural, is_numbered = column == table.find("days"), all(t[0].isdigit() for t in read)
    if is_numbered and (column == table.find("day") or (is_plural and kind != CLOCK)):
        return None  # They may count the days of a festival, or say how long a job takes.
    is_pattern = any(days.bit_count() > 1 for text, days in read.items() if not text.isdigit())
    if None in found and (is_plural or is_pattern) and kind == CLOCK:
        row = texts.index(distinct[found.index(None)])
        raise table.error(
            row, f"{title} should hold days of the week, such as MWF or Mon/Wed: {show(texts[row])}"
        )
    if not read or (None in found and not is_pattern):
        return None
    if is_numbered:
        notes.append(f"the digits in {title} were read as days of the week, with 1 for Monday")
    rows.notes += notes
    weekdays = np.array([read.get(text, 0) for text in texts], dtype=np.int64)
    rows.reject(weekdays == 0, "it has no day")
    return weekdays


def _pattern_text(cell: Any) -> str:
    if isinstance(cell, str):
        return normalize("NFKC", cell).strip()
    days = (day for day in things_in(cell) if day is not None)
    return " ".join(f"{day:g}" if isinstance(day, float) else str(day) for day in days)

"""From a table to each row's coordinates, radius, time and group. Nothing here finds a conflict."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from aloof.arrays import Int64s, Mask, Numbers, Reals
from aloof.errors import InputError, show
from aloof.io import limits
from aloof.io.notes import counted
from aloof.io.tables.table import Table
from aloof.io.tables.times import CLOCK, DATE, DATE_ORDERS, DAY, Times, read_times
from aloof.io.vectors import cells, read_vectors
from aloof.io.vectors.fps import FpsTable
from aloof.io.vectors.tables import ArrayTable, WideTable, first_cells, is_sparse, matrix_of
from aloof.jobs.conflicts.closeness.cloud import Cloud, Rule
from aloof.jobs.rows import Rows, is_unnamed, times_in, whole_numbers
from aloof.jobs.thin import columns as layout
from aloof.jobs.thin import degrees
from aloof.jobs.thin.request import KILOMETRES_IN, Request, is_amount, read_interval

LARGEST_COORDINATE = 1e150
SHORTEST_VECTOR = 1e-290

_UNITS = {"m": "met(er|re)s?", "km": "kilomet(er|re)s?", "mi": "miles?", "ft": "feet", "nmi": "nmi"}


@dataclass
class Reading:
    rows: Rows
    cloud: Cloud
    rule: Rule
    columns: list[int]
    """Those of the coordinates, or the one that holds the vectors."""
    has_dates: bool
    """Whether times and the interval are in microseconds."""


def read_points(points: Any, request: Request) -> Table:
    named = [*(request.columns or ()), *(name for _, name in request.named_columns)]
    known = [name for name in named if isinstance(name, str) and not name.isdigit()]
    return read_vectors(points, [*layout.KNOWN, *known])


def read(table: Table, request: Request, used: Sequence[str] = ()) -> Reading:
    """`used` names the columns that hold weights or priorities, and so no coordinates."""
    rows, metric = Rows(table), request.metric
    taken = {table.column(name, "weight or priority") for name in used}
    taken |= {table.column(name, role) for role, name in request.named_columns}
    if metric is None and isinstance(table, WideTable) and table.is_geojson:
        metric = "haversine" if layout.degree_columns(table) else None
    if request.columns is not None:
        columns = [table.column(name, "columns") for name in request.columns]
    elif isinstance(table, FpsTable):
        columns = [0]
    elif not rows.count and table.header is None:
        columns = []
    else:
        columns = layout.coordinate_columns(rows, metric, taken)
    if metric == "haversine" and columns[::-1] == layout.likely_degree_columns(table):
        columns.reverse()
    coordinates, metric = _coordinates(rows, columns, metric, request.columns is None)

    radii = None if request.radius is None else _radii(rows, request.radius, metric)
    times, interval, has_dates = None, 0.0, False
    if request.time is not None:
        interval, has_dates = read_interval(request.interval)
        times = _times(rows, request, has_dates, taken)
    groups = _groups(rows, request.by)
    layout.note_unused(rows, {*columns, *taken}, bool(request.by))
    cloud = Cloud(coordinates, rows.usable, groups, radii, times)
    rule = Rule(metric, float(request.distance or 0), interval)
    return Reading(rows, cloud, rule, columns, has_dates)


def _coordinates(
    rows: Rows, columns: list[int], metric: str | None, are_guessed: bool
) -> tuple[Any, str]:
    """As a `Cloud` has them, and the metric, which fingerprints imply if the caller did not."""
    table, is_absent = rows.table, None
    if not rows.count:
        return np.zeros((0, 2), np.uint8 if metric == "tanimoto" else float), metric or "euclidean"
    if isinstance(table, FpsTable) and columns == [0]:
        if metric in (None, "tanimoto"):
            return _noting_empty(rows, table.bits), "tanimoto"
        matrix: Any = np.unpackbits(table.bits, axis=1, bitorder="little")
    elif len(columns) == 1 and layout.holds_bits(table, columns[0], metric):
        if metric is None:
            rows.notes.append("the bits were compared by the Tanimoto distance")
        (matrix, is_absent), metric = cells.bits_in(table, columns[0]), metric or "tanimoto"
    elif len(columns) == 1 and layout.holds_vectors(table, columns[0]):
        matrix, is_absent = cells.vectors_in(table, columns[0])
    else:
        matrix = matrix_of(table, columns) if columns else np.zeros((rows.count, 0))
        if metric == "haversine" and len(columns) == 2 and not isinstance(table, ArrayTable):
            matrix = degrees.completed(table, columns, matrix)
        if are_guessed and columns and not is_sparse(matrix):
            layout.refuse_scores(rows, columns, matrix)
    metric, width = metric or "euclidean", matrix.shape[1]
    if width != 2 if metric == "haversine" else not width:
        wanted = "a latitude and a longitude" if metric == "haversine" else "a coordinate"
        raise InputError(f"each point needs {wanted}, not {counted(width, 'column')}")
    if is_absent is not None:
        rows.reject(is_absent, "it has no vector")
    # A place may be unknown. A hole in a vector means that something went wrong in making it.
    is_file = isinstance(table, ArrayTable) and table.file is not None
    is_strict = metric in ("cosine", "tanimoto") or is_absent is not None or (is_file and width > 3)
    return _checked(rows, _in_own_type(matrix, metric), metric, is_strict), metric


def _in_own_type(matrix: Any, metric: str) -> Any:
    """In the least type of float that loses nothing. Bits stay as they are."""
    if is_sparse(matrix) and metric in ("cosine", "tanimoto"):
        matrix = matrix.astype(np.float64)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix
    if is_sparse(matrix):
        if 8 * matrix.shape[0] * matrix.shape[1] > limits.memory() // 4:
            raise InputError(
                f"the sparse matrix is too large for the metric {metric}, which needs it dense: "
                "cosine and tanimoto do not"
            )
        matrix = matrix.toarray()
    if metric == "tanimoto":
        return matrix
    return matrix.astype(np.float32 if np.can_cast(matrix.dtype, "f4") else np.float64, copy=False)


def _checked(rows: Rows, matrix: Any, metric: str, is_strict: bool) -> Any:
    def refuse(faulty: Mask, cause: str) -> None:
        if count := int((faulty := faulty & rows.usable).sum()):
            more = f" (as in {counted(count - 1, 'more row')})" if count > 1 else ""
            raise rows.table.error(int(faulty.argmax()), cause + more)

    low, high = (_dense(extreme(axis=1)) for extreme in (matrix.min, matrix.max))
    largest = np.maximum(-low, high)
    if is_strict:
        refuse(~np.isfinite(largest), "the vector has NaN, an infinity, a gap or text for a number")
    rows.reject(~np.isfinite(largest), "a coordinate is missing or not a number")
    if metric == "tanimoto":
        refuse(
            _dense((matrix != 0).sum(axis=1) - (matrix == 1).sum(axis=1)) > 0,
            "tanimoto compares bits, and this row has numbers other than 0 and 1 "
            "(for counts give `array > 0`, and for packed bytes `np.unpackbits(array, axis=1)`)",
        )
        if is_sparse(matrix):
            return matrix
        return _noting_empty(rows, np.packbits(matrix != 0, axis=1, bitorder="little"))
    if metric == "cosine":
        refuse(largest < SHORTEST_VECTOR, "a zero vector has no direction, and so no cosine")
    if metric == "haversine":
        _reject_off_the_globe(rows, matrix)
    rows.reject(largest > LARGEST_COORDINATE, "a coordinate is over 1e150")
    return matrix


def _dense(values: Any) -> Reals:
    return np.asarray(values.toarray() if is_sparse(values) else values, np.float64).reshape(-1)


def _noting_empty(rows: Rows, packed: np.ndarray) -> np.ndarray:
    if (count := int((rows.usable & ~packed.any(axis=1)).sum())) > 1:
        rows.notes.append(f"{count:,} fingerprints have no bit set, and count as equal")
    return packed


def _reject_off_the_globe(rows: Rows, places: Reals) -> None:
    latitudes, longitudes = np.abs(places.T)
    off = rows.usable & (latitudes > 90)
    if off.any() and is_unnamed(rows.table):
        row = int(off.argmax())
        raise rows.table.error(
            row,
            f"the latitude {places[row, 0]:g} is not between -90 and 90: "
            "each point must be (latitude, longitude), in degrees",
        )
    rows.reject(off, "the latitude is not between -90 and 90")
    rows.reject(longitudes > 360, "the longitude is not between -360 and 360")


def _radii(rows: Rows, given: Any, metric: str) -> Reals:
    if is_amount(given):
        return np.full(rows.count, float(given))
    table, column = rows.column(given, "radius")
    radii = table.reals(column)
    rows.reject(np.isnan(radii), "its radius is missing or not a number")
    rows.reject((radii < 0) | (radii > LARGEST_COORDINATE), "its radius is negative or over 1e150")
    if metric == "haversine" and table is rows.table:
        words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", rows.title(column))
        last = words[-1].lower() if words else ""
        unit = next((u for u, name in _UNITS.items() if re.fullmatch(f"{u}|{name}", last)), "km")
        rows.notes.append(f"the radii in {show(rows.title(column))} were taken to be in {unit}")
        radii *= float(KILOMETRES_IN[unit])
    return radii


def _times(rows: Rows, request: Request, wants_dates: bool, taken: set[int]) -> Reals:
    """Whole numbers count from the earliest, so that a float holds them exactly."""
    table, column = rows.column(request.time, "time")

    def dates_in(column: int) -> Times:
        return times_in(table, table.values(column), request.date_order)

    values: Numbers
    if wants_dates:
        times = dates_in(column)
        values, readable, has_other_kind = times.microseconds, times.readable, False
        if not readable.any():
            has_other_kind = not np.isnan(table.reals(column)).all()
        elif times.kind == CLOCK and (day := _date_column(table, column)) is not None:
            days = dates_in(day)
            if days.kind != DATE or not days.readable.any():
                raise table.error(None, f"time: {show(rows.title(day))} holds no dates: use --by")
            values, readable = values + days.microseconds // DAY * DAY, readable & days.readable
            rows.notes += [
                f"the times of day are on the days in {show(rows.title(day))}",
                *days.notes,
            ]
            taken.add(day)
        elif times.kind == CLOCK:
            rows.notes.append("no column is called date, so all times were taken to be on one day")
        elif not (values % DAY).any() and (hour := _clock_column(table)) is not None:
            title = show(rows.title(hour))
            if read_interval(request.interval)[0] < DAY:
                clock = dates_in(hour)
                values, readable = values + clock.microseconds, readable & clock.readable
                rows.notes.append(f"the dates have their times of day in {title}")
                taken.add(hour)
            else:
                rows.notes.append(f"only the dates were compared: --time {title} adds the times")
        rows.notes += times.notes
    else:
        values = table.reals(column)
        readable = ~np.isnan(values)
        has_other_kind = not readable.any() and bool(dates_in(column).readable.any())
        if np.abs(values[readable]).max(initial=0) >= 2**50:
            values = whole_numbers(table, column, ~readable)
    if has_other_kind:
        cure = "plain numbers, so the interval must be a bare number in their units"
        if not wants_dates:
            cure = "dates or times of day, so the interval needs a unit, as in 30min"
        raise rows.table.error(None, f"the times are {cure}")
    rows.reject(~readable, "its time is missing or cannot be read")
    if values.dtype.kind == "i" and readable.any():
        values = (values - values[readable].min()).view(np.uint64)
    return np.where(readable, values, np.nan)


def _date_column(table: Table, clock: int) -> int | None:
    if (usual := table.find("date", "event date", "day")) is not None:
        return usual
    found = [at for at in layout.columns_with_word(table, "date") if at != clock]
    return found[0] if len(found) == 1 else None


def _clock_column(table: Table) -> int | None:
    """The column of the times of day, if there is just one."""

    def holds_clock(column: int) -> bool:
        cells = first_cells(table, column)[:1]
        return read_times(cells, DATE_ORDERS[0]).kind == CLOCK

    found = list(filter(holds_clock, layout.columns_with_word(table, "time")))
    return found[0] if len(found) == 1 else None


def _groups(rows: Rows, groupings: Sequence[Any]) -> Int64s:
    groups = np.zeros(rows.count, dtype=np.int64)
    for by in groupings:
        codes, names = rows.groups(by, "by")
        groups = np.unique(groups * (len(names) + 1) + codes + 1, return_inverse=True)[1]
        if lacking := int(np.count_nonzero(rows.usable & (codes < 0))):
            rows.notes.append(f"{counted(lacking, 'row')} with no group: thinned as one group")
    return groups

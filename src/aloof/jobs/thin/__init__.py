"""Thinning: the most points with no two closer than a distance."""

import datetime as dt
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from aloof.arrays import Mask, Vertices, members
from aloof.io.vectors.fps import FpsTable
from aloof.io.vectors.tables import MANY_COLUMNS
from aloof.jobs.conflicts.closeness import conflicts_of
from aloof.jobs.conflicts.closeness.cloud import Cloud, Rule
from aloof.jobs.digests import by_first_row
from aloof.jobs.job import Job, JobGraph, answer
from aloof.jobs.keywords import JobKeywords, recorded, split_keywords
from aloof.jobs.thin import columns as layout
from aloof.jobs.thin.reading import Reading, read, read_points
from aloof.jobs.thin.request import Request, is_amount
from aloof.result import Result


@dataclass
class Thinning(Job):
    cloud: Cloud
    rule: Rule
    columns: list[int]
    """Those of the coordinates, or the one that holds the vectors."""
    has_dates: bool
    grouped: bool

    _graph: JobGraph | None = field(default=None, init=False, repr=False)

    conflict = "too close to"

    @property
    def things(self) -> str:
        if self.rule.metric == "tanimoto":
            return "fingerprints"
        are_vectors = self.rule.metric == "cosine" or self.cloud.coordinates.shape[1] > 3
        return "vectors" if are_vectors else "points"

    @property
    def spherical(self) -> bool:
        return self.rule.metric == "haversine"

    @property
    def demand(self) -> str:
        """What no two kept points are, in words."""
        rule, unit = self.rule, " km" if self.spherical else ""
        text = f"closer than {rule.distance:g}{unit}"
        if self.cloud.radii is not None:
            text = f"{text} plus their radii" if rule.distance else "closer than their radii"
        if rule.metric in ("cosine", "tanimoto", "manhattan"):
            text += f" in {rule.metric} distance"
        if rule.metric in ("cosine", "tanimoto") and self.cloud.radii is None:
            text += f" (similarity above {1 - rule.distance:g})"
        if self.cloud.times is not None:
            text += f" and {self._span(rule.interval)} in time"
        return text + " within a group" * self.grouped

    def facts(self) -> tuple[Any, ...]:
        cloud = self.cloud
        return cloud.coordinates, by_first_row(cloud.groups), cloud.radii, cloud.times

    def graph(self) -> JobGraph:
        self._graph = super().graph()
        return self._graph

    def blocking(self, kept: Mask) -> Vertices:
        """From the pairs that the search has listed, since comparing vectors again takes long."""
        if self._graph is None or not self._graph.is_listed:
            return super().blocking(kept)
        graph, row_of, count = self._graph, self.rows.row_of, self.rows.count
        owners = np.where(kept, np.arange(count), count).astype(np.int32)
        for vertex in members(kept[row_of] & (np.diff(graph.indptr) > 0)).tolist():
            blocked = row_of[graph.row(vertex)]
            owners[blocked] = np.minimum(owners[blocked], row_of[vertex])
        owners[owners == count] = -1
        return owners

    def details(self, rows: Vertices, blockers: Vertices) -> list[str]:
        unit, times = " km" if self.spherical else "", self.cloud.times
        distances = self.cloud.distances(rows, blockers, self.rule.metric)
        texts = [f"{distance:.4g}{unit}" for distance in distances]
        if times is not None:
            spans = map(self._span, np.abs(times[rows] - times[blockers]))
            texts = [f"{text} and {span}" for text, span in zip(texts, spans, strict=True)]
        return [f" ({text} apart)" for text in texts]

    def _span(self, length: float) -> str:
        if not self.has_dates:
            return f"{length:g}"
        units = {"d": 86400e6, "h": 3600e6, "min": 60e6}
        unit = next((name for name, size in units.items() if length >= size), "s")
        return f"{length / units.get(unit, 1e6):.4g} {unit}"


def thin(
    points: Any,
    distance: float | None = None,
    metric: str | None = None,
    *,
    by: Any = None,
    columns: Sequence[Hashable] | None = None,
    radius: Any = None,
    time: Any = None,
    interval: float | str | dt.timedelta | np.timedelta64 | None = None,
    date_order: str | None = None,
    **options: Unpack[JobKeywords],
) -> Result:
    """Keep the most points with no two closer than `distance`. Exactly that far apart is allowed.

    >>> thin([(0, 0), (2, 0), (4, 0)], 3).vertices
    (0, 2)
    >>> thin([(1, 0), (5, 1), (3, 1), (0, 2)], 0.03, "cosine").vertices
    (0, 2, 3)

    Args:
        points: Rows of coordinates, an array, a sparse matrix, or a table as a path or a frame. A
            table may hold a vector or a string of bits in each cell of one column. A path may also
            be a .npy file, FPS fingerprints or GeoJSON points.
        distance: In the units of the coordinates or, for "haversine", in kilometres on a sphere
            of radius 6,371 km.
        metric: "euclidean", "manhattan", "haversine" for degrees of (latitude, longitude),
            "cosine" for 1 minus the cosine, or "tanimoto" for 1 minus the share of bits in common.
            Left out, it is "tanimoto" for fingerprints, "haversine" for GeoJSON, else "euclidean".
        by: A column's name, or a group for each row. Each group is thinned alone, and rows with
            no group form one.
        columns: The columns of the coordinates, latitude first, if they lack the usual names. Or
            the column of vectors.
        radius: A column's name, or a radius for each row. Two points conflict if they are closer
            than their radii plus `distance`, which may then be left out. On the globe, radii are
            in kilometres unless the heading ends in a unit, as "radius_m" does.
        time: A column's name, or a time for each row: numbers, dates, or times of day, which go
            with a column "date".
        interval: Two points conflict only if they are also less than this apart in time. For
            dates it is a `timedelta` or a text such as "30min", and for numbers a number.
        date_order: "dmy", "mdy" or "ymd", for dates such as 03/04/2024 that nothing else decides.
        options: Those of `solve`, and `sheet`, `header` and `delimiter` as in `read`.
            `weight` and `priority` may name a column.

    Returns:
        A result whose vertices are a frame's index labels, the IDs of an FPS file, or else
        positions from 0.
    """
    points, settings = split_keywords(points, options)
    groupings = [] if by is None else [by]
    request = Request(distance, metric, columns, groupings, radius, time, interval, date_order)
    used = [name for name in (settings.weight, settings.priority) if isinstance(name, str)]
    return answer(
        lambda: build(read(read_points(points, request), request, used), request, points), settings
    )


def build(reading: Reading, request: Request, source: Any = None) -> Thinning:
    """`source` is what the table was read from."""
    rows, cloud, rule = reading.rows, reading.cloud, reading.rule
    keys = reading.columns
    if isinstance(rows.table, FpsTable) or not 0 < cloud.coordinates.shape[1] == len(keys) <= 3:
        name = rows.table.find(*layout.NAMES)
        keys = [] if name is None else [name]
    given = {key: value for key, value in _keywords(reading, request).items() if value is not None}
    record = recorded("thin", source) | given
    details = cloud, rule, reading.columns, reading.has_dates, bool(request.by)
    return Thinning(rows, conflicts_of(cloud, rule), keys, *details, record=record)


def _keywords(reading: Reading, request: Request) -> dict[str, Any]:
    """The fields of a `Request` that reads the same from the same input, as plain data."""
    table, cloud, rule = reading.rows.table, reading.cloud, reading.rule

    def plain(given: Any, values: Any) -> Any:
        if given is None or isinstance(given, str):
            return given
        return tuple(None if value != value else value for value in values.tolist())

    def name_of(column: int) -> str | int:
        """Its heading, if that is sure to find it. Else its number from 1."""
        title = reading.rows.title(column)
        return str(title) if table.find(title) == column else column + 1

    is_whole = reading.columns == list(range(table.width)) and table.width > MANY_COLUMNS
    is_whole = is_whole and not request.columns
    are_named = all(isinstance(by, str) for by in request.by)
    interval: float | str | None = None if request.time is None else rule.interval
    if reading.has_dates and isinstance(request.time, str):
        interval = f"{rule.interval / 1e6!r}s"
    radius = request.radius
    return {
        "distance": rule.distance,
        "metric": rule.metric,
        "columns": None if is_whole else tuple(map(name_of, reading.columns)),
        "by": (tuple(request.by) if are_named else (plain(request.by, cloud.groups),)) or None,
        "radius": float(radius) if is_amount(radius) else plain(radius, cloud.radii),
        "time": plain(request.time, cloud.times),
        "interval": interval,
        "date_order": request.date_order,
    }

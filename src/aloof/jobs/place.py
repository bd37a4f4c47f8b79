"""Placing: the most rectangles with no overlap, and at most one from each group."""

import math
import numbers
from typing import Any, Unpack

import numpy as np

from aloof.errors import InputError, show
from aloof.io.tables.table import Table, read_table
from aloof.jobs.conflicts.rectangles import Rectangles
from aloof.jobs.inputs.boxes import COLUMNS, added, read_candidates, read_rectangles
from aloof.jobs.job import answer
from aloof.jobs.keywords import JobKeywords, recorded, split_keywords
from aloof.jobs.placing import Labelling, Placing
from aloof.jobs.rows import Rows, repeats
from aloof.result import Result

_NAMES = ("label", "name", "text")
_SHEETS = ("page", "layer", "sheet", "image", "image id", "frame", "floor", "level", "zoom", "map")
_TURNS = ("angle", "rotation", "zmin", "zmax")


def place(
    boxes: Any,
    groups: Any = None,
    *,
    gap: float = 0,
    positions: int | None = None,
    **options: Unpack[JobKeywords],
) -> Result:
    """Keep the most rectangles with no overlap, at most one from each group. They may touch.

    >>> place([(0, 0, 2, 1), (1, 0, 3, 1), (2, 0, 4, 1)]).vertices
    (0, 2)
    >>> place([(0, 0, 2, 1), (0, 0, 2, 1)], positions=4).vertices
    (0, 1)

    Args:
        boxes: Rows of (xmin, ymin, xmax, ymax), or a table as a path or a frame.
        groups: A column's name, or a group for each row. None stands for no group.
        gap: Two kept rectangles are at least this far apart, either across or up and down.
        positions: 4 or 8. Rows are then (x, y, width, height): a point and the size of its label,
            which has the point at a corner or, with 8, also at the middle of a side.
            `result.options["placed"]` has the rectangle of each kept row.
        options: Those of `solve`, and `sheet`, `header` and `delimiter` as in `read`.
            `weight` and `priority` may name a column.

    Returns:
        A result whose vertices are a frame's index labels, or else positions from 0.
    """
    boxes, settings = split_keywords(boxes, options)
    return answer(lambda: build(read_boxes(boxes), groups, gap, positions), settings)


def read_boxes(boxes: Any) -> Table:
    return read_table(boxes, COLUMNS, job="place")


def build(table: Table, groups: Any, gap: Any = 0, positions: Any = None) -> Placing:
    if isinstance(gap, bool) or not (isinstance(gap, numbers.Real) and 0 <= float(gap) < math.inf):
        raise InputError(f"gap must be a number, 0 or more, not {show(gap)}")
    if not (positions is None or (isinstance(positions, numbers.Integral) and positions in (4, 8))):
        raise InputError(f"positions must be 4 or 8, not {show(positions)}")
    rows, gap = Rows(table), float(gap)
    if positions is None:
        columns, boxes = read_rectangles(rows)
    else:
        columns, points, boxes = read_candidates(rows, int(positions))
    grouped_by = table.find(groups) if isinstance(groups, str) else None
    rows.note_unused(_SHEETS, [grouped_by], ": all rectangles lie on one map")
    rows.note_unused(_TURNS, [], ": rectangles are flat and upright")

    name_column = table.find(*_NAMES)
    names = None if name_column is None else [name or "" for name in table.values(name_column)]
    codes = np.full(rows.count, -1)
    if groups is not None:
        codes, group_names = rows.groups(groups, "groups")
        names = names or [group_names[code] if code >= 0 else "" for code in codes.tolist()]
        if not isinstance(groups, str):
            groups = [None if code < 0 else code for code in codes.tolist()]
    elif (column := table.find("group", *_NAMES)) is not None and repeats(table, column):
        rows.notes.append(
            f"rows that share a {show(rows.title(column))} may all be kept: "
            "to keep one at most, name that column with --groups (groups=)"
        )
    keys = columns if name_column is None else [name_column, *columns]
    record = recorded("place", table, groups=groups, gap=gap or None, positions=positions)
    padded = boxes.reshape(-1, 4)
    if gap:
        padded = np.hstack([padded[:, :2], added(padded[:, 2:], gap, rounds_down=True)])
    if positions is None:
        conflicts = Rectangles(padded, codes, rows.usable)
        return Placing(rows, conflicts, keys, boxes, codes, gap, names, record=record)
    # The positions of a row exclude each other, like a group.
    own = np.where(codes >= 0, codes, rows.count + np.arange(rows.count))
    conflicts = Rectangles(padded, own.repeat(boxes.shape[1]), rows.usable.repeat(boxes.shape[1]))
    first = boxes[:, 0].copy()
    return Labelling(rows, conflicts, keys, first, codes, gap, names, points, boxes, record=record)

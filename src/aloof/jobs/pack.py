"""Set packing: the most valuable items of which no two need the same thing."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from aloof.arrays import Int64s, Mask, Vertices
from aloof.conflicts import Cliques
from aloof.errors import show
from aloof.io.tables.table import Table
from aloof.jobs.digests import by_first_row
from aloof.jobs.inputs.bundles import ITEMS, RESOURCES, VALUES, LongRows, read_bundles, read_items
from aloof.jobs.inputs.cats import Auction
from aloof.jobs.inputs.needs import NAMES, Needs
from aloof.jobs.job import Job, answer
from aloof.jobs.keywords import JobKeywords, recorded, split_keywords
from aloof.result import Result

_AMOUNTS = ("quantity", "qty", "units", "count", "capacity", "supply", "demand")
_WORTHS = ("score", "bid", "amount", "offer", "revenue", "reward", "utility", "benefit", "cost")
_TIMES = ("start", "end", "start time", "end time", "date", "day", "days", "slot", "period")


@dataclass
class Packing(Job):
    needs: Needs
    alternatives: Int64s
    """Of the rows with one number, other than -1, at most one is kept."""

    things = "items"
    conflict = "conflicts with"

    @property
    def default_weight(self) -> str | None:
        column = self.rows.table.find(*VALUES)
        if column is None:
            hint = ": each item counts 1, unless --weight (weight=) names a column"
            self.rows.note_unused(_WORTHS, [0, *self.key_columns], hint)
        return None if column is None else self.rows.title(column)

    @property
    def count(self) -> int:
        return len(self.rows.labels)

    @property
    def names_are(self) -> str:
        if isinstance(self.rows.table, Auction):
            return "Bids"
        return "Items" if isinstance(self.rows, LongRows) else "Rows"

    def facts(self) -> tuple[Any, ...]:
        return self.needs.pairs, by_first_row(self.alternatives)

    def rows_of(self, labels: Iterable[Any], role: str) -> Mask:
        """In the long form, all the rows of these items."""
        return super().rows_of(labels, role)[self.rows.first_of]

    def details(self, rows: Vertices, blockers: Vertices) -> list[str]:
        needs: dict[int, list[int]] = {}
        for row, resource in self.needs.pairs.tolist():
            needs.setdefault(row, []).append(resource)

        def detail(row: int, blocker: int) -> str:
            shared = [at for at in needs.get(row, ()) if at in needs.get(blocker, ())]
            return f" over {self.needs.names[shared[0]]}" if shared else " as its alternative"

        return list(map(detail, self.rows.first_of[rows].tolist(), blockers.tolist()))

    def blocking(self, kept: Mask) -> Vertices:
        return super().blocking(kept)[self.rows.first_of]


def pack(
    items: Any,
    *,
    resource: Hashable | Sequence[Hashable] | None = None,
    item: Hashable | None = None,
    **options: Unpack[JobKeywords],
) -> Result:
    """Keep the most valuable items of which no two need the same thing.

    >>> pack({"a": ["x", "y"], "b": ["y", "z"], "c": ["z"]}).vertices
    ('a', 'c')
    >>> pack({"resources": ["A;B", "B;C", "C;D"], "value": [4, 9, 4]}).vertices
    (1,)

    Args:
        items: A table as a path, a frame or dicts, with `resources`, and optionally `value` and
            `name`: of rows with one name, at most one is kept. Or a mapping from a name to the
            things that it needs, a list of such collections, a SciPy sparse matrix of items by
            things, or the path of a CATS auction.
        resource: The column of resources, if it lacks a usual name, or a list of such columns.
        item: In a table with a row for each item and resource, the column that names the item.
        options: Those of `solve`, and `sheet`, `header` and `delimiter` as in `read`.
            `weight` and `priority` may name a column.

    Returns:
        A result whose vertices are a frame's index labels, a mapping's keys, the numbers of an
        auction's bids, the names in the column `item`, or else positions from 0.
    """
    items, settings = split_keywords(items, options)
    return answer(lambda: build(read_items(items, resource), resource, item), settings)


def build(table: Table, resource: Any = None, item: Hashable | None = None) -> Packing:
    rows, needs, columns = read_bundles(table, resource, item)
    key_columns, codes = [0] if table.find(*ITEMS) == 0 else columns, np.full(rows.count, -1)
    if isinstance(rows, LongRows):
        key_columns = [rows.item_column]
    name = table.find(*NAMES)
    if name is not None and name not in (*columns, *key_columns):
        codes, key_columns = rows.groups(rows.title(name), "name")[0], [name, *key_columns]
    elif (bidder := table.find("bidder", "bidder id")) is not None and bidder not in columns:
        rows.notes.append(
            f"rows that share a {show(rows.title(bidder))} may all be kept: to keep one at most, "
            "give --resource (resource=) for that column and for the resources"
        )
    rows.note_unused(_AMOUNTS, columns, ": each resource serves one item")
    rows.note_unused(_TIMES, columns, ": `schedule` takes times")
    rows.note_unused(RESOURCES, columns, ": to use several, give --resource (resource=) for each")

    # Alternatives behave as if each needed a resource made for their name.
    named = np.flatnonzero(codes >= 0)
    numbers = np.append(needs.pairs[:, 1], codes[named] + len(needs.names))
    conflicts = Cliques.of(rows.count, np.append(needs.pairs[:, 0], rows.first_of[named]), numbers)
    record = recorded("pack", table, resource=resource, item=item)
    return Packing(rows, conflicts, key_columns, needs, codes, record=record)

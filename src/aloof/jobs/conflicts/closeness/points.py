"""Conflicts between points of few dimensions, found through a tree."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from aloof._native.jobs import PointTree
from aloof.arrays import Numbers, Reals, Vertices, first_of_each, members
from aloof.conflicts import NO_PAIRS, Goal
from aloof.jobs.conflicts.closeness.capacity import heaviest_that_fit
from aloof.jobs.conflicts.closeness.cloud import EPSILON, Cloud, Rule
from aloof.jobs.conflicts.shapes import Shapes
from aloof.solver import parameters


class Points(Shapes):
    """A row is a point's group and coordinates, and then its radius and time if there are such."""

    def __init__(
        self, size: int, items: NDArray[np.integer], rows: Reals, rule: Rule, has_radii: bool
    ) -> None:
        super().__init__(size, items, rows)
        self._rule, self._has_radii = rule, has_radii

    @classmethod
    def of(cls, cloud: Cloud, rule: Rule) -> Self:
        items = members(cloud.usable)
        extras = [values[items] for values in (cloud.radii, cloud.times) if values is not None]
        rows = np.column_stack([cloud.groups[items], cloud.points(items, rule.metric), *extras])
        rule = rule._replace(interval=cloud.window(rule.interval))
        return cls(len(cloud.usable), items, rows, rule, cloud.radii is not None)

    @property
    def axes(self) -> int:
        return int(self.rows.shape[1]) - 1 - self._has_radii - (self._rule.interval > 0)

    @cached_property
    def _tree(self) -> PointTree:
        rule = self._rule
        settings = (rule.code, rule.distance, self.axes, self._has_radii, rule.interval)
        return PointTree(self.rows.reshape(-1), self.starts, *settings)

    def subset(self, items: Vertices) -> Self:
        return type(self)(len(items), *self.shapes_of(items), self._rule, self._has_radii)

    def signature(self) -> bytes:
        return self._signature(self._rule.code, *self._rule[1:], self._has_radii)

    def crowding(self) -> Numbers:
        """The small before the large. Then the early first, or else from the outside in.

        A point at the rim blocks the fewest others.
        """
        rows = self.first_shapes()
        if self._has_radii:
            return rows[:, 1 + self.axes]
        if self._rule.interval or not len(self.rows):
            return rows[:, -1]
        unit = max(np.abs(self.rows[:, 1:]).max(), 1.0)
        offsets = (rows[:, 1:] - self.rows[:, 1:].mean(axis=0)) / unit
        inward: Numbers = -np.square(offsets).sum(axis=1)
        return inward

    def scattering(self, rng: np.random.Generator) -> Numbers:
        """Across the space in a random direction, which packs more closely than a random order."""
        if self._has_radii or self._rule.interval:
            crowding = self.crowding()
            spread = self._rule.interval if not self._has_radii else crowding.std()
            return crowding + spread * rng.random() * rng.random(self.size)
        return super().scattering(rng)

    def shortlist(self, goal: Goal) -> Vertices:
        """The best point on a spot can stand in for any other there."""
        rows = self.rows[self.starts[goal.items]]
        if not self._sure_reach(rows)[0]:
            return goal.items
        # One number for each point is much quicker to sort, and few others share it.
        keys = sum(axis * math.sqrt(math.pi + at) for at, axis in enumerate(rows.T))
        ordered = np.sort(keys)
        is_first = ~np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]])
        shared = members(~is_first)
        is_first[shared[first_of_each(rows[shared])]] = True
        return goal.items[is_first]

    def _sure_reach(self, rows: Reals) -> tuple[float, float]:
        """The least reach among these rows, and more than rounding can take from it."""
        reach = self._rule.reach(2 * rows[:, 1 + self.axes].min() if self._has_radii else 0)
        largest = float(np.abs(rows[:, 1 : 1 + self.axes]).max())
        return reach, 16 * EPSILON * self.axes * (largest + reach)

    def ceiling(self, goal: Goal) -> Vertices:
        rows, rule = self.rows[self.starts[goal.items]], self._rule
        reach, rounding = self._sure_reach(rows)
        if reach <= 2 * rounding:
            return goal.items
        parts = rows[:, 0].astype(np.int64)
        if rule.interval:  # Within a slot, time keeps no two points from conflicting.
            if np.abs(rows[:, -1]).max() > 1e9 * rule.interval:
                return goal.items
            slots = np.unique(rows[:, -1] // (0.999 * rule.interval), return_inverse=True)[1]
            parts = parts * len(rows) + slots
        points = rows[:, 1 : 1 + self.axes]
        return goal.items[heaviest_that_fit(points, parts, reach - rounding, rule.metric)]

    def relaxations(self, goal: Goal) -> Iterator[tuple[Vertices, Vertices] | None]:
        """Gather the points into ever smaller balls, each around its heaviest point.

        An answer has at most one point in a ball, and none in two balls whose points are all too
        close to each other. So it maps to an answer among the centres that weighs no less.
        """
        rows = self.rows[self.starts[goal.items]]
        reach, rounding = self._sure_reach(rows)
        if reach <= 2 * rounding:
            return
        rows = np.delete(rows, 1 + self.axes, axis=1) if self._has_radii else rows
        positions = np.arange(len(rows), dtype=np.int32)
        is_manhattan, interval = self._rule.metric == "manhattan", self._rule.interval
        metric = "manhattan" if is_manhattan else "euclidean"

        def within(share: float, some: Vertices) -> Points:
            rule = Rule(metric, share * reach, share * interval)
            return Points(len(some), positions[: len(some)], rows[some], rule, False)

        def apart(these: Vertices, those: Vertices) -> Reals:
            """In space or in time, whichever is more, as a share of what a conflict allows."""
            gaps = (np.abs(axis[these] - axis[those]) for axis in rows.T[1:])
            parts = (next(gaps) / reach for _ in range(self.axes))
            lengths = sum(parts) if is_manhattan else np.sqrt(sum(map(np.square, parts)))
            return np.asarray(np.maximum(lengths, next(gaps) / interval if interval else 0))

        surely_close = 1 - rounding / reach
        radius = surely_close / 2
        while radius > rounding / reach:
            for owners in within(radius, positions).sweep(positions):  # noqa: B007
                yield None
            centres = positions[owners == positions]
            found, count = [NO_PAIRS], 0
            for batch in within(1, centres).batches():
                found.append(batch.pairs)
                if (count := count + len(batch.pairs)) > parameters.MAX_RELAXED_PAIRS:
                    return
                yield None
            pairs = np.concatenate(found)
            radii = np.zeros(len(rows))
            np.maximum.at(radii, owners, apart(positions, owners))
            these, those = centres[pairs].T
            farthest = apart(these, those) + radii[these] + radii[those]
            yield goal.items[centres], pairs[farthest < surely_close]
            if not radii.any():
                return
            radius = min(radius, radii.max()) / 2

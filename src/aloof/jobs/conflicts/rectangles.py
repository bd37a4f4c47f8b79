"""The conflicts of `place`: rectangles that overlap, or that share a group."""

from functools import cached_property

import numpy as np

from aloof.arrays import Int64s, Mask, Numbers, Reals, Vertices, first_of_each
from aloof.conflicts import Goal
from aloof.jobs.conflicts.shapes import Shapes


class Rectangles(Shapes):
    def __init__(self, boxes: Reals, groups: Int64s, usable: Mask) -> None:
        """`groups` are numbered from 0, with -1 for a rectangle that is in none."""
        is_shared = (groups >= 0) & (np.bincount(groups + 1)[groups + 1] > 1)
        items, grouped = np.flatnonzero(usable), np.flatnonzero(usable & is_shared)
        # Layer 0 is the map. Each group has a layer too, where its members lie on one square.
        on_map = np.column_stack([np.zeros(len(items)), boxes[items]])
        squares = np.column_stack([groups[grouped] + 1, np.tile([0, 0, 1, 1], (len(grouped), 1))])
        super().__init__(len(boxes), np.append(items, grouped), np.vstack([on_map, squares]))

    @cached_property
    def boxes(self) -> Reals:
        return self.first_shapes()[:, 1:]

    @cached_property
    def groups(self) -> Int64s:
        groups = np.full(self.size, -1)
        groups[self.counts > 1] = self.rows[self.starts[1:][self.counts > 1] - 1, 0] - 1
        return groups

    def crowding(self) -> Numbers:
        """From left to right, which packs more closely than a scattered order."""
        return self.boxes[:, 2]

    def shortlist(self, goal: Goal) -> Vertices:
        """The best of equal rectangles in one group, or in none, can stand in for the others."""
        keys = np.column_stack([self.boxes[goal.items], self.groups[goal.items]])
        has_area = (keys[:, :2] < keys[:, 2:4]).all(axis=1)
        return np.append(goal.items[has_area][first_of_each(keys[has_area])], goal.items[~has_area])

    def ceiling(self, goal: Goal) -> Vertices:
        """An answer has at most one rectangle over any point, and one in any group."""
        groups = self.groups[goal.items]
        by_group = np.where(groups >= 0, groups, -1 - np.arange(len(groups)))[:, None]
        by_point = _pins(self.boxes[goal.items])
        ceilings = (goal.items[first_of_each(keys)] for keys in (by_group, by_point))
        return min(ceilings, key=goal.worth)


def _pins(boxes: Reals) -> Reals:
    """A point of each rectangle, on the coarsest of some nested grids, so that many are shared.

    Rectangles that hold the same point overlap, if each counts its low edges and not its high
    ones. One that is too thin for every grid gets NaN, which equals nothing.
    """
    pins = np.full((len(boxes), 2), np.nan)
    with np.errstate(all="ignore"):
        for axis, (low, high) in enumerate([boxes.T[0::2], boxes.T[1::2]]):
            pitch = np.median(high - low) * 64
            for _ in range(20):
                pin = np.ceil(low / pitch) * pitch
                fits = np.isnan(pins[:, axis]) & (low <= pin) & (pin < high)
                pins[fits, axis] = pin[fits]
                pitch /= 2
    return pins

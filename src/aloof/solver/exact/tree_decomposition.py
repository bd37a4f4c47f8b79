"""Dynamic programming over an elimination order, for graphs that small separators take apart."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from aloof._native import fastest
from aloof.arrays import Mask
from aloof.solver import parameters
from aloof.solver.engine import Finding
from aloof.solver.model.instance import Instance
from aloof.solver.steps import SteppedEngine, Steps, fading_share

if TYPE_CHECKING:
    from aloof._native.exact import Elimination, Tables

MAX_WIDTH = 127


class TreeDecompositionEngine(SteppedEngine):
    """Tries one order after another, each the best of more than the last, and with more work."""

    name = "tree decomposition"

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        # The separators of a mesh grow with it, and most large graphs are no better than a mesh.
        self._first_share = self.share = 2.0 if instance.arcs <= 100_000 else 0.1
        self._patience = 2e7 + 2e4 * min(instance.size, 10_000)
        self._table_size = 0.0

    def finish(self, finding: Finding) -> Finding:
        # The work of joining two tables goes by the product of their sizes.
        hope = min(1.0, 3000 / max(1.0, self._table_size)) ** 2
        self.share = fading_share(self._first_share * hope, self._patience, self.work)
        return super().finish(finding)

    def steps(self) -> Steps[None]:
        def expect(table_size: float) -> bool:
            self._table_size = table_size
            return table_size < parameters.HOPELESS_TABLE

        if (yield from self._looks_wide()):
            self._first_share = 0.02
        seeds, allowance = range(1), 20_000_000 + 20_000 * self._instance.size
        for attempt in range(parameters.DECOMPOSITION_ATTEMPTS):
            if attempt > 1 and self._table_size >= parameters.HOPELESS_TABLE:
                return
            order = yield from narrow_order(self._instance, MAX_WIDTH, seeds)
            if order is None:
                return
            chosen = yield from fill_tables(order, allowance, expect)
            if chosen is not None:
                yield Finding(0, chosen, self._instance.value(chosen))
                return
            seeds, allowance = range(seeds.stop, 4 * seeds.stop), 8 * allowance

    def _looks_wide(self) -> Steps[bool]:
        """Wide bags are slow to order, so first see how much is left without them."""
        if self._instance.size <= parameters.MAX_IN_WIDE_BAGS:
            return False
        width = min(MAX_WIDTH, 24 + 2 * self._instance.arcs // self._instance.size)
        order: Elimination = fastest("exact").Elimination(self._instance, width, 0)
        while not order.finished:
            yield Finding(order.run(parameters.STEP))
        return self._instance.size - len(order.widths()) > parameters.MAX_IN_WIDE_BAGS


def narrow_order(instance: Instance, most_width: int, seeds: range) -> Steps[Elimination | None]:
    """The cheapest of the orders from these seeds, or None if the first one is too wide."""
    best, least = None, math.inf
    for seed in seeds:
        order: Elimination = fastest("exact").Elimination(instance, most_width, seed)
        while not order.finished:
            yield Finding(order.run(parameters.STEP))
        widths = order.widths()
        if len(widths) < instance.size:
            break
        # A table is about a third dearer for each further vertex in its bag.
        cost = sum(
            count * 4**width // 3**width for width, count in enumerate(np.bincount(widths).tolist())
        )
        if cost < least:
            best, least = order, cost
    return best


def fill_tables(
    order: Elimination, allowance: int, expect: Callable[[float], bool] = lambda _: True
) -> Steps[Mask | None]:
    """A heaviest independent set, or None if that takes too much work or memory.

    `expect` hears how large the largest table is likely to get, and says whether to go on.
    """
    tables: Tables = fastest("exact").Tables(order)
    widths = order.widths()
    widest = int(widths.max())
    yield Finding(5_000 + 100 * len(widths))
    while not tables.finished:
        size, width = tables.largest
        likely = size ** min(8.0, widest / width) if size > 200 else size
        if allowance <= 0 or tables.bytes > parameters.MAX_EXACT_BYTES or not expect(likely):
            return None
        work = tables.run(min(parameters.STEP, allowance))
        allowance -= work
        yield Finding(work)
    return tables.chosen()

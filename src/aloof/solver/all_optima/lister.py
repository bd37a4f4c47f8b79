"""From one heaviest independent set or clique of an instance to all of them, one at a time.

Whenever a second heaviest set turns up, a vertex in which the two differ splits the sets in two
halves that each hold a known one. So no search is ever spent on a half with nothing in it. Second
sets come from swapping one vertex where that is possible, and from the solver where it is not.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from aloof._native.graph import components
from aloof.arrays import Int64s, Mask, Vertices, mask_of, members
from aloof.errors import Incomplete
from aloof.solver import parameters
from aloof.solver.budget import Budget
from aloof.solver.model.instance import Instance, Outcome
from aloof.solver.pipeline import maximize, maximize_clique
from aloof.solver.search.greedy import filled

_MAX_TRIED_ONE_BY_ONE = 64
_MAX_SMALL_COMPONENTS_APART = 64
_MAX_REMEMBERED_BYTES = 2**24
_MAX_COMPLEMENTED = 500
_WORK_A_STEP = 20_000
_WHY = {"time": "the time limit", "work": "the work limit", "interrupted": "progress"}


def incomplete(budget: Budget) -> Exception:
    """For a search that has ended without its proof."""
    if budget.remains():
        return AssertionError("aloof stopped a search for no reason; please report it")
    why = _WHY.get(budget.stop_reason or "", "a limit")
    return Incomplete(f"{why} ended the search before every optimal set was listed")


class Lister:
    """`is_rounded` means that the weights stand for reals, whose ties may be a few bits off."""

    def __init__(self, budget: Budget, is_rounded: bool) -> None:
        self.budget, self.is_rounded = budget, is_rounded

    def step(self, size: int) -> None:
        if not self.budget.remains():
            raise incomplete(self.budget)
        self.budget.spend(_WORK_A_STEP + 5 * size)

    def slack(self, weights: Int64s) -> Int64s:
        """More than each of these weights can be off by."""
        return (weights >> 48) + 2 if self.is_rounded else np.zeros_like(weights)

    def least_tie(self, weights: Int64s) -> int:
        """The least that a set can weigh and still tie with one of these weights."""
        return int((weights - self.slack(weights)).sum())

    def sets(self, instance: Instance, best: Mask) -> Iterator[Mask]:
        """Every heaviest independent set, beginning with `best`."""
        yield best
        chosen = best.copy()
        # The components turn like the wheels of an odometer. Most are never reached, so never made.
        unmade, wheels = _components(instance, best), list[_Wheel]()
        position = 0
        while True:
            if position == len(wheels):
                if (vertices := next(unmade, None)) is None:
                    return
                wheels.append(_Wheel(self, vertices, instance.induced(vertices), best[vertices]))
            wheel = wheels[position]
            if wheel.turn(chosen):
                yield chosen.copy()
                position = 0
            elif wheel.is_stuck:
                del wheels[position]
            else:
                position += 1

    def others(self, instance: Instance, best: Mask) -> Iterator[Mask]:
        """Every heaviest independent set but `best`."""
        chosen, free = best.copy(), np.ones(instance.size, dtype=np.bool_)
        decided: list[Vertices] = []
        halves: list[_Half] = []

        def decide(vertices: Vertices) -> None:
            decided.append(vertices[free[vertices]])
            free[vertices] = False

        def keep(vertex: int) -> None:
            decide(np.append(instance.row(vertex), vertex))

        while True:
            vertices = members(free)
            vertex, other = self._second(instance.induced(vertices), chosen[vertices])
            if vertex is None:
                if not halves:
                    return
                half = halves.pop()
                while len(decided) > half.decisions:
                    free[decided.pop()] = True
                chosen[half.before] = half.were_chosen
                keep(half.vertex)
            elif other is None:
                keep(vertices[vertex])
            else:
                changed = vertices[other != chosen[vertices]]
                halves.append(_Half(vertices[vertex], len(decided), changed, chosen[changed]))
                decide(vertices[[vertex]])
                chosen[vertices] = other
                yield chosen.copy()

    def _second(self, instance: Instance, best: Mask) -> tuple[int | None, Mask | None]:
        """A vertex of `best`, and an equally heavy set without it if there is one.

        There is no such vertex if `best` is known to be the only heaviest set.
        """
        self.step(instance.arcs + instance.size)
        if best.all() or not best.any():
            return None, None
        entering, leaving = _swaps(instance, best)
        if len(entering):
            other = best.copy()
            other[entering[0]], other[leaving[0]] = True, False
            return int(leaving[0]), other
        count = int(np.count_nonzero(best))
        has_room = self.is_rounded or int(instance.weights.sum()) * (count + 1) < 2**63
        if count > _MAX_TRIED_ONE_BY_ONE and has_room:
            # One search decides it if the members are made lighter, by too little to hide a loss.
            if self.is_rounded:
                weights = np.maximum(1, instance.weights - self.slack(instance.weights) * best)
            else:
                weights = instance.weights * (count + 1) - best
            lighter = instance._replace(weights=weights)
            found = self._reach(maximize, lighter, best, lighter.value(best) + 1)
            if found is None:
                return None, None
            return int(np.argmax(best & ~found)), filled(instance, found)
        vertex = int(np.argmax((instance.degrees + 1) * best))
        rest = np.delete(np.arange(instance.size, dtype=np.int32), vertex)
        without = instance.induced(rest)
        found = self._reach(maximize, without, best[rest], self.least_tie(instance.weights[best]))
        return vertex, None if found is None else np.insert(filled(without, found), vertex, False)

    def _reach(
        self, solve: Callable[..., Outcome], instance: Instance, start: Mask, wanted: int
    ) -> Mask | None:
        """A solution that weighs at least `wanted`, or None once it is proven that none does."""

        def report(value: int, bound: int) -> None:
            if value >= wanted or bound < wanted:
                self.budget.stop("target")

        outcome = solve(instance, start, self.budget, report)
        if self.budget.stop_reason == "target":
            self.budget.stop_reason = None
        if outcome.value < wanted <= outcome.bound:
            raise incomplete(self.budget)
        return outcome.chosen if outcome.value >= wanted else None

    def cliques(self, instance: Instance, best: Mask) -> Iterator[Vertices]:
        """Every heaviest clique. A large sparse graph is never complemented."""
        wanted = self.least_tie(instance.weights[best])
        vertices = _heavy_enough(instance, wanted, best)
        instance, best = instance.induced(vertices), best[vertices]
        found: Iterator[Vertices]
        if instance.size <= _MAX_COMPLEMENTED or instance.density >= 0.05 or not best.any():
            found = map(members, self.sets(instance.complement(), best))
        else:
            found = self._cliques_by_vertex(instance, best, wanted)
        return (vertices[clique] for clique in found)

    def _cliques_by_vertex(self, instance: Instance, best: Mask, wanted: int) -> Iterator[Vertices]:
        """List the cliques through one vertex, remove it, and go on to the next."""
        degrees, left = instance.degrees, np.ones(instance.size, dtype=np.bool_)
        waiting = iter(np.argsort(degrees, kind="stable"))
        patience = 20 + instance.arcs // 2000
        known = members(best)
        while True:
            vertex, misses = known[np.argmin(degrees[known])], 0
            while misses < patience:
                misses += 1
                for clique in self._cliques_through(instance, vertex, left, known, wanted):
                    misses = 0
                    yield clique
                left[vertex], known = False, known[:0]
                if (vertex := next((v for v in waiting if left[v]), None)) is None:
                    return
            # One search of all that is left finds the next vertex worth a visit, or ends the list.
            rest = members(left)
            start = np.zeros(len(rest), dtype=np.bool_)
            found = self._reach(maximize_clique, instance.induced(rest), start, wanted)
            if found is None:
                return
            known = rest[found]

    def _cliques_through(
        self, instance: Instance, vertex: int, left: Mask, known: Vertices, wanted: int
    ) -> Iterator[Vertices]:
        row = instance.row(vertex)
        around, wanted = row[left[row]], wanted - int(instance.weights[vertex])
        self.step(len(row))
        if instance.weights[around].sum() < wanted:
            return
        nearby = instance.induced(around)
        best = self._reach(maximize_clique, nearby, np.isin(around, known), wanted)
        if best is not None:
            for clique in self.cliques(nearby, best):
                yield np.append(around[clique], vertex)


class _Half(NamedTuple):
    """The sets that hold `vertex`, put off until those without it are listed."""

    vertex: int
    decisions: int
    before: Vertices
    were_chosen: Mask


class _Wheel:
    """The heaviest sets of one component, round and round. A short list is searched for once."""

    def __init__(self, lister: Lister, vertices: Vertices, instance: Instance, best: Mask) -> None:
        self._lister, self._vertices, self._instance, self._best = lister, vertices, instance, best
        self._remembered: list[Mask] | None = None
        self._round = self._others()
        self.is_stuck = True
        """Whether only one set is known."""

    def turn(self, chosen: Mask) -> bool:
        """Write the next set into `chosen`. False means that it is the first one again."""
        following = next(self._round, None)
        if following is None:
            chosen[self._vertices], self._round = self._best, self._others()
            return False
        chosen[self._vertices], self.is_stuck = following, False
        return True

    def _others(self) -> Iterator[Mask]:
        if self._remembered is not None:
            yield from self._remembered
            return
        seen: list[Mask] = []
        most = _MAX_REMEMBERED_BYTES // (200 + self._instance.size)
        for other in self._lister.others(self._instance, self._best):
            if len(seen) <= most:
                seen.append(other)
            yield other
        self._remembered = seen if len(seen) <= most else None


def _components(instance: Instance, best: Mask) -> Iterator[Vertices]:
    """Sets of vertices with no edge between them. Those known to have a second set come first."""
    order, starts = components(instance)
    sizes = np.diff(starts)
    can_swap = mask_of(_swaps(instance, best)[0], instance.size)
    numbers = np.lexsort((sizes, ~np.logical_or.reduceat(can_swap[order], starts[:-1])))
    numbers = numbers[sizes[numbers] > 1]
    # A multitude of small components is quicker to search as one.
    is_apart = sizes[numbers] > parameters.MAX_SMALL_VERTICES
    is_apart[:_MAX_SMALL_COMPONENTS_APART] = True
    for component in numbers[is_apart]:
        yield np.sort(order[starts[component] : starts[component + 1]])
    if not is_apart.all():
        yield np.sort(order[np.repeat(mask_of(numbers[~is_apart], len(sizes)), sizes)])


def _swaps(instance: Instance, chosen: Mask) -> tuple[Vertices, Vertices]:
    """The vertices whose only chosen neighbour weighs the same as they do, and those neighbours."""
    degrees = instance.degrees
    heads = instance.indices[np.repeat(chosen, degrees)]
    tails = np.repeat(members(chosen), degrees[chosen])
    is_swap = np.bincount(heads)[heads] == 1
    is_swap &= instance.weights[heads] == instance.weights[tails]
    return heads[is_swap], tails[is_swap]


def _heavy_enough(instance: Instance, wanted: int, best: Mask) -> Vertices:
    """Leave out vertices that are too light, with all their neighbours, for a clique this heavy."""
    weights = instance.weights.astype(np.uint64)  # The running sums may wrap around.
    while True:
        sums = np.concatenate([np.zeros(1, dtype=np.uint64), np.cumsum(weights[instance.indices])])
        reach = (np.diff(sums[instance.indptr]) + weights).astype(np.int64)
        is_light = (weights > 0) & (reach < wanted) & ~best
        weights[is_light] = 0
        if np.count_nonzero(is_light) <= np.count_nonzero(weights) // 50:
            return members(weights > 0)

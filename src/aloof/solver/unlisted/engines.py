"""The engines for conflicts that are too many to list. Each solves small graphs made from them."""

import math
from functools import cached_property

import numpy as np

from aloof.arrays import Int64s, Mask, Numbers, Vertices, mask_of, members
from aloof.conflicts import NO_PAIRS, Conflicts, Goal
from aloof.solver import parameters
from aloof.solver.budget import Budget
from aloof.solver.engine import Finding
from aloof.solver.model.instance import Instance, Outcome
from aloof.solver.pipeline import maximize
from aloof.solver.steps import SteppedEngine, Steps
from aloof.solver.unlisted.listing import affordable_pairs

_PAUSE = Finding(5_000_000)
"""What `Conflicts` do between two yields."""


def ranked(items: Vertices, weights: Int64s, crowding: Numbers) -> Vertices:
    return items[np.lexsort([crowding[items], -weights[items]])]


def takers(owners: Vertices) -> Mask:
    """The set that a greedy pass has chosen."""
    return np.equal(owners, np.arange(len(owners)))


def is_limited(budget: Budget) -> bool:
    return min(budget.deadline, budget.work_limit) < math.inf


class UnlistedEngine(SteppedEngine):
    """Each of several copies of an engine has its own random numbers."""

    def __init__(self, weights: Int64s, budget: Budget, copy: int) -> None:
        self._weights, self._budget = weights, budget
        self._rng = np.random.default_rng([budget.seed, copy])
        self._is_limited = is_limited(budget)

    def begin(self, best: Outcome) -> None:
        self.best, self._left = best, self._budget.work_limit - self._budget.work

    def _listed(self, conflicts: Conflicts) -> Steps[Vertices | None]:
        """All the pairs, or None if they are too many for one of several small graphs."""
        found, room = [NO_PAIRS], affordable_pairs(self._budget) // 4
        for batch in conflicts.batches():
            found.append(batch.pairs)
            yield _PAUSE
            if (room := room - len(batch.pairs)) < 0:
                return None
        return np.concatenate(found)

    def _solve(self, items: Vertices, pairs: Vertices, work: int) -> tuple[Outcome, int]:
        """The outcome among these items, and the work that it took."""
        aside = self._budget.nested(min(work, self._left), seed=int(self._rng.integers(2**62)))
        instance = Instance.from_pairs(pairs, self._weights[items])
        return maximize(instance, self.best.chosen[items], aside), aside.work + 20 * len(pairs)

    def _offer(self, items: Vertices, work: int = 0, bound: int | None = None) -> Steps[None]:
        """A step of no work ends the turn, so that the portfolio learns of the set."""
        yield Finding(work + 1, mask_of(items, len(self._weights)), bound)
        yield Finding(0)


class _GoalEngine(UnlistedEngine):
    def __init__(self, conflicts: Conflicts, goal: Goal, budget: Budget, copy: int = 0) -> None:
        super().__init__(goal.weights, budget, copy)
        self._shared, self._goal = conflicts, goal

    @cached_property
    def _conflicts(self) -> Conflicts:
        """Its own, since a sweep has state."""
        return self._shared.subset(np.arange(self._shared.size, dtype=np.int32))

    def _greedy_set(self, weights: Int64s) -> Steps[Vertices]:
        order = ranked(self._goal.items, weights, self._conflicts.scattering(self._rng))
        return members(takers((yield from _swept(self._conflicts, order))))

    def _blockers(self, chosen: Vertices) -> Steps[tuple[Vertices, Mask]]:
        """For each of the goal's items, a chosen one in its way or -1, and if there is no other."""
        first = (yield from _swept(self._conflicts, chosen))[self._goal.items]
        last = (yield from _swept(self._conflicts, chosen[::-1]))[self._goal.items]
        return first, first == last


class RelaxationEngine(_GoalEngine):
    name = "relaxations"
    share = 0.5

    def steps(self) -> Steps[None]:
        for relaxation in self._conflicts.relaxations(self._goal):
            if relaxation is None:
                yield _PAUSE
                continue
            items, pairs = relaxation
            outcome, work = self._solve(items, pairs, parameters.SAMPLE_WORK + 50 * len(pairs))
            yield Finding(work, bound=outcome.bound)


class SampleSearch(_GoalEngine):
    """Makes greedy passes, and solves the best set together with a sample of the other items."""

    name = "sample search"

    def steps(self) -> Steps[None]:
        size, largest, idle = parameters.FIRST_SAMPLE, len(self._goal.items), 0
        while self._is_limited or idle < parameters.MAX_IDLE_SAMPLES:
            before = self.best.value
            for _ in range(2):
                yield from self._offer((yield from self._greedy_set(self._weights)))
            size = min(max(size, 2 * int(self.best.chosen.sum())), largest)
            sample = yield from self._sample(size)
            items = np.union1d(members(self.best.chosen), sample)
            pairs = yield from self._listed(self._conflicts.subset(items))
            if pairs is None:
                largest = size // 2
            else:
                allowance = parameters.SAMPLE_WORK + 100 * len(pairs) + 1000 * len(items)
                outcome, work = self._solve(items, pairs, allowance)
                yield from self._offer(items[outcome.chosen], work)
            if self.best.value > before:
                idle = 0
            elif size < largest:
                size *= 2
            else:
                idle += 1

    def _sample(self, size: int) -> Steps[Vertices]:
        """It favours heavy items, and those that one item alone keeps out."""
        blockers, is_sole = yield from self._blockers(members(self.best.chosen))
        # Each chosen item gets its share of rivals, however crowded it is elsewhere.
        odds = np.where(is_sole, 8.0, 1.0) / np.bincount(blockers + 1)[blockers + 1]
        # Some samples lean hard towards the best items, and some hardly at all.
        odds *= np.arange(1, len(odds) + 1) ** -self._rng.random()
        return self._goal.items[np.argsort(self._rng.exponential(size=len(odds)) / odds)[:size]]


class Shaking(_GoalEngine):
    """Lets the items of a set settle in one direction after another, which makes room for more.

    Each gives way to the first of its stand-ins: those that it alone keeps out, and that weigh no
    less. It is still free to stay if none of them fits, so the set never gets lighter.
    """

    name = "shaking"

    def steps(self) -> Steps[None]:
        idle = 0
        while idle < parameters.MAX_IDLE_SHAKINGS:
            before, starts = self.best.value, []
            for sweep in range(parameters.SWEEPS_A_SHAKING):
                # Where the weights differ little, a close packing is worth more than heavy items.
                weights = self._weights if sweep % 2 else np.ones_like(self._weights)
                starts.append((yield from self._greedy_set(weights)))
            yield from self._shake(max(starts, key=self._goal.worth))
            idle = 0 if self.best.value > before else idle + 1
            self.share = 1 / (1 + idle)

    def _shake(self, chosen: Vertices) -> Steps[None]:
        goal, weights, conflicts, idle = self._goal, self._weights, self._conflicts, 0
        while idle < parameters.MAX_IDLE_DIRECTIONS:
            before, direction = goal.worth(chosen), conflicts.scattering(self._rng)
            for _ in range(parameters.STEPS_A_DIRECTION):
                blockers, is_sole = yield from self._blockers(chosen)
                is_no_lighter = (blockers < 0) | (weights[goal.items] >= weights[blockers])
                stand_ins = np.union1d(goal.items[is_sole & is_no_lighter], chosen)
                order = ranked(stand_ins, weights, direction)
                positions = np.arange(len(order), dtype=np.int32)
                chosen = order[takers((yield from _swept(conflicts.subset(order), positions)))]
            yield from self._offer(chosen)
            idle = 0 if goal.worth(chosen) > before else idle + 1


def _swept(conflicts: Conflicts, order: Vertices) -> Steps[Vertices]:
    for owners in conflicts.sweep(order):  # noqa: B007
        yield _PAUSE
    return owners

"""Simulated annealing in cycles of growing length, steered by the relaxation where that is near."""

import random

import numpy as np

from aloof._native.sparse import Annealing
from aloof.arrays import Mask
from aloof.solver import parameters
from aloof.solver.engine import Finding
from aloof.solver.model.instance import Instance, Outcome
from aloof.solver.search.blend import blend
from aloof.solver.search.sparse import polished
from aloof.solver.search.team import Team
from aloof.solver.steps import SteppedEngine, Steps

_STAGES = 32
# Each stage's temperature, as a part of the first: slowly down to about half, and then quickly.
_COOLING = [0.47 ** (stage / _STAGES) for stage in range(1, _STAGES + 1)] + [0.3, 0.1]


class AnnealingSearch(SteppedEngine):
    """Each cycle cools a set of its own, polishes it, and blends that into the best set.

    Annealing leads on some large graphs, and is of no use on others. So its odds against the other
    searches follow its gains.
    """

    name = "annealing"

    def __init__(self, instance: Instance, seed: int, team: Team, odds: float) -> None:
        self.instance, self._team, self._odds = instance, team, odds
        self._random = random.Random(seed)
        self._annealed = 0
        """The value that the last cycle reached before it was polished."""
        self._is_leading = False
        self._polished_sets: list[Mask] = []
        self.share = team.share_at_odds(self, self._odds)

    def begin(self, best: Outcome) -> None:
        self.best, self._levels = best, self._team.levels
        self._is_waiting = self._team.awaits_levels

    def finish(self, finding: Finding) -> Finding:
        self._team.record(finding)
        self._team.remember(self._polished_sets)
        odds = parameters.ANNEALING_ODDS[0] if self._is_waiting else self._odds
        self.share = self._team.share_at_odds(self, odds)
        return finding

    def steps(self) -> Steps[None]:
        instance = self.instance
        work = parameters.ANNEALING_WORK_AN_ARC * (instance.arcs + 10 * instance.size)
        while self._is_waiting:
            yield Finding(0)
        while True:
            before, seed = self.best.value, self._random.getrandbits(63)
            cooled = yield from self._cooled(work)
            own = yield from polished(instance, cooled, seed, work, lambda: self.best)
            self._polished_sets.append(own)
            blended = blend(instance, self.best.chosen, own)
            gain = instance.value(blended) - self.best.value
            self._judge(gain, self.best.value - before, instance.value(own))
            yield Finding(40 * instance.size, blended if gain > 0 else None)
            yield Finding(0)  # The next cycle is to see the new best set.
            work = int(work * (parameters.ANNEALING_GROWTH if self._odds > 0.1 else 1))

    def _judge(self, gain: int, gain_of_others: int, own_value: int) -> None:
        if gain > 0:
            self._is_leading = gain >= self._odds * gain_of_others or own_value > self.best.value
        elif gain_of_others:
            self._is_leading = False
        factor = 0.3 if not self._is_leading else 2 if gain > 0 else 0.8
        lowest, highest = parameters.ANNEALING_ODDS
        if self._levels is not None and own_value <= self.best.value:
            highest = 0.5  # Its gain came of blending, and merging gets those more cheaply.
        self._odds = min(highest, max(lowest, factor * self._odds))

    def _cooled(self, work: int) -> Steps[Mask]:
        """Quickly down to where the set takes shape, and on from there in stages."""
        worth = self.instance.weights.astype(np.float64)
        if self._levels is not None:
            worth *= 1 + self._random.choice(parameters.TILTS) * self._levels
        worth /= worth.max()
        self.native = search = Annealing(self.instance, worth, self._random.getrandbits(63))
        yield Finding(100_000 + 20 * self.instance.size)

        def hold(temperature: float, work: int) -> Steps[None]:
            for left in range(work, 0, -parameters.STEP):
                step = min(left, parameters.STEP)
                yield Finding(search.run(step, temperature, parameters.RELUCTANCE))

        hottest = parameters.FIRST_TEMPERATURE * float(worth[self.best.chosen].mean())
        lowest, in_shape = hottest / 5, parameters.IN_SHAPE * (self._annealed or self.best.value)
        while search.value < in_shape and hottest > lowest:
            yield from hold(hottest := 0.95 * hottest, work // 200)
        for part in _COOLING:
            yield from hold(part * hottest, work // _STAGES)
        self._annealed = search.value
        return search.chosen()

"""Searches that build a set from scratch in each cycle, polish it, and blend it into the best."""

import random

from aloof.arrays import Mask
from aloof.solver import parameters
from aloof.solver.engine import Finding
from aloof.solver.model.instance import Instance, Outcome
from aloof.solver.search.blend import blend
from aloof.solver.search.sparse import SparseSearch
from aloof.solver.search.team import Team
from aloof.solver.steps import SteppedEngine, Steps


class CycleSearch(SteppedEngine):
    """Each leads on some graphs and is of no use on others, so it sets its own `odds`."""

    def __init__(self, instance: Instance, seed: int, team: Team, odds: float) -> None:
        self.instance, self.team, self.odds = instance, team, odds
        self.random = random.Random(seed)
        self._polished_sets: list[Mask] = []
        self.share = team.share_at_odds(self, odds)

    def finish(self, finding: Finding) -> Finding:
        self.team.record(finding)
        self.team.remember(self._polished_sets)
        self.share = self.team.share_at_odds(self, self.odds)
        return super().finish(finding)

    def scale_odds(self, factor: float, highest: float | None = None) -> None:
        odds = max(parameters.LOWEST_ODDS, factor * self.odds)
        self.odds = min(odds, highest or parameters.MODEST_ODDS)

    def hand_in(self, start: Mask, work: int) -> Steps[tuple[int, int]]:
        """The set's value once it is polished, and what blending it adds to the best set."""
        own = yield from self._polished(start, work)
        self._polished_sets.append(own.chosen)
        blended = blend(self.instance, self.best.chosen, own.chosen)
        gain = self.instance.value(blended) - self.best.value
        yield Finding(40 * self.instance.size, blended if gain > 0 else None)
        yield Finding(0)  # What follows is to see the new best set.
        return own.value, gain

    def _polished(self, start: Mask, work: int) -> Steps[Outcome]:
        """By iterated local search, with up to twice this work while it is catching up."""
        instance, seed = self.instance, self.random.getrandbits(63)
        search = SparseSearch(instance, seed, Team({SparseSearch: 1}))
        search.fresh_odds = 0
        own = Outcome(start, instance.value(start), self.best.bound)
        for _ in range(8):
            before, enough = own.value, self.work + work // 4
            while self.work < enough:
                search.begin(own)
                finding = search.finish(search.run(min(work // 4, parameters.MAX_TURN // 4)))
                own = own.improved(instance, finding.chosen)
                yield Finding(finding.work)
            if not 0 < self.best.value - own.value < 6 * (own.value - before):
                break
        return own

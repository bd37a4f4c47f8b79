"""The searches of one component claim more work while they gain, and less beside a specialist."""

import numpy as np

from aloof.arrays import Mask, Reals
from aloof.solver import parameters
from aloof.solver.engine import Engine, Finding
from aloof.solver.model.instance import Instance


class Team:
    """What they share. Only `begin` and `finish` touch it."""

    def __init__(self, shares: dict[type["Search"], float], is_shapeless: bool = False) -> None:
        self.shares, self.is_shapeless = shares, is_shapeless
        self.levels: Reals | None = None
        """The relaxation's solution, once it is near enough to steer by."""
        self.awaits_levels = False
        """The relaxation is in its first rounds, and annealing does well to wait for them."""
        self.sets_seen = 0
        self.last_held = np.zeros(0, dtype=np.int64)
        """For each vertex, the number of the latest set that held it, counting from 1."""
        self._work = self._work_at_last_gain = 0
        self._specialists: set[Engine] = set()
        self._odds: dict[Engine, float] = {}

    def share(self, kind: type["Search"]) -> float:
        return self.shares[kind] * self._share_at(1)

    def share_at_odds(self, engine: Engine, odds: float) -> float:
        """For a search that sets its own odds against those with fixed shares."""
        self._odds[engine] = odds
        return self._share_at(odds)

    def _share_at(self, odds: float) -> float:
        part = odds / (1 + sum(self._odds.values()) / max(1, len(self._odds)))
        if self._specialists:
            return part * parameters.MAKING_WAY
        is_in_long_cycle = max(self._odds.values(), default=0) > parameters.MODEST_ODDS
        is_gaining = 2 * self._work_at_last_gain > self._work or is_in_long_cycle
        return part * (parameters.GAINING_BOOST if is_gaining else 1)

    def remember(self, sets: list[Mask]) -> None:
        """Takes over good sets that a search has passed through."""
        for chosen in sets:
            if not self.sets_seen:
                self.last_held = np.zeros(len(chosen), dtype=np.int64)
            self.sets_seen += 1
            self.last_held[chosen] = self.sets_seen
        sets.clear()

    def make_way(self, specialist: Engine, is_needed: bool) -> None:
        (self._specialists.add if is_needed else self._specialists.discard)(specialist)

    def record(self, finding: Finding) -> None:
        self._work += finding.work
        if finding.chosen is not None:
            self._work_at_last_gain = self._work


class Search(Engine):
    """An engine that looks for heavier sets, and hands over only those."""

    def __init__(self, instance: Instance, seed: int, team: Team) -> None:
        self.instance, self.seed, self._team = instance, seed, team
        self.share = team.share(type(self))

    def finish(self, finding: Finding) -> Finding:
        self._team.record(finding)
        self.share = self._team.share(type(self))
        return finding

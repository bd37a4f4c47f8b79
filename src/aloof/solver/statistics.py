"""What a run tells of itself: `Result.statistics`, and the lines of the logger `aloof`."""

import sys
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from aloof.display import figure


@dataclass
class Tally:
    work: int = 0
    seconds: float = 0.0
    gains: int = 0
    """How often it improved the value."""
    bound_gains: int = 0


class Statistics:
    """A phase inside another, as when a subproblem is solved, counts as part of the outer one."""

    def __init__(self) -> None:
        self.phase: str | None = None
        self.engine: str | None = None
        """The engine whose turn has just ended."""
        self.phases: defaultdict[str, Tally] = defaultdict(Tally)
        self.engines: defaultdict[str, Tally] = defaultdict(Tally)
        self.removed: Counter[str] = Counter()
        self.kernel: dict[str, int] | None = None
        self.found_by: str | None = None
        self.bound_by: str | None = None

    def add_phase(self, name: str, seconds: float, work: int = 0) -> None:
        self.phases[name].work += work
        self.phases[name].seconds += seconds
        log(f"{name} took {seconds:.3f} s" + (f" and {work:,} work" if work else ""))

    def add_turn(self, engine: str, seconds: float, work: int) -> None:
        self.engine = engine
        self.engines[engine].work += work
        self.engines[engine].seconds += seconds

    def add_kernel(self, vertices: int, edges: int, removed: Counter[str]) -> None:
        if self.phase == "reduce":
            self.kernel, self.removed = {"vertices": vertices, "edges": edges}, +removed
            rules = ", ".join(f"{rule} {count:,}" for rule, count in self.removed.most_common())
            log(f"kernel of {vertices:,} vertices and {edges:,} edges; removed: {rules or 'none'}")

    def add_gain(self, value: float | None, bound: float | None) -> None:
        """Credit whatever is at work with a better value, a better bound, or both."""
        if self.phase is None:
            return
        author = self.engine or self.phase
        for tally in [self.phases[self.phase], *([self.engines[author]] if self.engine else [])]:
            tally.gains += value is not None
            tally.bound_gains += bound is not None
        if value is not None:
            self.found_by = author
            log(f"value {figure(value)} from {author}")
        if bound is not None:
            self.bound_by = author
            log(f"bound {figure(bound)} from {author}")

    def plain(self, work: int, threads: int) -> dict[str, Any]:
        return {
            "work": work,
            "threads": threads,
            "found_by": self.found_by,
            "bound_by": self.bound_by,
            "kernel": self.kernel,
            "reductions": dict(self.removed),
            "phases": {name: dict(vars(tally)) for name, tally in self.phases.items()},
            "engines": {name: dict(vars(tally)) for name, tally in self.engines.items()},
        }


def log(text: str) -> None:
    # Whoever listens has imported logging, and a tiny solve is spared the time.
    if logging := sys.modules.get("logging"):
        logging.getLogger("aloof").info(text)

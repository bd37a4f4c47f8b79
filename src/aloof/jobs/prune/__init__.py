"""Pruning: the most items of which no two have a score past a threshold."""

import dataclasses
import numbers
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Unpack

import numpy as np

from aloof.arrays import Mask, Reals, Vertices, mask_of
from aloof.errors import InputError, show
from aloof.graph import Graph
from aloof.jobs.keywords import JobKeywords, recorded, split_keywords
from aloof.jobs.prune.rule import Rule, Side
from aloof.jobs.prune.samples import one_value_each, samples_in
from aloof.jobs.prune.study import Study, read_study
from aloof.jobs.scores import tables_in
from aloof.jobs.scores.conditions import parse_conditions
from aloof.jobs.scores.reader import Reader, Request, Scores
from aloof.problems import INDEPENDENT_SET
from aloof.result import Result
from aloof.solver import driver
from aloof.solver.options import Options


class PrunedGraph(Graph):
    """The conflicts, and where they came from, for a picture."""

    source: "Pruning"


@dataclass
class Pruning:
    study: Study
    """Its pairs are those that conflict."""
    rule: Rule
    record: dict[str, Any]
    has_samples: bool
    """Whether the cohort is the caller's list, in its order."""

    @property
    def is_genetic(self) -> bool:
        has_families = any(name.family or name.sid for name in self.study.cohort.names[:1])
        return has_families or any(each.measure.kind == "kinship" for each in self.study.tables)

    @property
    def things(self) -> str:
        return "samples" if self.is_genetic or self.rule.threshold is None else "items"

    @cached_property
    def graph(self) -> PrunedGraph:
        study, notes = self.study, dict.fromkeys(self.study.notes)
        graph = PrunedGraph.from_numbered(study.labels, study.ends, notes=notes)
        assert isinstance(graph, PrunedGraph)
        graph.source, graph.job = self, self.record
        return graph

    def solve(self, options: Options, prefer: Any) -> Result:
        return driver.run(self.graph, INDEPENDENT_SET, self._resolved(options, prefer))

    def kept(self, result: Result) -> Mask:
        return mask_of(self.study.labels.find(result.vertices, "result"), len(self.study.labels))

    def blocking(self, kept: Mask) -> tuple[Vertices, Reals]:
        """For each dropped vertex, the closest kept one in its way, or -1, and their score."""
        ends = np.concatenate([self.study.ends, self.study.ends[:, ::-1]])
        blocks = ~kept[ends[:, 0]] & kept[ends[:, 1]]
        (dropped, others), values = ends[blocks].T, np.tile(self.study.values, 2)[blocks]
        order = np.lexsort((others, -np.nan_to_num(self.rule.closeness(values)), dropped))
        closest = order[np.unique(dropped[order], return_index=True)[1]]
        blockers, scores = np.full(len(kept), -1, dtype=np.int32), np.full(len(kept), np.nan)
        blockers[dropped[closest]], scores[dropped[closest]] = others[closest], values[closest]
        return blockers, scores

    def labels(self, given: Any, role: str) -> list[Any]:
        cohort = self.study.cohort
        samples = samples_in(given, role, cohort.individuals)
        return [self.study.samples[cohort.position(each, role)] for each in samples]

    def _resolved(self, options: Options, prefer: Any) -> Options:
        """The options, with each sample that they name as the graph knows it."""
        weight = self.values(options.weight, "weight")
        priority = self.values(options.priority, "priority")
        if prefer is not None:
            if priority is not None:
                raise InputError("give prefer or priority, not both")
            preferred = set(self.labels(prefer, "prefer"))
            priority = {sample: int(sample in preferred) for sample in self.study.samples}
        start = options.start
        if isinstance(start, Result):
            if start.problem != INDEPENDENT_SET:
                raise InputError(f"start is a result for {start.problem}, not for prune")
            start = start.vertices
        return dataclasses.replace(
            options,
            weight=weight,
            priority=priority,
            keep=self.labels(options.keep, "keep"),
            drop=self.labels(options.drop, "drop"),
            start=None if start is None else self.labels(start, "start"),
        )

    def values(self, given: Any, role: str) -> Any:
        """`weight` or `priority`, as `solve` takes it."""
        samples, table = self.study.samples, self.study.table
        if isinstance(given, str) and table is not None:
            if role == "weight":
                self.record["weight"] = given
            return one_value_each(samples, table.numbers(table.column(given, role)).tolist(), role)
        if hasattr(given, "items"):
            values = dict(given.items())
            return one_value_each(self.labels(values, role), values.values(), role)
        if isinstance(given, Sequence | np.ndarray) and not isinstance(given, str):
            if not self.has_samples or len(given) != len(samples):
                raise InputError(f"{role} must be a mapping, or have a value for each of samples")
            return one_value_each(samples, given, role)
        return given


def prune(
    pairs: Any,
    threshold: float | None = None,
    samples: Any = None,
    *,
    prefer: Any = None,
    column: Hashable | None = None,
    side: Side | None = None,
    ids: Sequence[Hashable] | None = None,
    where: str | Sequence[str] | None = None,
    **options: Unpack[JobKeywords],
) -> Result:
    """Keep the most items of which no two have a score past `threshold`.

    >>> prune([("mother", "child", 0.25), ("father", "child", 0.25)], 0.1).vertices
    ('father', 'mother')
    >>> correlations = [[1, -0.95, 0.2], [-0.95, 1, 0.91], [0.2, 0.91, 1]]
    >>> prune(correlations, 0.9, ["rain", "sun", "heat"], side="absolute").vertices
    ('heat', 'rain')

    Args:
        pairs: A table of scores, or a list of several. Each is a path, a frame, an array or rows,
            and holds pairs, a square or triangular matrix, or PHYLIP distances.
        threshold: The score past which two items conflict. With None, every listed pair does.
        samples: All items, those in no pair included: a collection, a frame, or a file such as a
            .fam. They name, in order, the rows of a matrix that has no names.
        prefer: Items to favour among equally large answers, such as the cases.
        column: The column of scores, by name or by number from 1, if that is not plain.
        side: Pairs conflict strictly "above" the threshold, strictly "below" it, or above it in
            "absolute" value. None is "above", but an error for scores that are plainly distances.
        ids: The two columns that hold the pair, by name or by number from 1.
        where: One or more conditions that a row must pass to count, such as "n>=1000".
        options: Those of `solve`, and `sheet`, `header` and `delimiter` as in `read`. `keep` names
            the items that must stay, and `weight` and `priority` may name a column of `samples`.

    Returns:
        A result whose vertices are the items' IDs, or positions from 0 if a matrix has none.
        With families they are (FID, IID), and (FID, IID, SID) if an individual has several SIDs.
    """
    pairs, settings = split_keywords(pairs, options)
    with driver.running(settings) as settings:
        has_loops = settings.self_loops is not None
        pruning = build(
            pairs, threshold, samples, column, side=side, ids=ids, where=where, has_loops=has_loops
        )
        return pruning.solve(settings, prefer)


def build(
    pairs: Any,
    threshold: float | None,
    samples: Any,
    column: Hashable | None,
    *,
    side: Side | None = None,
    ids: Sequence[Hashable] | None = None,
    where: str | Sequence[str] | None = None,
    has_loops: bool = False,
) -> Pruning:
    """Many programs score each item against itself, which counts only with `has_loops`."""
    rule = Rule(threshold, side)
    if threshold is None and column is not None:
        raise InputError("a column of relatedness is of no use without a threshold")
    if ids is not None and not (isinstance(ids, list | tuple) and len(ids) == 2):
        raise InputError(f"ids must be two names, or two numbers from 1, not {show(ids)}")
    request = Request(threshold is not None, column, ids, parse_conditions(where), side)

    def conflicting(reader: Reader) -> Scores:
        rule.require_side(reader.measure)
        scores = reader.read(skipped=rule.harmless)
        passes = rule.conflicts(scores.values)
        passes &= has_loops | (scores.ends[:, 0] != scores.ends[:, 1])
        scores.ends, scores.values = scores.ends[passes], scores.values[passes]
        scores.notes += rule.notes(scores)
        return scores

    study = read_study(pairs, samples, request, conflicting)
    return Pruning(study, rule, _record(pairs, rule, request, samples), samples is not None)


def _record(pairs: Any, rule: Rule, request: Request, samples: Any) -> dict[str, Any]:
    """What it takes to pose the problem again from the same input."""

    def storable(column: Hashable) -> Any:
        return int(column) if isinstance(column, numbers.Integral) else str(column)

    tables = tables_in(pairs)
    return recorded(
        "prune",
        tables[0],
        threshold=None if rule.threshold is None else float(rule.threshold),
        side=None if rule.threshold is None else rule.side or "above",
        column=None if request.column is None else storable(request.column),
        ids=request.ids and tuple(map(storable, request.ids)),
        where=tuple(each.text for each in request.where) or None,
        tables=len(tables),
        has_samples=samples is not None,
    )

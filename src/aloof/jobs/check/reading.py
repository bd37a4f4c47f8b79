"""Reads a job's input again, with the keywords that its result records.

The jobs' readers are shared. Nothing here asks a job what conflicts: `relations` says that.
"""

import contextlib
import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from aloof.arrays import Numbers, members
from aloof.checking.claim import Failure, Verdict, judge
from aloof.checking.relations.sharing import Listed
from aloof.checking.rows import Posed, RowClaim
from aloof.errors import InputError, show
from aloof.graph import Graph
from aloof.io.notes import counted
from aloof.io.table_options import TableKeywords, TableOptions, options_of, with_options
from aloof.jobs.check import record as records
from aloof.jobs.check.tables import POSERS
from aloof.jobs.digests import weights_digest
from aloof.jobs.prune import Pruning
from aloof.jobs.prune.rule import Rule
from aloof.jobs.prune.study import read_study
from aloof.jobs.scores import tables_in
from aloof.jobs.scores.conditions import parse_conditions
from aloof.jobs.scores.reader import Reader, Request, Scores
from aloof.result import Result
from aloof.weights import vertex_weights

_CHANGED = (
    "the result is for other input: this is not the table that {} was given, or it has changed"
)


class Input(ABC):
    posed: Posed
    count: int
    things: str

    def __init__(self, result: Result, record: Mapping[str, Any]) -> None:
        self.result, self.record = result, record

    @abstractmethod
    def _weights(self, weight: Any) -> Numbers:
        """For each row."""

    @abstractmethod
    def _require_solved(self, weights: Numbers) -> None:
        """Fail unless the result was found for this input with these weights."""

    def verdict(self, weight: Any) -> Verdict:
        """With None, the weights are those that the result records."""
        weight = self.record.get("weight") if weight is None else weight
        if weight is None and self.result.options.get("weight") is True:
            raise Failure(
                "the result was found with weights that the input does not hold: "
                "give the same weights with --weight (weight=) to check it"
            )
        weights = self._weights(1 if weight is None else weight)
        self._require_solved(weights)
        return judge(lambda: RowClaim(self.posed, self.result, weights))


class RowInput(Input):
    def __init__(self, table: Any, result: Result, record: Mapping[str, Any]) -> None:
        super().__init__(result, record)
        self.job, self.posed = POSERS[record["name"]](table, record)
        self.count, self.things = self.job.count, self.job.things
        self._digests = records.digests_of(result)
        if self.job.digest() != self._digests["rows"]:
            raise Failure(_CHANGED.format(record["name"]))

    def _weights(self, weight: Any) -> Numbers:
        rows = self.job.rows
        weights = rows.values(weight, "weight")
        # A row with no weight is no longer usable, and only the first row of an item is one.
        self.posed.usable = self.posed.usable & rows.usable & (rows.vertex_of >= 0)
        return weights

    def _require_solved(self, weights: Numbers) -> None:
        if weights_digest(weights) != self._digests["weights"]:
            raise Failure("the result was found with other weights")


class ScoreInput(Input):
    """The input of `prune`. Only the pairs that conflict are held."""

    def __init__(self, pairs: Any, result: Result, record: Mapping[str, Any], samples: Any) -> None:
        super().__init__(result, record)
        if (count := len(tables_in(pairs))) != record["tables"]:
            raise InputError(f"prune was given {counted(record['tables'], 'table')}, not {count}")
        if record["has_samples"] and samples is None:
            raise InputError("prune was given samples: give the same with --samples (samples=)")
        rule = Rule(record.get("threshold"), record.get("side"))
        where = parse_conditions(record.get("where"))
        request = Request(
            rule.threshold is not None, record.get("column"), record.get("ids"), where, rule.side
        )
        study = read_study(pairs, samples, request, self._conflicting)
        self.job = Pruning(study, rule, {}, samples is not None)
        self.count, self.things = len(study.labels), self.job.things

        usable = np.ones(self.count, dtype=np.bool_)
        self._is_loop = study.ends[:, 0] == study.ends[:, 1]
        if result.options.get("self_loops") == "conflict":
            usable[study.ends[self._is_loop, 0]] = False
        self.posed = Posed(
            Listed(self.count, study.ends, study.values, study.tables[0].measure.title),
            usable,
            self._find,
            lambda item: show(study.labels[item]),
            lambda _: "it conflicts with itself",
        )

    def _conflicting(self, reader: Reader) -> Scores:
        if (threshold := self.record.get("threshold")) is None:
            return reader.read(skipped=None)
        least, greatest = {
            "above": (-math.inf, threshold),
            "below": (threshold, math.inf),
            "absolute": (-threshold, threshold),
        }[self.record.get("side", "above")]
        scores = reader.read(skipped=(least, greatest))
        past = members((scores.values < least) | (scores.values > greatest))
        return dataclasses.replace(scores, ends=scores.ends[past], values=scores.values[past])

    def _find(self, labels: Any, role: str) -> Any:
        try:
            return self.job.study.labels.find(labels, role)
        except InputError as error:
            raise InputError(str(error).replace("the graph has no vertex", "no item is")) from None

    def _graph(self, wanted: Any) -> Graph:
        return Graph.from_numbered(self.job.study.labels, self.job.study.ends[wanted])

    def _weights(self, weight: Any) -> Numbers:
        return vertex_weights(self._graph(slice(0)), self.job.values(weight, "weight"))

    def _require_solved(self, weights: Numbers) -> None:
        """The result's graph has an item's pair with itself only if `self_loops` was given."""
        solved = self.result._graph_summary
        for wanted in (~self._is_loop, slice(None)):
            if (graph := self._graph(wanted)).fingerprint(weights) == solved["fingerprint"]:
                return
        size = graph.vertex_count, graph.edge_count
        if (solved["vertices"], solved["edges"]) == size:
            raise Failure(f"the result is for other input: other {self.things}, pairs or weights")
        raise Failure(
            f"the result is for other input: {show(solved['vertices'])} {self.things} with "
            f"{show(solved['edges'])} pairs in conflict, where this has {size[0]} with {size[1]}"
        )


def read_again(table: Any, result: Result, samples: Any) -> RowInput | ScoreInput:
    record = records.of(result)
    if samples is not None and not record.get("has_samples"):
        raise InputError("--samples (samples=) is only for a run of prune that was given them")
    if table is None and "alphabet" not in record:
        raise InputError(f"give the input that {record['name']} was given, to check its result")
    if options_of(tables_in(table)[0]) == TableOptions():
        recorded = TableOptions(**{key: record.get(key) for key in TableKeywords.__annotations__})
        with contextlib.suppress(InputError):  # The file's table may now come as a frame.
            table = with_options(table, recorded)
    if record["name"] == "prune":
        return ScoreInput(table, result, record, samples)
    return RowInput(table, result, record)

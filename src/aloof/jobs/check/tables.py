"""For each job on rows: what its readers make of the input, handed to a relation of the checker."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from aloof.arrays import members
from aloof.checking.relations import Either, Relation
from aloof.checking.relations.metrics import METRICS
from aloof.checking.relations.nearness import Nearness
from aloof.checking.relations.overlaps import Clashes, Overlaps, WeeklyClashes
from aloof.checking.relations.sharing import Sharing
from aloof.checking.relations.words import Likeness
from aloof.checking.rows import Posed
from aloof.errors import show
from aloof.io.tables.table import Table
from aloof.io.tables.times import CLOCK
from aloof.jobs import codes, pack, place, schedule, thin
from aloof.jobs.inputs.boxes import POSITIONS
from aloof.jobs.inputs.bundles import read_items
from aloof.jobs.inputs.word_lists import all_words, read_words
from aloof.jobs.job import Job
from aloof.jobs.placing import Labelling
from aloof.jobs.thin.reading import read, read_points
from aloof.jobs.thin.request import Request

Record = Mapping[str, Any]

_ALTERNATIVES = "they have the same name, and so are alternatives"


def _posed(job: Job, relation: Relation) -> tuple[Job, Posed]:
    rows = job.rows

    def name(row: int) -> str:
        """Its place, and its label too if that is a name."""
        place, label = rows.name(row), rows.labels[rows.vertex_of[row]]
        is_told = (type(label) is int and label == row) or show(label) in place
        return place if is_told else f"{show(label)} ({place})"

    return job, Posed(relation, rows.usable, rows.find, name, rows.fault)


def _thin(points: Any, record: Record) -> tuple[Job, Posed]:
    request = Request(**{k: v for k, v in record.items() if k in Request.__annotations__})
    used = [record["weight"]] if "weight" in record else []
    job = thin.build(read(read_points(points, request), request, used), request)
    cloud, rule = job.cloud, job.rule
    metric = METRICS[rule.metric](cloud.coordinates)
    limits = rule.distance, cloud.groups, cloud.radii, cloud.times, rule.interval
    return _posed(job, Nearness(metric, *limits))


def _pack(items: Any, record: Record) -> tuple[Job, Posed]:
    resource = record.get("resource")
    job = pack.build(read_items(items, resource), resource, record.get("item"))
    rows, (needs, things) = job.rows, job.needs
    named = np.column_stack([rows.first_of, job.alternatives])[job.alternatives >= 0]
    sharing = Sharing(rows.count, needs, lambda thing: f"both need {show(things[thing])}")
    return _posed(job, Either(sharing, Sharing(rows.count, named, lambda _: _ALTERNATIVES)))


def _schedule(jobs: Any, record: Record) -> tuple[Job, Posed]:
    job = schedule.build(schedule.read_jobs(jobs), record.get("date_order"), record.get("resource"))
    times, kind, weekdays, terms = job.spans
    clashes = Clashes(times, *job.needs)
    if weekdays is not None:
        clashes = WeeklyClashes(times, *job.needs, weekdays, terms, kind == CLOCK)
    return _posed(job, Either(clashes, Sharing.of_groups(job.alternatives, _ALTERNATIVES)))


def _place(boxes: Any, record: Record) -> tuple[Job, Posed]:
    rules = record.get("groups"), record.get("gap", 0), record.get("positions")
    job, reason = place.build(place.read_boxes(boxes), *rules), "they are in one group"
    if not isinstance(job, Labelling):
        overlaps = Overlaps(job.boxes, job.gap)
        return _posed(job, Either(overlaps, Sharing.of_groups(job.groups, reason)))
    # A row that is in no group is one by itself, since it takes one position at most.
    count, each = job.candidates.shape[:2]
    groups = np.where(job.groups < 0, count + np.arange(count), job.groups).repeat(each)
    overlaps = Overlaps(job.candidates.reshape(-1, 4), job.gap)
    _, posed = _posed(job, Either(overlaps, Sharing.of_groups(groups, reason)))
    posed.positions, posed.candidates = list(POSITIONS)[:each], job.candidates
    return job, posed


def _codes(words: Any, record: Record) -> tuple[Job, Posed]:
    if words is None:
        table: Table = all_words(record["alphabet"], record.get("length", 0))
    else:
        table = read_words(words, record.get("column"))
    keys = ("column", "distance", "metric", "reverse_complement", "gc", "max_run", "per_index")
    rules: list[Any] = [record.get(key) for key in keys]
    job = codes.build(table, *rules)
    likeness = Likeness(
        [part.tolist() for part in job.parts],
        job.lanes,
        job.distance,
        by_edits=job.metric == "edit",
        per_index=job.per_index,
        with_mirrors=record["reverse_complement"],
    )
    usable = members(job.rows.usable)
    is_own_mirror = np.zeros(job.rows.count, dtype=np.bool_)
    is_own_mirror[usable] = likeness.mirror_themselves(usable)
    job.rows.reject(is_own_mirror, "it is too close to its reverse complement")
    return _posed(job, likeness)


POSERS: dict[str, Callable[[Any, Record], tuple[Job, Posed]]] = {
    "thin": _thin,
    "pack": _pack,
    "schedule": _schedule,
    "place": _place,
    "codes": _codes,
}

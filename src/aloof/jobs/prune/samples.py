"""Samples, which are known by family, individual and sample ID together where there are such."""

import copy
import os
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import filterfalse
from typing import Any, NamedTuple

from aloof.errors import InputError, show
from aloof.io.name_lists import names_on_lines, unguarded
from aloof.io.names import canonical, is_missing
from aloof.io.notes import counted
from aloof.io.objects import is_frame
from aloof.io.source import Source, naming, open_source
from aloof.io.tables.headings import find_column
from aloof.io.tables.table import FileTable, Table, read_table
from aloof.jobs.rows import as_text, is_unnamed
from aloof.labels import plain

FAMILIES = ("FID", "family", "family ID")
INDIVIDUALS = ("IID", "ID", "sample", "sample ID", "individual", "individual ID")
ITEMS = ("name", "genome", "isolate", "strain", "accession", "sequence", "variable", "feature")

_MARKS = re.compile(r'^[#%]|[\s,;|"]')


class Name(NamedTuple):
    """As text, which is how a file and a frame can agree on 7 and "7"."""

    family: str | None
    individual: str
    sid: str | None = None

    def fits(self, other: "Name") -> bool:
        return all(None in (a, b) or a == b for a, b in zip(self, other, strict=True))


Known = Mapping[str, list[Name]]
"""The samples that are known already, by their IID."""


def name_of(sample: Any, role: str) -> Name:
    if not isinstance(sample, tuple | list):
        return Name(None, canonical(text_of(sample, role)))
    if len(sample) not in (2, 3):
        raise InputError(
            f"{role}: a sample is an ID, (FID, IID) or (FID, IID, SID), not {show(sample)}"
        )
    family, *rest = (canonical(text_of(part, role)) for part in sample)
    return Name(family or None, *rest)


def text_of(cell: Any, role: str) -> str:
    if is_missing(cell := plain(cell)):
        raise InputError(f"{role}: an ID is missing")
    return as_text(cell)


def without_sid(sample: Any) -> Any:
    if not (isinstance(sample, tuple) and len(sample) == 3):
        return sample
    return sample[1] if sample[0] == "" else sample[:2]


def is_table(given: Any) -> bool:
    return isinstance(given, str | os.PathLike | Table) or is_frame(given)


class SampleTable:
    """A frame, or a file such as PLINK's .fam and .psam, with a row for each sample."""

    def __init__(self, given: Any) -> None:
        self._given, self._source = given, None
        if isinstance(given, str | os.PathLike):
            with naming(given):
                self._source = open_source(given, [*FAMILIES, *INDIVIDUALS])

    def read(self, known: Known) -> tuple[Table, list[Any]]:
        """The table, and each row's sample. The `known` IDs show which column holds those."""
        table = self._table(known)
        if not len(table):
            return table, []
        columns: list[list[Any]] = [
            [""] * len(table) if column is None else table.values(column)
            for column in _id_columns(table, known)
        ]
        for cells in columns:
            if None in cells:
                raise table.error(cells.index(None), "an ID is missing")
        if self._source is not None:
            columns = [[_as_known(cell, known) for cell in cells] for cells in columns]
        for row, cell in enumerate(columns[-1][:3] if self._source and known else ()):
            if cell not in known and find_column([str(cell)], [*INDIVIDUALS, *ITEMS]) is not None:
                raise table.error(row, f"{show(cell)} looks like a heading: put the header first")
        return table, columns[0] if len(columns) == 1 else list(zip(*columns, strict=True))

    def _table(self, known: Known) -> Table:
        if self._source is None:
            return read_table(self._given)
        with naming(self._given):
            source = copy.copy(self._source)
            source.notes = list(source.notes)
            if source.sheet is None and (listing := _whole_lines(source, known)) is not None:
                return listing
            headings = [*FAMILIES, *INDIVIDUALS, *(name for name in ITEMS if name not in known)]
            first = source.line_at(0).strip()
            is_bare = canonical(first) in known and source.options.header is None
            return FileTable(source, headings, False if is_bare else None, None)


def _as_known(cell: Any, known: Known) -> Any:
    return unguarded(cell) if isinstance(cell, str) and canonical(cell) not in known else cell


def _whole_lines(source: Source, known: Known) -> Table | None:
    """The names, if there is one a line as `-o` writes them, and some hold a table's marks."""

    def is_known(name: str) -> bool:
        return canonical(_as_known(name, known)) in known

    def is_heading(name: str) -> bool:
        return not is_known(name) and find_column([name], [*INDIVIDUALS, *ITEMS]) is not None

    lines = dict(names_on_lines(source.text, lambda _: True))
    remarks = [
        at
        for at, line in lines.items()
        if source.text[at] in b"#%" and not is_known(line) and not is_heading(line)
    ]
    for at in remarks:
        del lines[at]
    names = list(lines.values())
    header = [names.pop(0)] if names and is_heading(names[0]) else None
    found, others = list(filter(is_known, names)), list(filterfalse(is_known, names))
    if not any(map(_MARKS.search, found)):
        # A name that is in no pair may hold marks too, unless it looks like a row.
        odd = [name for name in others if _MARKS.search(name)]
        is_row = any(is_known(cell) for name in odd for cell in _MARKS.split(name))
        if not (found and (odd or remarks)) or is_row or any(map(is_heading, others)):
            return None
    table = read_table({header[0]: names} if header else [[name] for name in names])
    table.notes = source.notes
    if remarks:
        comments = counted(len(remarks), "comment")
        table.notes.append(f"skipped {comments}: the first is on {source.place(remarks[0])}")
    return table


def _id_columns(table: Table, known: Known) -> list[int | None]:
    """None stands for the family of a sample that has a SID and no FID."""

    def matches(column: int) -> int:
        cells = (_as_known(text_of(cell, ""), known) for cell in table.coded(column)[1])
        return sum(canonical(cell) in known for cell in cells)

    family, individual = table.find(*FAMILIES), table.find(*INDIVIDUALS)
    if individual is not None and (sid := table.find("SID")) is not None:
        return [family, individual, sid]
    named = [individual] if family is None else [family, individual]
    if individual is not None and (not known or matches(individual)):
        return named
    counts = [matches(column) for column in range(min(table.width, 20))]
    best = counts.index(max(counts))
    if individual is not None and not counts[best]:
        return named
    if not is_unnamed(table) and not counts[best] and (item := table.find(*ITEMS)) is not None:
        return [item]
    has_families = (
        is_unnamed(table)
        or re.match(r"(?i)fam|ped", (table.header or [""])[0]) is not None
        or any(names[0].family for names in known.values())
    )
    return [0, 1] if has_families and counts[1:2] == [counts[best]] else [best]


def samples_in(given: Any, role: str, known: Known | None = None) -> list[Any]:
    """The samples in a collection, a frame or a file."""
    if is_table(given):
        return SampleTable(given).read(known or {})[1]
    if not isinstance(given, Iterable):
        raise InputError(f"{role} must be samples or a file of them, not {show(given)}")
    return [tuple(each) if isinstance(each, list) else plain(each) for each in given]


def one_value_each(samples: list[Any], values: Iterable[Any], role: str) -> dict[Any, Any]:
    found: dict[Any, Any] = {}
    for sample, value in zip(samples, values, strict=True):
        if sample in found and found[sample] != value:
            raise InputError(f"{role}: {show(sample)} has two values, {found[sample]} and {value}")
        found[sample] = value
    return found


class Cohort:
    """All samples, to be looked up with or without their families and SIDs."""

    def __init__(self, samples: list[Any], role: str) -> None:
        self.names = [name_of(sample, role) for sample in samples]
        self._positions = {name: at for at, name in reversed(list(enumerate(self.names)))}

    @cached_property
    def individuals(self) -> dict[str, list[Name]]:
        found: dict[str, list[Name]] = {}
        for name in self._positions:
            found.setdefault(name.individual, []).append(name)
        return found

    def position(self, sample: Any, role: str) -> int:
        name = name_of(sample, role)
        if name in self._positions:
            return self._positions[name]
        fitting = [other for other in self.individuals.get(name.individual, []) if name.fits(other)]
        if (families := len({other.family for other in fitting})) > 1:
            raise InputError(f"{role}: {show(sample)} is in {families} families: give its FID too")
        if len(fitting) > 1:
            raise InputError(f"{role}: {show(sample)} has {len(fitting)} samples: give its SID too")
        if not fitting:
            raise InputError(f"{role}: {show(sample)} is not among the samples")
        return self._positions[fitting[0]]

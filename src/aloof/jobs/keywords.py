"""The keywords that every job takes: those of `solve`, and those that say how to read a table."""

import dataclasses
from typing import Any

from aloof.io.table_options import TableKeywords, TableOptions, options_of, with_options
from aloof.io.tables.table import FileTable
from aloof.labels import plain
from aloof.solver.options import OptionKeywords, Options


class JobKeywords(OptionKeywords, TableKeywords, total=False):
    pass


def split_keywords(table: Any, keywords: JobKeywords) -> tuple[Any, Options]:
    """The job's input, which now carries the keywords for reading it, and the other keywords."""
    rest: dict[str, Any] = dict(keywords)
    reading = {name: rest.pop(name) for name in TableKeywords.__annotations__ if name in rest}
    options = Options(**rest)
    return with_options(table, TableOptions(**reading)), options


def recorded(name: str, source: Any, **keywords: Any) -> dict[str, Any]:
    """For `Job.record`: the keywords that were given, with those for reading the table or path."""
    options = source.options if isinstance(source, FileTable) else options_of(source)
    given = {k: v for k, v in (keywords | dataclasses.asdict(options)).items() if v is not None}
    as_tuples = {key: tuple(v) if isinstance(v, list) else v for key, v in given.items()}
    return {"name": name} | {key: plain(value) for key, value in as_tuples.items()}

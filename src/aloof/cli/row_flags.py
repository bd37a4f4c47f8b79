"""The flags of a job that name its rows or give them values, by a column or a file."""

import dataclasses
import re
from argparse import ArgumentParser, Namespace
from typing import Any

from aloof.cli.parser import combined
from aloof.cli.vertex_files import read_names, read_values
from aloof.errors import InputError, show
from aloof.io import numerals
from aloof.io.names import canonical
from aloof.io.output import guarded
from aloof.io.source import is_file, rereadable
from aloof.io.tables.table import FileTable, Table, read_table
from aloof.io.tables.times import read_times
from aloof.io.vectors import copied_rows
from aloof.io.vectors.fps import FpsTable
from aloof.io.vectors.tables import ArrayTable
from aloof.jobs.inputs.excerpt import Excerpt
from aloof.jobs.rows import Rows
from aloof.solver.options import Options

# pandas writes 1.0 and 0.0 in a column that has an empty cell.
_YES = frozenset(["1", "1.0", "true", "yes", "y", "x", "t"])
_NO = numerals.MISSING | {"0", "0.0", "false", "no", "n", "f"}


def add_flags(parser: ArgumentParser, rows_are: str) -> None:
    group = parser.add_argument_group("the rows")
    weighing = group.add_mutually_exclusive_group()
    weighing.add_argument(
        "--weight", metavar="COLUMN|FILE", help="keep the greatest total of this, not the most rows"
    )
    weighing.add_argument("--unweighted", action="store_true", help="count rows")
    ties = group.add_mutually_exclusive_group()
    ties.add_argument(
        "--prefer-high",
        "--priority",
        dest="priority",
        metavar="COLUMN|FILE",
        help="among equally good answers, prefer high values of this",
    )
    ties.add_argument("--prefer-low", metavar="COLUMN", help="prefer low values of this instead")
    for name, fate in (("keep", "be in"), ("drop", "stay out of")):
        group.add_argument(
            f"--{name}",
            metavar="COLUMN|FILE",
            help=f"what must {fate} the answer: a column of yes and no, or a file of {rows_are}",
        )


def applied(given: Options, args: Namespace, rows: Rows) -> Options:
    changes: dict[str, Any] = {}
    for name in ("weight", "priority"):
        if (text := getattr(args, name)) is not None:
            changes[name] = values(rows, text, f"--{name}")
    for name in ("keep", "drop"):
        for text in combined(args, name):
            labels = (_listed if _is_file(rows, text) else _marked)(rows, text, f"--{name}")
            changes.setdefault(name, []).extend(labels)
    if args.start is not None and given.start is None:
        changes["start"] = _listed(rows, args.start, "--start")
    if args.prefer_low is not None:
        changes["priority"] = rows.preference(args.prefer_low, "--prefer-low", low=True)
    return dataclasses.replace(given, **changes)


def values(rows: Rows, text: str, flag: str) -> Any:
    """What `weight=` or `priority=` takes, for a flag that names a column or a file."""
    return read_values(text, rows.as_graph(), flag, rows.notes) if _is_file(rows, text) else text


def _is_file(rows: Rows, text: str) -> bool:
    return rows.table.find(text) is None and is_file(text)


def _marked(rows: Rows, name: str, flag: str) -> list[Any]:
    """The labels of the rows that say yes in this column."""
    cells = rows.table.values(rows.table.column(name, f"{flag} is no file"))
    words = [str(cell or "").casefold() for cell in cells]
    for row, word in enumerate(words):
        if word not in _YES and word not in _NO:
            raise rows.table.error(row, f"{flag} needs yes or no, not {show(cells[row])}")
    return _labels(rows, [row for row, word in enumerate(words) if word in _YES])


def _listed(rows: Rows, path: str, flag: str) -> list[Any]:
    path = rereadable(path)
    copied = _copied(rows.table, path, flag)
    if copied is None:
        return read_names(path, rows.as_graph(), flag, rows.notes)
    return _labels(rows, copied)


def _copied(table: Table, path: str, flag: str) -> list[int] | None:
    """The rows of which a file has copies, as `-o` writes them. None for any other kind of file.

    Read as names, such a file's column of IDs would pass for row positions.
    """
    if isinstance(table, ArrayTable | FpsTable):
        return copied_rows(table, path)
    if not isinstance(table, FileTable) or table.width < 2 or not is_file(path):
        return None
    if isinstance(table, Excerpt) and (own := table.copied_in(path)):
        return own
    header = table.header or []
    try:
        copies = read_table(path, header, header=bool(header))
    except InputError:
        return None
    # A container spells numbers and dates in its own way.
    spelled = _by_value if table.is_typed or copies.is_typed else str

    def key(cells: list[Any]) -> tuple[str, ...]:
        padded = [*cells, *[""] * table.width][: table.width]
        return tuple(spelled(canonical(guarded(cell).strip())) for cell in padded)

    names = zip(key(header), key(copies.header or []), strict=True)
    if copies.width < len(header) or any(name and name != copy for name, copy in names):
        return None
    unused: dict[tuple[str, ...], list[int]] = {}
    for row, cells in reversed(list(enumerate(table.rows(range(len(table)))))):
        unused.setdefault(key(cells), []).append(row)
    found = []
    for at, cells in enumerate(copies.rows(range(len(copies)))):
        if same := unused.get(key(cells)):
            found.append(same.pop())
        elif header:
            raise copies.error(at, f"{flag}: the input has no such row, or not so many")
        else:
            return None
    return found


def _by_value(text: str) -> str:
    if text.casefold() in numerals.MISSING:
        return ""
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,14})([.,][0-9]+)?([eE][+-][0-9]+)?", text):
        return f"{float(text.replace(',', '.')):.12g}"
    if re.match(r"([0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{2}:[0-9]{2})", text):
        times = read_times([text], "ymd")
        return str(times.microseconds[0] // 1000) if times.readable[0] else text
    return text.lower() if text in ("True", "False") else text


def _labels(rows: Rows, chosen: list[int]) -> list[Any]:
    vertices = rows.vertex_of[chosen]
    return rows.labels.take(vertices[vertices >= 0])

"""What the commands share that keep some rows of a table: flags, output files and the summary."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from aloof.arrays import Mask, members
from aloof.cli import options, report, row_flags, table_flags
from aloof.cli.delivery import check_outputs, deliver
from aloof.display import figure
from aloof.io import output
from aloof.io.source import display_name
from aloof.io.tables.table import Table
from aloof.jobs.inputs.excerpt import Excerpt
from aloof.jobs.job import Job, answer
from aloof.result import Result
from aloof.solver.options import Options

Writer = Callable[[str, Job, Mask], None]


def add_flags(parser: ArgumentParser, rows_are: str = "row numbers from 0") -> None:
    row_flags.add_flags(parser, rows_are)
    options.add_flags(parser, without=["self_loops"])
    add_output_flags(parser, "write the kept rows, with every column; a .json gets the result")


def add_resource_flag(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--resource",
        action="append",
        metavar="COLUMN",
        help="the column of resources, if it lacks a usual name; repeat it for several",
    )


def add_output_flags(parser: ArgumentParser, kept: str) -> None:
    table_flags.add_flags(parser.add_argument_group("the file"))
    report.add_flags(parser, kept, "write the others, each with a kept one that blocks it")


def run(
    args: Namespace,
    build: Callable[[], Job],
    describe: Callable[[Any], str],
    write_kept: Writer | None = None,
    write_dropped: Callable[[str, Job, Mask, Result], None] | None = None,
) -> int:
    """`describe` says of the job what it was that had to hold."""
    check_outputs(args, [args.file])
    built: list[Job] = []

    def solve(given: Options) -> Result:
        built.append(job := build())
        return answer(lambda: job, row_flags.applied(given, args, job.rows))

    with report.answered(args, solve) as result:
        [job] = built
        kept = job.kept(result)
        source = "" if args.file is None else f"{display_name(args.file)}: "
        subject = f"{source}{job.count:,} {job.things}, {describe(job)}"
        deliver(
            result,
            args,
            write=lambda path: (write_kept or write_rows)(path, job, kept),
            write_dropped=lambda path: (write_dropped or write_dropped_rows)(
                path, job, kept, result
            ),
            summarise=lambda: summarise(result, args, subject, job.count, job.names_are),
        )
    return 0


def summarise(result: Result, args: Namespace, subject: str, total: int, names_are: str) -> None:
    if "-" in (args.output, args.dropped):  # The rows have standard output to themselves.
        report.notes(result.notes)
        return
    count = len(result.vertices)
    worth = "" if result.value == count else f", worth {figure(result.value)}"
    found = f"{count:,} kept{worth}; {total - count:,} dropped"
    report.show(result, args, subject=subject, answer=found, names_are=names_are)


def write_rows(path: str, job: Job, kept: Mask) -> None:
    table, positions = job.rows.table, np.flatnonzero(kept).tolist()
    if isinstance(table, Excerpt) and table.is_written_to(path):
        return output.write_text(path, table.written(kept))
    header, rows = table.header, table.rows(positions)
    if added := job.added_columns():
        header = _header_with(table, added)
        for position, cells in zip(positions, rows, strict=True):
            cells += [column[position] for column in added.values()]
    output.write_table(path, header, rows, table.delimiter)


def _header_with(table: Table, names: Iterable[str]) -> list[str] | None:
    if table.header is None:
        return None
    header = [*table.header, *[""] * (table.width - len(table.header))]
    for name in names:
        while name in header:
            name += "_"
        header.append(name)
    return header


def write_dropped_rows(path: str, job: Job, kept: Mask, result: Result) -> None:
    table = job.rows.table
    header = _header_with(table, ("blocked_by", "reason"))
    parts = zip(table.rows(np.flatnonzero(~kept)), explanations(job, kept, result), strict=True)
    output.write_table(path, header, (cells + why for cells, why in parts), table.delimiter)


def explanations(job: Job, kept: Mask, result: Result) -> list[list[Any]]:
    """For each row that is not kept, the label of a kept row in its way, and the reason."""
    rows, blocking = job.rows, job.blocking(kept)
    unwanted = set(members(job.rows_of(result.options["drop"], "drop")).tolist())
    blocked = members(~kept & rows.usable & (blocking >= 0))
    details = dict(zip(blocked.tolist(), job.details(blocked, blocking[blocked]), strict=True))
    blockers = np.unique(blocking[blocked]).tolist()
    if job.key_columns:
        cells = rows.table.rows(blockers)
        keys = [" ".join(str(row[column]) for column in job.key_columns) for row in cells]
    else:
        keys = [f"row {rows.labels[rows.vertex_of[row]]}" for row in blockers]
    key_of = dict(zip(blockers, keys, strict=True))

    def explained(row: int, blocker: int) -> list[Any]:
        if not rows.usable[row]:
            return ["", rows.fault(row)]
        if blocker < 0:
            return ["", "it is in --drop" if row in unwanted else "no kept row is in its way"]
        reason = f"{job.conflict} {key_of[blocker]}{details[row]}"
        return [rows.labels[rows.vertex_of[blocker]], reason]

    return list(map(explained, members(~kept).tolist(), blocking[~kept].tolist()))

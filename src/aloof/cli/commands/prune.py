"""Keep the most items of which no two are too alike, by any table of scores.

  aloof prune cor.csv --threshold 0.9 --absolute -o kept.txt
  aloof prune king.kin king.kin0 --threshold 0.0884 --samples cohort.fam

A kinship is half a PI_HAT. Without --samples, only the items that the scores
name are counted. An item that is in a pair but not in --samples is an error.

-o writes a line for each kept item, with FID and SID where they are needed.
--dropped writes the others under a # header, each with the closest kept item
in its way and, unless it is a kinship, their score. A name such as .csv, .tsv
or .xlsx gets a table instead: the rows of --samples if they have a header, and
for --dropped the score and the reason too. A .fam or .psam gets the kept lines
of a --samples of the same kind.
"""

import dataclasses
import os
from argparse import ArgumentParser, Namespace
from typing import Any

import numpy as np

from aloof.cli import options, report, table_jobs
from aloof.cli.commands import prune_files
from aloof.cli.delivery import check_outputs, deliver
from aloof.cli.parser import combined
from aloof.errors import InputError
from aloof.io.notes import counted
from aloof.io.source import display_name
from aloof.jobs import prune
from aloof.jobs.prune import samples
from aloof.result import Result
from aloof.solver.options import Options

_FAM_PHENOTYPE = 5
_CASE = 2


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="pairs, a matrix or PHYLIP distances, such as PLINK, KING, Mash, BLAST, MMseqs2 and "
        "FastANI write; - is standard input",
    )
    parser.add_argument(
        "--threshold",
        type=options.number,
        metavar="X",
        help="the score past which two items conflict (default: every listed pair does)",
    )
    sides = parser.add_mutually_exclusive_group()
    for side, meaning in (
        ("above", "pairs conflict strictly above it (the default, unless scores are distances)"),
        ("below", "pairs conflict strictly below it, as distances do"),
        ("absolute", "pairs conflict above it in absolute value, as correlations do"),
    ):
        sides.add_argument(f"--{side}", dest="side", action="store_const", const=side, help=meaning)
    parser.add_argument(
        "--column", metavar="NAME", help="the column of scores, by name or by number from 1"
    )
    parser.add_argument("--ids", nargs=2, metavar=("A", "B"), help="the two columns of the pair")
    parser.add_argument(
        "--where",
        action="append",
        metavar="'n>=1000'",
        help="only rows that pass count: a column, one of < <= > >= == !=, and a value; "
        "may be repeated",
    )
    group = parser.add_argument_group("the samples")
    group.add_argument(
        "--samples", metavar="FILE", help="all items, paired or not: a .fam, a .psam, any table"
    )
    group.add_argument("--keep", metavar="FILE", help="samples that must stay")
    group.add_argument("--drop", metavar="FILE", help="samples that must go")
    weighing = group.add_mutually_exclusive_group()
    weighing.add_argument(
        "--weight",
        metavar="FILE|COLUMN",
        help="keep the greatest total: a file of IDs and then a number, or a column of --samples",
    )
    weighing.add_argument("--unweighted", action="store_true", help="count samples (the default)")
    ties = group.add_mutually_exclusive_group()
    ties.add_argument(
        "--prefer", metavar="FILE", help="samples to favour among equally large answers"
    )
    ties.add_argument(
        "--prefer-cases", action="store_true", help="favour those with phenotype 2 in --samples"
    )
    ties.add_argument("--priority", metavar="FILE|COLUMN", help="given like --weight; breaks ties")
    options.add_flags(parser)
    table_jobs.add_output_flags(
        parser,
        "write the kept IDs, as `plink2 --keep` takes them; a table's name gets the rows of "
        "--samples, and a .json the result",
    )


def command(args: Namespace) -> int:
    if args.prefer_cases and args.samples is None:
        raise InputError("--prefer-cases needs --samples, with phenotypes as in a .fam or .psam")
    check_outputs(args, [*args.files, args.samples, args.prefer])
    built: list[prune.Pruning] = []

    def solve(given: Options) -> Result:
        chosen = {name: getattr(args, name) for name in ("side", "ids", "where")}
        chosen["has_loops"] = given.self_loops is not None
        built.append(
            job := prune.build(args.files, args.threshold, args.samples, args.column, **chosen)
        )
        job.study.notes += prune_files.notes(job, args.output or args.dropped)
        given = dataclasses.replace(
            given,
            keep=_listed(job, args, "keep"),
            drop=_listed(job, args, "drop"),
            weight=given.weight if args.weight is None else values(job, args.weight),
            priority=None if args.priority is None else values(job, args.priority),
        )
        if args.start is not None and given.start is None:
            given = dataclasses.replace(given, start=job.labels(args.start, "start"))
        return job.solve(given, _cases(job) if args.prefer_cases else args.prefer)

    with report.answered(args, solve) as result:
        [job] = built
        if args.samples is None and not all(each.is_matrix for each in job.study.tables):
            report.note(
                f"only {job.things} in the table are counted: --samples FILE adds the others"
            )
        total, names = len(job.study.labels), ", ".join(map(display_name, args.files))
        pairs = counted(job.graph.edge_count, "pair")
        subject = f"{names}: {total:,} {job.things}, {pairs} {job.rule}".rstrip()
        deliver(
            result,
            args,
            write=lambda path: prune_files.write_kept(path, job, result, args.samples),
            write_dropped=lambda path: prune_files.write_dropped(path, job, result),
            summarise=lambda: table_jobs.summarise(
                result, args, subject, total, job.things.title()
            ),
        )
    return 0


def _listed(job: prune.Pruning, args: Namespace, name: str) -> list[Any]:
    return [each for path in combined(args, name) for each in job.labels(path, name)]


def values(job: prune.Pruning, given: str) -> dict[Any, Any] | str:
    """A number for each sample, from a file's last column, or else a column of the samples."""
    if job.study.table is not None and given != "-" and not os.path.exists(given):
        return given
    table, names = samples.SampleTable(given).read(job.study.cohort.individuals)
    if table.width < 2:
        raise table.error(None, "each line needs a sample and then a number")
    names = table.values(0) if table.width == 2 else names
    return samples.one_value_each(names, table.numbers(table.width - 1).tolist(), given)


def _cases(job: prune.Pruning) -> list[Any]:
    cohort = job.study.table
    assert cohort is not None
    column = cohort.find("PHENO1", "PHENO", "phenotype")
    if cohort.header is None and cohort.width > _FAM_PHENOTYPE:
        column = _FAM_PHENOTYPE
    is_case = np.zeros(0) if column is None else cohort.reals(column) == _CASE
    if not is_case.any():
        raise cohort.error(None, "--prefer-cases: no sample has the phenotype 2")
    return [job.study.samples[row] for row in np.flatnonzero(is_case)]

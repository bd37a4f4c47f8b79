"""The graph that a command reads, and the flags that say how to read it."""

from argparse import ArgumentParser, Namespace
from typing import Any

from aloof import io
from aloof.cli import table_flags
from aloof.graph import Graph
from aloof.io.notes import counted
from aloof.io.source import display_name


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the graph, or - for standard input")
    add_flags(parser)


def add_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the file")
    group.add_argument(
        "--format",
        choices=io.FORMATS,
        metavar="FORMAT",
        help=f"by default told from the content; one of {', '.join(io.FORMATS)}",
    )
    group.add_argument(
        "--columns",
        nargs=2,
        metavar=("A", "B"),
        help="the columns of a table that hold the pairs, by name or by number from 1",
    )
    table_flags.add_flags(group)


def keywords(args: Namespace) -> dict[str, Any]:
    """What those flags give to `read`."""
    given = {name: getattr(args, name) for name in ("format", "columns", "header", "delimiter")}
    # A batch file holds a digest of these, and one that was written with no sheet must still fit.
    return given if args.sheet is None else given | {"sheet": args.sheet}


def read(args: Namespace) -> Graph:
    return io.read(args.file, **keywords(args))


def describe(args: Namespace, graph: Graph) -> str:
    name = display_name(args.file)
    vertices = counted(graph.vertex_count, "vertex", "vertices")
    return f"{name}, with {vertices} and {counted(graph.edge_count, 'edge')}"

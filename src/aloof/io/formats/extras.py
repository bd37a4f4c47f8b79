"""What a format cannot hold, kept in comments, so that a written graph reads back equal.

Each comment is `aloof KEY LIST`, with the list in JSON. A long list takes several comments.
`labels` and `weights` go in the order of the vertices' numbers or, in an edge list, of their names
as text. `loops` holds positions in that order, from 0.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from aloof.errors import InputError, show
from aloof.graph import Graph
from aloof.io.patterns import regex
from aloof.io.source import Source
from aloof.labels import is_storable, order_labels, with_tuples

_FIRST = regex(rb"[c%#] aloof (?:labels|weights|loops) \[")
_COMMENT = regex(rb"[c%#] aloof (labels|weights|loops) (\[[^\n]*)\n")
_VALUES_A_LINE = 100


def comments(mark: str, key: str, values: Sequence[Any]) -> Iterator[str]:
    import json

    for value in values if key == "labels" else ():
        if not is_storable(value):
            raise InputError(
                f"the label {show(value)} cannot be written: "
                "only numbers, strings and tuples of them can"
            )
    for start in range(0, len(values), _VALUES_A_LINE):
        yield f"{mark} aloof {key} {json.dumps(values[start : start + _VALUES_A_LINE])}\n"


def labels_unless_numbers(graph: Graph, mark: str) -> Iterator[str]:
    if graph.vertex_count and not (graph.labels.are_consecutive and graph.labels[0] == 1):
        yield from comments(mark, "labels", graph.labels.tolist())


def restored(graph: Graph, source: Source) -> Graph:
    """The graph as it was before it was written."""
    if not _FIRST.match(source.data):
        return graph
    import json

    lists: dict[bytes, list[Any]] = {}
    at = 0
    while comment := _COMMENT.match(source.data, at):
        try:
            lists.setdefault(comment[1], []).extend(with_tuples(json.loads(comment[2])))
        except (ValueError, RecursionError):
            raise source.error(at, "this `aloof` comment is damaged") from None
        at = comment.end()
    size = graph.vertex_count
    names, weights, loops = (lists.get(key) for key in (b"labels", b"weights", b"loops"))
    fits = (
        (names is None or (all(map(is_storable, names)) and len(set(names)) == len(names) == size))
        and (weights is None or (len(weights) == size and all(map(_is_weight, weights))))
        and all(type(vertex) is int and 0 <= vertex < size for vertex in loops or ())
    )
    if not fits:
        raise source.error(0, "the `aloof` comments do not fit the graph: remove them")
    order = np.arange(size)
    if source.data.startswith(b"#"):
        order = np.array(text_order(graph.labels.tolist()), dtype=np.intp)
    position = np.argsort(order)
    if weights is not None:
        graph.weights = np.array(weights)[position]
    if loops is not None:
        graph.loops = np.union1d(graph.loops, order[list(loops)]).astype(np.int32)
    return graph if names is None else _relabelled(graph, [names[at] for at in position.tolist()])


def text_order(names: Sequence[Any]) -> list[int]:
    return sorted(range(len(names)), key=lambda at: str(names[at]))


def _relabelled(graph: Graph, names: list[Any]) -> Graph:
    labels, vertex_of = order_labels(names)
    weights = None if graph.weights is None else graph.weights[np.argsort(vertex_of)]
    edges = vertex_of[graph.edges_and_loops()]
    return Graph.from_numbered(labels, edges, weights=weights, notes=graph.notes)


def _is_weight(value: Any) -> bool:
    return abs(value) < 2**63 if type(value) is int else type(value) is float

"""A graph with its chosen vertices marked. Of a large graph, a part that can be read is drawn."""

from collections import deque
from itertools import chain
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Rectangle
from numpy.typing import NDArray

from aloof.arrays import Mask, Reals, Vertices, members
from aloof.graph import Graph
from aloof.pictures.layout import layout
from aloof.pictures.style import CHOSEN, INK, OTHER, PLAIN, caption, legend, short

MAX_DRAWN = 400
MAX_NAMED = 60
MAX_LINES = 2000
MAX_IN_MATRIX = 200
ROOM, LETTER = (500, 355), (5.2, 8)
"""The width and height of the drawing, and of a letter, in points."""
BRANCHES = 8
"""How many new neighbours each vertex brings into the part, so that no hub fills it alone."""


class Terms(NamedTuple):
    vertices: str = "vertices"
    edges: str = "edges"
    chosen: str = "chosen"
    others: str = "not chosen"


def draw_graph(axes: Axes, graph: Graph, chosen: Mask, is_clique: bool, terms: Terms) -> None:
    axes.set_axis_off()
    if not graph.vertex_count:
        return caption(axes, f"There are no {terms.vertices}")
    shown = _part(graph, chosen, is_clique)
    adjacent = _adjacency(graph, shown)
    if np.count_nonzero(adjacent) > 2 * MAX_LINES:
        return _draw_matrix(axes, graph, chosen, terms)
    part = "" if len(shown) == graph.vertex_count else f"; {len(shown):,} are drawn"
    caption(
        axes,
        f"{graph.edge_count:,} {terms.edges} among {graph.vertex_count:,} {terms.vertices}{part}",
    )

    points, marked = layout(adjacent), chosen[shown]
    edges = np.argwhere(np.triu(adjacent))
    inside = marked[edges].all(axis=1) & is_clique
    faint = max(0.25, min(1.0, 300 / (len(edges) + 1)))
    for lines, colour, alpha in ((edges[~inside], "#999999", faint), (edges[inside], CHOSEN, 0.8)):
        axes.add_collection(
            LineCollection(list(points[lines]), colors=colour, alpha=alpha, lw=0.7, zorder=1)
        )
    area = float(np.clip(6000 / len(shown), 22, 260))
    for those, colour in ((~marked, OTHER), (marked, CHOSEN)):
        x, y = points[those].T
        axes.scatter(x, y, s=area, c=colour, edgecolors="white", lw=0.6, zorder=2)
    fewer = min(marked, ~marked, key=np.count_nonzero)
    named = np.ones_like(marked) if len(shown) <= MAX_NAMED else fewer & (fewer.sum() <= 12)
    names = [short(label) for label in graph.labels.take(shown[named])]
    for at in _without_overlap(names, points[named] / _units_a_point(points), marked[named]):
        axes.annotate(
            names[at],
            points[named][at],
            (0, area**0.5 / 2 + 2),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            color=INK,
            weight="bold" if marked[named][at] else "normal",
            **PLAIN,
        )
    axes.margins(0.06)
    axes.set_aspect("equal", adjustable="datalim")
    legend(axes, terms.chosen, terms.others, "o")


def _units_a_point(points: Reals) -> float:
    return float((np.ptp(points, axis=0) / ROOM).max()) or 1


def _without_overlap(names: list[str], points: Reals, chosen: Mask) -> list[int]:
    """Which names to write, the chosen first, so that none is written over another."""
    reaches = np.array([(LETTER[0] * len(name) / 2, LETTER[1] / 2) for name in names])
    written: list[int] = []
    for at in np.argsort(~chosen, kind="stable").tolist():
        apart = np.abs(points[written] - points[at]) >= reaches[written] + reaches[at]
        if apart.any(axis=1).all():
            written.append(at)
    return written


def _part(graph: Graph, chosen: Mask, is_clique: bool) -> Vertices:
    """All vertices if they are few, else a breadth-first neighbourhood of some chosen ones."""
    if graph.vertex_count <= MAX_DRAWN:
        return np.arange(graph.vertex_count, dtype=np.int32)
    linked = np.diff(graph.indptr) > 0
    seeds = members(chosen & linked)
    seeds = np.roll(seeds, len(seeds) // 2)[:MAX_DRAWN]  # Often the first lies at the rim.
    queue = deque(seeds.tolist() if is_clique else ())
    found = dict.fromkeys(queue)
    for seed in chain(seeds.tolist(), members(linked)[:MAX_DRAWN].tolist(), range(MAX_DRAWN)):
        if seed not in found:
            found[seed] = None
            queue.append(seed)
        while queue and len(found) < MAX_DRAWN:
            row = graph.row(queue.popleft())[: MAX_DRAWN + BRANCHES].tolist()
            new = [vertex for vertex in row if vertex not in found][:BRANCHES]
            found.update(dict.fromkeys(new))
            queue.extend(new)
        if len(found) >= MAX_DRAWN:
            break
    return np.array(list(found)[:MAX_DRAWN], dtype=np.int32)


def _adjacency(graph: Graph, vertices: Vertices) -> NDArray[np.bool_]:
    position = np.full(graph.vertex_count, len(vertices), dtype=np.int32)
    position[vertices] = np.arange(len(vertices))
    adjacent = np.zeros((len(vertices), len(vertices) + 1), dtype=np.bool_)
    for row, vertex in zip(adjacent, vertices, strict=True):
        row[position[graph.row(vertex)]] = True
    return np.ascontiguousarray(adjacent[:, :-1])


def _draw_matrix(axes: Axes, graph: Graph, chosen: Mask, terms: Terms) -> None:
    """Lines would be a blot. With the chosen vertices first, they show as a full or empty block."""
    room = max(MAX_IN_MATRIX - np.count_nonzero(~chosen), int(MAX_IN_MATRIX * 0.6))
    first = members(chosen)[:room]
    shown = np.append(first, members(~chosen)[: MAX_IN_MATRIX - len(first)])
    adjacent, corner = _adjacency(graph, shown), len(first)
    image = np.where(adjacent[..., None], to_rgb(OTHER), 1.0)
    image[:corner, :corner][adjacent[:corner, :corner]] = to_rgb(CHOSEN)
    axes.imshow(image, interpolation="nearest")
    outline = Rectangle((-0.5, -0.5), corner, corner, fill=False, ec=CHOSEN, lw=2, clip_on=False)
    axes.add_patch(outline)
    part = "" if len(shown) == graph.vertex_count else f"{len(shown):,} of "
    whole = f"{graph.vertex_count:,} {terms.vertices}"
    caption(axes, f"Adjacency matrix of {part}{whole}, the {terms.chosen} first")
    legend(axes, f"among the {terms.chosen}", f"other {terms.edges}", "s")

"""Edge lists: a row for each pair."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aloof.arrays import Int64s, Mask, Vertices
from aloof.errors import show
from aloof.graph import Graph
from aloof.io import limits, notes, numerals
from aloof.io.names import canonical, lookalikes
from aloof.io.patterns import regex
from aloof.io.source import Source
from aloof.io.tables import counts, not_pairs, pair_layout, ragged
from aloof.io.tables.cells import EMPTY, Block, Cells, simplified, texts_of
from aloof.labels import Labels, number_integers, order_labels

_WHOLE_REAL = regex(r"(?m)\n([0-9]++(?:\.0++|(?:\.[0-9]++)?[eE]\+?[0-9]++))$")


def read(cells: Cells, layout: pair_layout.Layout, is_guess: bool) -> Graph:
    """`is_guess` unless the user, or aloof as its writer, has said that these are pairs."""
    source = cells.source
    block, names = cells.columns(layout.start, layout.pair)
    if ragged.mend(cells, block, layout.header):
        block, names = cells.columns(layout.start, layout.pair)
    limits.require_room(0, len(block.codes))
    if layout.header:
        block = _without_repeated_header(source, block, names, layout)
        ragged.note_long_rows(cells, block, len(layout.header))
    if is_guess:
        _check_guess(cells, block, layout)
    if not layout.is_certain:
        if len(cells.sample) > 1 and all(row.cells[0].endswith(":") for row in cells.sample):
            raise source.error(
                layout.start,
                "each row starts with a name and a colon: remove the colons, and give "
                "--format adjlist if the rows list neighbours",
            )
        _check_brackets(cells)
        _check_widths(cells, block, layout)
    _check_comments(source, layout.start, block)
    block, names = _without_decimal_points(source, block, names)
    preamble = source.text[: layout.start]
    konect = counts.KONECT.match(preamble)
    if konect and konect[1] == b"bip" and len(block.codes) and block.codes.min() >= 0:
        shift = max(int(block.codes[:, 0].max()), int(konect[3] or 0))
        block.codes[:, 1] += shift
        source.notes.append(f"the graph is bipartite: {shift} was added to the second column")

    is_whole = (block.codes[:, 0] != EMPTY) & (block.codes[:, 1] != EMPTY)
    labels, ends = _numbered(block.codes, names)
    if not is_whole.all():
        _check_lone_vertices(cells, block, names, is_whole)
        ends = ends[is_whole]
    _note_lookalikes(source, names, labels)
    way_out = "give --columns {} {}".format(*(column + 1 for column in layout.pair))
    source.notes += not_pairs.check_lists(labels, ends, way_out if is_guess else None)
    counts.check_comments(source, preamble, len(labels), len(ends))
    if _is_directed(cells, preamble, layout):
        source.notes.append(notes.DIRECTIONS_DROPPED)
    if block.widths.max(initial=0) > (2 if layout.header else max(layout.pair) + 1):
        source.notes += unused_columns(layout.header, layout.pair)
    graph = Graph.from_numbered(labels, ends)
    if layout.header is None and len(ends) > 1:
        _doubt_first_row(source, int(block.starts[np.argmax(is_whole)]), graph, ends)
    return graph


def _numbered(codes: Int64s, names: list[str]) -> tuple[Labels, Vertices]:
    """The labels, and the vertex of each cell that is not empty."""
    if codes.min(initial=0) >= 0:
        return number_integers(codes)
    is_integer = codes >= 0
    integers, integer_of = number_integers(codes[is_integer])
    # From here on a cell is a position in `names`, followed by `integers`.
    positions = codes.astype(np.int32)
    np.subtract(-2, positions, out=positions)
    positions[is_integer] = integer_of + len(names)
    used = np.zeros(len(names) + len(integers) + 1, dtype=np.bool_)
    used[positions] = True
    live = np.flatnonzero(used[:-1])
    words = [names[at] for at in live[live < len(names)].tolist()]
    vertex_of = np.zeros(len(used), dtype=np.int32)
    if all(map(numerals.is_plain_integer, words)):
        labels, vertex_of[live] = order_labels([*map(int, words), *integers.tolist()])
    elif _are_two_kinds(codes, is_integer, words):
        named, order = order_labels(words)
        labels = Labels([*integers.tolist(), *named.tolist()])
        vertex_of[live] = np.concatenate([order + len(integers), np.arange(len(integers))])
    else:
        labels, vertex_of[live] = order_labels([*words, *map(str, integers.tolist())])
    return labels, vertex_of[positions]


def _are_two_kinds(codes: Int64s, is_integer: Mask, words: list[str]) -> bool:
    """Whether one column holds plain integers, and the other nothing that looks like one."""
    columns = [column for column in (0, 1) if is_integer[:, column].any()]
    if len(columns) != 1 or codes[:, columns[0]].min() < EMPTY:
        return False
    return not any(word.lstrip("+-").isdigit() for word in words)


def _without_decimal_points(
    source: Source, block: Block, names: list[str]
) -> tuple[Block, list[str]]:
    """pandas writes one column of integers as 1.0, 2.0 and so on, if it has an empty cell."""
    if not names or not all(re.fullmatch(r"[0-9]{1,15}\.0", name) for name in names):
        return block, names
    codes, is_real = block.codes, block.codes < EMPTY
    integers = np.array([int(name[:-2]) for name in names])
    is_mixed = (is_real.any(axis=0) & (codes >= 0).any(axis=0)).any()
    if is_mixed or not np.isin(integers, codes).any():
        return block, names
    codes[is_real] = integers[-2 - codes[is_real]]
    source.notes.append(f"names such as {show(names[0])} were read as integers, like the others")
    return block, []


def _without_repeated_header(
    source: Source, block: Block, names: list[str], layout: pair_layout.Layout
) -> Block:
    """Files that were joined end to end repeat their header."""
    headings = [(layout.header or [])[at : at + 1] for at in layout.pair]
    if not all(heading and heading[0] in names for heading in headings):
        return block
    repeats = (block.codes == [-2 - names.index(heading) for [heading] in headings]).all(axis=1)
    if repeats.any():
        source.notes.append(f"skipped {notes.counted(int(repeats.sum()), 'repeat')} of the header")
    return Block(block.codes[~repeats], block.starts[~repeats], block.widths[~repeats])


def _check_brackets(cells: Cells) -> None:
    """A printed pair, "(1, 2)", must not pass for the names "(1" and "2)"."""

    def is_printed(row: list[str]) -> bool:
        is_opened = re.fullmatch(r"[(\[{]++[^)\]}]++", row[0])
        return bool(is_opened) and any(cell.endswith((")", "]", "}")) for cell in row[1:])

    rows = [row for row in cells.sample if len(row.cells) > 1]
    if rows and all(is_printed(row.cells) for row in rows):
        raise cells.source.error(
            rows[0].start,
            "the pairs are in brackets: remove them, or give --columns 1 2 to keep them in names",
        )


def _check_widths(cells: Cells, block: Block, layout: pair_layout.Layout) -> None:
    """Rows of uneven length may be lists of neighbours, or names with spaces in them."""
    last = layout.pair[1] + 1
    if block.widths.max(initial=0) <= last:
        return
    widths = np.flatnonzero(np.bincount(block.widths)[last:]) + last
    if len(widths) < 2:
        return
    start = int(block.starts[np.argmax(block.widths == widths[-1])])
    [row] = cells.rows(start, 1)
    extra = row.cells[last:]
    if extra[0].startswith("{"):  # NetworkX's edge data.
        return
    known = {cell for other in cells.sample for cell in other.cells[:last]}
    are_integers = all(map(numerals.is_plain_integer, row.cells))
    could_be_neighbours = are_integers or bool(known.intersection(extra) - {""})
    if could_be_neighbours and (len(widths) > 2 or not are_integers):
        raise cells.source.error(
            start,
            f"the rows have from {widths[0]} to {widths[-1]} cells: give --format adjlist if each "
            "lists a vertex's neighbours, --format metis for METIS, or --columns 1 2 for pairs",
        )
    if cells.delimiter == " " and not all(map(numerals.is_number, extra)):
        raise cells.source.error(
            start,
            f"{len(row.cells)} words where other rows have {widths[0]}: put a name with spaces "
            "in quotes, or give --columns 1 2 to use the first two words",
        )
    if could_be_neighbours:
        cells.source.notes.append(
            f"{cells.source.place(start)} has more cells than other rows: "
            "if the rows list neighbours, give --format adjlist"
        )


def _check_comments(source: Source, start: int, block: Block) -> None:
    """Among names, a line that starts with # could be either, so say what was made of it."""
    if source.sheet or block.codes.min(initial=0) >= EMPTY:
        return
    for mark in (b"#", b"%"):
        if mark not in source.text:  # One byte is far quicker to look for than two.
            continue
        at = source.text.find(b"\n" + mark, max(start - 1, 0)) + 1
        if at or source.text.startswith(mark, start):
            at = start if source.text.startswith(mark, start) else at
            made = (
                "a pair: a comment has a space" if at in block.starts else "a comment: quote a name"
            )
            ending = "after its mark" if at in block.starts else "that starts so"
            source.notes.append(
                f"line {source.line_number(at)} starts with {mark.decode()}, "
                f"and was taken as {made} {ending}"
            )


def _check_lone_vertices(cells: Cells, block: Block, names: list[str], is_whole: Mask) -> None:
    source, codes = cells.source, block.codes[~is_whole]
    starts = block.starts[~is_whole]
    lone = np.where(codes[:, 0] == EMPTY, codes[:, 1], codes[:, 0])
    if (lone == EMPTY).any():
        place = source.place(int(starts[np.argmax(lone == EMPTY)]))
        rows = notes.counted(int((lone == EMPTY).sum()), "row")
        source.notes.append(f"skipped {rows} with neither name, the first on {place}")
    starts, texts = starts[lone != EMPTY].tolist(), texts_of(lone[lone != EMPTY], names)
    known = set(names)
    for start, text in zip(starts, texts, strict=True):
        parts = re.split(r"\s*[\s,;|]\s*", text)
        is_quoted = source.text[start : start + 1] == b'"'
        if len(parts) > 1 and all(p in known or p.isdigit() for p in parts[:2]) and not is_quoted:
            raise source.error(
                start,
                f"{show(text)} looks like a pair with another delimiter than the other rows: "
                "use one delimiter throughout, or put the name in quotes",
            )
    if texts:
        note = f"{notes.counted(len(texts), 'row')} with one name, taken as a lone vertex"
        source.notes.append(f"{note}: {show(texts[0])} on {source.place(starts[0])}")
        if starts[-1] == block.starts[-1] and not source.text.endswith(b"\n"):
            source.notes.append("the last line has one name and no line end: it may be cut short")


def _note_lookalikes(source: Source, names: list[str], labels: Labels) -> None:
    """Names stay as typed, even if they differ only in case or padding, or as 2 and 2.0 do."""
    source.notes += lookalikes(names)
    joined = "\n".join(names)
    reals = _WHOLE_REAL.findall(f"\n{joined}")
    known = set(map(str, labels.tolist())) if reals else set()
    for real in reals:
        if (whole := f"{float(real):.17g}") != real and whole in known:
            source.notes.append(f"{show(real)} and {show(whole)} look alike, but are two vertices")
            return


def _check_guess(cells: Cells, block: Block, layout: pair_layout.Layout) -> None:
    def share_names() -> bool:
        tails, heads = block.codes.T
        return bool(np.isin(tails[tails != EMPTY], heads).any())

    rows = (row.cells for row in cells.sample if row.start >= layout.start)
    top = [row for row in rows if row != layout.header]
    header = layout.header or []
    if not header and len(top) > 1 and not re.search("[0-9]", "".join(top[0])):
        header, *top = top  # A header that is not known is among the rows.
    guess = not_pairs.Guess(header, layout.pair, top, share_names)
    cells.source.notes += not_pairs.check_guess(guess, "name their columns with --columns A B")


def _is_directed(cells: Cells, preamble: bytes, layout: pair_layout.Layout) -> bool:
    if re.match(rb"% *asym|# *Directed", preamble):
        return True
    has_type = "type" in map(simplified, layout.header or [])  # As Gephi writes it.
    return has_type and any("Directed" in row.cells for row in cells.sample)


def unused_columns(header: list[str] | None, pair: tuple[int, int]) -> list[str]:
    if header is None:
        return [notes.LATER_COLUMNS_UNUSED]
    others = [name for column, name in enumerate(header) if name and column not in pair]
    if any("weight" in simplified(name) for name in others):
        return [notes.EDGE_WEIGHTS_UNUSED]
    return [f"columns not used: {', '.join(map(show, others[:10]))}"] if others else []


def _doubt_first_row(source: Source, start: int, graph: Graph, ends: NDArray[np.int32]) -> None:
    """Say so if the first row could be a header that is not known, or the counts of the rest."""
    first: Sequence[Any] = graph.labels.take(ends[0])
    if isinstance(graph.labels.values, np.ndarray):
        others = np.delete(graph.labels.values[-2:], graph.labels.values[-2:] == first[1])
        may_count_edges = first[1] == len(ends) - 1 or first[1] > first[0] + 1
        is_doubtful = may_count_edges and first[0] >= others.max(initial=0)
    else:
        is_doubtful = all(len(graph.row(vertex)) == 1 for vertex in ends[0])
        is_doubtful |= pair_layout.named_pair(list(map(str, first))) is not None
    if is_doubtful:
        source.notes.append(
            f"{source.place(start)} was taken as a pair, {show(first[0])} and "
            f"{show(first[1])}: if it is a header, give --header"
        )


def read_neighbours(cells: Cells, header: bool | None) -> Graph:
    """An adjacency list: each row has a vertex, and then its neighbours."""
    start = cells.start
    if header:
        rows = cells.rows(start, 2)
        start = rows[1].start if len(rows) > 1 else len(cells.source.text)
    number_of: dict[str, int] = {}
    spelling: dict[str, str] = {}
    parts = [np.zeros((0, 2), dtype=np.int64)]
    for block, names in cells.blocks(start):
        names = [spelling.setdefault(canonical(name), name) for name in names]
        numbers = np.array([number_of.setdefault(n, len(number_of)) for n in names] + [0])
        codes = np.where(
            block.codes < EMPTY, -2 - numbers[(-2 - block.codes).clip(-1)], block.codes
        )
        firsts = np.cumsum(block.widths) - block.widths
        pairs = np.column_stack([np.repeat(codes[firsts], block.widths), codes])
        pairs[firsts, 1] = EMPTY
        parts.append(pairs)
    codes = np.concatenate(parts)
    labels, ends = _numbered(codes, list(number_of))
    _note_lookalikes(cells.source, list(number_of), labels)
    return Graph.from_numbered(labels, ends[(codes != EMPTY).all(axis=1)])

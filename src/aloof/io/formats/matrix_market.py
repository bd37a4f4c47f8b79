"""Matrix Market, through SciPy. The header is checked first, since SciPy allocates by it."""

import io
import re

from aloof.errors import InputError, show
from aloof.graph import Graph
from aloof.io import notes
from aloof.io.formats import numbered
from aloof.io.objects import from_sparse
from aloof.io.patterns import regex
from aloof.io.source import Source

MARK = regex(rb"(?i)\s*%%?MatrixMarket")
_HEADER = regex(
    rb"(?i)\s*%%?MatrixMarket[ \t]+(matrix[ \t]+(coordinate|array)[ \t]+"
    rb"(real|double|(?:unsigned-)?integer|complex|pattern)[ \t]+"
    rb"(general|symmetric|skew-symmetric|hermitian))"
    rb"[ \t]*\n(?:[ \t]*+(?:%[^\n]*+)?+\n)*+"
)
_SIZES = regex(rb"[ \t]*([0-9]{1,30})[ \t]+([0-9]{1,30})(?:[ \t]+([0-9]{1,30}))?[ \t]*(?:\n|\Z)")


def read(source: Source) -> Graph:
    import scipy.io
    import scipy.sparse

    text, header = source.text, _HEADER.match(source.text)
    if header is None:
        raise source.unexpected(0, "`%%MatrixMarket matrix coordinate pattern general` or the like")
    sizes = _SIZES.match(text, header.end())
    is_sparse = header[2].lower() == b"coordinate"
    if sizes is None or is_sparse != (sizes[3] is not None):
        expected = "`ROWS COLUMNS ENTRIES`" if is_sparse else "`ROWS COLUMNS`"
        raise source.unexpected(header.end(), expected)
    size, columns = int(sizes[1]), int(sizes[2])
    if size != columns:
        raise source.error(
            sizes.start(), f"an adjacency matrix must be square, and this is {size} by {columns}"
        )
    symmetry = header[4].lower()
    triangle = size * (size + (-1 if symmetry.startswith(b"skew") else 1)) // 2
    promised = int(sizes[3]) if is_sparse else size * size if symmetry == b"general" else triangle
    numbered.require_room_at(source, sizes.start(), size, promised)
    field = header[3].lower()
    _check_entries(source, sizes.end(), is_sparse, field)
    body = _for_scipy(text[sizes.end() :])
    count = body.count(b"\n") + bool(body)
    if count != promised:
        count = len(re.findall(rb"(?m)^[ \t]*+[^\n]", body))
    if count < promised:
        raise source.error_at_end(notes.cut_short(promised, count, "entries"))
    if count > promised and not is_sparse:
        raise source.error_at_end(f"{count:,} entries, where the matrix has {promised:,}")
    if count > promised:
        source.notes.append(notes.miscount(promised, count, "entries"))
    if not count:
        return from_sparse(scipy.sparse.coo_array((size, size)), first=1)
    # SciPy wants the banner as the standard spells it. The blank lines keep the lines' numbers.
    banner = b"%%MatrixMarket " + header[1].lower() + b"\n" * header[0].count(b"\n")
    shape = b"%d %d %d\n" % (size, size, count) if is_sparse else b"%d %d\n" % (size, size)
    try:
        matrix = scipy.io.mmread(io.BytesIO(b"".join([banner, shape, body, b"\n"])))
    except (ValueError, OverflowError) as error:
        raise InputError(re.sub(r"^Line", "line", str(error)).rstrip(".")) from None
    numbered.note_open_end(source, size if field == b"pattern" else -1)
    return from_sparse(scipy.sparse.coo_array(matrix), first=1)


def _for_scipy(body: bytes) -> bytes:
    """It takes no plus sign, no comment among the entries, and no 1.0D-3 as Fortran writes it."""
    if b"%" in body:
        body = re.sub(rb"%[^\n]*+", b"", body)
    if any(mark in body for mark in (b"+", b"d", b"D")):
        body = body.translate(bytes.maketrans(b"dD", b"ee"), b"+")
    return body.rstrip()


def _check_entries(source: Source, start: int, is_sparse: bool, field: bytes) -> None:
    """SciPy lets the rest of a line pass once it has its numbers, so that 0.5 could become 0."""
    real = rb"[+-]?+(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eEdD][+-]?+[0-9]++)?+"
    values = {b"pattern": [], b"integer": [rb"[+-]?+[0-9]++"], b"complex": [real, real]}
    entry = rb"[ \t]++".join(
        [rb"[0-9]++"] * (2 * is_sparse) + values.get(field.removeprefix(b"unsigned-"), [real])
    )
    line = rb"[ \t]*+(?:%s[ \t]*+)?+(?:\n|%%(?!%%Matrix)[^\n]*+|\Z)" % entry
    lines = re.compile(rb"(?:%s)*+" % line).match(source.text, start)
    assert lines is not None
    if lines.end() < len(source.text):
        found = show(source.line_at(lines.end()))
        raise source.error(lines.end(), f"{found} is not an entry of a {field.decode()} matrix")

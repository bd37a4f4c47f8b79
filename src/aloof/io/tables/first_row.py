"""Whether a first row of words is a header or data, going by the columns under it."""

import re
from collections.abc import Sequence

import numpy as np

from aloof.errors import show
from aloof.io import numerals
from aloof.io.names import simplified
from aloof.io.patterns import regex
from aloof.io.tables.cells import Cells, Row

_KINDS = (
    "node|vertex|name|label|[fi]?id|item|entity|point|end|col|column|var|variable|feature|person"
    "|people|user|individual|ind|sample|subject|patient|gene|protein|interactor|drug|compound"
    "|molecule|mol|character|actor|author|player|team|student|course|exam|guest|employee|word|city"
    "|country|species|taxon|strain|isolate|genome|seq|sequence|snp|marker|locus|accession|symbol"
    "|doc|document|file|image|task|job|product|site|station|partner|member|object|element"
    "|entrez|official|uniprot|ensembl"
)
_ROLES = (
    "bait|prey|predator|host|parasite|pathogen|plant|pollinator|regulator|tf|source|target|ligand"
    "|receptor|query|ref|reference|hit|match|disease|donor|recipient|caller|callee|follower"
    "|followee|followed|friend|enemy|rival|winner|loser|buyer|seller|mentor|mentee|teacher|manager"
    "|citing|cited|paper|movie|group|paralog|ortholog|homolog|duplicate|original|neighbou?r"
    "|conflict|conflictswith|clasheswith|avoids|other|home|away|code"
)
USUAL_STEM = regex(f"(?:{_KINDS}|v){{1,3}}")
_HEADING = regex(f"(?:{_KINDS}|{_ROLES}){{1,3}}s?")
_COUNTED = regex(r"(.{2,40})(?:a\n\1b|0\n\1[1]|1\n\1[2]|x\n\1y|i\n\1j)")
_MIN_NAMES = 3
"""Fewer names than this may have something in common by chance."""
_MAX_ACRONYM = 4
"""USA and UK are capitals by their nature, and not because they head a column."""


def is_header(cells: Cells, row: Row, below: Sequence[Row]) -> bool:
    """For a row that no known heading and no column of numbers gives away. A close call is refused.

    Its first two words must be usual headings or be unlike all names under them, and neither
    may come again.
    """
    columns = [at for at, cell in enumerate(row.cells) if cell][:2]
    below = [other for other in below if other.cells != row.cells]
    ends_in_zero = len(row.cells) > 2 and row.cells[-1] == "0"  # pandas's name for a series.
    if len(columns) < 2 or not below:
        return False
    if any(map(numerals.is_number, row.cells[: len(row.cells) - ends_in_zero])):
        return False
    words = [row.cells[at] for at in columns]
    names = [set(column(below, at)) for at in columns]
    # In a graph of words, "teacher" and "student" are names like the others.
    are_words = any(map(is_usual_heading, names[0] | names[1]))
    usual = [not are_words and is_usual_heading(word) for word in words]
    if _are_counted(words, names[0] | names[1]):
        usual = [True, True]
    by_digits = list(map(_differs_in_digits, words, names))
    by_case = list(map(_differs_in_case, words, names))
    is_unlike = all(map(any, zip(usual, by_digits, by_case, strict=True)))
    # Above pairs whose names come on both sides, one usual heading is cause for doubt.
    is_doubtful = any(usual) and len(row.cells) == 2 and not names[0].isdisjoint(names[1])
    if not (all(usual) if ends_in_zero else is_unlike or is_doubtful):
        return False
    if comes_again(cells, row, columns):
        return False
    if is_unlike and (any(usual) or all(by_digits)):
        return True
    if not any(usual) and all(word.isupper() and len(word) <= _MAX_ACRONYM for word in words):
        return False
    raise cells.source.error(
        row.start,
        f"{show(words[0])} and {show(words[1])} could be headings or names: "
        "give --header or --no-header",
    )


def is_usual_heading(text: str) -> bool:
    """Whether it is a word such as "gene" or "paper", which stands above names."""
    return _HEADING.fullmatch(simplified(text)) is not None


def is_data(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row that has known headings, as "ID1 ID2" does, is like the rows under it."""
    below = [other for other in below if other.cells != row.cells]
    is_like = False
    for at, cell in enumerate(row.cells[:100]):
        names = column(below, at)
        if names and all(map(_has_digit, names)) and not _has_digit(cell):
            return False
        if numbered := re.fullmatch(r"(\D+)[0-9]", cell):
            siblings = re.compile(re.escape(numbered[1]) + "[1-9][0-9]?")
            is_like |= any(map(siblings.fullmatch, names))
        elif re.fullmatch(r"-?[0-9]*[.,][0-9]+", cell):
            is_like |= bool(names) and all(map(numerals.is_number, names))
    return is_like


def comes_again(cells: Cells, row: Row, columns: Sequence[int]) -> bool:
    """Whether one of these cells is in one of these columns further down, in the whole file."""
    words = {row.cells[at] for at in columns} - {""}
    after = cells.rows(row.start, 2)[1:]
    patterns = (re.compile(re.escape(word.encode()) + rb"(?!\w)") for word in words)
    if not after or not any(word.search(cells.source.text, after[0].start) for word in patterns):
        return False
    block, names = cells.columns(after[0].start, columns)
    codes = [-2 - names.index(row.cells[at]) if row.cells[at] in names else None for at in columns]
    found = [block.codes == code for code in codes if code is not None]
    is_repeat = (block.codes == codes).all(axis=1) if len(found) == len(codes) else False
    return any((each.any(axis=1) & np.logical_not(is_repeat)).any() for each in found)


def column(rows: Sequence[Row], at: int) -> list[str]:
    cells = (row.cells[at] for row in rows if at < len(row.cells))
    return [cell for cell in cells if cell.casefold() not in numerals.MISSING]


def _are_counted(words: list[str], names: set[str]) -> bool:
    """As "gene1" and "gene2" or "clone_a" and "clone_b" are, if no name below is counted so."""
    counted = _COUNTED.fullmatch("\n".join(words).lower())
    if counted is None:
        return False
    if USUAL_STEM.fullmatch(stem := simplified(counted[1])):
        return not any(re.fullmatch(f"{stem}([0-9]+|.)", simplified(name)) for name in names)
    return counted[1][-1] in "_." and not any(re.search(r"[_.]([0-9]+|.)$", n) for n in names)


def _differs_in_digits(word: str, names: set[str]) -> bool:
    """Among S01 and S02 a word stands out, but EGFR is a gene like TP53 and MDM2."""
    if len(names) < _MIN_NAMES or _has_digit(word) or not all(map(_has_digit, names)):
        return False
    are_serial = len({re.sub("[0-9]+", "0", name) for name in names}) == 1
    return are_serial or _letter_case(word) not in map(_letter_case, names)


def _differs_in_case(word: str, names: set[str]) -> bool:
    cases = set(map(_letter_case, names))
    is_uniform = len(names) >= _MIN_NAMES and len(cases) == 1
    return is_uniform and _letter_case(word) not in cases and not _has_digit(word)


def _has_digit(text: str) -> bool:
    return re.search("[0-9]", text) is not None


def _letter_case(text: str) -> str:
    return "lower" if text.islower() else "upper" if text.isupper() else "mixed"

